"""The bound on long histories, and `screen="auto"`."""

from dataclasses import replace

import numpy as np
import pytest

import critplane as cp
from analysis.damage_cases import CRITERIA, FINDLEY, STEEL
from damage_loads import SLOPE_5, WITH_LIMIT, history, random_cases

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
_LIVES = np.array([1e3, 1e5, 1e6, 1e8])
CURVES = {
    "basquin": STEEL,
    "limit": WITH_LIMIT,
    "slope_5": SLOPE_5,
    "knee": replace(
        STEEL,
        axial_curve=cp.Basquin(1400, -0.09, knee=1e7, second_exponent=-0.02),
        torsion_curve=cp.Basquin(900, -0.085, knee=1e7, second_exponent=-0.02),
    ),
    "table": replace(
        STEEL,
        axial_curve=cp.SNTable(_LIVES, [600, 420, 250, 230]),
        torsion_curve=cp.SNTable(_LIVES, [400, 280, 170, 150]),
    ),
    # Margetin's damage peaks at some normal stress, or dips before it rises.
    "flat_torsion": replace(STEEL, torsion_curve=cp.Basquin(600, -0.06)),
    "steep_torsion": replace(STEEL, torsion_curve=cp.Basquin(1200, -0.12)),
}
FURTHER_CRITERIA = [
    cp.criteria.InceGlinka(),
    cp.criteria.SWT(hardening=0.5),
    cp.criteria.FatemiSocie(k=0.6, hardening=0.5),
]


def skipped(result):
    return np.asarray(result.status) & cp.Status.SKIPPED != 0


def bounded_loads():
    for kind, count in [
        ("road", 1),
        ("bursts", 2),
        ("overload", 3),
        ("drift", 6),
        ("sines", 2),
        ("road", 9),
    ]:
        yield cp.Superposition(1.5 * random_cases(3, count), history(kind, 4200, count) + 0.4)
    # Every cycle is as large as the largest, so that the bound has next to nothing to spare.
    yield cp.Superposition(3 * random_cases(20, 1), np.tile([1.5, -1], 2100))
    yield cp.Superposition(
        3 * random_cases(5, 2), np.tile([[1, 0], [0, 1], [-1, 0], [0, -1]], (600, 1))
    )


@pytest.mark.parametrize(
    ("criterion", "curve"),
    [(each, "basquin") for each in CRITERIA + FURTHER_CRITERIA]
    + [("margetin", curve) for curve in ("limit", "flat_torsion", "steep_torsion")]
    + [(each, curve) for each in (FINDLEY, CRITERIA[3]) for curve in list(CURVES)[1:5]],
    ids=str,
)
def test_no_plane_of_a_long_history_exceeds_the_bound(criterion, curve):
    for load in bounded_loads():
        found = cp.damage(load, CURVES[curve], criterion, screen=1e-300)
        swept = cp.damage(load[0], CURVES[curve], criterion, grid=20)
        assert not (found.damage > found.bound).any()
        # Morrow's term leaves no life under a mean above the fatigue strength.
        assert np.isfinite(found.bound).all() or getattr(criterion, "morrow", False)
        assert not found.bound[skipped(found)].any()
        assert swept.damage[0] <= found.bound[0]


def test_the_bound_holds_where_compression_does_the_damage():
    weak_in_torsion = replace(STEEL, torsion_limit=170)
    for load in bounded_loads():
        found = cp.damage(load, weak_in_torsion, "findley", screen=1e-300)
        swept = cp.damage(load[0], weak_in_torsion, "findley", grid=20)
        assert np.isfinite(found.bound).all()
        assert not (found.damage > found.bound).any()
        assert swept.damage[0] <= found.bound[0]


@pytest.mark.parametrize("criterion", ["margetin", *FURTHER_CRITERIA], ids=str)
@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("samples", [30, 4200])
def test_auto_skips_nodes_at_a_tenth_of_the_worst_stress(criterion, count, samples):
    unit = random_cases(1, count) * np.array([2, 0.2, 1.5])[:, None, None]
    load = cp.Superposition(unit, history("road", samples, count))
    full, auto = (cp.damage(load, STEEL, criterion, screen=each) for each in (0, "auto"))
    assert list(skipped(auto)) == [False, True, False]
    assert (full.damage <= auto.bound).all()


