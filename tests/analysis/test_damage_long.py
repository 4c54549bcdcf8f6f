"""Long histories, of which the search counts only a part."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import critplane as cp
from analysis.damage_cases import CRITERIA, FATEMI_SOCIE, FINDLEY, STEEL, each_criterion
from damage_loads import SLOPE_5, WITH_LIMIT, history, random_cases, shaft_cases
from reference import damage as reference
from reference import ince_glinka

SAMPLES = 4200
XX, XY = np.eye(6)[[0, 3]]
pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")


def long_load(kind="road", count=3, nodes=2, seed=0):
    return cp.Superposition(random_cases(nodes, count, seed), history(kind, SAMPLES, count, seed))


def plane_stress_load(count, scale, kind="road"):
    unit = scale * random_cases(3, count, 1) * [1, 1, 0, 1, 0, 0]
    return cp.Superposition(unit, history(kind, SAMPLES, count) + 0.5)


def recounted(result, row, material, stress, **options):
    plane = result.normal[row], result.direction[row]
    return reference.damage(stress, material, result.criterion, *plane, **options)


@each_criterion
@pytest.mark.parametrize(
    ("count", "residue"), [(1, "half"), (1, "repeat"), (3, "half"), (20, "repeat")]
)
def test_the_damage_is_that_of_the_whole_history_on_the_reported_plane(criterion, count, residue):
    load = long_load("bursts", count, nodes=1)
    result = cp.damage(load, STEEL, criterion, residue=residue, notch=None)
    expected = recounted(result, 0, STEEL, load.stress_history(0), repeating=residue == "repeat")
    # One channel's cycles are rated by a table, to a tenth of the tolerance.
    assert result.damage[0] == pytest.approx(expected, rel=2e-3 if count == 1 else 1e-8, abs=0)
    cycles = result.counted_cycles(0)
    assert cycles.damage.sum() == pytest.approx(expected, rel=1e-8, abs=0)
    if criterion == FINDLEY:
        parameter = result.shear_amplitude[0] + 0.3 * result.normal_maximum[0]
        assert parameter == pytest.approx(cycles.parameter.max(), rel=1e-5)


def test_a_small_tolerance_takes_no_shortcut():
    load = long_load(count=1, nodes=1)
    result = cp.damage(load, STEEL, FINDLEY, tolerance=1e-3)
    expected = recounted(result, 0, STEEL, load.stress_history(0))
    assert result.damage[0] == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("amplitude", [199.9, 200, 200.05, 250.3])
def test_one_channel_of_constant_amplitude_at_a_limit_or_a_knee(amplitude):
    load = cp.Superposition([XY], np.tile([amplitude, -amplitude], 3000))
    knee = cp.Basquin(900, -0.085, knee=0.5 * (250.2 / 900) ** (-1 / 0.085), second_exponent=-0.01)
    for curve in (WITH_LIMIT.torsion_curve, knee):
        found = cp.damage(load, replace(STEEL, torsion_curve=curve), cp.criteria.Findley(k=0))
        expected = 0 if curve.limit == amplitude else 3000 / curve.cycles(amplitude)
        assert found.damage == pytest.approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize(
    ("kind", "count", "material"),
    [
        *((kind, 3, STEEL) for kind in ("road", "bursts", "overload", "drift", "two_rates")),
        *(("road", count, STEEL) for count in (1, 2, 6, 20)),
        ("sines", 3, STEEL),
        ("preload", 3, STEEL),
        ("preload", 2, STEEL),
        ("road", 3, WITH_LIMIT),
        ("road", 1, WITH_LIMIT),
        ("road", 3, SLOPE_5),
    ],
)
def test_the_search_is_within_the_tolerance_of_a_sweep(kind, count, material):
    load = long_load(kind, count, nodes=3, seed=count)
    load = cp.Superposition(1.5 * load.unit_stress, load.channels)
    for criterion, nodes, step in [("elastic_swt", load, 4), (FINDLEY, load[0], 10)]:
        swept = cp.damage(nodes, material, criterion, grid=step).damage
        assert (cp.damage(nodes, material, criterion).damage >= 0.98 * swept).all()


@pytest.mark.parametrize("cycles_of_overload", [0.5, 2])
def test_many_small_cycles_are_weighed_against_one_large_one_across_them(cycles_of_overload):
    ripple = np.sin(np.arange(30_000) * np.pi / 6)
    overload = np.zeros_like(ripple)
    overload[[9000, 9006]] = np.array([1, -1]) * (2500 * cycles_of_overload) ** 0.09
    load = cp.Superposition(200 * np.eye(6)[:2], np.c_[ripple, overload])
    expected = max(cycles_of_overload, 1) * 2500 / STEEL.axial_curve.cycles(200)
    assert cp.damage(load, STEEL, "elastic_swt").damage == pytest.approx(expected, rel=0.02)


def test_a_duty_cycle_of_every_kind_of_event():
    road, line = long_load(nodes=1), long_load(count=1, nodes=1, seed=1)
    brief = cp.Superposition(road.unit_stress, history("bursts", 300, seed=2))
    wave = cp.Harmonic.bending_torsion(sigma_a=150, tau_a=90, phase=60)
    events = [(road, 1), (line, 2), (cp.History(brief.stress_history(0)), 5), (wave, 100)]
    duty = [cp.Event(*event) for event in events]
    result = cp.damage(duty, STEEL, FINDLEY)
    parts = [n * recounted(result, 0, STEEL, load.stress_history(0)) for load, n in events]
    assert result.damage[0] * result.event_shares[0] == pytest.approx(parts, rel=2e-3, abs=0)
    assert result.damage >= 0.98 * cp.damage(duty, STEEL, FINDLEY, grid=10).damage


def test_surface_planes_of_a_long_history():
    load = plane_stress_load(3, 1)[0]
    result = cp.damage(load, STEEL, "elastic_swt", planes="surface", normals=[0, 0, 1])
    assert result.damage >= 0.98 * cp.damage(load, STEEL, "elastic_swt", grid=3).damage
    assert abs(result.normal[0, 2]) < 1e-9


@pytest.mark.parametrize("residue", ["repeat", "half"])
@pytest.mark.parametrize(
    ("count", "notch", "kind"),
    [
        (1, "auto", "road"),
        (1, "neuber", "overload"),
        (1, "incremental", "road"),
        (2, "auto", "overload"),
        (3, "auto", "road"),
        (3, "hoffmann_seeger", "bursts"),
        (8, "auto", "drift"),
    ],
)
def test_the_long_notch_correction_agrees_with_the_short_one(count, notch, kind, residue):
    load = plane_stress_load(count, 2, kind)
    options = {"notch": notch, "residue": residue}
    result = cp.damage(load, STEEL, FATEMI_SOCIE, **options)
    strict = cp.damage(load, STEEL, FATEMI_SOCIE, tolerance=0.004, grid=90, **options)
    assert list(result.notch) == list(strict.notch)
    for row in range(len(load)):
        for ours, theirs in zip(result.local_history(row), strict.local_history(row), strict=True):
            assert np.abs(ours - theirs).max() < 0.015 * np.abs(theirs).max()
    for source, within in [(result, 2e-3), (strict, 0.01)]:
        stress, strain = source.local_history(0)
        expected = recounted(result, 0, STEEL, stress, strain=strain, repeating=residue == "repeat")
        assert result.damage[0] == pytest.approx(expected, rel=within)


@pytest.mark.parametrize("kind", ["bursts", "overload", "sines", "preload"])
def test_the_long_notch_correction_takes_up_half_of_the_tolerance_at_most(kind):
    """Inside a part, the hydrostatic stress depends on every step of the path."""
    load = cp.Superposition(2 * random_cases(6, 3), history(kind, SAMPLES))
    result = cp.damage(load, STEEL, "swt")
    strict = cp.damage(load, STEEL, "swt", tolerance=0.004, grid=90)
    for row in np.flatnonzero(result.damage):
        stress, strain = strict.local_history(row)
        expected = recounted(result, row, STEEL, stress, strain=strain)
        assert result.damage[row] == pytest.approx(expected, rel=0.01, abs=0)


@pytest.mark.parametrize("criterion", ["swt", FATEMI_SOCIE, CRITERIA[-1]], ids=repr)
def test_the_loops_of_one_channel_take_up_half_of_the_tolerance_at_most(criterion):
    unit = random_cases(6, 1, 2) * np.geomspace(0.7, 5, 6)[:, np.newaxis, np.newaxis]
    load = cp.Superposition(unit, history("bursts", SAMPLES, 1) + 1)
    result = cp.damage(load, STEEL, criterion)
    strict = cp.damage(load, STEEL, criterion, tolerance=0.004, grid=90)
    for row in range(len(load)):
        stress, strain = strict.local_history(row)
        expected = recounted(result, row, STEEL, stress, strain=strain)
        assert result.damage[row] == pytest.approx(expected, rel=0.01, abs=0)


def compressed_nodes():
    """Under the second's mean, a small error in the stress is a large one in Nmax."""
    unit = np.concatenate([random_cases(1, 2)[[0, 0]], np.zeros((2, 1, 6))], axis=1)
    unit[:, :2] *= 2
    unit[:, 2, :3] = [[300], [-190]]
    return cp.Superposition(unit, np.c_[history("road", SAMPLES, 2), np.ones(SAMPLES)])


