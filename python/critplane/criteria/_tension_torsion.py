"""The stress-life criteria that de Freitas et al. (2016) compare."""

import math
from dataclasses import dataclass

import numpy as np

from critplane._errors import InputError
from critplane._status import Status
from critplane.criteria._criterion import Criterion, Formula, Measured, Recipe, curve_formula
from critplane.criteria._shear_stress import Findley
from critplane.criteria._support import MEASURES, Counted, Support
from critplane.materials import Material


@dataclass(frozen=True, kw_only=True, repr=False)
class ElasticSWT(Criterion):
    """√(Nmax·Na) on the most damaging plane, against the axial curve."""

    name = "elastic_swt"
    _support = Support(("life", "damage"), counted=Counted("normal stress", 2.0))
    _parameter = "Nmax·Na"

    def _life(self, material: Material) -> Recipe:
        (curve,) = self._need(material, "axial_curve")
        formula = curve_formula("elastic_swt", "most_damaging", curve, "circle")
        return Recipe(formula._replace(squared=True))


@dataclass(frozen=True, kw_only=True, repr=False)
class _OnSection(Measured):
    axis: tuple[float, float, float] = (1.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            x, y, z = (float(value) for value in np.asarray(self.axis, dtype=float).tolist())
        except (TypeError, ValueError):
            x = y = z = math.nan
        if not 0 < math.hypot(x, y, z) < math.inf:
            raise InputError(
                f"axis of {self.name} must be a direction (x, y, z), not {self.axis!r}"
            )
        object.__setattr__(self, "axis", (x, y, z))

    def _section(self) -> dict[str, float]:
        length = math.hypot(*self.axis)
        return {f"axis_{name}": part / length for name, part in zip("xyz", self.axis, strict=True)}

    def _axis_note(self) -> str:
        return f"{self.name} takes the part's axis as ({', '.join(f'{x:g}' for x in self.axis)})"


@dataclass(frozen=True, kw_only=True, repr=False)
class SSF(_OnSection):
    """The peak of τ + ssf·σ on the section across the part's `axis`, against a torsion curve."""

    name = "ssf"
    _support = Support(
        ("life",), measures=MEASURES, blind_spots=Status.OFF_SECTION | Status.OUTSIDE_FIT
    )

    def _life(self, material: Material) -> Recipe:
        (ssf,) = self._need(material, "ssf")
        curve = ssf.torsion_curve or self._need(material, "torsion_curve")[0]
        constants = dict(zip("abcdfghi", ssf.coefficients, strict=True)) | self._section()
        constants["least_amplitude"], constants["most_amplitude"] = ssf.valid_amplitude
        constants["least_angle"], constants["most_angle"] = map(math.radians, ssf.valid_angle)
        formula = curve_formula("ssf", "none", curve, self.measure, **constants)
        return Recipe(formula, notes=(self._axis_note(),))


@dataclass(frozen=True, kw_only=True, repr=False)
class ElasticSWTOrFindley(_OnSection):
    """Elastic SWT where atan(τa/σa) ≤ 45° on the section across `axis`, else Findley with `k`."""

    name = "elastic_swt_or_findley"
    _support = Support(("life",), measures=MEASURES, blind_spots=Status.OFF_SECTION)
    _parameter = "Nmax·Na, or Ca + k·Nmax"

    k: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._check_number("k")

    def _life(self, material: Material) -> Recipe:
        self._need(material, "axial_curve", "torsion_curve")
        findley = Findley(k=self.k, measure=self.measure)._life(material)
        angle = Formula("section_angle", "none", self._section(), self.measure)
        # Rounding in a rotated frame must not tip τa = σa over the limit.
        return Recipe(
            ElasticSWT()._life(material).formula._replace(parameter=ElasticSWT._parameter),
            switch=(angle, math.pi / 4 + 1e-6, findley.formula._replace(parameter="Ca + k·Nmax")),
            notes=(self._axis_note(), *findley.notes),
            warnings=findley.warnings,
        )
