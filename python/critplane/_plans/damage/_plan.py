"""Running the kernel on long histories."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from critplane import _core
from critplane._checks import fraction, number_between
from critplane._plans import _notch, _options
from critplane._plans._fatigue import FatiguePlan, Remarks
from critplane._plans._plan import NUMBER, VECTOR, Layout, Tables
from critplane._plans.damage import _events
from critplane._plans.damage._screen import AutoScreen, checked_screen, find_thresholds
from critplane.criteria import Criterion, Formula, Recipe
from critplane.loads import DutyCycle, Event, Floats, History, Load, sampled
from critplane.materials import Material


class KernelRequest(NamedTuple):
    """The kernel's DamageRequest."""

    events: list[_events.KernelEvent]
    formula: Formula
    least_normal_stress: bool
    monotonic: bool
    degree: float
    largest_shear: bool
    worst_normal_stress: float
    material: tuple[float, float, float, float]
    notch: int
    surface_normals: Floats | None
    surface_planes: bool
    grid: Floats | None
    grid_step: float
    tolerance: float
    tie: float
    gate: float
    bounds: bool
    screen: float
    exact_notch: bool
    cache: _core.ChannelCache


class _Cache:
    """What the kernel has learnt of the load. Chunks share it; another process starts anew."""

    def __init__(self) -> None:
        self.kernel = _core.ChannelCache()
        self.exact_notch: dict[tuple[int, str], bool] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Cache, ()


