"""One node of a result, and what the plots ask of it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from critplane._errors import InputError
from critplane._results import DamageResult, Result, Results
from critplane.loads import Blocks, Floats, Harmonic, History, Load, Superposition
from critplane.mesh import MATRIX, Model
from critplane.plot._style import literal, with_unit

_BUCKETS = 1500


class Node:
    """A row of a result. Of a duty cycle's events, it shows the one that damages it most."""

    def __init__(self, result: Result, row: int | None, unit: str | None = None) -> None:
        if isinstance(result, Results):
            first = next(iter(result))
            raise InputError(f"a plot shows one criterion: choose it, as in results[{first!r}]")
        if not isinstance(result, Result):
            raise InputError(
                f"result must come from endurance, life or damage, not {type(result).__name__}"
            )
        if row is None and (row := worst_row(result)) is None:
            raise InputError("no node has a result, so there is nothing to plot")
        # Each kind of result has methods of its own.
        self.result: Any = result
        self.row = result._row(row)
        self.unit = unit or stress_unit(result, result.model)
        self.normal: Floats = np.array(result.normal[self.row])
        self.has_plane = bool(np.isfinite(self.normal).all())
        self.has_value = not np.isnan(result.value[self.row])
        self.event = 0
        if isinstance(result, DamageResult):
            self.event = int(np.nan_to_num(result.event_shares[self.row]).argmax())

    @property
    def load(self) -> Load:
        """The load as it was given, at this node alone."""
        source = self.result.events[self.event] if self.result.kind == "damage" else self.result
        load: Load = source.load[self.row]
        return load

    def local_history(self) -> tuple[Floats, Floats | None]:
        """The stress and strain that the criterion saw."""
        event = {"event": self.event} if self.result.kind == "damage" else {}
        stress, strain = self.result.local_history(self.row, **event)
        return stress, strain

    def time_axis(self, steps: int) -> tuple[Floats, str]:
        """Where each step of the local history lies on an axis, and the label of that axis."""
        if isinstance(self.load, Harmonic) and steps > 2:
            return np.arange(steps) * 360 / steps, "phase ωt (°)"
        names = getattr(self.result, "event_names", ())
        event = f" of {literal(str(names[self.event]), 28)}" if len(names) > 1 else ""
        time, unit = self.load._time, " (s)" if isinstance(self.load, Superposition) else ""
        model = self.result.model
        if time is None and isinstance(self.load, History) and model is not None:
            time = model.times if set(model.step_kinds) == {"time"} else None
        if time is not None and len(time) == steps and (np.diff(time) > 0).all():
            return time, f"time{event}{unit}"
        word = "sample" if self.result.kind == "damage" else "step"
        return np.arange(
            1.0, steps + 1
        ), f"{'peak or valley' if isinstance(self.load, Blocks) else word}{event}"

    def on_axis(self, parameter: ArrayLike) -> Floats:
        """The left side of the criterion's equation for life; of a squared stress, its root."""
        values = np.asarray(parameter, np.float64)
        return np.sqrt(np.maximum(values, 0)) if self.result._formula(self.row).squared else values

    def parameter_label(self) -> str:
        """What `on_axis` gives, with its unit."""
        criterion, formula = self.result.criterion, self.result._formula(self.row)
        text = formula.parameter or criterion._parameter
        if formula.squared:
            text = text.removeprefix("squared ") if text.startswith("squared ") else f"√({text})"
        is_strain = criterion._uses_strain and not criterion._parameter_is_stress
        return with_unit(text, "–" if is_strain else self.unit)

    def require(self, kind: str, plot: str) -> None:
        if self.result.kind not in kind.split(" or "):
            raise InputError(f"{plot} needs a result of {kind}, not of {self.result.kind}")


def worst_row(result: Result) -> int | None:
    """None if every value is NaN."""
    severity = np.asarray(result.severity)
    return None if np.isnan(severity).all() else int(np.nanargmax(severity))


def stress_unit(result: Result, model: Model | None) -> str | None:
    stated = [model.stress_unit if model else None, *(m.unit for m in result._plan.materials)]
    return next(filter(None, stated), None)


def plane_axes(normal: Floats) -> Floats:
    """Two unit vectors in a plane, as rows: toward larger θ, and toward larger φ."""
    theta = np.arccos(np.clip(normal[2], -1, 1))
    phi = np.arctan2(normal[1], normal[0]) if normal[1] else 0.0
    down = np.cos(theta) * np.cos(phi), np.cos(theta) * np.sin(phi), -np.sin(theta)
    return np.array([down, (-np.sin(phi), np.cos(phi), 0.0)])


def on_plane(tensors: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The normal component (steps,), and the shear vector (steps, 2) along `plane_axes`."""
    traction = tensors[:, MATRIX] @ normal
    return traction @ normal, traction @ plane_axes(normal).T


def thinned(signals: Floats) -> NDArray[np.intp]:
    """Enough steps of (steps, signals) to draw them: the extremes of each short stretch."""
    steps = len(signals)
    if steps <= 4 * _BUCKETS:
        return np.arange(steps)
    width = -(-steps // _BUCKETS)
    starts = np.arange(0, steps, width)
    kept = [np.array([0, steps - 1])]
    for signal in signals.T:
        stretches = np.pad(signal, (0, len(starts) * width - steps), "edge").reshape(-1, width)
        kept += [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)]
    return np.unique(np.concatenate(kept))
