"""A fracture plane turns with the life, so its utilization can reach one more than once."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import reference
from cycle_cases import XX, XY, YY

pytestmark = pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
NAMES = ["carpinteri_spagnoli", "liu_mahadevan"]
CURVES = {
    "two knees": (cp.Basquin(1400, -0.09, knee=1e6), cp.Basquin(900, -0.085, knee=3e6)),
    "crossing": (cp.Basquin(1800, -0.13), cp.Basquin(800, -0.07)),
    "parting": (cp.Basquin(1200, -0.07), cp.Basquin(1100, -0.1)),
}


def loads(count):
    parts = np.random.default_rng(3).normal(size=(3, count, 6))
    return cp.Harmonic(*(parts * np.array([200, 70, 30])[:, None, None]))


def life(load, curves, name, **options):
    material = cp.Material(axial_curve=curves[0], torsion_curve=curves[1])
    return cp.life(load, material, name, **options)


def limits_at(cycles, curves):
    axial, torsion = (float(curve.amplitude(cycles)) for curve in curves)
    return cp.Material(axial_limit=axial, torsion_limit=torsion)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("curves", CURVES.values(), ids=CURVES)
def test_no_shorter_life_has_a_utilization_above_one(curves, name):
    load = loads(1500)
    cycles = life(load, curves, name).cycles
    assert not np.isnan(cycles).any()
    for shorter in [*np.geomspace(10, 1e8, 15), 1e6, 3e6]:
        utilization = cp.endurance(load, limits_at(shorter, curves), name).utilization
        assert utilization[cycles > shorter].max(initial=0) < 1.01


@pytest.mark.parametrize("name", NAMES)
def test_a_root_just_short_of_the_first_knee(name):
    """Past that knee the plane goes on turning, out of the mean's way."""
    curves, parts = CURVES["two knees"], np.array([330 * XX + 60 * YY, 60 * XX, 20 * XY])
    material, low, high = limits_at(9e5, curves), 0.1, 10.0
    for _ in range(25):
        scale = np.sqrt(low * high)
        above = reference.utilization(reference.Sinusoid(*scale * parts), material, name) > 1
        low, high = (low, scale) if above else (scale, high)
    assert_allclose(life(cp.Harmonic(*scale * parts), curves, name).cycles, 9e5, rtol=1e-3)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("curves", CURVES.values(), ids=CURVES)
def test_a_life_does_not_depend_on_the_nodes_beside_it(curves, name):
    load, order = loads(300), np.random.default_rng(0).permutation(300)
    whole, mixed = life(load, curves, name), life(load[order], curves, name)
    for column in ("cycles", "normal", "status"):
        assert_array_equal(getattr(whole, column)[order], getattr(mixed, column))
