"""The arguments that the three analyses share: criteria, options, and each node's material."""

import copy
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from critplane._checks import number_between
from critplane._errors import InputError, unknown
from critplane._plans import _options, _zones, plausibility
from critplane._plans import support as _support
from critplane._plans._answers import LOAD_FACTOR, answer_options
from critplane._plans._checked import CheckedPlan
from critplane._plans._notch import brings_strain
from critplane._plans._plan import NUMBER, Layout, Tables
from critplane._plans._regions import Region, selection
from critplane._plans.load_factor import fill_load_factor
from critplane._units import stress_factor
from critplane.criteria import Criterion, check_use, resolve
from critplane.loads import DutyCycle, Event, Load, Stored, doubts
from critplane.materials import Material
from critplane.mesh import Model, surface_rows

CriterionLike: TypeAlias = str | Criterion
PLANE_STRESSES = (
    "normal_amplitude",
    "normal_mean",
    "shear_amplitude",
    "shear_major",
    "shear_minor",
)


class Remarks(NamedTuple):
    """What there is to say of a criterion's run as a whole. Each warning can be unsafe."""

    notes: tuple[str, ...]
    warnings: tuple[str, ...]


class FatiguePlan(CheckedPlan):
    """Applies criteria to materials. Each criterion's columns include "value" and "status"."""

    _stress_columns = PLANE_STRESSES

    def __init__(
        self,
        load: Load,
        material: _zones.Materials,
        criterion: CriterionLike | Sequence[CriterionLike],
        *,
        tolerance: float,
        tie: float,
        threads: int | None = None,
        grid: float | None = None,
        model: Model | None = None,
        surface_only: bool = False,
        planes: str = "all",
        normals: ArrayLike | None = None,
        only: Region | None = None,
        exclude: Region | None = None,
        support: str | None = None,
        **answers: Any,
    ) -> None:
        super().__init__(load, model, threads)
        self.several = isinstance(criterion, list | tuple)
        self.criteria = _labelled(criterion if isinstance(criterion, list | tuple) else [criterion])
        self.labels = tuple(self.criteria)
        self.options = _search_options(tolerance, tie, grid, planes, surface_only)
        self.options |= answer_options(self.kind, **answers)

        # Of the model and the load, taken now, as a plan over some rows has no model.
        self.doubts = doubts(load, model)
        self._outlines = plausibility.Outlines(load)
        self.material = material
        chosen = selection(only, exclude, len(load), model)
        self.options |= chosen.options()
        self._leaves_out = any(chosen)
        self.materials, self.zones = _zones.assign(material, len(load), model, chosen)
        _check_units(self.materials, model)
        self.implausible_stress = [_zones.implausible_stress(each) for each in self.materials]
        if support is not None:
            _support.check_support(support, model, self.materials, self.criteria.values(), planes)
        for each in self.criteria.values():
            check_use(each, self.kind, load._kinds(), planes)
        # For each material, the recipe of each criterion.
        self.recipes = [
            {label: self._recipe(criterion, each) for label, criterion in self.criteria.items()}
            for each in self.materials
        ]

        self._check_scalable()

        # The mesh's surface is found only when it is asked for, as that takes time.
        if (surface_only or planes == "surface") and normals is None and model is None:
            option = "surface_only" if surface_only else "planes='surface'"
            raise InputError(f"{option} needs the surface: give model= with a mesh, or normals=")
        self.normals = _options.unit_normals(
            normals, model if planes == "surface" else None, len(load)
        )
        self._surface_by_normals = surface_only and normals is not None
        self.support, self._support_remarks = {}, Remarks((), ())
        given = self.zones
        if surface_only and normals is None and model is not None:
            # Not by normals, which a beam lacks though it is not inside anything.
            zones = np.int16(0) if self.zones is None else np.asarray(self.zones)
            self.zones = np.where(
                surface_rows(model) | (zones < 0), zones, np.int16(_zones.NOT_ASSESSED)
            )
        if support is not None and model is not None:
            self.options["support"] = support
            self.load, self.support, notes, warnings = _support.find_support(
                support,
                load,
                model,
                _support.Assignment(self.materials, given, self._zones_of(0, len(load))),
                self._outlines,
                _options.thread_count(self.threads),
            )
            self._support_remarks = Remarks(notes, warnings)

    def stored_layout(self, label: str) -> Layout:
        layout = self.layout(label) | (
            {"left_out_stress": (np.float32, ())} if self._leaves_out else {}
        )
        layout |= {name: NUMBER for name in _support.SUPPORT_COLUMNS if name in self.support}
        if "support_depth" in self.support and not self.criteria[label]._support.blind_spots:
            # Without it, every node whose path leaves the part would pass for a rival of the worst.
            layout["possible"] = NUMBER
        for zone in range(len(self.materials)):
            layout |= plausibility.check_columns(self._case(zone, label, self.load))
        return layout | (LOAD_FACTOR if "load_factor" in self.options else {})

    def under(self, load: Load, label: str) -> Self:
        """One criterion's plan under another load of the same rows, without a load factor."""
        other = copy.copy(self)
        other.load, other.labels, other._outlines = load, (label,), plausibility.Outlines(load)
        other.options = {name: part for name, part in self.options.items() if name != "load_factor"}
        vars(other).pop("layouts", None)
        return other

    def with_load_factor(self, label: str, options: dict[str, Any]) -> Self:
        """One criterion's plan, with the options of a load factor."""
        other = self.under(self.load, label)
        other.options |= options
        other._check_scalable()
        return other

    def _check_scalable(self) -> None:
        if "load_factor" not in self.options:
            return
        events = self.load.events if isinstance(self.load, DutyCycle) else [Event(self.load)]
        by_strain = any(self.criteria[label]._uses_strain for label in self.labels)
        if by_strain and any(brings_strain(event.load) for event in events):
            raise InputError(
                "a load factor needs elastic stresses: the strain of an elastic-plastic run cannot "
                "be scaled"
            )

    def row_arrays(self) -> dict[str, Stored]:
        arrays = super().row_arrays() | {f"support.{k}": v for k, v in self.support.items()}
        return arrays if self.zones is None else arrays | {"zones": self.zones}

    def over(self, arrays: dict[str, Stored]) -> Self:
        other = super().over(arrays)
        other.zones, other.material = arrays.get("zones"), ()
        other.support = {name: arrays[f"support.{name}"] for name in self.support}
        return other

    def description(self) -> dict[str, Any]:
        return super().description() | {
            "criteria": [
                {"label": label, "name": criterion.name, "options": asdict(criterion)}
                for label, criterion in self.criteria.items()
            ],
            "materials": [material.to_mapping() for material in self.materials],
            "remarks": {label: self.remarks(label)._asdict() for label in self.labels},
            "details": {},
        }

    def remarks(self, label: str) -> Remarks:
        """The notes and warnings on a criterion, each once."""
        notes, warnings = map(list, self._support_remarks)
        warnings[:0] = self.doubts
        warnings += _support.criterion_warnings(self.options.get("support"), self.criteria[label])
        for zone in range(len(self.materials)):
            case = self._case(zone, label, self.load)
            checked = plausibility.remarks_on(case)
            notes += [*case.recipe.notes, *checked[0]]
            warnings += [*case.recipe.warnings, *checked[1]]
        return Remarks(tuple(dict.fromkeys(notes)), tuple(dict.fromkeys(warnings)))

    def _run_chunk(self, start: int, stop: int, out: Tables) -> None:
        if "load_factor" not in self.options:
            self._run_zones(start, stop, out)
            return
        arrays = {name: np.asarray(array[start:stop]) for name, array in self.row_arrays().items()}
        part = self.over(arrays)
        part._run_zones(0, stop - start, out)
        for label, columns in out.items():
            fill_load_factor(part, label, columns)