@pytest.mark.parametrize("criterion", ["findley", "elastic_swt"])
def test_the_bound_on_noise_is_below_the_damage_at_1_45_times_the_stress(criterion):
    unit, channels = random_cases(10, 3), history("road", 20_000)
    bound = cp.damage(cp.Superposition(unit, channels), STEEL, criterion, screen=1).bound
    assert (
        bound < cp.damage(cp.Superposition(1.45 * unit, channels), STEEL, criterion).damage
    ).all()


def graded(nodes=60, top=1.0):
    unit = random_cases(nodes, 3) * np.geomspace(0.1, top, nodes)[:, None, None]
    return cp.Superposition(np.random.default_rng(0).permutation(unit), history("road", 4200))


def test_auto_skips_below_a_hundredth_of_the_worst_and_changes_no_other_node():
    criteria = ["findley", "elastic_swt"]
    full, auto = (cp.damage(graded(), STEEL, criteria, screen=each) for each in (0, "auto"))
    for label in criteria:
        result, left_out = auto[label], skipped(auto[label])
        threshold = result.options["screen_thresholds"][label]
        assert threshold == pytest.approx(0.01 * full[label].damage.max(), rel=1e-12)
        assert np.array_equal(left_out, result.bound < threshold)
        assert 30 < left_out.sum() < 60
        assert np.array_equal(result.damage[~left_out], full[label].damage[~left_out])
        assert any(f"{threshold:.3g}" in note for note in result.notes)


def test_an_artefact_hides_no_node_that_fails():
    load = graded()
    unit = load.unit_stress.copy()
    unit[0] = 30 * random_cases(1, 3)
    unit[1] = np.nan
    duty = cp.Event(cp.Superposition(unit, load.channels), 1e8)
    full, auto = (cp.damage(duty, STEEL, FINDLEY, screen=each) for each in (0, "auto"))
    failing = full.damage >= 1
    assert (failing & (full.damage < 0.01 * full.damage[0])).any()
    assert auto.options["screen_thresholds"] == {"findley": 1}
    assert np.array_equal(auto.damage[failing], full.damage[failing])
    assert skipped(auto).any()


def test_nodes_that_are_left_out_do_not_set_the_threshold():
    load = graded()
    full = cp.damage(load, STEEL, FINDLEY).damage
    worst = np.argsort(full)[-30:]
    result = cp.damage(load, STEEL, FINDLEY, screen="auto", exclude=worst)
    assert result.options["screen_thresholds"]["findley"] == pytest.approx(
        0.01 * np.sort(full)[-31], rel=1e-12, abs=0
    )


def test_auto_skips_nothing_where_nothing_is_damaged():
    result = cp.damage(graded(top=0.2), WITH_LIMIT, FINDLEY, screen="auto")
    assert not result.damage.any()
    assert cp.damage(graded()[:0], STEEL, FINDLEY, screen="auto").damage.shape == (0,)


def test_auto_reads_a_dask_load_once_for_its_threshold_and_finds_the_same():
    array = pytest.importorskip("dask.array")
    load, reads = graded(), []

    def read(block):
        reads.append(len(block))
        return block

    unit = array.from_array(load.unit_stress, chunks=(7, -1, -1)).map_blocks(
        read, meta=np.empty((0, 0, 0))
    )
    lazy = cp.damage(cp.Superposition(unit, load.channels), STEEL, FINDLEY, screen="auto")
    assert sum(reads) == len(load)
    eager = cp.damage(load, STEEL, FINDLEY, screen="auto", threads=3)
    assert lazy.options == eager.options
    assert np.array_equal(np.asarray(lazy.damage), eager.damage, equal_nan=True)


def test_a_store_resumes_with_the_threshold_that_it_was_begun_with(tmp_path, monkeypatch):
    def stop(done, total):
        raise KeyboardInterrupt

    arguments, options = (graded(200), STEEL, FINDLEY), {"screen": "auto", "threads": 1}
    expected = cp.damage(*arguments, **options)
    with pytest.raises(KeyboardInterrupt):
        cp.damage(*arguments, **options, out=tmp_path / "store", progress=stop)
    monkeypatch.setattr("critplane._plans.damage._screen.SHARE_OF_WORST", 0.5)
    resumed = cp.damage(*arguments, **options, out=tmp_path / "store")
    assert np.array_equal(resumed.damage, expected.damage, equal_nan=True)
    assert cp.read_results(tmp_path / "store").options == expected.options


def test_another_word_is_refused():
    with pytest.raises(cp.InputError, match="or 'auto', not 'automatic'"):
        cp.damage(graded(), STEEL, FINDLEY, screen="automatic")