def test_a_very_long_history_in_doubt_is_corrected_more_closely():
    load = compressed_nodes()[1]
    time = np.arange(240 * (SAMPLES - 1) + 1) / 240
    finer = np.transpose([np.interp(time, np.arange(SAMPLES), each) for each in load.channels.T])
    result = cp.damage(cp.Superposition(load.unit_stress, finer), STEEL, "swt", grid=45)
    assert result._request(0).exact_notch
    strict = cp.damage(load, STEEL, "swt", grid=45, tolerance=0.004)
    assert result.damage == pytest.approx(strict.damage, rel=0.01, abs=0)


def test_a_node_whose_correction_is_in_doubt_gets_the_exact_one():
    load = compressed_nodes()
    result = cp.damage(load, STEEL, "swt", screen=1e-300)
    strict = cp.damage(load, STEEL, "swt", tolerance=0.004, grid=90)
    for row, is_exact in enumerate([False, True]):
        stress, strain = result.local_history(row)
        assert np.array_equal(stress, strict.local_history(row)[0]) == is_exact
        expected = recounted(result, row, STEEL, stress, strain=strain)
        assert 0 < expected <= result.bound[row]
        assert result.damage[row] == pytest.approx(expected, rel=1e-6, abs=0)
        assert result.counted_cycles(row).damage.sum() == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("residue", ["repeat", "half"])
