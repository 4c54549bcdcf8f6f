"""The search for the most damaged plane, and the bounds by which it may skip."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import critplane as cp
from analysis.damage_cases import (
    CRITERIA,
    FINDLEY,
    STEEL,
    along,
    channels,
    each_criterion,
    random_load,
    torsion_damage,
)
from reference import damage as reference

WITH_LIMIT = replace(STEEL, torsion_curve=cp.Basquin(900, -0.085, limit=256))
# Some of the random nodes are loaded beyond it.
pytestmark = pytest.mark.filterwarnings("ignore:.*above the ultimate strength")


@each_criterion
@pytest.mark.parametrize(("nodes", "samples", "step"), [(3, 24, 6), (1, 2100, 15)])
def test_the_search_is_within_two_per_cent_of_a_sweep(criterion, nodes, samples, step):
    load = random_load(7, nodes, samples, stress=45)
    swept = cp.damage(load, STEEL, criterion, notch=None, grid=step).damage
    assert (cp.damage(load, STEEL, criterion, notch=None).damage >= 0.98 * swept).all()


@pytest.mark.parametrize("residue", ["repeat", "half"])
@pytest.mark.parametrize("criterion", [CRITERIA[i] for i in (2, 3, 5, 8)], ids=repr)
def test_the_fast_count_of_the_search_equals_the_reference(criterion, residue):
    # A plane's worst direction is compared with the reference's best of 720.
    directed = criterion.name == "margetin"
    load = random_load(8, 1, 40 if directed else 700, stress=45)
    result = cp.damage(load, STEEL, criterion, notch=None, residue=residue)
    theta, phi, damage = result.plane_map(0, step=60)
    for (i, j), found in list(np.ndenumerate(damage))[7 if directed else 2 :]:
        frame = Rotation.from_euler("yz", [theta[i], phi[j]], degrees=True).as_matrix()
        angles = np.linspace(0, np.pi, 720 if directed else 1, endpoint=False)
        expected = max(
            reference.damage(
                load.stress_history(0),
                STEEL,
                criterion,
                frame[:, 2],
                frame @ [np.cos(angle), np.sin(angle), 0],
                repeating=residue == "repeat",
            )
            for angle in angles
        )
        assert expected * 0.999 <= found <= expected * (1.02 if directed else 1.001)


def test_the_fast_count_copes_with_dwells_equal_peaks_and_a_deep_stack():
    rng = np.random.default_rng(9)
    ring_down = np.linspace(4, 3, 3000) * np.resize([1, -1], 3000)
    for signal in (rng.integers(-3, 5, 2500), np.r_[ring_down, 5], np.r_[5, ring_down[::-1]]):
        stress = np.zeros((len(signal), 6))
        stress[:, 2], stress[:, 0] = 90 * signal, rng.normal(scale=50, size=len(signal))
        for residue in ("repeat", "half"):
            cycles = cp.rainflow(stress[:, 2], residue=residue)
            peaks = np.maximum(cycles.mean + cycles.range / 2, 0)
            expected = 2 * cycles.count @ (peaks * cycles.range / 2 / 1400**2) ** (0.5 / 0.09)
            result = cp.damage(cp.History(stress), STEEL, "elastic_swt", residue=residue)
            assert result.plane_map(0, step=90)[2][0, 0] == pytest.approx(expected, rel=1e-3)


def test_the_direction_with_the_most_cycles_is_found_where_normal_stress_does_the_damage():
    rng = np.random.default_rng(17)
    unit = rng.normal(scale=45, size=(8, 3, 6))
    load = cp.Superposition(unit, rng.normal(loc=[0, 1.5, -1], size=(60, 3)))
    swept = cp.damage(load, STEEL, "margetin", grid=4).damage
    assert (cp.damage(load, STEEL, "margetin").damage >= 0.98 * swept).all()


def test_a_rotated_frame_changes_the_damage_by_less_than_the_tolerance():
    load = random_load(10, 12, 200)
    turn = Rotation.from_rotvec([0.4, -0.9, 0.3]).as_matrix()
    matrices = load.unit_stress[..., [0, 3, 5, 3, 1, 4, 5, 4, 2]].reshape(12, 3, 3, 3)
    unit = (turn @ matrices @ turn.T)[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    turned = cp.damage(cp.Superposition(unit, load.channels), STEEL, FINDLEY).damage
    assert turned == pytest.approx(cp.damage(load, STEEL, FINDLEY).damage, rel=0.02, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_many_cycles_just_above_a_fatigue_limit_are_found_beside_one_large_cycle(seed):
    first, second = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 2)))[0].T
    shear = (np.outer(first, second) + np.outer(second, first))[
        [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
    ]
    criterion = cp.criteria.Findley(k=0)
    overload = cp.Event(along(0, [640, -640]))
    for amplitude, least in [(256.3, 1e6 * torsion_damage(256.3)), (255.8, torsion_damage(320))]:
        vibration = cp.Event(cp.History(np.outer([amplitude, -amplitude], shear)), 1e6)
        found = cp.damage([overload, vibration], WITH_LIMIT, criterion).damage
        assert found == pytest.approx(least, rel=2e-3)


def test_surface_planes_are_at_90_or_45_degrees_and_reach_a_sweep_of_them():
    load = random_load(11, 3, 30, stress=60)
    normals = [[0, 0.6, 0.8], [0, 0, 1], [np.nan] * 3]
    result = cp.damage(load, STEEL, FINDLEY, planes="surface", normals=normals)
    for cosine in np.abs((result.normal * normals).sum(axis=1))[:2]:
        assert min(cosine, abs(cosine - 0.5**0.5)) < 1e-9
    assert result.damage[2] == cp.damage(load[2], STEEL, FINDLEY).damage[0]
    swept = result.plane_map(1, step=3)[2][[15, 30, 45]].max()
    assert 0.99 * swept <= result.damage[1] <= 1.03 * swept


def deceptive_loads():
    """Histories whose damage the peak stress, or each channel alone, would understate."""
    rng = np.random.default_rng(12)
    unit = rng.normal(scale=50, size=(3, 2, 6))
    # Neither channel has more than one cycle, but their sum has hundreds.
    stairs = np.repeat(np.arange(600), 2) / 100
    yield cp.Superposition(unit[:, [0, 0]], np.c_[stairs[1:], -stairs[:-1]])
    # A small vibration on a large mean, and a single spike in a quiet record.
    yield cp.Superposition(unit, np.c_[np.full(2100, 4.0), 0.05 * np.sin(np.arange(2100))])
    quiet = 0.01 * channels(rng, 2100, 2)
    quiet[1234] = 5, -4
    yield cp.Superposition(unit, quiet)
    yield cp.Superposition(unit[:, :1], [3, -3])
    yield cp.History(rng.normal(scale=100, size=(20, 5, 6)))
    yield [cp.Event(random_load(13, 2, 50), 1e4), cp.Event(random_load(14, 2, 2100), 3)]


@each_criterion
@pytest.mark.parametrize("residue", ["repeat", "half"])
@pytest.mark.filterwarnings("ignore:.*counts the open cycles of every repeat")
def test_no_node_is_damaged_beyond_its_bound(criterion, residue):
    for load in deceptive_loads():
        result = cp.damage(load, STEEL, criterion, notch=None, residue=residue, screen=1e-300)
        skipped = result.status & cp.Status.SKIPPED != 0
        assert (result.damage[~skipped] <= result.bound[~skipped]).all()
        assert not result.bound[skipped].any()


@pytest.mark.parametrize(("criterion", "material"), [(FINDLEY, WITH_LIMIT), ("swt", STEEL)])
def test_screening_drops_no_damaging_node_and_changes_no_other(criterion, material):
    load = random_load(15, 30, 300)
    load = cp.Superposition(
        load.unit_stress * np.geomspace(0.05, 2, 30)[:, None, None], load.channels
    )
    full = cp.damage(load, material, criterion)
    screened = cp.damage(load, material, criterion, screen=1e-7)
    skipped = screened.status & cp.Status.SKIPPED != 0
    assert not (full.status & cp.Status.SKIPPED).any()
    assert np.isnan(full.bound).all()
    assert 5 < skipped.sum() < 28
    assert (full.damage <= screened.bound).all()
    assert (screened.bound[skipped] < 1e-7).all()
    assert np.isnan(screened.damage[skipped]).all()
    assert np.array_equal(screened.damage[~skipped], full.damage[~skipped])
    assert len(screened.counted_cycles(0)) == 0
