"""What a material's fields may be, each by itself and beside the others."""

from collections.abc import Mapping
from typing import Any

from critplane import _checks
from critplane._errors import InputError
from critplane._units import stress_factor
from critplane.materials._groups import group_name
from critplane.materials._mapping import CURVES

LIMITS = ("axial_limit", "torsion_limit", "repeated_limit", "repeated_torsion_limit")
STRESSES = (*LIMITS, "ultimate_strength", "yield_strength", "youngs_modulus", "shear_modulus")
# Pairs (smaller, larger, hint). The wrong order nearly always means mixed units.
_ORDER = (
    ("axial_limit", "repeated_limit", "it is the maximum stress at R = 0, twice the amplitude"),
    (
        "torsion_limit",
        "repeated_torsion_limit",
        "it is the maximum stress at R = 0, twice the amplitude",
    ),
    ("axial_limit", "ultimate_strength", "are both in the same unit?"),
    ("torsion_limit", "ultimate_strength", "are both in the same unit?"),
    ("yield_strength", "ultimate_strength", "are both in the same unit?"),
    ("shear_modulus", "youngs_modulus", "are both in the same unit?"),
)
_MAX_FACTOR = 3.0
_RANGES = {
    "mean_stress_sensitivity": (0, 0.99),
    "critical_distance": (1e-4, 100),
    "scatter": (1, 1e4),
}
CONSTANTS = (*STRESSES, *CURVES, "poisson_ratio", "mean_stress_sensitivity")


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields, with numbers as floats and the group by its own name."""
    fields = dict(given)
    _check_types(fields)
    _check_numbers(fields)
    _check_order(fields)
    return fields


def _check_types(fields: dict[str, Any]) -> None:
    texts = dict.fromkeys(("name", "source", "unit", "weld_class"), (str,))
    for name, kinds in {**texts, **CURVES}.items():
        value = fields[name]
        if value is not None and not isinstance(value, kinds):
            wanted = " or ".join(kind.__name__ for kind in kinds)
            raise InputError(f"{name} must be a {wanted}, not {type(value).__name__}")
    if fields["unit"] is not None:
        stress_factor(fields["unit"], fields["unit"])  # refuses an unknown unit
    if fields["group"] is not None:
        fields["group"] = group_name(fields["group"])
    names = fields["estimated"]
    if not isinstance(names, list | tuple) or not all(name in CONSTANTS for name in names):
        raise InputError(f"estimated must be a list of a material's constants, not {names!r}")
    fields["estimated"] = tuple(names)


def _check_numbers(fields: dict[str, Any]) -> None:
    for name in STRESSES:
        if fields[name] is not None:
            fields[name] = _checks.positive(name, fields[name])
    for name in ("surface_factor", "size_factor"):
        factor = _checks.positive(name, fields[name])
        if factor > _MAX_FACTOR:
            raise InputError(
                f"{name} multiplies the fatigue strength, as 0.85 does, "
                f"and is at most {_MAX_FACTOR:g}, not {factor:g}"
            )
        fields[name] = factor
    if fields["weld_class"] is not None and fields["surface_factor"] != 1:
        raise InputError("a weld class holds the effect of its surface: leave surface_factor out")
    for name, limits in _RANGES.items():
        if (value := fields[name]) is not None:
            fields[name] = _checks.number_between(name, value, *limits)
    if fields["poisson_ratio"] is not None:
        ratio = _checks.number("poisson_ratio", fields["poisson_ratio"])
        if not 0 <= ratio <= 0.5:
            raise InputError(f"poisson_ratio must lie between 0 and 0.5, not {ratio:g}")
        fields["poisson_ratio"] = ratio


def _check_order(fields: dict[str, Any]) -> None:
    for smaller, larger, hint in _ORDER:
        low, high = fields[smaller], fields[larger]
        if low is not None and high is not None and high < low:
            raise InputError(f"{larger} {high:g} is below {smaller} {low:g}: {hint}")
    strengths = {name: fields[name] for name in ("ultimate_strength", "yield_strength")}
    strengths["axial_limit"] = fields["axial_limit"]
    if fields["axial_strain_curve"] is not None:
        strengths["the strength of axial_strain_curve"] = fields["axial_strain_curve"].strength
    if fields["cyclic_curve"] is not None:
        strengths["the coefficient of cyclic_curve"] = fields["cyclic_curve"].coefficient
    for name in ("youngs_modulus", "shear_modulus"):
        modulus = fields[name]
        for label, strength in strengths.items():
            # No metal strains 20 % elastically: this is a modulus in GPa beside MPa.
            if modulus is not None and strength is not None and modulus < 5 * strength:
                raise InputError(
                    f"{name} {modulus:g} is too small beside {label}, {strength:g}: "
                    "give both in the same unit, not GPa and MPa"
                )