@pytest.mark.parametrize(("count", "kind"), [(1, "road"), (3, "road"), (3, "bursts")])
def test_ince_glinka_under_a_long_history(count, kind, residue):
    load = plane_stress_load(count, 2, kind)[0]
    result = cp.damage(load, STEEL, "ince_glinka", residue=residue)
    strict = cp.damage(load, STEEL, "ince_glinka", residue=residue, tolerance=0.004, grid=15)
    assert result.damage >= 0.98 * strict.damage
    if residue == "repeat":
        plane = result.normal[0], result.direction[0]
        expected = ince_glinka.damage(*strict.local_history(0), STEEL, *plane)
        assert result.damage[0] == pytest.approx(expected, rel=0.01, abs=0)


# The planes are those that a search of the whole history finds.
@pytest.mark.parametrize(
    ("kind", "count", "samples", "seed", "row", "normal", "direction"),
    [
        ("bursts", 3, 15000, 3, 26, [-0.3773, 0.9256, -0.03035], [-0.92594, -0.37762, -0.00571]),
        ("drift", 6, 10000, 3, 21, [0.21369, 0.96785, -0.13269], [0.56288, -0.233, -0.79302]),
        ("drift", 6, 10000, 3, 8, [0.57072, 0.81986, 0.04589], [-0.29103, 0.1497, 0.94493]),
        ("overload", 3, 15000, 1, 44, [0.06412, 0.1011, -0.99281], [0.79672, 0.59389, 0.11193]),
    ],
)
def test_ledges_and_second_maxima_of_a_few_large_cycles_are_found(
    kind, count, samples, seed, row, normal, direction
):
    unit = random_cases(row + 1, count, seed)[row]
    load = cp.Superposition(unit, history(kind, samples, count, seed))
    ratio = STEEL.axial_limit / STEEL.torsion_limit
    result = cp.damage(load, STEEL, cp.criteria.Findley(k=(1 - ratio / 2) / (ratio - 1) ** 0.5))
    plane = np.array(normal), np.array(direction)
    there = reference.damage(load.stress_history(0), STEEL, result.criterion, *plane)
    assert result.damage[0] >= 0.98 * there


