"""Loads of one frequency."""

from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from critplane._errors import InputError, holding_doubts, warn
from critplane._lazy import is_dask, map_rows, row_blocks
from critplane.loads._arrays import (
    Floats,
    as_stored,
    finite_numbers,
    keeping_doubts,
    same_nodes,
    take,
    tensor_array,
)
from critplane.loads._frames import by_names, like
from critplane.loads._load import Field, KernelLoad, Load
from critplane.loads._rotation import rotation_parts
from critplane.mesh import Model, complex_parts

_ALL = slice(None)


class Harmonic(Load):
    """The stress `mean + cos·cos(ωt) + sin·sin(ωt)`.

    Each part has shape (nodes, 6) or (6,), in the order xx, yy, zz, xy, yz, xz, and may be left
    out. Arrays are read in place, at the time of the analysis. A DataFrame goes by its names.
    """

    _kind = "harmonic"

    @keeping_doubts
    def __init__(
        self,
        mean: ArrayLike | None = None,
        cos: ArrayLike | None = None,
        sin: ArrayLike | None = None,
    ) -> None:
        parts = {"mean": mean, "cos": cos, "sin": sin}
        parts = {name: part for name, part in parts.items() if part is not None}
        first = next(iter(parts.values()), None)
        given = {name: tensor_array(like(part, first), name) for name, part in parts.items()}
        if not given:
            raise InputError("a harmonic load needs at least one of mean, cos and sin")
        self._arrays = same_nodes(given)

    @staticmethod
    def from_components(
        amplitude: ArrayLike, phase: ArrayLike = 0.0, mean: ArrayLike | None = None
    ) -> "Harmonic":
        """Each component is `mean + amplitude·cos(ωt − phase)`, with the phase in degrees."""
        return _LaggingComponents(amplitude, phase, mean)

    @staticmethod
    def from_cases(
        unit_stress: ArrayLike, amplitude: ArrayLike, phase: ArrayLike = 0.0, mean: ArrayLike = 0.0
    ) -> "Harmonic":
        """The sum of load cases (nodes, cases, 6), each times `mean + amplitude·cos(ωt − phase)`.

        `amplitude`, `phase` in degrees and `mean` hold one number for each case.
        """
        return _LaggingCases(unit_stress, amplitude, phase, mean)

    @staticmethod
    def from_response(
        model: Model, step: int, *, scale: float = 1.0, mean: ArrayLike | None = None
    ) -> "Harmonic":
        """Both parts of a complex step, counted from 0: `mean + scale·Re[stress·exp(iωt)]`."""
        _check_steps(model, [step], scale)
        parts = complex_parts(model, step)
        if parts is None:
            raise InputError(
                f"step {step}, counted from 0, is {model.step_labels[step]!r}, and has no "
                "imaginary part: from_response takes a step of a steady-state response"
            )
        load = Harmonic(mean, parts[0] * scale, parts[1] * -scale)
        load._warnings = model.warnings
        return load

    @staticmethod
    def rotating_bending(
        model: Model,
        step: int | tuple[int, int],
        *,
        scale: float = 1.0,
        mean: ArrayLike | None = None,
    ) -> "Harmonic":
        """One turn of a part under a load that stands still, such as a shaft under a belt.

        Args:
            model: The result.
            step: Counted from 0. One step will do for a body of revolution, and a torque or an
                axial force in it stays steady. Any other part needs two steps of bending alone,
                with the load turned by 90° between them.
            scale: A factor on the step.
            mean: A further steady stress, of shape (rows, 6).
        """
        steps: list[Any] = (
            list(step) if isinstance(step, tuple | list) and len(step) == 2 else [step]
        )
        _check_steps(model, steps, scale)
        with holding_doubts() as held:
            parts = rotation_parts(model, [each % len(model.times) for each in steps]) * scale
            if mean is not None:
                parts[:, 0] += Harmonic(mean, parts[:, 1]).mean
        load = Harmonic(*np.swapaxes(parts, 0, 1))
        load._warnings = model.warnings
        return load._followed_by(load, held)

    @staticmethod
    def bending_torsion(
        sigma_a: ArrayLike = 0.0,
        tau_a: ArrayLike = 0.0,
        phase: ArrayLike = 0.0,
        sigma_m: ArrayLike = 0.0,
        tau_m: ArrayLike = 0.0,
    ) -> "Harmonic":
        """Normal stress in xx, and shear in xy that lags it by `phase` degrees."""
        named = {"sigma_a": sigma_a, "tau_a": tau_a, "phase": phase}
        named |= {"sigma_m": sigma_m, "tau_m": tau_m}
        columns = {name: as_stored(value, name) for name, value in named.items()}
        for name, column in columns.items():
            if column.shape == ():
                columns[name] = column[np.newaxis]
            elif len(column.shape) != 1:
                raise InputError(f"{name} must be a number or one per node; shape {column.shape}")
        columns = same_nodes(columns)
        return _LaggingComponents(
            map_rows(_xx_and_xy, columns["sigma_a"], columns["tau_a"]),
            map_rows(partial(_xx_and_xy, 0.0), columns["phase"]),
            map_rows(_xx_and_xy, columns["sigma_m"], columns["tau_m"]),
        )

    @property
    def mean(self) -> Floats:
        """The mean stress, shape (nodes, 6)."""
        return self._part(0)

    @property
    def cos(self) -> Floats:
        """The amplitude in phase with cos(ωt), shape (nodes, 6)."""
        return self._part(1)

    @property
    def sin(self) -> Floats:
        """The amplitude in phase with sin(ωt), shape (nodes, 6)."""
        return self._part(2)

    def equivalent_in_phase(self, exponent: float = 1 / 32) -> "Harmonic":
        """Every load put in phase with the first, its amplitude corrected for the lost lag."""
        raise InputError(
            "the equivalent in-phase load needs each load's own phase: build the load with "
            "from_components, from_cases or bending_torsion"
        )

    def stress_history(self, node: int) -> Floats:
        one = self[node]
        phase = np.radians(np.arange(360.0))[:, np.newaxis]
        history: Floats = one.mean + one.cos * np.cos(phase) + one.sin * np.sin(phase)
        return history

    def __repr__(self) -> str:
        return f"<Harmonic load, {len(self):,} nodes>"

    def _parts(self) -> list[Field]:
        arrays = [self._arrays.get(name) for name in ("mean", "cos", "sin")]
        return [None if array is None else take(array, _ALL) for array in arrays]

    def _followed_by(self, load: "Harmonic", doubts: list[str]) -> "Harmonic":
        """`load`, which was made from this one and raised `doubts`."""
        load._origin, load._warnings = self._origin, (*self._warnings, *doubts)
        for doubt in doubts:
            warn(doubt)
        return load

    def _part(self, index: int) -> Floats:
        part = self._parts()[index]
        return np.zeros((len(self), 6)) if part is None else np.asarray(part, dtype=np.float64)

    def _kernel_load(self) -> KernelLoad:
        mean, cos, sin = (None if part is None else part[:, np.newaxis] for part in self._parts())
        return KernelLoad(len(self), mean=mean, cos=cos, sin=sin)


