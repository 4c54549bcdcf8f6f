"""Loads that once passed without a word. Each gives the right value, a flag or a warning."""

import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import critplane as cp
from critplane.criteria._registry import CRITERIA, names
from critplane.validation import validate
from cycle_cases import COMPLETE, XX, XY, YY, ZZ, general, rotated, rotation, samples

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
S = cp.Status
STEEL = replace(
    cp.Material.named("34Cr4"),
    axial_curve=cp.Basquin(1400, -0.09),
    torsion_curve=cp.Basquin(900, -0.085),
)
BANDED = cp.Material.from_mapping({"name": "S355J2+C", "axial_limit": 300, "torsion_limit": 200})
FRACTURE = [
    name for name, kind in CRITERIA.items() if S.CAPTURED_PLANE in kind._support.blind_spots
]
BY_STRAIN = [name for name, kind in CRITERIA.items() if kind._support.notch_corrections]
WAVE = np.sin(np.linspace(0, 2 * np.pi, 16, endpoint=False))[:, None]


def flagged(result, flag):
    return (result.status & flag.value != 0).tolist()


def said(texts, words):
    return any(words in text for text in texts)


@pytest.mark.parametrize("name", BY_STRAIN)
def test_a_strain_that_does_not_go_with_the_stress(name):
    stress = WAVE * (300 * XX + 100 * XY)
    hooke = (1.3 * stress - 0.3 * stress[:, :1] * (XX + YY + ZZ)) / 202_000
    heat, plastic = 1e-3 * WAVE * (XX + YY + ZZ), 4e-3 * WAVE * (XX - YY / 2 - ZZ / 2)
    torsion = WAVE * 150 * XY
    pairs = [(stress, hooke), (stress, hooke + plastic), (0 * stress, heat), (stress, hooke - heat)]
    pairs.append((torsion, 1.3 * torsion / 202_000 / 2))
    load = cp.History(*np.moveaxis(pairs, 1, 0))
    for analysis in set(CRITERIA[name]._support.analyses):
        result = getattr(cp, analysis)(load, COMPLETE, name)
        assert flagged(result, S.STRAIN_MISMATCH) == [False, False, True, True, True]
        assert said(result.doubts, "thermal expansion")


@pytest.mark.parametrize("kind", ["endurance", "life", "damage"])
@pytest.mark.parametrize("form", ["harmonic", "history", "superposition"])
def test_a_stress_above_the_strengths(kind, form):
    """Yield is at 380 and the ultimate strength at 795."""
    means = np.array(
        [1500 * XX, -1500 * XX, 720 * (XX + YY + ZZ), 680 * XX, 250 * XX, -2000 * (XX + YY + ZZ)]
    )
    parts = rotated(
        np.stack([means, 0 * means + 100 * XX, 0 * means + 5 * XY], axis=1), rotation(0)
    )
    waves = samples(np.eye(3), 12)
    load = {
        "harmonic": cp.Harmonic(*parts.transpose(1, 0, 2)),
        "history": cp.History(waves @ parts),
        "superposition": cp.Superposition(parts, waves),
    }[form]
    results = getattr(cp, kind)(load, COMPLETE, [n for n in names(kind) if n not in BY_STRAIN])
    for result in results.values():
        assert flagged(result, S.ABOVE_ULTIMATE) == [True, True, True, False, False, False]
        assert said(result.doubts, "3 of 6 nodes have a stress above the ultimate")
        assert said(result.notes, "4 of 6 nodes have an elastic stress above the yield")


@pytest.mark.parametrize("channels", [1, 3, 6])
def test_the_peak_of_a_long_history_is_found(channels):
    generator = np.random.default_rng(channels)
    signals, unit = (
        generator.normal(size=(40_000, channels)),
        generator.normal(size=(4, channels, 6)),
    )
    unit[..., :3] -= unit[..., :3].mean(axis=-1, keepdims=True)
    peaks = np.sqrt((signals @ unit) ** 2 @ [1.5, 1.5, 1.5, 3, 3, 3]).max(axis=1)
    unit *= (795 / peaks * [1.05, 0.99, 1.05, 0.99])[:, None, None]
    result = cp.damage(cp.Superposition(unit, signals), STEEL, "elastic_swt", grid=60)
    assert flagged(result, S.ABOVE_ULTIMATE) == [True, False, True, False]


