"""Giving each node its own factor on the fatigue strength, with a kernel that takes one material.

To divide the stress by n is to multiply every strength by n. That is exact unless a criterion uses
a static strength, which support leaves alone. Then nodes of nearly the same n share a material
that is stronger by a round factor, and only the rest is put into the stress.
"""

import copy
from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from critplane._plans import plausibility
from critplane._plans._kernel import evaluate
from critplane._plans._plan import Columns, Plan, Tables
from critplane._plans.support._mixing import is_phase
from critplane.criteria import Criterion, Recipe
from critplane.loads import Floats, Load, Stored
from critplane.materials import Material

_STATIC = ("ultimate_strength", "yield_strength")


class SupportedPlan(Plan):
    """A plan that applies criteria to materials, with each row's support factor if it has one."""

    # The columns that scale with the stress.
    _stress_columns: ClassVar[tuple[str, ...]]
    criteria: dict[str, Criterion]
    materials: list[Material]
    recipes: list[dict[str, Recipe]]
    # Each row's notch support, by the name of its column.
    support: dict[str, Stored]

    @abstractmethod
    def _recipe(self, criterion: Criterion, material: Material) -> Recipe:
        """Checks that the criterion can be applied, and works out its constants."""

    @abstractmethod
    def _compute(
        self, rows: slice | NDArray[np.intp], zone: int, out: Tables
    ) -> plausibility.Extents | None:
        """Fills `out`, which has an entry for each of `rows`. They all have material `zone`.

        It may give the extents of their stress, if it has measured them on its way.
        """

    def _supported(self, zone: int, out: Tables) -> plausibility.Extents | None:
        """`_compute` for all its rows, each with its support factor."""
        factors = self.support.get("support_factor")
        if factors is None or not (factors > 1).any():
            return self._compute(slice(0, len(self)), zone, out)
        scaling = {
            label: columns
            for label, columns in out.items()
            if _scales_with_strength(
                partial(self._recipe, self.criteria[label]), self.materials[zone]
            )
        }
        if scaling:
            self._compute_scaled(slice(None), 1 / factors, zone, scaling)
        if others := [label for label in out if label not in scaling]:
            for level, rows in _levels(factors, self.options["tolerance"]):
                some = {
                    label: {name: column[rows] for name, column in out[label].items()}
                    for label in others
                }
                plan = self._strengthened(zone, level, others)
                plan._compute_scaled(rows, level / factors[rows], zone, some)
                for label, columns in some.items():
                    for name, column in columns.items():
                        out[label][name][rows] = column
        # The checks need the extents of the real stress.
        return None

    def _compute_scaled(
        self, rows: slice | NDArray[np.intp], factors: Floats, zone: int, out: Tables
    ) -> None:
        plan = copy.copy(self)
        plan.load, plan.normals = _scaled(self.load[rows], factors), self.normals_of(rows)
        plan._compute(slice(0, len(plan)), zone, out)
        for label, columns in out.items():
            _restore(columns, self._stress_columns, factors, self.recipes[zone][label], plan.load)

    def _strengthened(self, zone: int, factor: float, labels: Sequence[str] = ()) -> Self:
        """With a material's limits and S-N curves multiplied, as by a surface factor."""
        other, given = copy.copy(self), self.materials[zone]
        other.materials, other.recipes = list(self.materials), list(self.recipes)
        material = other.materials[zone] = _with(given, size_factor=given.size_factor * factor)
        other.recipes[zone] = {
            label: self._recipe(self.criteria[label], material) for label in labels or self.labels
        }
        return other


def _scales_with_strength(recipe_of: Callable[[Material], Recipe], material: Material) -> bool:
    """Whether a criterion has no use for the material's static strengths."""
    given = {name: getattr(material, name) for name in _STATIC}
    other = _with(material, **{name: 0.999 * value for name, value in given.items() if value})
    return _constants(recipe_of(material)) == _constants(recipe_of(other))


def _levels(factors: Floats, tolerance: float) -> Iterator[tuple[float, NDArray[np.intp]]]:
    """The factors rounded up to steps, each with its rows. A mean then counts a step too much."""
    step = 2 * min(tolerance, 1e-3)
    numbers = np.ceil(np.log(factors) / step)
    order = np.argsort(numbers, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1):
        yield float(np.exp(step * numbers[rows[0]])), rows


def _scaled(load: Load, factors: Floats) -> Load:
    """A load in memory with each node's stress multiplied."""
    with np.errstate(invalid="ignore", over="ignore"):
        arrays = {
            name: array if is_phase(name) else (array.T * factors).T
            for name, array in load._arrays.items()
        }
    return load._with(arrays)


def _restore(
    columns: Columns, stresses: tuple[str, ...], factors: Floats, recipe: Recipe, load: Load
) -> None:
    """Turns the columns of a load that was multiplied by `factors` into those of the real one."""
    for name in columns.keys() & stresses:
        columns[name] /= factors
    if "parameter" not in columns:
        return
    squared = np.full(len(factors), recipe.formula.squared)
    if recipe.switch is not None:
        test, limit, other = recipe.switch
        tested: Columns = {"value": np.empty(len(load)), "status": np.empty(len(load), np.uint32)}
        evaluate(load, [(test, tested)])
        squared[tested["value"] > limit] = other.squared
    columns["parameter"] /= np.where(squared, factors**2, factors)


def _with(material: Material, **changes: float) -> Material:
    other = copy.copy(material)
    vars(other).update(changes)
    return other


def _constants(recipe: Recipe) -> list[object]:
    formulas = (recipe.formula, recipe.reserve, recipe.switch and recipe.switch[2])
    return [formula and formula.constants for formula in formulas]
