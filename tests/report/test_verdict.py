"""The verdict, on uniaxial loads, whose utilization is the amplitude over the axial limit."""

import numpy as np
import pytest

import critplane as cp
from critplane.report._verdict import assumptions, verdict
from report_samples import STEEL

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
# 500 MPa lasts (500/1000)^(−10)/2 = 512 cycles.
CURVED = cp.Material(axial_curve=cp.Basquin(1000, -0.1))


def judged(amplitudes, criteria=("crossland",), material=STEEL, run=cp.endurance, **load):
    harmonic = cp.Harmonic.bending_torsion(np.array(amplitudes, float), **load)
    return verdict(list(run(harmonic, material, list(criteria)).values()), None)


def test_a_clean_result_below_the_limit_is_green():
    found = judged([100, 320, 200])
    assert (found.tone, found.headline) == ("pass", "Below the fatigue limit: utilization 0.8000")
    assert found.sentences == [
        "The worst is row 1, by Crossland.",
        "The least safety factor on the whole load is 1.250.",
    ]


def test_the_place_and_the_margin_are_said_once():
    points = np.array([[0, 0, 0], [4.5, -20, 1e-15]])
    model = cp.Model(stress=np.zeros((2, 1, 6)), points=points, length_unit="mm")
    load = cp.Harmonic.bending_torsion([100, 320])
    result = cp.endurance(load, STEEL, "dang_van", model=model, load_factor=True)
    sentences = verdict([result], model, points).sentences
    assert sentences[:2] == ["The worst is node 1, by Dang Van.", "It lies at (4.5, −20, 0) mm."]
    assert sentences[-1].endswith("is 1.25, at node 1 by Dang Van.")
    assert not any("least factor" in note for note in assumptions(result))


def test_nodes_above_the_limit_are_counted():
    found = judged([500, 320, 440])
    assert (found.tone, found.headline) == ("fail", "Above the fatigue limit: utilization 1.250")
    assert "2 of 3 nodes are above the limit." in found.sentences


@pytest.mark.parametrize(("amplitude", "text"), [(400.04, "1.0001"), (399.996, "0.99999")])
def test_rounding_never_makes_a_value_read_as_the_limit(amplitude, text):
    assert judged([amplitude]).headline.endswith(f"utilization {text}")


@pytest.mark.parametrize(("other", "tone"), [(200, "caution"), (500, "fail")])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_node_without_a_result_is_in_the_headline(bad, other, tone):
    found = judged([bad, other])
    assert found.tone == tone
    assert found.headline.endswith("but 1 node without a result")
    assert found.worst[0].row == 1


def test_a_flag_far_below_the_worst_node_leaves_the_verdict_green():
    assert judged([390, 10], ["carpinteri_spagnoli"], sigma_m=[0, -100]).tone == "pass"


def test_a_flag_near_the_worst_node_is_never_green():
    found = judged([390, 10], ["carpinteri_spagnoli"], sigma_m=[0, -500])
    assert found.worst[0].row == 0
    assert found.tone == "caution"
    assert "with 1 warning" in found.headline
    assert "compressive mean" in found.warnings[0]


def test_a_material_outside_the_range_is_a_warning_that_names_its_criterion():
    brittle = cp.Material(axial_limit=100, torsion_limit=95)
    found = judged([50], ["crossland", "papadopoulos"], brittle)
    assert found.tone == "caution"
    assert found.warnings[0].startswith("Papadopoulos: ")


def test_a_part_of_the_model_is_not_green():
    load = cp.Harmonic.bending_torsion([100, 900])
    normals = [(0, 0, 1), (np.nan,) * 3]
    result = cp.endurance(load, STEEL, "crossland", surface_only=True, normals=normals)
    found = verdict([result], None)
    assert found.tone == "neutral"
    assert "Not assessed, being outside the selection: 1 of 2 nodes." in found.sentences


def test_the_worst_criterion_governs_and_a_disagreement_is_said():
    # Sines ignores a mean shear; Findley does not.
    found = judged([0], ["sines", "findley"], tau_a=240, tau_m=240)
    assert (found.tone, found.governing) == ("fail", 1)
    assert "The criteria disagree, with 1 of 2 above the limit: 0.9600 to" in found.sentences[-1]


@pytest.mark.parametrize(
    ("amplitudes", "tone", "headline"),
    [
        ([250, 500], "neutral", "Shortest life: 512 cycles"),
        ([0, 0], "neutral", "No fatigue damage found"),
        ([np.nan, 0], "caution", "No fatigue damage found, but 1 node without a result"),
        ([np.nan], "caution", "This analysis has no result"),
        ([], "caution", "This analysis has no result"),
        ([1100], "fail", "Shortest life: 0.193 cycles"),
    ],
)
def test_lives(amplitudes, tone, headline):
    found = judged(amplitudes, ["elastic_swt"], CURVED, cp.life)
    assert found.tone == tone
    assert found.headline.startswith(headline)


def test_damage_is_told_in_passes():
    stress = np.zeros((8, 6))
    stress[:, 0] = [500, -500] * 4
    found = verdict([cp.damage(cp.History(stress), CURVED, "elastic_swt")], None)
    assert (found.tone, found.headline) == ("neutral", "Shortest life: 128 passes of the load")


def test_no_load_at_all_is_not_green():
    found = judged([0, 0])
    assert found.tone == "neutral"
    assert "Check that the load" in found.sentences[0]


def test_skipped_nodes_are_not_taken_for_undamaged_ones():
    stress = np.zeros((2, 2, 6))
    stress[1, :, 0] = 500, -500
    result = cp.damage(cp.History(stress), CURVED, "elastic_swt", screen=0.9)
    assert result.status[1] & cp.Status.SKIPPED
    headline = verdict([result], None).headline
    assert headline.startswith("Damage per pass is at most ")
    assert float(headline.split()[-1]) >= 0.00195


def test_a_skipped_node_that_may_be_the_worst_is_a_warning():
    stress = np.zeros((2, 2, 6))
    stress[:, :, 0] = [500, -500], [1, -1]
    result = cp.damage(cp.History(stress), CURVED, "elastic_swt", screen=1e-6)
    assert verdict([result], None).tone == "neutral"
    result.bound[1] = 0.01
    found = verdict([result], None)
    assert found.tone == "caution"
    assert "damage of up to 0.0100" in found.warnings[0]
