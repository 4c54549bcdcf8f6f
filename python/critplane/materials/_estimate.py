"""Fatigue constants from a tensile strength. See docs/guides/estimates.md for their errors."""

import math
from typing import Any

from critplane import _checks
from critplane._errors import InputError, unknown
from critplane.materials._groups import GROUPS, Group
from critplane.materials._strain_curves import CoffinManson, RambergOsgood
from critplane.materials._stress_curves import Basquin

_KNEE, _SLOPE = 1e6, 5
_METHODS = ("fkm", "baeumel_seeger")
# The range of strengths; σf' and εf' as (factor, power of Rm); b, c and n'.
_FKM = {
    "steel": ((121, 2296), (3.1148, 0.897), (1033, -1.235), -0.097, -0.52, 0.187),
    "cast_steel": ((496, 1144), (1.732, 0.982), (0.847, -0.181), -0.102, -0.58, 0.176),
    "wrought_aluminium": ((216, 649), (9.12, 0.742), (895.9, -1.183), -0.106, -0.83, 0.128),
}


def estimated_fields(
    group: str,
    strength: float,
    *,
    roughness: float | None,
    treatment: float,
    temperature: float | None,
    notch_factor: float,
    miner: str | None,
    strain_life: str,
    youngs_modulus: float | None,
) -> dict[str, Any]:
    """A material's fields in MPa, with `estimated` naming those that were not given."""
    constants, aluminium = GROUPS[group], group.endswith("aluminium")
    low, high = constants.strengths
    if not low <= strength <= high:
        raise InputError(
            f"an estimate for {group} needs an ultimate_strength from {low} to {high} MPa, "
            f"not {strength:g}"
        )
    factor = _checks.number_between("treatment", treatment, 0.5, 2) * _heat(group, temperature)
    notch_factor = _checks.number_between("notch_factor", notch_factor, 1, 20)
    axial_factor, torsion_factor = (
        factor / (1 + (1 / _roughness(constants, strength, roughness, share) - 1) / notch_factor)
        for share in (1, constants.torsion_share)
    )
    plain = constants.axial_share * strength
    limit = plain * axial_factor
    sensitivity = constants.sensitivity(strength)
    found: dict[str, Any] = {
        "axial_limit": limit,
        "torsion_limit": constants.torsion_share * plain * torsion_factor,
        "mean_stress_sensitivity": sensitivity,
        "repeated_limit": 2 * limit / (1 + sensitivity),
        # Aluminium has no fatigue limit.
        "axial_curve": Basquin.from_knee(
            limit, _KNEE, _SLOPE, miner or ("haibach" if aluminium else "original")
        ),
    }
    modulus = youngs_modulus or (70_000.0 if aluminium else 206_000.0)
    if curves := _strain_life(group, strength, modulus, strain_life):
        found |= {"axial_strain_curve": curves[0]._scaled(axial_factor), "cyclic_curve": curves[1]}
        found |= {"poisson_ratio": 0.3} | ({} if youngs_modulus else {"youngs_modulus": modulus})
    given = {
        "Rz": roughness,
        "treatment": treatment,
        "temperature": temperature,
        "notch factor": notch_factor,
    }
    source = ", ".join(
        f"{name} {value:g}" for name, value in given.items() if value not in (None, 1)
    )
    return (
        {"youngs_modulus": youngs_modulus}
        | found
        | {
            "name": f"{group.replace('_', ' ')} of {strength:g} MPa",
            "source": "estimated from the tensile strength" + f", with {source}" * bool(source),
            "unit": "MPa",
            "group": group,
            "ultimate_strength": strength,
            "estimated": tuple(found),
        }
    )


def _roughness(group: Group, strength: float, depth: float | None, share: float) -> float:
    if depth is None:
        return 1.0
    depth = _checks.number_between("roughness, Rz in µm,", depth, 0.01, 1000)
    sensitivity = max(math.log10(2 * strength / group.least_strength), 0)
    return 1 - share * group.roughness_constant * max(math.log10(depth), 0) * sensitivity


def _heat(group: str, temperature: float | None) -> float:
    if temperature is None:
        return 1.0
    aluminium = group.endswith("aluminium")
    most = 200 if aluminium else 100 if group == "stainless_steel" else 500
    degrees = _checks.number_between(f"the temperature of {group}, in °C,", temperature, -40, most)
    if aluminium:
        return 1 - 0.0012 * max(degrees - 50, 0)
    if degrees <= 100:
        return 1.0
    if group in ("gjs", "gjl"):
        return 1 - (1.6 if group == "gjs" else 1) * (degrees / 1000) ** 2
    return 1 - (0.0012 if group == "cast_steel" else 0.0014) * (degrees - 100)


def _strain_life(
    group: str, strength: float, modulus: float, method: str
) -> tuple[CoffinManson, RambergOsgood] | None:
    """None where the default method has no constants."""
    if method not in _METHODS:
        raise unknown("strain_life", method, _METHODS)
    family = "steel" if group == "forged_steel" else group
    if method == "baeumel_seeger":
        if family == "wrought_aluminium":
            return CoffinManson(1.67 * strength, -0.095, 0.35, -0.69), RambergOsgood(
                1.61 * strength, 0.11
            )
        ductility = 0.59 * min(1, 1.375 - 125 * strength / modulus)
        if family != "steel" or ductility <= 0:
            raise InputError(f"Bäumel and Seeger have no constants for {group} of {strength:g} MPa")
        return CoffinManson(1.5 * strength, -0.087, ductility, -0.58), RambergOsgood(
            1.65 * strength, 0.15
        )
    if family not in _FKM:
        return None
    (low, high), elastic, plastic, b, c, hardening = _FKM[family]
    if not low <= strength <= high:
        return None
    coefficient, ductility = (factor * strength**power for factor, power in (elastic, plastic))
    ductility = min(ductility, 0.338) if family == "steel" else ductility
    curve = CoffinManson(coefficient, b, ductility, c)
    return curve, RambergOsgood(coefficient / ductility**hardening, hardening)