@pytest.mark.parametrize(
    ("criterion", "count", "samples", "seed", "row"),
    [("elastic_swt", 6, 5000, 15, 2), ("findley", 20, 5000, 4, 7)],
)
def test_a_peak_that_leads_only_on_some_planes_under_a_drifting_mean_is_found(
    criterion, count, samples, seed, row
):
    unit = random_cases(row + 1, count, seed)[row]
    load = cp.Superposition(unit, history("drift", samples, count, seed))
    swept = cp.damage(load, STEEL, criterion, grid=2 if criterion == "elastic_swt" else 8).damage
    assert cp.damage(load, STEEL, criterion).damage >= 0.98 * swept


@pytest.mark.parametrize(
    ("row", "normal", "direction"),
    [
        (7, [-0.98224, 0.12957, 0.13571], [-0.11662, 0.14501, -0.98253]),
        (11, [0.96117, 0.01322, -0.27564], [0.27492, 0.04083, 0.9606]),
    ],
)
def test_small_loops_that_are_open_during_an_overload_are_found(row, normal, direction):
    """They have its normal stress, on a plane where it has no shear."""
    load = cp.Superposition(shaft_cases(40, 3, 101)[row], history("overload", 20_000, 3, 101))
    ratio = STEEL.axial_limit / STEEL.torsion_limit
    result = cp.damage(load, STEEL, cp.criteria.Findley(k=(1 - ratio / 2) / (ratio - 1) ** 0.5))
    plane = np.array(normal), np.array(direction)
    there = reference.damage(load.stress_history(0), STEEL, result.criterion, *plane)
    assert result.damage[0] >= 0.98 * there


