from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import critplane as cp
from cycle_cases import COMPLETE, XX, XY, general, harmonic, polygons, samples, tied
from reference import ince_glinka
from reference.life import hooke

pytestmark = pytest.mark.filterwarnings("ignore:.*(several cycles|less than one cycle)")


def life(load, criterion="ince_glinka", material=COMPLETE, **options):
    return cp.life(load, material, criterion, **options)


@pytest.mark.parametrize("cycles", [10, 1e3, 1e5, 1e9])
def test_the_axial_test_has_its_own_life(cycles):
    load = cp.History(*ince_glinka.axial_test(COMPLETE, cycles))
    assert life(load).cycles[0] == pytest.approx(cycles, rel=2e-3)
    assert 1 / cp.damage(load, COMPLETE, "ince_glinka").value[0] == pytest.approx(cycles, rel=0.02)


def test_elastic_tension_and_torsion_in_closed_form():
    """The worked example of the multifat project (Chiocca, Sgamma and Grossi)."""
    material = cp.Material(
        youngs_modulus=2e5,
        poisson_ratio=0.3,
        axial_strain_curve=cp.CoffinManson(1350, -0.09, 0.3, -0.6),
    )
    result = life(cp.Harmonic(cos=[300 * XX, 200 * XY]), material=material, notch=None)
    assert_allclose(result.parameter, [4.5963e-4, 6.6716e-4], rtol=1e-4)
    assert any("torsion_strain_curve was estimated" in note for note in result.notes)


@pytest.mark.parametrize("measure", ["circle", "chord"])
def test_plastic_cycles_against_the_reference(measure):
    stress = polygons(2, steps=6) + general(2, 1)[:, :1]
    plastic = 4e-6 * polygons(2, steps=6, seed=1)
    plastic[..., :3] -= plastic[..., :3].mean(axis=-1, keepdims=True)
    strain = hooke(stress, 202_000, 0.3) + plastic
    right = [
        ince_glinka.life(*node, COMPLETE, measure) for node in zip(stress, strain, strict=True)
    ]
    found = life(cp.History(stress, strain), cp.criteria.InceGlinka(measure=measure))
    assert_allclose(found.cycles, right, rtol=5e-3)


def test_an_ellipse_is_its_samples():
    parts = np.concatenate([general(12), tied()[[0, 2, 3, 4, 5, 6, 10, 13]]])
    exact, sampled = (
        life(load, notch=None, tolerance=1e-4).parameter
        for load in (harmonic(parts), cp.History(samples(parts, 360)))
    )
    assert_allclose(exact, sampled, rtol=3e-4)


def test_the_search_finds_what_a_grid_does():
    load = harmonic(1.5 * general(8, 2))
    assert (life(load).parameter >= (1 - 1e-3) * life(load, grid=3).parameter).all()


def test_a_surface_factor_lowers_the_elastic_term_of_the_axial_test():
    weaker = replace(COMPLETE, axial_strain_curve=cp.CoffinManson(0.8 * 948, -0.092, 0.26, -0.445))
    load = cp.History(*ince_glinka.axial_test(weaker, 1e6))
    assert life(load, material=replace(COMPLETE, surface_factor=0.8)).cycles[0] == pytest.approx(
        1e6, rel=2e-3
    )


def road(steps, channels, seed):
    noise = np.random.default_rng(seed).normal(size=(steps, channels))
    smooth = signal.lfilter(*signal.butter(4, 0.25), noise, axis=0)
    return smooth / smooth.std(axis=0) + 0.5


@pytest.mark.filterwarnings("ignore::critplane.FatigueWarning")
@pytest.mark.parametrize("notch", [None, "auto"])
@pytest.mark.parametrize(("steps", "channels"), [(150, 3), (150, 1), (6000, 1), (6000, 2)])
def test_damage_against_the_reference_and_a_grid(steps, channels, notch):
    load = cp.Superposition(0.5 * general(1, steps)[:, :channels], road(steps, channels, channels))
    result = cp.damage(load, COMPLETE, "ince_glinka", notch=notch)
    stress, strain = result.local_history(0)
    right = ince_glinka.damage(stress, strain, COMPLETE, result.normal[0], result.direction[0])
    assert result.value[0] == pytest.approx(right, rel=0.01)
    assert (
        result.value[0]
        >= 0.98 * cp.damage(load, COMPLETE, "ince_glinka", notch=notch, grid=12).value[0]
    )


def test_lightly_loaded_nodes_are_screened():
    load = cp.Superposition(0.1 * general(2)[:, :2], road(100, 2, 0))
    result = cp.damage(load, COMPLETE, "ince_glinka", screen=0.5)
    assert (result.status & cp.Status.SKIPPED).all()
    assert (cp.damage(load, COMPLETE, "ince_glinka").damage <= result.bound).all()
