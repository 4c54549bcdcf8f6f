"""Strain-life criteria. S and P are the elastic and plastic terms of the axial curve."""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from critplane._errors import InputError
from critplane.criteria._criterion import Criterion, Formula, Measured, Recipe, Rule
from critplane.criteria._support import MEASURES, NOTCH_CORRECTIONS, Counted, Support
from critplane.materials import CoffinManson, Material

Plane = Literal["max_damage", "max_amplitude"]
_PLASTIC_POISSON_RATIO = 0.5
_LEAST_PLAUSIBLE_K = 0.2
_LARGEST_HARDENING = 3.0


def _axial_side(
    material: Material, name: str, elastic: float, plastic: float, mean: float
) -> dict[str, float]:
    """elastic·S + plastic·P, with `mean` times the mean normal stress taken from σf′."""
    curve = material._require("axial_strain_curve", name)
    modulus = material._require("youngs_modulus", name)
    return {
        "elastic": elastic * curve.strength / modulus,
        "b": curve.b,
        "plastic": plastic * curve.ductility,
        "c": curve.c,
        "mean_weight": elastic * mean / modulus,
    }


def torsion_strain_curve(material: Material, name: str) -> tuple[CoffinManson, tuple[str, ...]]:
    """The measured curve, or else an estimate with a note."""
    if material.torsion_strain_curve is not None:
        return material.torsion_strain_curve, ()
    axial = material.axial_strain_curve
    if axial is None:
        raise InputError(f"{name} needs torsion_strain_curve, or axial_strain_curve to estimate it")
    curve = CoffinManson(
        axial.strength / math.sqrt(3), axial.b, axial.ductility * math.sqrt(3), axial.c
    )
    note = (
        "torsion_strain_curve was estimated from axial_strain_curve by von Mises's rule: "
        f"τf' = {curve.strength:.4g}, γf' = {curve.ductility:.4g}"
    )
    return curve, (note,)


@dataclass(frozen=True, kw_only=True, repr=False)
class _WithMorrow(Criterion):
    _proportional_only: ClassVar[bool] = False

    morrow: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_flag("morrow")


