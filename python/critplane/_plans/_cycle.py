"""Running the kernel on one closed cycle."""

import copy
from functools import reduce
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane import _core
from critplane._errors import InputError
from critplane._plans import _options, plausibility
from critplane._plans._fatigue import PLANE_STRESSES, FatiguePlan
from critplane._plans._plan import (
    NUMBER,
    VECTOR,
    Columns,
    Layout,
    Tables,
)
from critplane.criteria import Criterion, Formula
from critplane.loads import Floats, Load

Task = tuple[Formula, Columns]

_MOST_STEPS = 100_000


class CyclePlan(FatiguePlan):
    """What `endurance` and `life` share."""

    def __init__(self, load: Load, *arguments: Any, **options: Any) -> None:
        super().__init__(load, *arguments, **options)
        if (steps := load._steps()) > _MOST_STEPS:
            raise InputError(
                f"one cycle can have {_MOST_STEPS:,} steps, and this load has {steps:,}; "
                "damage counts the cycles in a long history"
            )

    def layout(self, label: str) -> Layout:
        recipe = self.recipes[0][label]
        layout: Layout = {"value": NUMBER, "status": (np.uint32, ())}
        if recipe.formula.rule != "none" or "axis_x" in recipe.formula.constants:
            layout |= {"normal": VECTOR} | dict.fromkeys(PLANE_STRESSES, NUMBER)
        if recipe.formula.rule.startswith("fracture"):
            layout["fracture_normal"] = VECTOR
        if recipe.reserve is not None:
            layout["reserve"] = NUMBER
        return layout

    def _assess(
        self,
        load: Load,
        zone: int,
        normals: Floats | None,
        out: Tables,
        moduli: tuple[float, float] | None = None,
        *,
        measured: bool = True,
    ) -> plausibility.Extents:
        """Applies the criteria that `out` has columns for, all in one pass over the load."""
        blind = reduce(or_, (self.criteria[label]._support.blind_spots for label in out))
        extents, harmless = plausibility.extent_columns(
            load, self.materials[zone], blind_spots=blind, cycles=self.kind == "life"
        )
        tasks: list[Task] = []
        switches: list[tuple[Columns, Columns, float, Columns]] = []

        def helper(formula: Formula, value: NDArray[Any]) -> Columns:
            tasks.append((formula, {"value": value, "status": np.empty(len(load), np.uint32)}))
            return tasks[-1][1]

        for label, columns in out.items():
            recipe = self.recipes[zone][label]
            tasks.append((recipe.formula, columns))
            if recipe.reserve is not None and "reserve" in columns:
                helper(recipe.reserve, columns["reserve"])
            if recipe.switch is not None:
                test, limit, other = recipe.switch
                tasks.append(
                    (other, {name: np.empty_like(column) for name, column in columns.items()})
                )
                switches.append((columns, tasks[-1][1], limit, helper(test, np.empty(len(load)))))

        if any(formula.rule == "fracture_minus" for formula, _ in tasks):
            _require_xy_plane(load)
        grid = self.options["grid"]
        _core.assess(
            load._kernel_load(),
            tasks,
            moduli,
            None if grid is None else _options.grid_planes("grid", grid),
            normals if self.options["planes"] == "surface" else None,
            self.options["tolerance"],
            self.options["tie"],
            extents if measured else {},
            harmless,
            _options.thread_count(self.threads),
        )
        for columns, others, limit, tested in switches:
            chosen = tested["value"] > limit
            for name, column in columns.items():
                column[chosen] = others[name][chosen]
        return extents if measured else {}

    def _rerun(
        self,
        zone: int,
        label: str,
        load: Load | None,
        rows: NDArray[np.intp],
        *,
        criterion: Criterion | None = None,
        supported: bool = True,
        **changes: Any,
    ) -> Floats:
        """Nearly every chunk asks for this, so it checks no argument again and stores no plane."""
        if load is None or criterion is not None:
            return super()._rerun(
                zone, label, load, rows, criterion=criterion, supported=supported, **changes
            )
        plan = copy.copy(self)
        plan.load, plan.normals, plan.options = load, self.normals_of(rows), self.options | changes
        plan.support = {name: array[rows] for name, array in self.support.items() if supported}
        layout = self.layouts[label]
        columns: Columns = {
            name: np.empty(len(rows), layout[name][0])
            for name in layout.keys() & {"value", "parameter", "status", "notch"}
        }
        plan._supported(zone, {label: columns})
        return columns["value"]

    def local_load(self, row: int, label: str) -> tuple[Load, tuple[float, float] | None]:
        """The cycle that the kernel sees at one node, and the moduli that give its strain."""
        return self.load[row], None


def _require_xy_plane(load: Load) -> None:
    size = load._largest_components()
    if (size[:, [2, 4, 5]].max(axis=1) > 1e-6 * size.max(axis=1)).any():
        raise InputError(
            "side='minus' is defined for loads in the x-y plane only, and this one has "
            "zz, yz or xz stress; use side='worse'"
        )