def test_a_pass_above_the_ultimate_strength_is_issued_as_a_warning():
    with pytest.warns(cp.FatigueWarning, match="above the ultimate"):
        assert cp.endurance(cp.Harmonic(1500 * XX, 100 * XX), STEEL, "mcdiarmid").value[0] < 1


@pytest.mark.parametrize("kind", ["endurance", "life"])
@pytest.mark.parametrize("sampled", [False, True])
def test_a_static_stress_that_captures_the_fracture_plane(kind, sampled):
    parts = np.array([[0 * XX, 450 * XX, 0 * XX], [460 * YY, 450 * XX + 10 * YY, 0 * XX]])
    parts = np.array(
        [*parts, [300 * XX + 600 * YY, 280 * XX, 0 * XX], [200 * XX, 300 * XX, 0 * XX]]
    )
    load = cp.History(samples(parts, 8)) if sampled else cp.Harmonic(*parts.transpose(1, 0, 2))
    with pytest.warns(cp.FatigueWarning, match="turns the fracture plane"):
        getattr(cp, kind)(load[1], STEEL, "liu_mahadevan")
    for name, result in getattr(cp, kind)(load, STEEL, FRACTURE).items():
        severity = np.asarray(result.severity)
        assert flagged(result, S.CAPTURED_PLANE)[::3] == [False, False]
        assert flagged(result, S.CAPTURED_PLANE)[1] or severity[1] > severity[0], name
    result = getattr(cp, kind)(load, STEEL, "liu_mahadevan")
    assert flagged(result, S.CAPTURED_PLANE) == [False, True, True, False]


@pytest.mark.parametrize("kind", ["endurance", "life"])
@pytest.mark.parametrize("sampled", [False, True])
def test_a_pressure_does_not_hide_a_captured_plane(kind, sampled):
    """A bore with a hoop stress, and a pressed shaft with a torque; then compression alone."""
    means = [330 * YY - 350 * ZZ, 330 * np.eye(6)[4] - 20 * XX, -250 * XX, -350 * XX + 30 * XY]
    parts = rotated(np.array([[mean, 300 * XX, 0 * XX] for mean in means]), rotation(1))
    load = cp.History(samples(parts, 8)) if sampled else cp.Harmonic(*parts.transpose(1, 0, 2))
    for result in getattr(cp, kind)(load, STEEL, FRACTURE).values():
        assert flagged(result, S.CAPTURED_PLANE) == [True, True, False, False]


def test_a_hoop_stress_that_barely_moves_ties_at_every_instant():
    """Without it, the utilization is 450/410."""
    load = cp.Harmonic(460 * YY, 450 * XX + YY)
    assert cp.endurance(load, STEEL, "liu_mahadevan").value[0] == pytest.approx(450 / 410, rel=0.02)
    assert flagged(cp.endurance(load, STEEL, "liu_mahadevan", tie=1e-4), S.CAPTURED_PLANE) == [True]


@pytest.mark.parametrize(("scale", "counts"), [(1, True), (0.1, False)])
def test_a_value_that_may_be_far_too_low_counts_where_the_stress_matters(scale, counts):
    load = cp.Harmonic(
        mean=[0 * XX, scale * 500 * YY], cos=[350 * XX, scale * (300 * XX + 30 * YY)]
    )
    result = cp.endurance(load, STEEL, "liu_mahadevan")
    assert flagged(result, S.CAPTURED_PLANE) == [False, True]
    assert said(result.doubts, "(row 1)") == counts
    assert said(result.notes, "no bearing on the worst") != counts