class _LaggingComponents(Harmonic):
    @keeping_doubts
    def __init__(self, amplitude: ArrayLike, phase: ArrayLike, mean: ArrayLike | None) -> None:
        lag = as_stored(by_names(like(phase, amplitude), "phase", stacked=False), "phase")
        arrays = {
            "amplitude": tensor_array(amplitude, "amplitude"),
            "phase": tensor_array(np.full(6, lag) if lag.shape == () else lag, "phase"),
        }
        if mean is not None:
            arrays["mean"] = tensor_array(like(mean, amplitude), "mean")
        self._arrays = same_nodes(arrays)

    def _parts(self) -> list[Field]:
        amplitude, phase = (take(self._arrays[name], _ALL) for name in ("amplitude", "phase"))
        # One row of phases is often repeated for every node.
        cos, sin = _cos_sin(phase[:1] if phase.strides[0] == 0 else phase)
        with np.errstate(invalid="ignore"):
            return [super()._parts()[0], amplitude * cos, amplitude * sin]

    def equivalent_in_phase(self, exponent: float = 1 / 32) -> Harmonic:
        correct = partial(_in_phase_amplitude, exponent=exponent, components=True)
        amplitude, phase = self._arrays["amplitude"], self._arrays["phase"]
        with holding_doubts() as held:
            corrected = map_rows(correct, amplitude, phase)
            # Other arrays than NumPy's are corrected later, when the doubts would come too late.
            if not isinstance(corrected, np.ndarray) and not is_dask(phase):
                for rows in row_blocks(phase):
                    lag = take(phase, rows)
                    # Dask's must not be computed yet: xx and whatever lags it count as loaded.
                    assumed = (lag != 0) + np.eye(6)[0]
                    correct(assumed if is_dask(amplitude) else take(amplitude, rows), lag)
                    if held:
                        break
        return self._followed_by(_LaggingComponents(corrected, 0.0, self._arrays.get("mean")), held)