@dataclass(frozen=True, kw_only=True, repr=False)
class NormalStrain(_WithMorrow):
    """εn,a = S + P on the most damaging plane. `morrow` takes the mean normal stress from σf′."""

    name = "normal_strain"
    _support = Support(
        ("life", "damage"), notch_corrections=NOTCH_CORRECTIONS, counted=Counted("normal strain")
    )
    _parameter = "normal strain amplitude"

    def _life(self, material: Material) -> Recipe:
        constants = _axial_side(material, self.name, 1, 1, self.morrow)
        by_amplitude = self._proportional_only and self.morrow
        rule: Rule = "largest_normal_strain" if by_amplitude else "most_damaging"
        return Recipe(
            Formula("normal_strain", rule, constants, proportional_only=self._proportional_only)
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class PrincipalStrain(NormalStrain):
    """The largest principal strain amplitude = S + P. For proportional loads."""

    name = "principal_strain"
    _support = Support(("life",), notch_corrections=NOTCH_CORRECTIONS)
    _parameter = "principal strain amplitude"
    _proportional_only = True


@dataclass(frozen=True, kw_only=True, repr=False)
class ShearStrain(_WithMorrow, Measured):
    """γa = (1 + νe)S + (1 + νp)P on the most damaging plane.

    `torsion_exponents` takes b and c from the torsion curve, as Ghajar et al. print the equation.
    """

    name = "shear_strain"
    _support = Support(
        ("life", "damage"),
        measures=MEASURES,
        notch_corrections=NOTCH_CORRECTIONS,
        counted=Counted("shear strain"),
    )
    _parameter = "shear strain amplitude"

    torsion_exponents: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_flag("torsion_exponents")

    def _life(self, material: Material) -> Recipe:
        (ratio,) = self._need(material, "poisson_ratio")
        # Twice the mean, as the plane of largest shear carries half of a uniaxial stress.
        constants = _axial_side(
            material, self.name, 1 + ratio, 1 + _PLASTIC_POISSON_RATIO, 2 * self.morrow
        )
        notes: tuple[str, ...] = ()
        if self.torsion_exponents:
            torsion, notes = torsion_strain_curve(material, self.name)
            constants |= {"b": torsion.b, "c": torsion.c}
        rule: Rule = "largest_shear_strain" if self._proportional_only else "most_damaging"
        return Recipe(
            Formula(
                "shear_strain",
                rule,
                constants,
                self.measure,
                proportional_only=self._proportional_only,
            ),
            notes=notes,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class MaxShearStrain(ShearStrain):
    """The largest shear strain amplitude = (1 + νe)S + (1 + νp)P. For proportional loads."""

    name = "max_shear_strain"
    _support = Support(("life",), measures=MEASURES, notch_corrections=NOTCH_CORRECTIONS)
    _proportional_only = True


@dataclass(frozen=True, kw_only=True, repr=False)
class VonMisesStrain(_WithMorrow):
    """√(½Σ(εi − εj)²)/(1 + ν*) = S + P. For proportional loads."""

    name = "von_mises_strain"
    _support = Support(("life",), notch_corrections=NOTCH_CORRECTIONS)
    _parameter = "(1 + ν*)·von Mises strain amplitude"

    def _life(self, material: Material) -> Recipe:
        (ratio,) = self._need(material, "poisson_ratio")
        # Three times the hydrostatic mean is the mean of a uniaxial stress.
        constants = _axial_side(
            material, self.name, 1 + ratio, 1 + _PLASTIC_POISSON_RATIO, 3 * self.morrow
        )
        return Recipe(Formula("von_mises_strain", "none", constants, proportional_only=True))


@dataclass(frozen=True, kw_only=True, repr=False)
class _WithPlaneChoice(Criterion):
    plane: Plane | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_choice("plane", ("max_damage", "max_amplitude", None))

    def _rule(self, default: Plane, by_amplitude: Rule) -> Rule:
        return "most_damaging" if (self.plane or default) == "max_damage" else by_amplitude


@dataclass(frozen=True, kw_only=True, repr=False)
class _WithHardening(Criterion):
    hardening: bool | float = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.hardening, bool):
            self._check_number("hardening")
            if self.hardening is None or self.hardening > _LARGEST_HARDENING:
                raise InputError(
                    f"hardening of {self.name} is true, false or Itoh's α, a fraction of at most "
                    f"{_LARGEST_HARDENING:g}, not {self.hardening!r}"
                )

    def _hardening(self, material: Material) -> tuple[dict[str, float], tuple[str, ...]]:
        """Itoh's α among a formula's constants, and a note if it is estimated."""
        if self.hardening is not True:
            return {"hardening": self.hardening} if self.hardening else {}, ()
        ultimate, yielding = (
            material._require(name, "hardening=True")
            for name in ("ultimate_strength", "yield_strength")
        )
        group = material.group or ""
        face_centred = group == "stainless_steel" or group.endswith("aluminium")
        alpha = (1 if face_centred else 2) * (ultimate - yielding) / ultimate
        note = (
            f"{self.name}'s hardening out of phase was estimated from the two strengths, for a "
            f"{'face' if face_centred else 'body'}-centred metal"
            f"{'' if group else ', as the material has no group'}: α = {alpha:.3g}"
        )
        return {"hardening": alpha}, (note,)


@dataclass(frozen=True, kw_only=True, repr=False)
class FatemiSocie(_WithHardening, _WithPlaneChoice, Measured):
    """γa(1 + k·Nmax/σy) against the torsion curve, by default on the plane of largest γa.

    Without `k`, it is fitted so that the axial and torsion curves meet from 10² to 10⁶ cycles.
    `hardening` raises a tensile Nmax by 1 + αF out of phase: it is α, or True to estimate that.
    """

    name = "fatemi_socie"
    _support = Support(
        ("life", "damage"),
        measures=MEASURES,
        notch_corrections=NOTCH_CORRECTIONS,
        counted=Counted("shear strain", 1.5),
    )
    _parameter = "γa·(1 + k·Nmax/σy)"

    k: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_number("k")

    def _life(self, material: Material) -> Recipe:
        (yield_strength,) = self._need(material, "yield_strength")
        curve, notes = torsion_strain_curve(material, self.name)
        modulus = material.shear_modulus
        if modulus is None:
            youngs_modulus, ratio = self._need(material, "youngs_modulus", "poisson_ratio")
            modulus = youngs_modulus / (2 * (1 + ratio))
        k = self.k
        warnings: tuple[str, ...] = ()
        if k is None:
            k = self._fitted_weight(material, curve, modulus) * yield_strength
            notes += (f"fatemi_socie's k = {k:.4g} was fitted to the axial and torsion curves",)
            if k < _LEAST_PLAUSIBLE_K:
                warnings = (
                    f"fatemi_socie's fitted k of {k:.2g} all but ignores the normal stress, which "
                    "is unsafe under mean stress or out of phase: give k, often 0.3 to 1",
                )
        constants = {"elastic": curve.strength / modulus, "b": curve.b, "mean_weight": 0.0}
        constants |= {"plastic": curve.ductility, "c": curve.c, "normal_weight": k / yield_strength}
        rule = self._rule("max_amplitude", "largest_shear_strain")
        hardening, estimates = self._hardening(material)
        formula = Formula("fatemi_socie", rule, constants | hardening, self.measure)
        return Recipe(formula, notes=notes + estimates, warnings=warnings)

    def _fitted_weight(self, material: Material, torsion: CoffinManson, modulus: float) -> float:
        """The k/σy with which axial tests lie nearest the torsion curve, in least squares."""
        axial, youngs_modulus, ratio = self._need(
            material, "axial_strain_curve", "youngs_modulus", "poisson_ratio"
        )
        cycles = np.logspace(2, 6, 41)
        stress = axial.strength * (2 * cycles) ** axial.b
        plastic = axial.ductility * (2 * cycles) ** axial.c
        shear = (1 + ratio) * stress / youngs_modulus + (1 + _PLASTIC_POISSON_RATIO) * plastic
        share = shear / torsion.amplitude(cycles, modulus)
        slope = share * stress / 2
        return max(float(slope @ (1 - share) / (slope @ slope)), 0.0)


@dataclass(frozen=True, kw_only=True, repr=False)
class SWT(_WithHardening, _WithPlaneChoice):
    """Nmax·εn,a = σf′(2N)^b·(S + P), by default on the most damaging plane.

    `hardening` is as for `FatemiSocie`.
    """

    name = "swt"
    _support = Support(
        ("life", "damage"),
        notch_corrections=NOTCH_CORRECTIONS,
        counted=Counted("normal strain", 2.0),
    )
    _parameter = "Nmax·εn,a"
    _parameter_is_stress = True

    def _life(self, material: Material) -> Recipe:
        (curve,) = self._need(material, "axial_strain_curve")
        constants = _axial_side(material, self.name, curve.strength, curve.strength, 0)
        constants |= {"b": 2 * curve.b, "c": curve.b + curve.c}
        rule = self._rule("max_damage", "largest_normal_strain")
        hardening, notes = self._hardening(material)
        return Recipe(Formula("swt", rule, constants | hardening), notes=notes)


@dataclass(frozen=True, kw_only=True, repr=False)
class BrownMiller(_WithMorrow, _WithPlaneChoice, Measured):
    """γa + m·2εn,a against the axial curve, by default on the plane of largest γa."""

    name = "brown_miller"
    _support = Support(
        ("life", "damage"),
        measures=MEASURES,
        notch_corrections=NOTCH_CORRECTIONS,
        counted=Counted("shear strain"),
    )
    _parameter = "γa + m·2εn,a"

    m: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_number("m")

    def _life(self, material: Material) -> Recipe:
        m = 0.5 if self.m is None else self.m
        notes = (f"brown_miller's m was not given, and is taken as {m}",) if self.m is None else ()
        (ratio,) = self._need(material, "poisson_ratio")
        elastic, plastic = (1 + nu + m * (1 - nu) for nu in (ratio, _PLASTIC_POISSON_RATIO))
        constants = _axial_side(material, self.name, elastic, plastic, 2 * self.morrow) | {"m": m}
        rule = self._rule("max_amplitude", "largest_shear_strain")
        return Recipe(Formula("brown_miller", rule, constants, self.measure), notes=notes)
