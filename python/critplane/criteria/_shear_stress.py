"""Criteria on a plane's shear stress amplitude and its normal stress."""

import math
from dataclasses import dataclass, replace
from typing import Self

from critplane._errors import InputError
from critplane._status import Status
from critplane.criteria._criterion import Formula, Measured, Recipe, curve_formula, repeated_limit
from critplane.criteria._support import IN_TIME, MEASURES, VIBRATION, Counted, Support
from critplane.materials import Basquin, Material

# Where a material has curves and no limits, Findley's k is taken at this life.
_REFERENCE_CYCLES = 1e6


def findley_k(ratio: float) -> float:
    """The k that meets both fully reversed strengths, from the axial one over the torsion one."""
    return (2 - ratio) / (2 * math.sqrt(ratio - 1))


def papuga_weights(axial: float, torsion: float, needed_by: str) -> tuple[float, float]:
    """The a and b with which both fully reversed limits are met."""
    r2 = (axial / torsion) ** 2
    if r2 < 1:
        raise InputError(f"{needed_by} needs an axial_limit that is no less than torsion_limit")
    if r2 < 4 / 3:
        return (r2 + math.sqrt(r2 * r2 - r2)) / 2, axial
    return (4 * r2 / (4 + r2)) ** 2, 8 * axial * r2 * (4 - r2) / (4 + r2) ** 2


@dataclass(frozen=True, kw_only=True, repr=False)
class Findley(Measured):
    """Ca + k·Nmax on the most damaging plane.

    `k` and `beta`, the limit of that sum, follow from the two fatigue limits unless given. A life
    comes from the torsion curve, and does not use `beta`.
    """

    name = "findley"
    _support = Support(
        ("endurance", "life", "damage"),
        IN_TIME + VIBRATION,
        measures=MEASURES,
        counted=Counted("shear stress"),
    )

    k: float | None = None
    beta: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_number("k")
        self._check_number("beta", may_be_zero=False)
        if self.k is None and self.beta is not None:
            raise InputError("findley was given beta without k: give both, only k, or neither")

    def _weakened(self, factor: float) -> Self:
        return self if self.beta is None else replace(self, beta=self.beta * factor)

    def _endurance(self, material: Material) -> Recipe:
        k, warnings = self._k(material)
        beta = self.beta or math.hypot(1, k) * self._need(material, "torsion_limit")[0]
        formula = Formula("findley", "most_damaging", {"k": k, "limit": beta}, self.measure)
        return Recipe(formula, warnings=warnings)

    def _life(self, material: Material) -> Recipe:
        (curve,) = self._need(material, "torsion_curve")
        notes: tuple[str, ...] = ()
        has_limits = material.axial_limit is not None and material.torsion_limit is not None
        if self.k is None and not has_limits and material.axial_curve is not None:
            axial, torsion = (
                float(c.amplitude(_REFERENCE_CYCLES)) for c in (material.axial_curve, curve)
            )
            k, warnings = self._k_from(axial, torsion)
            notes = (
                f"findley's k = {k:.4g} is from the two curves at {_REFERENCE_CYCLES:,.0f} cycles",
            )
        else:
            k, warnings = self._k(material)
        if self.beta is not None:
            notes += ("findley's beta is not used: a life comes from torsion_curve",)
        formula = curve_formula(
            "findley", "most_damaging", curve, self.measure, k=k, curve_factor=math.hypot(1, k)
        )
        return Recipe(formula, notes=notes, warnings=warnings)

    def _k(self, material: Material) -> tuple[float, tuple[str, ...]]:
        if self.k is not None:
            return self.k, ()
        return self._k_from(*self._need(material, "axial_limit", "torsion_limit"))

    def _k_from(self, axial: float, torsion: float) -> tuple[float, tuple[str, ...]]:
        ratio = axial / torsion
        if ratio <= 1:
            raise InputError(
                f"findley needs axial_limit above torsion_limit, or its own k; "
                f"their ratio is {ratio:.3f}"
            )
        return findley_k(ratio), self._range_warning(1 / ratio, 0.5, 1, "0.5 ≤ t/f < 1")