class _LaggingCases(Harmonic):
    @keeping_doubts
    def __init__(
        self, unit_stress: ArrayLike, amplitude: ArrayLike, phase: ArrayLike, mean: ArrayLike
    ) -> None:
        self._arrays = {"unit_stress": tensor_array(unit_stress, "unit_stress", "cases")}
        cases = self._arrays["unit_stress"].shape[1]
        self._amplitude = _per_case(amplitude, "amplitude", cases)
        self._phase = _per_case(phase, "phase", cases)
        self._mean = _per_case(mean, "mean", cases)

    def _weights(self) -> Floats:
        cos, sin = _cos_sin(self._phase)
        return np.stack([self._mean, self._amplitude * cos, self._amplitude * sin])

    def _parts(self) -> list[Field]:
        unit = take(self._arrays["unit_stress"], _ALL)
        with np.errstate(invalid="ignore", over="ignore"):
            return [np.einsum("c,nck->nk", row, unit) for row in self._weights()]

    def _kernel_load(self) -> KernelLoad:
        unit = take(self._arrays["unit_stress"], _ALL)
        return KernelLoad(len(self), mean=unit, channels=self._weights())

    def equivalent_in_phase(self, exponent: float = 1 / 32) -> Harmonic:
        with holding_doubts() as held:
            corrected = _in_phase_amplitude(
                self._amplitude, self._phase, exponent, components=False
            )
        load = _LaggingCases(self._arrays["unit_stress"], corrected, 0.0, self._mean)
        return self._followed_by(load, held)


def _check_steps(model: Model, steps: list[Any], scale: float) -> None:
    if not isinstance(model, Model):
        raise InputError(f"model must be a Model, not {type(model).__name__}")
    count = len(model.step_kinds)
    for step in steps:
        whole = isinstance(step, Integral) and not isinstance(step, bool)
        if not whole or not -count <= step < count:
            raise InputError(f"step must be a whole number from 0 to {count - 1}, not {step!r}")
    if finite_numbers(scale, "scale").shape != ():
        raise InputError(f"scale must be one number, not {scale!r}")


def _xx_and_xy(xx: Any, xy: Any) -> Floats:
    tensors = np.zeros((len(xy), 6))
    tensors[:, 0], tensors[:, 3] = xx, xy
    return tensors


def _per_case(value: ArrayLike, name: str, cases: int) -> Floats:
    numbers = finite_numbers(value, name)
    if cases == 0 or numbers.shape not in ((), (cases,)):
        raise InputError(f"{name} has shape {numbers.shape}, but there are {cases} load cases")
    return np.full(cases, numbers)


def _cos_sin(degrees: ArrayLike) -> tuple[Floats, Floats]:
    """Exact at right angles, so that a lag of 180° leaves no trace of a sine."""
    with np.errstate(invalid="ignore"):
        angle = np.asarray(degrees, dtype=np.float64) % 360
        radians = np.radians(angle)
        return (
            np.where(angle % 180 == 90, 0.0, np.cos(radians)),
            np.where(angle % 180 == 0, 0.0, np.sin(radians)),
        )


def _in_phase_amplitude(amplitude: Any, phase: Any, exponent: float, *, components: bool) -> Floats:
    """The loads lie along the last axis. The first that has an amplitude sets the time origin."""
    if finite_numbers(exponent, "exponent").shape != () or exponent < 0:
        raise InputError(f"exponent must be a number, zero or more, not {exponent!r}")
    active = amplitude != 0
    first = np.take_along_axis(phase, np.argmax(active, axis=-1)[..., np.newaxis], axis=-1)
    lag = np.round(phase.astype(np.float64) - first, 9) % 360
    cos, sin = _cos_sin(np.where(lag == 0, 0.0, lag - 1))
    factor = np.abs(cos + sin) ** exponent
    low = active & (factor < 0.95)
    if low.any():
        worst = np.argmin(np.where(low, factor, np.inf))
        warn(
            f"the equivalent in-phase load scales an amplitude by {factor.flat[worst]:.3g} at a "
            f"lag of {lag.flat[worst]:g}°: below 0.95 the method is unsafe, so "
            "assess the load as it is"
        )
    opposed = active & (np.abs(lag - 180) < 45)
    if components:
        # The sign of a lone shear beside one normal stress only mirrors the load.
        normal, shear = active[..., :3].sum(axis=-1), active[..., 3:].sum(axis=-1)
        opposed &= ((normal > 1) | (shear > 1))[..., np.newaxis]
    if opposed.any():
        warn(
            f"the equivalent in-phase load all but reverses a load that lags by "
            f"{lag[opposed][0]:g}°, which can be unsafe: to keep its sign, give it a negative "
            "amplitude and 180° less lag"
        )
    corrected: Floats = amplitude * factor
    return corrected
