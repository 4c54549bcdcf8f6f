"""The planes of largest shear from pairs of steps, and the short cuts of a symmetric path."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import reference
from critplane._core import path_measures
from cycle_cases import COMPLETE, STEEL, general, matrix, samples, tied
from reference.planes import tangents

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
MEASURES = ["circle", "chord", "hull", "ellipse"]
K = 2 * 256 / 410 - 1


def loops(count, steps, harmonics, seed=0):
    """(count, steps, 6) about a mean, with a channel for each harmonic. Odd ones are symmetric."""
    generator = np.random.default_rng(seed)
    phase = np.linspace(0, 2 * np.pi, steps, endpoint=False)[:, None]
    waves = np.cos(harmonics * phase + generator.uniform(0, 6, (count, 1, len(harmonics))))
    units = generator.normal(scale=60, size=(count, len(harmonics) + 1, 6))
    return units[:, :1] + waves @ units[:, 1:]


def with_a_step_between(paths):
    """The same polygons, whose steps no longer come in opposite pairs."""
    return np.insert(paths, 1, 0.3 * paths[:, 0] + 0.7 * paths[:, 1], axis=1)


def matake_by_pairs(path, tie):
    """Of each pair's two planes of largest shear, those with nothing higher within 0.2 radians."""
    first, second = np.triu_indices(len(path), 1)
    values, vectors = np.linalg.eigh(matrix(path[first] - path[second]))
    shear = (values[:, 2] - values[:, 0]) / 4
    high = shear >= (1 - tie) * shear.max()
    normals = np.concatenate([vectors[high, :, 2] + s * vectors[high, :, 0] for s in (1, -1)])
    normals, shear = normals / np.sqrt(2), np.tile(shear[high], 2)
    steps, turn = reference.Steps(path), np.linspace(0, 2 * np.pi, 48, endpoint=False)[:, None]
    near = np.abs(normals @ normals.T) > np.cos(0.2)
    found = []
    for i in np.flatnonzero(~(near & (shear > shear[:, None] * (1 + 1e-9))).any(axis=1)):
        across = np.c_[np.cos(turn), np.sin(turn)] @ tangents(normals[i : i + 1])[0]
        disc = [np.cos(angle) * normals[i] + np.sin(angle) * across for angle in (0, 0.1, 0.2)]
        if steps.shear(np.concatenate(disc), "chord").max() <= shear[i] * (1 + 1e-4):
            found.append(shear[i] + K * sum(steps.normal(normals[i : i + 1]))[0])
    return max(found) / 256


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("measure", "steps", "harmonics"),
    [
        ("chord", 25, [1, 2]),
        ("chord", 24, [1, 2, 3, 1]),
        ("chord", 110, [1, 1, 2]),
        ("circle", 40, [1, 3]),
        ("circle", 30, [1, 1, 3]),
    ],
)
def test_against_every_pair_of_steps(measure, steps, harmonics, dtype):
    paths = loops(600 // steps, steps, harmonics).astype(dtype)
    found = cp.endurance(cp.History(paths), STEEL, cp.criteria.Matake(measure=measure))
    expected = [matake_by_pairs(path, 0.02) for path in paths.astype(float)]
    assert_allclose(found.utilization, expected, rtol=1e-5)


@pytest.mark.parametrize("tie", [1e-4, 0.02])
def test_pairs_and_a_sweep_find_the_same_ties(tie):
    noisy = [tied(seed) + noise * general(len(tied()), 9) for seed, noise in enumerate([0, 0.01])]
    paths = samples(np.concatenate([general(30), *noisy]), 20, 0.3)
    pairs, swept = (
        cp.endurance(cp.History(each), STEEL, "matake", tie=tie)
        for each in (paths, with_a_step_between(paths))
    )
    assert_allclose(pairs.utilization, swept.utilization, rtol=1e-3)
    assert_array_equal(pairs.status, swept.status)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("harmonics", [[1, 3], [1, 1, 3, 5]])
@pytest.mark.parametrize("steps", [4, 6, 30, 300])
def test_half_of_a_symmetric_path_tells_all(measure, harmonics, steps):
    paths = loops(5, steps, harmonics, seed=1)
    half, whole = (
        cp.endurance(cp.History(each), STEEL, cp.criteria.Findley(measure=measure))
        for each in (paths, with_a_step_between(paths))
    )
    assert_allclose(half.utilization, whole.utilization, rtol=1e-3)
    for row, (path, normal) in enumerate(zip(paths, half.normal, strict=True)):
        measures = path_measures(matrix(path) @ normal @ tangents(normal[None])[0].T)
        assert half.shear_amplitude[row] == pytest.approx(measures[measure], rel=2e-7)
        assert half.shear_major[row] == pytest.approx(measures["chord"], rel=1e-9)
        found = half.normal_amplitude[row], half.normal_mean[row]
        assert_allclose(found, np.ravel(reference.Steps(path).normal(normal[None])), atol=1e-9)


@pytest.mark.parametrize(
    "criterion",
    ["crossland", "dang_van", "papuga_pcn", "swt", "ince_glinka", "von_mises_strain"],
)
def test_symmetry_changes_no_criterion(criterion):
    paths = loops(8, 16, [1, 1, 3], seed=2)
    found = [cp.History(each) for each in (paths, with_a_step_between(paths))]
    if criterion in ("crossland", "dang_van", "papuga_pcn"):
        found = [cp.endurance(load, STEEL, criterion).utilization for load in found]
    else:
        found = [cp.life(load, COMPLETE, criterion, notch=None).parameter for load in found]
    assert_allclose(*found, rtol=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_symmetric_path_does_not_depend_on_its_neighbours(measure):
    kinds = [[1, 1, 3], [1, 1, 3], [1, 3], [1, 2], [1]]
    paths = np.concatenate([loops(4, 24, kind, seed) for seed, kind in enumerate(kinds)])
    order = np.random.default_rng(0).permutation(len(paths))
    criteria = [cp.criteria.Findley(measure=measure), cp.criteria.Matake(measure=measure)]
    first, second = (
        cp.endurance(cp.History(each), STEEL, criteria).columns() for each in (paths, paths[order])
    )
    for name, column in second.items():
        assert_array_equal(column, first[name][order], err_msg=name)