@pytest.mark.parametrize("name", ["ssf", "elastic_swt_or_findley"])
def test_an_axis_that_misses_the_load(name):
    load = cp.Harmonic(cos=[500 * XX, 500 * ZZ, 400 * XX + 200 * XY])
    result = cp.life(load, COMPLETE, name)
    assert flagged(result, S.OFF_SECTION) == [False, True, False]
    assert said(result.doubts, "Give the part's axis")
    turned = cp.life(load[1], COMPLETE, cp.criteria.create(name, axis=(0, 0, 1)))
    assert turned.cycles[0] == pytest.approx(result.cycles[0])


@pytest.mark.parametrize("name", ["findley", "elastic_swt", "swt"])
@pytest.mark.parametrize("form", ["harmonic", "history", "superposition"])
def test_the_cycle_between_events(name, form):
    def events(repeats, *means):
        for mean in means:
            yield cp.Event(
                {
                    "harmonic": cp.Harmonic(mean * XX, 40 * XX),
                    "history": cp.History((mean + 40 * WAVE) * XX),
                    "superposition": cp.Superposition(XX[None], mean + 40 * WAVE),
                }[form],
                repeats,
            )

    assert said(cp.damage([*events(1, 250, -100)], COMPLETE, name).doubts, "between the events")
    for harmless in (events(1, 250, 248), events(1e9, 250, -100)):
        assert S.BETWEEN_EVENTS not in cp.damage([*harmless], COMPLETE, name).flag_counts()


def test_half_cycles_of_a_repeated_event():
    load = cp.History([0 * XX, 400 * XX])
    with pytest.warns(cp.FatigueWarning, match="'lift': residue='half'"):
        assert cp.damage([cp.Event(load, 1e5, "lift")], STEEL, "findley", residue="half").doubts
    assert not cp.damage(load, STEEL, "findley", residue="half").warnings
    assert not cp.damage([cp.Event(load, 1e5)], STEEL, "findley").warnings


def test_a_probability_that_does_not_apply():
    strain = {name: getattr(COMPLETE, name) for name in ("axial_strain_curve", "youngs_modulus")}
    rare = replace(BANDED, poisson_ratio=0.3, **strain).at_probability(0.001).to_unit("MPa")
    load = cp.Harmonic(cos=280 * XX)
    for analysis, name in ((cp.endurance, "findley"), (cp.life, "swt"), (cp.damage, "swt")):
        with pytest.warns(cp.FatigueWarning, match="0.001 moves only the S-N curves"):
            assert analysis(load, rare, name).doubts
    assert not said(cp.life(load, rare, "findley").warnings, "probability")


@pytest.mark.parametrize("analysis", [cp.life, cp.damage])
def test_a_probability_of_survival(analysis):
    with pytest.warns(cp.FatigueWarning, match="For 97.7 % survival, give 0.023"):
        analysis(cp.Harmonic(cos=300 * XX), BANDED.at_probability(0.977), "findley")


@pytest.mark.parametrize(
    ("analysis", "name", "options", "words"),
    [
        (
            cp.endurance,
            "findley",
            {"planes": "surface", "normals": (0, 0, 1)},
            "neither 45° nor 90°",
        ),
        (
            cp.damage,
            "mcdiarmid",
            {"planes": "surface", "normals": (0, 0, 1)},
            "neither 45° nor 90°",
        ),
        (cp.endurance, "crossland", {"grid": 2}, "grid does not apply"),
        (cp.endurance, "findley", {"grid": 15}, "can miss the worst plane"),
        (cp.damage, "findley", {"gate": 0.5}, "drops cycles"),
        (cp.life, "normal_strain", {}, "ignores any mean stress"),
        (cp.endurance, cp.criteria.LiuMahadevan(side="minus"), {}, "side='worse'"),
    ],
)
def test_an_option_that_is_ignored_or_unsafe_draws_a_note(analysis, name, options, words):
    assert said(analysis(cp.Harmonic(cos=300 * XX), COMPLETE, name, **options).notes, words)


def test_a_notch_correction_that_one_criterion_ignores():
    results = cp.life(cp.Harmonic(cos=300 * XX), COMPLETE, ["swt", "findley"], notch="neuber")
    assert [said(each.notes, "does not apply") for each in results.values()] == [False, True]


