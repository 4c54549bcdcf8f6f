"""Ince and Glinka's generalised strain amplitude."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from critplane.criteria._criterion import Formula, Measured, Recipe
from critplane.criteria._strain import torsion_strain_curve
from critplane.criteria._support import MEASURES, NOTCH_CORRECTIONS, Counted, Support
from critplane.materials import CoffinManson, Material


@dataclass(frozen=True, kw_only=True, repr=False)
class InceGlinka(Measured):
    """(τmax/τf′)·γe,a + γp,a + (Nmax/σf′)·εe,a + εp,a on the most damaging plane.

    The elastic strains follow from the stress by Hooke's law, and the plastic ones are the rest.
    The life is that at which the axial test has the same parameter.
    """

    name = "ince_glinka"
    _support = Support(
        ("life", "damage"),
        measures=MEASURES,
        notch_corrections=NOTCH_CORRECTIONS,
        counted=Counted("shear strain", 2.0),
    )
    _parameter = "generalised strain amplitude"

    def _life(self, material: Material) -> Recipe:
        axial, modulus, ratio = self._need(
            material, "axial_strain_curve", "youngs_modulus", "poisson_ratio"
        )
        torsion, notes = torsion_strain_curve(material, self.name)
        constants = {"strength": axial.strength, "shear_strength": torsion.strength}
        constants |= {"youngs_modulus": modulus, "poisson_ratio": ratio}
        curves = {"axial_test": _axial_test(axial, torsion.strength, modulus, ratio)}
        return Recipe(
            Formula(self.name, "most_damaging", constants, self.measure, curves), notes=notes
        )


@lru_cache(maxsize=64)
def _axial_test(
    curve: CoffinManson, shear_strength: float, modulus: float, ratio: float
) -> tuple[Any, ...]:
    """Its parameter against life, as the kernel's polyline. That is within 0.02 % of the curve."""
    log_reversals = np.r_[np.arange(-10, 25, 0.05), np.arange(25, 80, 0.5)]
    share = np.exp(curve.b * log_reversals)[:, np.newaxis]
    plastic = curve.ductility * np.exp(curve.c * log_reversals)[:, np.newaxis]
    elastic = curve.strength / modulus * share**2
    # The squared cosine of the angle from the axis to the plane's normal.
    along = np.cos(np.linspace(0, np.pi / 2, 361)) ** 2
    across = 1 - along
    of_elastic = 2 * (1 + ratio) * curve.strength / shear_strength * along * across
    of_elastic += along * np.abs(along - ratio * across)
    of_plastic = 3 * np.sqrt(along * across) + np.abs(along - across / 2)
    levels = np.log((elastic * of_elastic + plastic * of_plastic).max(axis=1))
    slopes = np.diff(levels) / np.diff(log_reversals)
    return tuple(log_reversals.tolist()), tuple(levels.tolist()), *slopes[[0, -1]], 0.0, math.inf