@pytest.mark.parametrize(("kind", "period"), [("bursts", 100), ("road", 30)])
def test_a_repeated_block_does_its_own_damage_as_often(kind, period):
    for seed in (1, 2):
        unit, block = random_cases(6, 3, seed), history(kind, period, 3, seed)
        once = cp.damage(cp.Superposition(unit, block), STEEL, FINDLEY, grid=5).damage
        often = cp.Superposition(unit, np.tile(block, (6000 // period, 1)))
        assert (cp.damage(often, STEEL, FINDLEY).damage >= 0.98 * once * (6000 // period)).all()


def test_a_repeated_block_beside_a_road():
    road, block = long_load(nodes=2), 0.7 * history("bursts", 100)
    often = cp.Superposition(road.unit_stress, np.tile(block, (40, 1)))
    found = cp.damage([cp.Event(road), cp.Event(often)], STEEL, FINDLEY).damage
    events = [cp.Event(road), cp.Event(cp.Superposition(road.unit_stress, block), 40)]
    assert (found >= 0.98 * cp.damage(events, STEEL, FINDLEY, grid=10).damage).all()


@pytest.mark.parametrize("kind", ["road", "bursts", "drift"])
def test_half_cycles_are_searched_within_the_tolerance(kind):
    load = long_load(kind, nodes=2, seed=7)
    found, swept = (
        cp.damage(load, STEEL, FINDLEY, residue="half", grid=step) for step in (None, 10)
    )
    assert (found.damage >= 0.98 * swept.damage).all()


def test_a_large_cycle_between_the_probes_of_six_channels_is_found():
    load = cp.Superposition(shaft_cases(60, 6, 16)[35], history("road", 10_000, 6, 16))
    assert (
        cp.damage(load, STEEL, "findley").damage
        >= 0.98 * cp.damage(load, STEEL, "findley", grid=10).damage
    )


def test_the_worst_of_several_maxima_under_sines_is_found():
    load = cp.Superposition(random_cases(11, 3)[10], history("sines", 30_000))
    found, swept = (cp.damage(load, STEEL, "findley", grid=step).damage for step in (None, 10))
    assert found >= 0.98 * swept


def test_a_stress_that_turns_back_within_a_loop_is_counted_on_its_samples():
    load = cp.Superposition(3 * random_cases(16, 1), history("road", SAMPLES, 1))
    result = cp.damage(load, STEEL, "swt")
    counted = [result.counted_cycles(row).damage.sum() for row in range(len(load))]
    assert result.damage == pytest.approx(counted, rel=5e-3)


@pytest.mark.parametrize("count", [1, 3])
def test_a_long_history_in_pascal_is_flagged(count):
    load = cp.Superposition(1e6 * random_cases(1, count), history("road", SAMPLES, count))
    for criterion in (FINDLEY, "swt"):
        assert cp.damage(load, STEEL, criterion).status[0] & cp.Status.IMPLAUSIBLE_STRESS


@pytest.mark.parametrize("count", [1, 2, 8])
def test_nodes_without_a_changing_stress_do_no_damage(count):
    unit = np.zeros((2, count + 1, 6))
    unit[1, -1] = 300 * XX
    load = cp.Superposition(unit, np.c_[history("road", SAMPLES, count), np.ones(SAMPLES)])
    for result in cp.damage(load, STEEL, [CRITERIA[i] for i in (0, 2, 7)]).values():
        assert list(result.damage) == [0, 0]


def test_dwells_and_equal_peaks_are_counted_as_by_rainflow():
    steps = np.round(2 * history("road", SAMPLES, 2))
    stress = np.zeros((SAMPLES, 6))
    stress[:, 2], stress[:, 0] = 50 * steps[:, 0], 5 * steps[:, 1]
    for residue in ("repeat", "half"):
        result = cp.damage(cp.History(stress), STEEL, "elastic_swt", residue=residue, grid=90)
        ours, expected = result.counted_cycles(0), cp.rainflow(stress[:, 2], residue=residue)
        for name in ("range", "mean", "count", "start", "end"):
            assert np.array_equal(getattr(ours, name), getattr(expected, name)), name


@pytest.mark.parametrize(
    ("count", "criterion"), [(1, "swt"), (3, "swt"), (3, "margetin"), (9, FINDLEY)]
)
def test_threads_chunks_and_dask_change_no_bit(count, criterion):
    array = pytest.importorskip("dask.array")
    load = long_load("overload", count, nodes=7)
    one = cp.damage(load, STEEL, criterion, threads=1)
    lazy = cp.Superposition(
        array.from_array(load.unit_stress[::-1], chunks=(2, -1, -1)), load.channels
    )
    for other in (
        cp.damage(load[::-1], STEEL, criterion, threads=3),
        cp.damage(lazy, STEEL, criterion),
    ):
        assert np.array_equal(one.damage, np.asarray(other.damage)[::-1])
        assert np.array_equal(one.normal, np.asarray(other.normal)[::-1])
    copy = pickle.loads(pickle.dumps(one))
    assert np.array_equal(copy.counted_cycles(3).damage, one.counted_cycles(3).damage)
