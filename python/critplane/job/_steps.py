"""Which of a model's steps a job takes, given what they are."""

from collections.abc import Sequence

import numpy as np

from critplane._errors import InputError, warn
from critplane.job._schema import Job, LoadTable
from critplane.job._table import within
from critplane.mesh import Floats, Model, complex_parts, steps_in_words


def steps_in_time(model: Model, notes: list[str]) -> list[int]:
    """The steps of a history that names none, from 1. What is not in time goes, if two remain."""
    kinds = model.step_kinds
    for unwanted in (("mode", "frequency"), ("mode",), ()):
        steps = [step + 1 for step, kind in enumerate(kinds) if kind not in unwanted]
        if len(steps) >= 2:
            break
    modes, responses = (
        [step for step, kind in enumerate(kinds) if kind == name and name in unwanted]
        for name in ("mode", "frequency")
    )
    if modes:
        notes.append(f"Mode shapes were left out of the history: {steps_in_words(model, modes)}.")
    if responses:
        warn(
            f"the history leaves out the steady-state response, {steps_in_words(model, responses)}"
            ": assess it by from_response = true in a [[load]]"
        )
    return steps


def responses(job: Job, model: Model, notes: list[str]) -> dict[int, tuple[Floats, Floats]]:
    """The real and imaginary stress of the harmonic loads that take both, by their index."""
    found = {}
    for index, load in enumerate(job.load):
        parts, name = complex_parts(model, load.step - 1), steps_in_words(model, [load.step - 1])
        if load.from_response and parts is None:
            with within(f"[[load]] {index + 1}"):
                raise InputError(f"from_response needs a complex step, but {name} is not one")
        if parts is not None and load.from_response:
            found[index] = parts
        elif parts is not None and _wants_both(job, load, model):
            found[index] = parts
            notes.append(f"Both parts of the complex stress were taken in {name}.")
    steps = sorted({job.load[index].step - 1 for index in found})
    if len(set(model.times[steps])) > 1 and all(load.frequency is None for load in job.load):
        warn(
            f"responses at several frequencies are summed as if at one, and may cancel: "
            f"{steps_in_words(model, steps)}. Give each [[load]] its frequency"
        )
    return found


def _wants_both(job: Job, load: LoadTable, model: Model) -> bool:
    """Not if the job has the other part as a step and a load of its own."""
    in_phase = job.analysis.equivalent_in_phase is not False
    if load.from_response is False or load.mean or load.rotating_bending or in_phase:
        return False
    assert model.imaginary_stress is not None
    other = np.abs(model.imaginary_stress[:, load.step - 1])
    return not any(
        np.array_equal(np.abs(model.stress[:, step - 1]), other, equal_nan=True)
        for step in {each.step for each in job.load} - {load.step}
    )


def check_step(step: int, model: Model) -> None:
    steps = model.stress.shape[1]
    if step > steps:
        has = "only step 1" if steps == 1 else f"steps 1 to {steps}"
        raise InputError(f"there is no step {step}: the model has {has}")


def check_modes(loads: Sequence[LoadTable], model: Model) -> None:
    """A mode is a unit case for a channel of its modal coordinate, but no load."""
    steps = sorted({load.step - 1 for load in loads if load.channel is None})
    if modes := [step for step in steps if model.step_kinds[step] == "mode"]:
        warn(
            f"a [[load]] takes a mode shape, whose size is arbitrary: "
            f"{steps_in_words(model, modes)}. Check the step's number with critplane inspect, or "
            "drive the mode by a channel of its modal coordinate"
        )


def check_contact(loads: Sequence[LoadTable], model: Model, least_sum: float) -> None:
    """`least_sum` is the least sum of the loads' factors. A difference of steps adds none."""
    steps = sorted({load.step - 1 for load in loads})
    static = all(model.step_kinds[step] in ("time", "load_case") for step in steps)
    if "CONTACT" in model.fields and static and least_sum < -1e-6:
        warn(
            f"the loads reverse a result with contact, which does not hold in the other direction: "
            f"{steps_in_words(model, steps)}. Solve each extreme, and take them in a [history]"
        )