def _search_options(
    tolerance: float, tie: float, grid: float | None, planes: str, surface_only: bool
) -> dict[str, Any]:
    if planes not in ("all", "surface"):
        raise unknown("choice of planes", planes, ("all", "surface"))
    if not isinstance(surface_only, bool | np.bool_):
        raise InputError(f"surface_only must be True or False, not {surface_only!r}")
    if grid is not None and planes == "surface":
        raise InputError("grid and planes='surface' each say which planes to try: give only one")
    if grid is not None:
        _options.grid_angles("grid", grid)
    return {
        "tolerance": number_between("tolerance", tolerance, 1e-6, 0.2),
        "tie": number_between("tie", tie, 1e-4, 0.2),
        "grid": None if grid is None else float(grid),
        "planes": planes,
        "surface_only": bool(surface_only),
    }


def _labelled(given: Sequence[object]) -> dict[str, Criterion]:
    """The criteria by name. A second of the same name is labelled name_2."""
    if not given:
        raise InputError("the list of criteria is empty")
    labelled: dict[str, Criterion] = {}
    for criterion in map(resolve, given):
        same = sum(other.name == criterion.name for other in labelled.values())
        labelled[f"{criterion.name}_{same + 1}" if same else criterion.name] = criterion
    return labelled


def _check_units(materials: list[Material], model: Model | None) -> None:
    unit = None if model is None else model.stress_unit
    for material in materials:
        if unit and material.unit and stress_factor(unit, material.unit) != 1:
            raise InputError(
                f"the model is in {unit} and the material in {material.unit}: "
                f"use material.to_unit({unit!r}), or read the model with to_unit={material.unit!r}"
            )
