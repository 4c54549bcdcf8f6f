"""A job's load: harmonic, several frequencies, the model's steps, or channels."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from critplane._errors import InputError, warn
from critplane.job._blocks import Spectra
from critplane.job._channels import Drive
from critplane.job._schema import BlocksTable, EventTable, HistoryTable, Job, LoadTable
from critplane.job._steps import check_contact, check_modes, check_step, responses, steps_in_time
from critplane.job._table import within
from critplane.job._vibration import Shaker
from critplane.loads import Event, Harmonic, History, Load, Superposition, rotation_parts
from critplane.mesh import Floats, Model

JobLoad: TypeAlias = Load | list[Event]

# A sampled sinusoid misses its peak by at most 1 − cos(π / 120), which is 0.035 %.
SAMPLES_PER_CYCLE = 120
MAX_CYCLES_IN_PERIOD = 1000


def build_load(job: Job, model: Model, notes: list[str], *, uses_strain: bool) -> JobLoad:
    """The `load` argument of an analysis. `uses_strain` says whether a criterion does."""
    for number, load in enumerate(job.load, 1):
        with within(f"[[load]] {number}"):
            check_step(load.step, model)
    check_modes(job.load, model)
    spectra = Spectra(model, notes)
    shaker = Shaker(job.modes, model)
    if own := job.random or job.sweep:
        with within("[random]" if job.random else "[sweep]"):
            return shaker.build(own)
    if job.blocks is not None:
        return _blocks(job.blocks, spectra, "[blocks]")
    if not job.histories:
        return _harmonic(job, model, notes)
    events, drive = [], Drive(job.load, notes)
    for place, table in job.histories.items():
        with within(place):
            file = table.channels
            if isinstance(table, EventTable) and table.blocks is not None:
                history: Load = _blocks(table.blocks, spectra, "blocks")
                file = table.blocks.file
            elif isinstance(table, EventTable) and (own := table.random or table.sweep):
                history = shaker.build(own)
            elif table.channels is None:
                history = _steps(table, model, notes, uses_strain)
            else:
                factors, time = drive.factors(table)
                history = Superposition(_cases(job.load, model), factors)
                history._time = time
                check_contact(job.load, model, history.channels.sum(axis=1).min())
            if not isinstance(table, EventTable):
                return history
            name = table.name or (file.name if file else None)
            events.append(Event(history, repeats=table.repeats, name=name))
    return events


def _blocks(table: BlocksTable, spectra: Spectra, place: str) -> Superposition:
    with within(place):
        check_step(max(table.step, table.static or 1), spectra.model)
        return spectra.build(table)


def _take(tensors: Floats, steps: Sequence[int]) -> Floats:
    """Steps counted from 1. A run of them is a view, not a copy."""
    if list(steps) == list(range(steps[0], steps[-1] + 1)):
        return tensors[:, steps[0] - 1 : steps[-1]]
    return tensors[:, np.subtract(steps, 1)]


def _cases(loads: Sequence[LoadTable], model: Model) -> Floats:
    return _take(model.stress, [load.step for load in loads])


def _harmonic(job: Job, model: Model, notes: list[str]) -> Harmonic | Superposition:
    loads, cases = list(job.load), _cases(job.load, model)
    if complete := responses(job, model, notes):
        imaginary = np.stack([parts[1] for parts in complete.values()], axis=1)
        cases = np.concatenate([np.asarray(cases), imaginary], axis=1)
        for index, parts in complete.items():
            cases[:, index] = parts[0]
            # The imaginary part leads by a quarter of a period.
            loads.append(loads[index].model_copy(update={"phase": loads[index].phase - 90}))
    for index, one in enumerate(job.load):
        if one.rotating_bending:
            with within(f"[[load]] {index + 1}"):
                steady, cos, sin = _rotating(one, model)
            cases = np.concatenate([np.asarray(cases), np.stack([sin, steady], axis=1)], axis=1)
            cases[:, index] = cos
            loads.append(one.model_copy(update={"phase": one.phase + 90}))
            loads.append(LoadTable(step=one.step, mean=one.amplitude))
    amplitude, phase, mean = np.array([(one.amplitude, one.phase, one.mean) for one in loads]).T
    swing = abs(np.sum(amplitude * np.exp(1j * np.radians(phase))))
    check_contact(loads, model, mean.sum() - swing)
    if not amplitude.any():
        warn("no [[load]] has an amplitude, so the stress is constant: give one an amplitude")
    cycles = _cycles_in_period([one.frequency if one.amplitude else None for one in loads])
    if max(cycles) > 1:
        if job.analysis.kind == "life":
            warn(
                f"the common period of the loads is taken as one cycle, although the fastest load "
                f'makes {max(cycles)} in it; kind = "damage" counts them all'
            )
        angle = np.linspace(0, 2 * np.pi, SAMPLES_PER_CYCLE * max(cycles), endpoint=False)
        channels = mean + amplitude * np.cos(np.outer(angle, cycles) - np.radians(phase))
        if job.analysis.hold_mean and mean.any():
            # Only constant channels are held.
            static = np.einsum("c,nck->nk", mean, np.asarray(cases))[:, np.newaxis]
            cases = np.concatenate([np.asarray(cases), static], axis=1)
            channels = np.c_[channels - mean, np.ones(len(angle))]
        return Superposition(cases, channels)
    load = Harmonic.from_cases(cases, amplitude, phase, mean)
    exponent = job.analysis.equivalent_in_phase
    if isinstance(exponent, bool):
        return load.equivalent_in_phase() if exponent else load
    return load.equivalent_in_phase(exponent)


def _rotating(load: LoadTable, model: Model) -> Floats:
    steps = [load.step] if load.rotating_bending is True else [load.step, load.rotating_bending]
    check_step(max(steps), model)
    return np.swapaxes(rotation_parts(model, [step - 1 for step in steps]), 0, 1)


def _cycles_in_period(frequencies: Sequence[float | None]) -> list[int]:
    """How many cycles each load makes in the period common to all; 0 for one without frequency."""
    given = [frequency for frequency in frequencies if frequency is not None]
    if not given:
        return [0] * len(frequencies)
    exact = [(frequency or 0) / max(given) for frequency in frequencies]
    ratios = [Fraction(ratio).limit_denominator(MAX_CYCLES_IN_PERIOD) for ratio in exact]
    fastest = math.lcm(*(ratio.denominator for ratio in ratios))
    matched = all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(exact, ratios, strict=True))
    if fastest > MAX_CYCLES_IN_PERIOD or not matched:
        raise InputError(
            f"the frequencies {', '.join(f'{frequency:.10g}' for frequency in given)} have no "
            f"common period within {MAX_CYCLES_IN_PERIOD} cycles: round them, or use channels"
        )
    return [int(ratio * fastest) for ratio in ratios]


def _steps(table: HistoryTable, model: Model, notes: list[str], uses_strain: bool) -> History:
    first, last = table.first_step or 1, table.last_step or model.stress.shape[1]
    check_step(max(table.steps or (first, last)), model)
    steps = table.steps or range(first, last + 1)
    if not table.given("steps", "first_step", "last_step"):
        steps = steps_in_time(model, notes)
    if not steps:
        raise InputError(f"last_step {last} is before first_step {first}")
    stress = _take(model.stress, steps)
    if table.strain:
        if model.strain is None:
            raise InputError("strain is true, but the model has none; see strain_field in [model]")
        return _timed(History(stress, _take(model.strain, steps)), model, steps)
    if table.strain is None and model.strain is not None and uses_strain:
        # Either guess would give a plausible, wrong life.
        raise InputError(
            "the model has strains: set strain = true to use those of an elastic-plastic run, "
            "or strain = false to derive them from elastic stresses"
        )
    return _timed(History(stress if table.scale == 1 else stress * table.scale), model, steps)


def _timed(history: History, model: Model, steps: Sequence[int]) -> History:
    in_time = all(model.step_kinds[step - 1] == "time" for step in steps)
    history._time = np.array([model.times[step - 1] for step in steps if in_time])
    return history
