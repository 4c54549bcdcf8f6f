"""The bound where a criterion has roots or corners, against dense sweeps in NumPy.

A wide tolerance ends a search at its first levels, so that it fails unless the bound holds there.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import critplane as cp
import reference
from cycle_cases import (
    COMPLETE,
    STEEL,
    XX,
    XY,
    YY,
    ZZ,
    general,
    harmonic,
    polygons,
    rotated,
    rotation,
    samples,
)
from reference import ince_glinka, papuga_pcn
from reference.endurance import on_plane
from reference.life import hooke
from reference.planes import hemisphere

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
TOLERANCES = (0.05, 0.01, 1e-3)
PRESSURE = XX + YY + ZZ
# f, t, f0 and t0.
USUAL, LARGE_D, NEGATIVE_D = (410, 256, 640, 440), (410, 256, 520, 380), (300, 280, 560, 420)
SMALL_WEIGHT, NO_MEAN_SHEAR = (400, 204, 640, 360), (410, 256, 520, 510)
WEAK_IN_SHEAR = replace(STEEL, torsion_limit=175)
dense = cache(hemisphere)


def material(limits):
    names = ("axial_limit", "torsion_limit", "repeated_limit", "repeated_torsion_limit")
    return cp.Material(**dict(zip(names, limits, strict=True)))


def pcn(cycle, limits):
    return papuga_pcn.on_planes(cycle, *limits[:2], *papuga_pcn.constants(*limits))


def assert_within(run, swept, proved=True):
    for tolerance in TOLERANCES:
        found, status = run(tolerance)
        assert (found >= swept - (tolerance + 1e-6) * abs(swept)).all()
        assert ((status & cp.Status.UNPROVED_SEARCH == 0) == proved).all()


def endurance(load, steel, criterion, **options):
    def run(tolerance):
        result = cp.endurance(load, steel, criterion, tolerance=tolerance, **options)
        return result.utilization, result.status

    return run


def needles(count, d, seed):
    """Na + d·Nm is positive only on a cap a few degrees wide, which holds the maximum or nearly."""
    generator = np.random.default_rng(seed)
    parts = general(count, seed) * generator.uniform(0, 0.6, (count, 1, 1)) * [[0], [1], [0]]
    parts[:, 1] += 300 * PRESSURE
    n = reference.planes.unit(generator.normal(size=(count, 3)))
    along = n[:, [0, 1, 2, 0, 1, 0]] * n[:, [0, 1, 2, 1, 2, 2]]
    height, radius = generator.uniform(2, 60, (count, 1)), generator.uniform(0.03, 0.15, (count, 1))
    parts[:, 0] = (height * (PRESSURE - (PRESSURE - along) / radius**2) - parts[:, 1]) / d
    return parts


def hard_for_the_root(count, d, seed=0):
    noise = general(count, seed) * np.geomspace(1e-3, 0.3, count)[:, None, None]
    amplitude = general(count, seed + 1)[:, 1:2]
    cancelled = noise + amplitude * [[-1 / d], [1], [0]]
    no_amplitude = noise + np.array([np.sign(d) * 3000 * PRESSURE, 150 * XY, 0 * XY])
    compressed = general(count, seed + 2) - np.sign(d) * 150 * np.outer([1, 0, 0], PRESSURE)
    return np.concatenate([needles(count, d, seed), cancelled, no_amplitude, compressed])


@pytest.mark.parametrize("limits", [USUAL, LARGE_D, NEGATIVE_D, SMALL_WEIGHT, NO_MEAN_SHEAR])
def test_papuga_pcn_where_a_factor_of_its_root_vanishes(limits):
    parts = hard_for_the_root(6, papuga_pcn.constants(*limits)[1])
    swept = np.array([pcn(reference.Sinusoid(*p), limits)(dense(30_000)).max() for p in parts])
    assert_within(endurance(harmonic(parts), material(limits), "papuga_pcn"), swept)


@pytest.mark.parametrize("limits", [USUAL, NO_MEAN_SHEAR])
def test_papuga_pcn_on_many_hard_nodes_against_a_grid(limits):
    load, steel = (
        harmonic(hard_for_the_root(100, papuga_pcn.constants(*limits)[1], 5)),
        material(limits),
    )
    grid = cp.endurance(load, steel, "papuga_pcn", grid=1.5)
    assert_within(endurance(load, steel, "papuga_pcn"), grid.utilization)
    for tolerance in TOLERANCES:
        factor = cp.endurance(load, steel, "papuga_pcn", tolerance=tolerance).safety_factor
        assert (factor * (1 - tolerance - 1e-6) <= grid.safety_factor).all()


def crooked(count, steps=5, seed=0):
    return polygons(count, steps, seed) + general(count, seed + 1)[:, :1] - 60 * PRESSURE


def test_papuga_pcn_on_the_corners_of_the_mean_normal_stress():
    c, d = papuga_pcn.constants(*NO_MEAN_SHEAR)
    assert c == 0
    assert d > 3
    paths, steel = crooked(40), material(NO_MEAN_SHEAR)
    swept = cp.endurance(cp.History(paths), steel, "papuga_pcn", grid=1).utilization
    for row, path in enumerate(paths[:3]):
        own = pcn(reference.Steps(path), NO_MEAN_SHEAR)(dense(4000)).max()
        assert own == pytest.approx(swept[row], rel=0.02)
        swept[row] = max(own, swept[row])
    assert_within(endurance(cp.History(paths), steel, "papuga_pcn"), swept)


def test_papuga_pcn_is_proved_on_a_path_with_a_centre():
    paths = samples(hard_for_the_root(4, papuga_pcn.constants(*USUAL)[1]), 8, 0.3)
    load = cp.History(paths)
    swept = cp.endurance(load, material(USUAL), "papuga_pcn", grid=1).utilization
    assert_within(endurance(load, material(USUAL), "papuga_pcn"), swept)


def test_only_the_nodes_without_a_proof_say_so():
    parts = general(2)
    straight = samples(parts[0] * [[1], [1], [0]], 6)
    load = cp.History(np.stack([crooked(1, 6)[0], samples(parts[1], 6), straight]))
    results = cp.endurance(load, material(USUAL), ["papuga_pcn", "papuga"])
    flagged = results["papuga_pcn"].status & cp.Status.UNPROVED_SEARCH != 0
    assert flagged.tolist() == [True, False, False]
    (note,) = (note for note in results["papuga_pcn"].notes if "not proved" in note)
    assert note.startswith("1 of 3 nodes has")
    assert "no bearing" not in note
    assert not any("not proved" in text for text in results["papuga_pcn"].warnings)
    assert not (results["papuga"].status & cp.Status.UNPROVED_SEARCH).any()


def test_the_allowance_of_papuga_pcn_is_enough_on_these_paths():
    load = cp.History(crooked(40, seed=3))
    swept = cp.endurance(load, material(USUAL), "papuga_pcn", grid=1).utilization
    assert_within(endurance(load, material(USUAL), "papuga_pcn"), swept, proved=False)


def test_papuga_pcn_has_no_proof_under_a_negative_weight():
    load = harmonic(general(10) * [[1], [1], [0]])
    swept = cp.endurance(load, WEAK_IN_SHEAR, "papuga_pcn", grid=2).utilization
    assert_within(endurance(load, WEAK_IN_SHEAR, "papuga_pcn"), swept, proved=False)


def test_papuga_pcn_on_the_planes_of_a_surface():
    turns = np.linspace(0, 2 * np.pi, 20_000)
    rings = np.concatenate(
        [
            np.stack([s * np.cos(turns), s * np.sin(turns), c + 0 * turns], axis=1)
            for c, s in [(0, 1), (0.5**0.5,) * 2]
        ]
    )
    # Caps that are narrower than the rings' first samples are apart.
    angle = np.random.default_rng(0).uniform(0, np.pi, (8, 1))
    along = np.cos(angle) ** 2 * XX + np.sin(angle) ** 2 * YY + np.sin(2 * angle) / 2 * XY
    amplitude = np.tile(300 * PRESSURE + 20 * XY, (8, 1))
    d = papuga_pcn.constants(*NO_MEAN_SHEAR)[1]
    mean = (10 * (PRESSURE - (PRESSURE - along) / 0.006**2) - amplitude) / d
    parts = np.concatenate([np.stack([mean, amplitude, 0 * mean], axis=1), general(4)])
    swept = np.array([pcn(reference.Sinusoid(*p), NO_MEAN_SHEAR)(rings).max() for p in parts])
    options = {"planes": "surface", "normals": np.tile([0, 0, 1.0], (len(parts), 1))}
    assert_within(
        endurance(harmonic(parts), material(NO_MEAN_SHEAR), "papuga_pcn", **options), swept
    )


@pytest.mark.parametrize("steel", [STEEL, WEAK_IN_SHEAR])
@pytest.mark.parametrize("criterion", ["findley", "papuga", "papuga_pcn"])
def test_a_proportional_load_has_its_exact_top(criterion, steel):
    principal = -np.sort(-general(28)[:, 0, :3])
    principal[::4] -= 150
    basis = np.pad(principal, [(0, 0), (0, 3)])[:, None]
    parts = basis * np.array([[[mean], [1], [0]] for mean in [-6, -1, -0.3, 0, 0.5, 1, 4] * 4])
    result = cp.endurance(harmonic(parts), steel, criterion)
    angle = np.linspace(0, np.pi / 2, 4001)
    normals = np.column_stack([np.cos(angle), 0 * angle, np.sin(angle)])
    f, t, f0 = steel.axial_limit, steel.torsion_limit, steel.repeated_limit
    for node, found in zip(parts, result.utilization, strict=True):
        cycle = reference.Sinusoid(*node)
        if criterion != "papuga_pcn":
            swept = on_plane(cycle, steel, criterion)(normals).max()
        elif steel is STEEL:
            swept = pcn(cycle, (f, t, f0, 4 * t / (1 + 2 * f / f0)))(normals).max()
        else:
            swept = cp.endurance(harmonic(node[None]), steel, criterion, grid=3).utilization[0]
        # The reference's c and d are from a sweep, and good to 1e-5.
        assert found >= swept - (1e-5 if criterion == "papuga_pcn" else 1e-9) * abs(swept)
    finite = np.isfinite(result.safety_factor)
    at_limit = harmonic(parts[finite] * result.safety_factor[finite, None, None])
    assert_allclose(cp.endurance(at_limit, steel, criterion).utilization, 1, rtol=1e-9)


@pytest.mark.parametrize("criterion", ["findley", "papuga"])
def test_a_negative_weight_on_the_normal_stress(criterion):
    """The top then lies on the crest where the normal amplitude is zero."""
    parts = general(24) * [[1], [1], [0]]
    parts[:6, 2] = general(6, 1)[:, 0]
    swept = [
        on_plane(reference.Sinusoid(*p), WEAK_IN_SHEAR, criterion)(dense(30_000)).max()
        for p in parts
    ]
    assert_within(endurance(harmonic(parts), WEAK_IN_SHEAR, criterion), np.array(swept))


@pytest.mark.parametrize("k", [0, 0.3, 1, 2.5])
def test_findley_on_nearly_uniaxial_nodes(k):
    """Their bound is the tightest, and a cone of planes is nearly level."""
    noise = general(150) * np.geomspace(1e-3, 0.5, 150)[:, None, None]
    parts = np.array(
        [rotated(node + [[0], [300], [0]] * XX, rotation(i)) for i, node in enumerate(noise)]
    )
    cycles = (reference.Sinusoid(*node) for node in parts)
    swept = [(c.shear(dense(3000)) + k * np.add(*c.normal(dense(3000)))).max() for c in cycles]
    criterion = cp.criteria.Findley(k=k, beta=1)
    # So strict a search takes the general bound.
    strict = cp.endurance(harmonic(parts), STEEL, criterion, tolerance=1e-6).utilization
    assert_within(endurance(harmonic(parts), STEEL, criterion), np.maximum(swept, strict))


def test_the_corners_of_the_fkm_diagram():
    parts = (
        general(40) * np.where(np.arange(3) == 0, np.geomspace(0.5, 30, 40)[:, None], 1)[..., None]
    )
    m, swept = 0.3, []
    for node in parts:
        amplitude, mean = reference.Sinusoid(*node).normal(dense(30_000))
        ratio = mean / amplitude
        factor = np.interp(ratio, [-1, 1, 3], [1 - m, 1 + m, 3 * (1 + m) ** 2 / (3 + m)])
        swept.append((factor * amplitude).max() / 410)
    steel = cp.Material(axial_limit=410, mean_stress_sensitivity=m)
    criterion = cp.criteria.NormalStress(mean_stress="fkm")
    assert_within(endurance(harmonic(parts), steel, criterion), np.array(swept))


def test_morrows_term_on_a_path_without_a_centre():
    load = cp.History(3 * crooked(30, 4) + 250 * PRESSURE)
    criterion = cp.criteria.BrownMiller(morrow=True, plane="max_damage")
    result = cp.life(load, COMPLETE, criterion, notch=None)
    grid = cp.life(load, COMPLETE, criterion, notch=None, grid=1)
    assert (result.cycles <= 1.012 * grid.cycles).all()
    assert not (result.status & cp.Status.UNPROVED_SEARCH).any()


@pytest.mark.parametrize("pressure", [-400, -60, 0, 300])
def test_ince_glinka(pressure):
    """Under pressure, its normal term is cut off on some planes or on all."""
    means = general(6, 1)[:, :1] * np.tile([0, 1, 5], 2)[:, None, None] + pressure * PRESSURE
    stress = polygons(6, steps=4) + means
    plastic = 2e-6 * polygons(6, steps=4, seed=1) * np.repeat([0, 1], 3)[:, None, None]
    plastic[..., :3] -= plastic[..., :3].mean(axis=-1, keepdims=True)
    strain = hooke(stress, 202_000, 0.3) + plastic
    swept = [
        ince_glinka.on_planes(*node, COMPLETE, "chord")(dense(6000)).max()
        for node in zip(stress, strain, strict=True)
    ]

    def run(tolerance):
        criterion = cp.criteria.InceGlinka(measure="chord")
        result = cp.life(cp.History(stress, strain), COMPLETE, criterion, tolerance=tolerance)
        return result.parameter, result.status

    assert_within(run, np.array(swept))