@dataclass(frozen=True, kw_only=True, repr=False)
class Papuga(Measured):
    """√(a·Ca² + b·(Na + Nm·t/f0))/f on the most damaging plane."""

    name = "papuga"
    _support = Support(("endurance",), measures=MEASURES, blind_spots=Status.NEGATIVE_RADICAND)

    def _endurance(self, material: Material) -> Recipe:
        axial, torsion = self._need(material, "axial_limit", "torsion_limit")
        repeated, notes = repeated_limit(material, self.name)
        a, b = papuga_weights(axial, torsion, self.name)
        constants = {
            "shear_weight": math.sqrt(a) / axial,
            "normal_weight": b / axial**2,
            "mean_share": torsion / repeated,
        }
        formula = Formula("papuga", "most_damaging", constants, self.measure)
        return Recipe(
            formula,
            reserve=formula._replace(name="papuga_reserve"),
            notes=notes,
            warnings=self._range_warning(torsion / axial, 0.5, 1, "0.5 ≤ t/f ≤ 1"),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Matake(Measured):
    """(Ca + (2t/f − 1)·Nmax)/t on the plane of largest shear amplitude."""

    name = "matake"
    _support = Support(("endurance",), measures=MEASURES)

    def _endurance(self, material: Material) -> Recipe:
        axial, torsion = self._need(material, "axial_limit", "torsion_limit")
        constants = {"k": 2 * torsion / axial - 1, "limit": torsion}
        return Recipe(
            Formula("findley", "largest_shear", constants, self.measure),
            warnings=self._range_warning(torsion / axial, 0.5, math.inf, "t/f ≥ 0.5"),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class McDiarmid(Measured):
    """Ca + Nmax·t/(2σu) on the plane of largest shear amplitude."""

    name = "mcdiarmid"
    _support = Support(
        ("endurance", "life", "damage"), measures=MEASURES, counted=Counted("shear stress")
    )

    def _endurance(self, material: Material) -> Recipe:
        constants = {"k": self._k(material), "limit": self._need(material, "torsion_limit")[0]}
        return Recipe(Formula("findley", "largest_shear", constants, self.measure))

    def _life(self, material: Material) -> Recipe:
        (curve,) = self._need(material, "torsion_curve")
        return Recipe(
            curve_formula("findley", "largest_shear", curve, self.measure, k=self._k(material))
        )

    def _k(self, material: Material) -> float:
        torsion, ultimate = self._need(material, "torsion_limit", "ultimate_strength")
        return float(torsion / (2 * ultimate))


@dataclass(frozen=True, kw_only=True, repr=False)
class Margetin(Measured):
    """√(k·σ² + Ca²) on the plane of largest shear amplitude, with k from both S-N curves."""

    name = "margetin"
    _support = Support(
        ("life", "damage"),
        measures=MEASURES,
        counted=Counted("shear stress", 2.0, monotonic=False, largest_shear=True),
        blind_spots=Status.NEGATIVE_RADICAND,
    )
    _parameter = "squared equivalent shear stress"

    def _life(self, material: Material) -> Recipe:
        axial, torsion = self._need(material, "axial_curve", "torsion_curve")
        if not isinstance(axial, Basquin) or not isinstance(torsion, Basquin):
            raise InputError(
                "margetin needs axial_curve and torsion_curve as Basquin, not as tables"
            )
        exponent = 2 * torsion.exponent / axial.exponent
        formula = curve_formula(
            "margetin",
            "largest_shear",
            torsion,
            self.measure,
            axial_strength=axial.coefficient,
            torsion_strength=torsion.coefficient,
            exponent=exponent,
        )
        if exponent < 2:
            # Where t²·(2σ/f)^exponent − σ² has no slope.
            rising = math.log(exponent / 2 * torsion.coefficient**2)
            rising += exponent * math.log(2 / axial.coefficient)
            worst = math.exp(min(rising / (2 - exponent), 700))
            formula = formula._replace(worst_normal_stress=worst)
        return Recipe(formula._replace(squared=True))