class DamagePlan(FatiguePlan):
    """Miner's sum over a history or a duty cycle."""

    kind = "damage"
    load: DutyCycle

    def __init__(
        self,
        load: Load | Event | Sequence[Event],
        *arguments: Any,
        notch: str | None = "auto",
        allowable: float = 1.0,
        residue: str = "repeat",
        gate: float = 0.0,
        screen: float | str | AutoScreen = 0.0,
        **options: Any,
    ) -> None:
        duty = DutyCycle(load)
        _options.counts_halves(residue)
        wish = checked_screen(screen)
        own = {
            "residue": residue,
            "gate": fraction("gate", gate),
            "screen": "auto" if isinstance(wish, AutoScreen) else wish,
        }
        self.allowable = number_between("allowable", allowable, 0.01, 10)
        own |= {"allowable": self.allowable} if self.allowable != 1 else {}
        self._screens = wish != 0
        self._cache = _Cache()
        self._needs_strain = not all(_notch.brings_strain(event.load) for event in duty.events)
        self.notch = _notch.method_to_apply(notch, not self._needs_strain)
        super().__init__(duty, *arguments, **options)
        self.options |= own
        self.options |= _notch.recorded_option(self.notch, self.criteria)
        self._thresholds = dict.fromkeys(self.labels, 0.0 if isinstance(wish, AutoScreen) else wish)
        if isinstance(wish, AutoScreen):
            self._thresholds = find_thresholds(self, wish, self.allowable)
            self.options["screen_thresholds"] = self._thresholds

    def layout(self, label: str) -> Layout:
        criterion = self.criteria[label]
        layout: Layout = {"value": NUMBER, "status": (np.uint32, ())}
        layout |= {"normal": VECTOR} if criterion._counted.has_plane else {}
        layout |= {"normal_amplitude": NUMBER, "normal_mean": NUMBER}
        layout |= {"event_shares": (np.float64, (len(self.load.names),))}
        if criterion._counted.directed:
            layout |= {"direction": VECTOR, "shear_amplitude": NUMBER}
        if self._screens:
            layout["bound"] = NUMBER
        if criterion._uses_strain:
            layout["notch"] = (np.uint8, ())
        return layout

    def under(self, load: Load, label: str) -> Self:
        other = super().under(load, label)
        other._cache, other._screens, other._thresholds = _Cache(), False, {label: 0.0}
        return other

    def description(self) -> dict[str, Any]:
        events = [{"name": event.name, "repeats": event.repeats} for event in self.load.events]
        return super().description() | {"details": {"events": events}}

    def remarks(self, label: str) -> Remarks:
        remarks = super().remarks(label)
        if self.options["screen"] != "auto" or not self._thresholds[label]:
            return remarks
        note = f"screen='auto' skips the nodes whose {label} damage is sure to be below "
        return remarks._replace(notes=(*remarks.notes, f"{note}{self._thresholds[label]:.3g}"))

    def request(self, row: int, label: str) -> KernelRequest:
        """What the kernel needs to count one row again, with the notch correction that it got."""
        rows, known = np.array([row]), self._cache.exact_notch
        request = self._request(self.load[rows], rows, self.zone_of(row), label)[0]
        if not request.notch:
            return request
        if (row, label) not in known:
            known[row, label] = bool(_core.sum_damage(request, 1)["exact_notch"][0])
        return request._replace(exact_notch=known[row, label])

    def local_history(self, row: int, label: str, event: int) -> tuple[Floats, Floats | None]:
        """The stress and strain that are counted at one node in one event."""
        load = sampled(self.load[row].events[event].load)
        if self.criteria[label]._uses_strain and not _notch.brings_strain(load):
            request = self.for_row(row).request(row, label)
            first, last = _events.first_kernel_events(self.load)[event : event + 2]
            parts = [
                _core.read_history(request._replace(events=[one], cache=_core.ChannelCache()), 0)
                for one in request.events[first:last]
            ]
            stresses, strains = zip(*parts, strict=True)
            return np.concatenate(stresses), np.concatenate(strains)
        strain = load._strain_history(0) if isinstance(load, History) else None
        return load.stress_history(0), strain

    def _recipe(self, criterion: Criterion, material: Material) -> Recipe:
        recipe = criterion._life(material._effective())
        notes = recipe.notes
        if not criterion._counted.has_plane:
            recipe = recipe._replace(
                formula=recipe.formula._replace(name="normal_stress", rule="most_damaging")
            )
        if recipe.formula.rule != "most_damaging" and not criterion._counted.largest_shear:
            notes += (
                f"damage takes {criterion.name} on the most damaged plane, and life on the plane "
                "of largest shear, so damage may give the shorter life",
            )
        if criterion._uses_strain and self._needs_strain:
            yielding, estimates = self._yielding(material)
            _notch.constants(yielding, self.notch)
            notes += estimates
        return recipe._replace(notes=notes)

    def _compute(self, rows: slice | NDArray[np.intp], zone: int, out: Tables) -> None:
        duty, threads = self.load[rows], _options.thread_count(self.threads)
        for label, columns in out.items():
            request, flags = self._request(duty, rows, zone, label)
            found = _core.sum_damage(request, threads)
            found["value"], found["status"] = found.pop("damage"), found["status"] | flags
            if len(request.events) > len(duty.names):
                starts = _events.first_kernel_events(duty)[:-1]
                found["event_shares"] = np.add.reduceat(found["event_shares"], starts, axis=1)
            for name, column in columns.items():
                column[...] = found[name]

    def bytes_per_node(self) -> int:
        # An event's share is held three times, and a harmonic load twice.
        held = 200 * len(self.load.names) + 8 * int(_events.first_kernel_events(self.load)[-1])
        if not all(criterion._counted.has_plane for criterion in self.criteria.values()):
            held += 8 * _events.signed_steps(self.load)
        return super().bytes_per_node() + held

    def _first_chunk(self) -> int:
        # A long load is condensed, which makes each sample far cheaper.
        steps = self.load._steps()
        return max(200_000 // (steps + 200), min(4_000_000 // steps, 40), 1)

    def _yielding(self, material: Material) -> tuple[Material, tuple[str, ...]]:
        return _notch.with_cyclic_curve(material, self.notch)

    def _request(
        self, duty: DutyCycle, rows: slice | NDArray[np.intp], zone: int, label: str
    ) -> tuple[KernelRequest, NDArray[np.uint32] | np.uint32]:
        """With the flags that arose on the way. `duty` is the load of these rows."""
        criterion, formula = self.criteria[label], self.recipes[zone][label].formula
        constants, notch = (0.0, 0.0, 0.0, 0.0), 0
        if criterion._uses_strain and self._needs_strain:
            constants = _notch.constants(self._yielding(self.materials[zone])[0], self.notch)
            notch = _notch.method_code(self.notch)
        step, signed = self.options["grid"], not criterion._counted.has_plane
        request = KernelRequest(
            _events.kernel_events(duty, halves=self.options["residue"] == "half", signed=signed),
            formula,
            least_normal_stress=formula.name == "margetin" or getattr(criterion, "morrow", False),
            monotonic=_is_monotonic(criterion, formula),
            degree=criterion._counted.degree,
            largest_shear=criterion._counted.largest_shear,
            worst_normal_stress=_worst_normal_stress(formula),
            material=constants,
            notch=notch,
            surface_normals=self.normals_of(rows),
            surface_planes=self.options["planes"] == "surface",
            grid=None if step is None else _options.grid_planes("grid", step),
            grid_step=math.radians(step or 0),
            tolerance=self.options["tolerance"],
            tie=self.options["tie"],
            gate=self.options["gate"],
            bounds=self._screens,
            screen=self._thresholds[label],
            exact_notch=False,
            cache=self._cache.kernel,
        )
        if not signed:
            return request, np.uint32(0)
        von_mises, threads = formula.constants["von_mises"], _options.thread_count(self.threads)
        events, flags = _events.signed_events(request.events, bool(von_mises), threads)
        along_x = {"grid": np.eye(1, 3), "surface_planes": False, "cache": _core.ChannelCache()}
        return request._replace(events=events, **along_x), flags  # type: ignore[arg-type]


def _worst_normal_stress(formula: Formula) -> float:
    """The normal stress up to which damage rises; negative if it always falls."""
    return -math.inf if formula.constants.get("k", 0.0) < 0 else formula.worst_normal_stress


def _is_monotonic(criterion: Criterion, formula: Formula) -> bool:
    """A material outside the criterion's range can give the normal stress a negative weight."""
    return criterion._counted.monotonic and formula.constants.get("k", 0.0) >= 0
