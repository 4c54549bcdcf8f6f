"""Running a plan's rows a material at a time, with the checks of plausibility after them."""

import copy
from functools import partial, reduce
from operator import or_
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from critplane._plans import _options, _zones, plausibility
from critplane._plans._plan import Tables
from critplane._plans.support import SupportedPlan
from critplane._status import Status
from critplane.criteria import Criterion
from critplane.loads import DutyCycle, Floats, Load, Stored


class CheckedPlan(SupportedPlan):
    """`zones` has each row's place among the materials, and is None if all have the first."""

    zones: Stored | None
    # Miner's sum at failure. Only `damage` takes another.
    allowable = 1.0
    implausible_stress: list[float]
    _outlines: plausibility.Outlines
    # Whether a row without a normal lies inside, and is not assessed.
    _surface_by_normals: bool

    def zone_of(self, row: int) -> int:
        """The index of a row's material; the first for a row that is not assessed."""
        zones = self._zones_of(row, row + 1)
        return 0 if zones is None else max(int(zones[0]), 0)

    def for_row(self, row: int) -> Self:
        """The plan as one node sees it: with that node's support in its material."""
        if "support_factor" not in self.support:
            return self
        return self._strengthened(self.zone_of(row), float(self.support["support_factor"][row]))

    def _zones_of(self, start: int, stop: int) -> NDArray[np.int16] | None:
        zones = None if self.zones is None else np.asarray(self.zones[start:stop])
        if not self._surface_by_normals or self.normals is None:
            return zones
        inside = np.isnan(np.asarray(self.normals[start:stop])[:, 0])
        inside &= zones != _zones.LEFT_OUT
        return np.where(
            inside, np.int16(_zones.NOT_ASSESSED), np.int16(0) if zones is None else zones
        )

    def _run_zones(self, start: int, stop: int, out: Tables) -> None:
        zones = self._zones_of(start, stop)
        if zones is None:
            self._checked(slice(start, stop), 0, out)
            return
        for zone in np.unique(zones).tolist():
            rows = np.flatnonzero(zones == zone)
            part = self.allocate(len(rows))
            _blank(part, every=zone < 0)
            if zone >= 0:
                self._checked(start + rows, zone, part)
            elif zone == _zones.LEFT_OUT:
                load = self._outlines.of(self.load[start + rows])
                peaks = plausibility.peak_stress(load, _options.thread_count(self.threads))
                for columns in part.values():
                    columns["left_out_stress"][...] = peaks
            for label, columns in part.items():
                for name, column in columns.items():
                    out[label][name][rows] = column

    def _checked(self, rows: slice | NDArray[np.intp], zone: int, out: Tables) -> None:
        """Computes some rows, and runs the checks of plausibility on them."""
        own = {label: {name: out[label][name] for name in self.layout(label)} for label in out}
        # The rows are read once, for both.
        part = copy.copy(self)
        part.load, part.normals = self.load[rows], self.normals_of(rows)
        part.support = {name: np.asarray(array[rows]) for name, array in self.support.items()}
        load, extents = part.load, part._supported(zone, own)
        if extents is None:
            load = self._outlines.of(load)
            extents = self._extents(load, zone)
        for label, columns in out.items():
            case, rerun = self._case(zone, label, load), partial(part._rerun, zone, label)
            plausibility.flag_nodes(
                plausibility.Nodes(case, columns, extents, self.implausible_stress[zone], rerun)
            )
            for name, values in part.support.items():
                columns[name][...] = columns[name] | values if name == "status" else values

    def _extents(self, load: Load, zone: int) -> plausibility.Extents:
        """Those that the checks need, where `_compute` has not measured them."""
        blind = reduce(or_, (each._support.blind_spots for each in self.criteria.values()))
        material, threads = self.materials[zone], _options.thread_count(self.threads)
        if isinstance(load, DutyCycle):
            return plausibility.measure(load, material, threads)
        return plausibility.measure(
            load, material, threads, blind_spots=blind, cycles=self.kind == "life"
        )

    def _case(self, zone: int, label: str, load: Load) -> plausibility.Case:
        criterion, recipe = self.criteria[label], self.recipes[zone][label]
        return plausibility.Case(
            self.kind, criterion, recipe, self.materials[zone], self.options, load, self.allowable
        )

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
        """The values of these rows under another load or criterion; of a skipped one, its bound."""
        criterion, normals = criterion or self.criteria[label], self.normals_of(rows)
        load = self.load[rows] if load is None else load
        names = ["tolerance", "tie", "grid", "planes"] + ["notch"] * criterion._uses_strain
        options = {name: self.options[name] for name in names} | changes
        kind: Any = type(self)
        plan: Self = kind(
            load, self.materials[zone], criterion, threads=self.threads, normals=normals, **options
        )
        columns = plan.allocate(len(load))[criterion.name]
        wanted = {name: columns[name] for name in plan.layout(criterion.name) if name != "reserve"}
        plan.support = {name: array[rows] for name, array in self.support.items() if supported}
        plan._supported(0, {criterion.name: wanted})
        return np.where(np.isnan(columns["value"]), columns.get("bound", np.nan), columns["value"])


def _blank(tables: Tables, *, every: bool) -> None:
    for columns in tables.values():
        for name, column in columns.items():
            if every or name == "left_out_stress":
                column[...] = np.nan if column.dtype.kind == "f" else 0
        columns["status"][...] = Status.NOT_ASSESSED
