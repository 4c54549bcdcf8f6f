"""Itoh's extra hardening out of phase."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import critplane as cp
from critplane.criteria import SWT, FatemiSocie
from cycle_cases import COMPLETE, XX, XY, YY, general, harmonic, rotated, rotation
from reference.life import hooke

CIRCLE = cp.Harmonic(cos=100 * (XX - YY), sin=100 * XY)


def gain(load, alpha=0.5):
    hardened, plain = (
        cp.life(load, COMPLETE, c, notch=None).parameter for c in (SWT(hardening=alpha), SWT())
    )
    return hardened / plain


def test_a_circle_has_all_of_it_and_a_line_none():
    assert gain(CIRCLE) == pytest.approx(1.5, rel=1e-3)
    assert_allclose(gain(harmonic(general(5) * [[0.3], [1], [0]])), 1, rtol=2e-3)


def test_a_rectangle_is_weighted_by_arc_length_in_any_frame():
    a, b = 150, 50
    corners = np.array([[a, b], [a, 0.9 * b], [a, -b], [-a, -b], [-a, b]]) @ [XX - YY, XY] + 30 * XX
    factor = np.sqrt((a * b**2 + b**3 / 3) / (b * a**2 + a**3 / 3))
    assert gain(cp.History(rotated(corners, rotation(1)))) == pytest.approx(
        1 + factor / 2, rel=1e-3
    )


def test_fatemi_socie_on_a_circle():
    result = cp.life(CIRCLE, COMPLETE, FatemiSocie(k=0.6, hardening=0.5), notch=None)
    assert result.parameter[0] == pytest.approx(260 / 202_000 * (1 + 0.6 * 150 / 380), rel=1e-3)


@pytest.mark.parametrize(
    "kind", [SWT, lambda **options: FatemiSocie(k=0.6, plane="max_damage", **options)]
)
@pytest.mark.filterwarnings("ignore:.*strain")
def test_damage_is_that_of_a_higher_stress_at_the_same_strain(kind):
    stress = CIRCLE.stress_history(0)[::4]
    raised = cp.History(1.5 * stress, hooke(stress, 202_000, 0.3))
    found = cp.damage(cp.History(stress), COMPLETE, kind(hardening=0.5), notch=None, screen=1e-30)
    assert found.value[0] == pytest.approx(cp.damage(raised, COMPLETE, kind()).value[0], rel=0.02)
    assert found.value[0] <= found.bound[0]


@pytest.mark.parametrize(
    ("group", "lattice"),
    [("steel", 2), ("stainless_steel", 1), ("wrought_aluminium", 1), (None, 2)],
)
def test_alpha_is_estimated_from_the_strengths(group, lattice):
    alpha = lattice * (795 - 380) / 795
    result = cp.life(CIRCLE, replace(COMPLETE, group=group), SWT(hardening=True), notch=None)
    assert result.parameter[0] == pytest.approx((1 + alpha) * 100 * 130 / 202_000, rel=1e-3)
    assert any(f"α = {alpha:.3g}" in note for note in result.notes)


@pytest.mark.parametrize("value", [-0.1, 40, "yes", None])
def test_other_values_are_refused(value):
    with pytest.raises(cp.InputError, match="hardening of swt"):
        SWT(hardening=value)
