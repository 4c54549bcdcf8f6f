"""The short cuts of the search on sampled cycles: hulls, fewer points and measures within a gap."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import reference
from critplane._core import path_measures
from cycle_cases import COMPLETE, STEEL, XX, XY, XZ, YY, YZ, ZZ, matrix
from reference.endurance import on_plane
from reference.planes import hemisphere, tangents

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
MEASURES = ["circle", "chord", "hull", "ellipse"]


def cycles(count, steps, channels, seed=0):
    """(count, steps, 6): smooth loops about a mean, of which some are thin and some have spikes."""
    generator = np.random.default_rng(seed)
    phase = np.linspace(0, 2 * np.pi, steps, endpoint=False)[:, None]
    waves = np.cos(
        generator.integers(1, 4, (count, 1, channels)) * phase
        + generator.uniform(0, 6, (count, 1, channels))
    )
    waves[::3, generator.integers(steps), 0] = 1.3
    waves[1::4, :, 1:] *= 10 ** generator.uniform(-5, -1, (len(waves[1::4]), 1, 1))
    units = generator.normal(scale=60, size=(count, channels + 1, 6))
    return units[:, :1] + waves @ units[:, 1:]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize(("steps", "count"), [(24, 48), (200, 8)])
@pytest.mark.parametrize("channels", [2, 4])
def test_rough_levels_keep_the_tolerance(measure, steps, count, channels):
    load = cp.History(cycles(count * (8 if measure == "circle" else 1), steps, channels))
    for kind in (cp.criteria.Findley, cp.criteria.Papuga):
        loose, usual, strict = (
            cp.endurance(load, STEEL, kind(measure=measure), tolerance=tolerance).utilization
            for tolerance in (0.02, 1e-3, 1e-5)
        )
        assert (usual >= strict * (1 - 1e-3)).all()
        assert (loose >= strict * (1 - 0.02)).all()


@pytest.mark.parametrize("channels", [2, 4])
@pytest.mark.parametrize(("measure", "steps"), [("circle", 300), ("chord", 110), ("hull", 60)])
def test_a_long_cycle_is_never_below_a_sweep(measure, steps, channels):
    paths = cycles(4, steps, channels, seed=1)
    found = cp.endurance(cp.History(paths), STEEL, cp.criteria.Findley(measure=measure))
    for path, value, normal in zip(paths, found.utilization, found.normal, strict=True):
        utilization = on_plane(reference.Steps(path), STEEL, "findley", measure=measure)
        assert value >= utilization(hemisphere(150)).max() * (1 - 1e-3)
        assert value == pytest.approx(utilization(normal[None])[0], rel=1e-6)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("steps", [5, 32, 250])
@pytest.mark.parametrize("channels", [2, 4])
def test_the_lanes_measure_what_the_whole_path_does_alone(measure, steps, channels):
    paths = cycles(12, steps, channels, seed=2)
    result = cp.endurance(cp.History(paths), STEEL, cp.criteria.Findley(measure=measure))
    for path, normal, found in zip(paths, result.normal, result.shear_amplitude, strict=True):
        points = matrix(path) @ normal @ tangents(normal[None])[0].T
        assert found == pytest.approx(path_measures(points)[measure], rel=2e-7)


@pytest.mark.parametrize("pressure", [0, 1e6])
def test_a_step_out_of_the_plane_of_the_others_counts(pressure):
    """The step at the middle of a loop is no corner of its hull, but has a shear of its own."""
    phase = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    loop = np.cos(phase) * (100 * XY + pressure * (XX + YY + ZZ)) + np.sin(phase) * 100 * XZ
    path = np.vstack([loop, 0.01 * YZ])
    thetas, phis, found = cp.endurance(cp.History(path), STEEL, "findley").plane_map(0, 45)
    theta, phi = np.radians(np.meshgrid(thetas, phis, indexing="ij")).reshape(2, -1)
    normals = np.c_[np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    expected = on_plane(reference.Steps(path), STEEL, "findley")(normals)
    assert_allclose(found.ravel(), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("channels", [2, 4])
def test_strain_from_hookes_law_is_that_strain(channels):
    stress = cycles(8, 100, channels, seed=3)
    strain = reference.life.hooke(stress, COMPLETE.youngs_modulus, COMPLETE.poisson_ratio)
    for name in ("swt", "fatemi_socie"):
        found, given = (
            cp.life(load, COMPLETE, name, notch=None).parameter
            for load in (cp.History(stress), cp.History(stress, strain))
        )
        assert_allclose(found, given, rtol=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
def test_neighbours_of_other_lengths_change_no_bit(measure):
    dwelling = np.repeat(cycles(3, 10, 3, seed=4), 12, axis=1)
    straight = cycles(2, 120, 1, seed=5)
    paths = np.concatenate([cycles(4, 120, 2), cycles(3, 120, 4), dwelling, straight])
    order = np.random.default_rng(0).permutation(len(paths))
    criteria = [cp.criteria.Findley(measure=measure), cp.criteria.Matake(measure=measure)]
    first, second = (
        cp.endurance(cp.History(each), STEEL, criteria).columns() for each in (paths, paths[order])
    )
    for name, column in second.items():
        assert_array_equal(column, first[name][order], err_msg=name)


@pytest.mark.parametrize("measure", ["chord", "hull", "ellipse"])
@pytest.mark.parametrize(("steps", "channels"), [(20, 2), (20, 4), (300, 2), (150, 4)])
def test_the_plane_of_largest_shear_is_a_top_of_the_whole_path(measure, steps, channels):
    """Differences around a plane use only the points that bear its amplitude."""
    paths = cycles(6, steps, channels, seed=6)
    result = cp.endurance(cp.History(paths), STEEL, cp.criteria.Matake(measure=measure), tie=1e-4)
    turn = np.linspace(0, 2 * np.pi, 8, endpoint=False)

    def highest(path, normals):
        planes = zip(normals, tangents(normals), strict=True)
        return max(path_measures(matrix(path) @ n @ across.T)[measure] for n, across in planes)

    for path, normal, found in zip(paths, result.normal, result.shear_amplitude, strict=True):
        around = normal + 5e-4 * np.c_[np.cos(turn), np.sin(turn)] @ tangents(normal[None])[0]
        assert highest(path, around / np.linalg.norm(around, axis=1)[:, None]) <= found * (1 + 2e-7)
        assert highest(path, hemisphere(40)) <= found * (1 + 1e-4)
