"""The result of `damage`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane import _core
from critplane._errors import InputError, unknown
from critplane._plans import (
    METHODS,
    Columns,
    DamagePlan,
    KernelRequest,
    first_kernel_events,
    grid_angles,
    grid_normals,
    thread_count,
)
from critplane._results._answers import WithLife
from critplane._results._cycles import CountedCycles
from critplane._results._life_curve import parameters_at
from critplane._results._result import Result
from critplane._status import Status
from critplane.criteria import Formula
from critplane.loads import Event, Floats


class DamageResult(WithLife, Result):
    """The damage that one pass of the load does at each node.

    The stresses on the plane are those of its most damaging cycle.
    """

    _value_name = "damage"
    _plan: DamagePlan

    def __init__(self, plan: DamagePlan, label: str, columns: Columns) -> None:
        super().__init__(plan, label, columns)
        #: The duty cycle; a plain load is its only event.
        self.events: tuple[Event, ...] = plan.load.events
        self.event_names = plan.load.names
        if plan.load.repeats == (1,):
            self.load = self.events[0].load

    @property
    def damage(self) -> Floats:
        """Miner's sum for one pass of the load. Failure is expected at `allowable`."""
        return self.value

    @property
    def repeats(self) -> Floats:
        """The passes to failure; infinite where there is no damage."""
        with np.errstate(divide="ignore", over="ignore"):
            return self._allowable / self.value

    @property
    def severity(self) -> Floats:
        return self.value if self._allowable == 1 else self.value / self._allowable

    @property
    def direction(self) -> Floats:
        """The unit vector in the plane along which shear was counted; NaN for other criteria."""
        return self._column("direction", 3)

    @property
    def bound(self) -> Floats:
        """With `screen`, a damage that no plane of the node can exceed; else NaN."""
        return self._column("bound")

    @property
    def event_shares(self) -> Floats:
        """Each event's share of the damage, shape (nodes, events); zeros where there is none."""
        return self._columns["event_shares"]

    @property
    def notch(self) -> NDArray[Any]:
        """Each node's notch correction, or "none". If its events differ, the most general."""
        return self._names("notch", METHODS)

    def counted_cycles(self, row: int) -> CountedCycles:
        """The cycles on a node's critical plane, event by event; none if it has no result."""
        row = self._row(row)
        # A signed stress is handed to the kernel as the stress along x.
        has_plane, value = self.criterion._counted.has_plane, float(self.value[row])
        normal = (
            np.asarray(self.normal[row])
            if has_plane
            else np.where(np.isnan(value), value, np.eye(3)[0])
        )
        direction = np.asarray(self.direction[row]) if self.criterion._counted.directed else normal
        plane = np.nan_to_num([normal, direction]).tolist()
        found = _core.list_cycles(self._request(row), *plane)
        starts = first_kernel_events(self._plan.load)
        event = np.searchsorted(starts, found["event"], side="right") - 1
        # Each block has two steps of its spectrum.
        block = found["event"] - starts[event]
        for name in ("start", "end"):
            found[name] = np.where(
                np.diff(starts)[event] > 1, 2 * block + (found[name] > 0), found[name]
            )
        found["event"] = event
        kept = slice(0 if np.isnan(normal[0]) else None)
        return CountedCycles(
            **{name: column[kept] for name, column in found.items()},
            quantity=self.criterion._counted.quantity,
        )

    def plane_map(
        self, row: int, step: float | None = None
    ) -> tuple[Floats, Floats, Floats] | None:
        """θ and φ on a grid of `step` degrees, and the damage on each plane, shape (θ, φ).

        Each plane is taken in its worst direction. By default, a longer history gets a coarser
        grid: from 3° to 15°. None if the criterion has no plane.
        """
        row = self._row(row)
        if not self.criterion._counted.has_plane:
            return None
        if step is None:
            work = self._plan.load._steps() * (10 if self.criterion._counted.directed else 1)
            step = next((s for s in (3, 5, 7.5, 10) if work * (180 / s) ** 2 < 4e7), 15)
        angles = grid_angles("step", step)
        request = self._request(row)._replace(grid=grid_normals(angles, angles))
        damage = _core.map_damage(request, thread_count(self._plan.threads))
        if self.status[row] & Status.NOT_ASSESSED:
            damage[...] = np.nan
        return angles, angles.copy(), damage.reshape(len(angles), len(angles))

    def local_history(self, row: int, event: int | str = 0) -> tuple[Floats, Floats | None]:
        """The stress and strain that were counted, after any notch correction: (steps, 6).

        `event` is an index or a name.
        """
        return self._plan.local_history(self._row(row), self.label, self._event_index(event))

    def _event_index(self, event: int | str) -> int:
        names = self.event_names
        if isinstance(event, str):
            if event not in names:
                raise unknown("event", event, names)
            event = names.index(event)
        elif isinstance(event, bool) or event not in range(len(names)):
            raise InputError(f"event must be a name or from 0 to {len(names) - 1}, not {event!r}")
        return int(event)

    def life_curve(self, row: int) -> tuple[Floats, Floats]:
        """Lives, and the parameter that gives each without a mean stress: the node's curve."""
        cycles = np.logspace(0, 10, 200)
        return cycles, parameters_at(self._formula(self._row(row)), cycles, 0.0)

    def _formula(self, row: int) -> Formula:
        return self._plan.for_row(row).recipes[self._plan.zone_of(row)][self.label].formula

    def _request(self, row: int) -> KernelRequest:
        return self._plan.for_row(row).request(row, self.label)

    @property
    def _allowable(self) -> float:
        return self._plan.allowable

    @property
    def _life(self) -> Floats:
        return self.repeats

    def _leading_columns(self) -> Columns:
        return {"damage": self.damage, "repeats": self.repeats} | self._service_lives()

    def _further_columns(self) -> Columns:
        further = ("direction", "bound", "notch")
        columns = {name: self._columns[name] for name in further if name in self._columns}
        if len(self.events) > 1:
            for index, name in enumerate(self.event_names):
                columns[f"{name}_share"] = self.event_shares[:, index]
        return columns