@pytest.mark.parametrize("name", ["findley", "liu_mahadevan", "swt"])
def test_a_path_of_several_cycles(name):
    phase = np.linspace(0, 2 * np.pi, 192, endpoint=False)
    channels = np.c_[np.sin(phase), np.sin(8 * phase), np.cos(phase)]
    unit = [[300 * XX, 200 * XY, 0 * XX], [0 * XX, 300 * XX, 0 * XX], [300 * XX, 20 * XY, 150 * XY]]
    for load in (cp.Superposition(unit, channels), cp.History(channels @ np.array(unit))):
        with pytest.warns(cp.FatigueWarning, match="several cycles"):
            assert flagged(cp.life(load, COMPLETE, name), S.SEVERAL_CYCLES) == [True, True, False]
    assert not cp.endurance(load, COMPLETE, "findley").warnings


def test_rows_of_a_part_of_a_load_are_not_shown_as_ids(tmp_path):
    load = cp.Harmonic(cos=general(6)[:, 1])
    part = cp.endurance(load[[4, 2]], STEEL, "findley")
    assert [spot.id for spot in part.hot_spots()] == [None, None]
    assert part.summary()["criteria"]["findley"]["worst"]["id"] is None
    assert part.to_pandas().index.name == "row"
    part.save(tmp_path / "a.csv")
    lines = (tmp_path / "a.csv").read_text().splitlines()
    assert [line.split(",")[0] for line in lines] == ["row", "4", "2"]
    model = cp.Model(stress=np.zeros((2, 1, 6)), ids=[14, 12])
    assert {spot.id for spot in part.hot_spots(model=model)} == {12, 14}
    assert all(spot.id == spot.row for spot in cp.endurance(load, STEEL, "findley").hot_spots())


def test_a_surface_factor_above_one():
    result = cp.endurance(cp.Harmonic(cos=410 * XX), replace(STEEL, surface_factor=2), "findley")
    assert_allclose(result.utilization, 0.5, rtol=1e-3)


@pytest.mark.parametrize("given_late", [False, True])
def test_a_doubt_about_the_model_reaches_every_output(tmp_path, given_late):
    model = cp.Model(stress=[[200 * XX]], warnings=("the <mesh> is odd",))
    load = cp.Harmonic.from_cases(model.stress, 1)
    result = cp.endurance(load, STEEL, "findley", model=None if given_late else model)
    for name in ("a.json", "a.html"):
        result.save(tmp_path / name, model=model)
    saved = json.loads((tmp_path / "a.json").read_text())["criteria"]["findley"]
    assert saved["warnings"] == saved["doubts"] == ["the <mesh> is odd"]
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert 'class="verdict caution"' in page
    assert "the &lt;mesh&gt; is odd" in page
    assert "no design values" in page
    cp.endurance(load, STEEL, "findley", model=model, out=tmp_path / "store")
    assert cp.read_results(tmp_path / "store").doubts == model.warnings


def test_the_published_limits_draw_no_doubt_about_their_stress():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        records = [each for each in validate().records if not each.criterion.endswith("_minus")]
    new = S.ABOVE_ULTIMATE | S.CAPTURED_PLANE | S.OFF_SECTION | S.SEVERAL_CYCLES
    assert [each for each in records if each.status & new] == []


def test_a_damage_says_that_its_search_is_not_proved():
    load = cp.History(np.outer([300, -300, 100, -100], XX))

    def says(criterion, **options):
        return "not proved" in " ".join(cp.damage(load, COMPLETE, criterion, **options).notes)

    assert says("findley")
    assert not says("findley", grid=15)
    assert not says(cp.criteria.SignedVonMises(mean_stress="none"))


def test_the_manual_lists_every_flag_and_whether_it_is_unsafe():
    page = (Path(__file__).parents[3] / "docs/reference/warnings.md").read_text(encoding="utf-8")
    for flag in S:
        assert f"| `{flag.name}` | {flag.value} | {'yes' if flag.unsafe else 'no'} |" in page
