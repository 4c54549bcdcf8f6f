"""The stress in a part that turns under a fixed load."""

from collections.abc import Sequence

import numpy as np

from critplane._errors import InputError, warn
from critplane.mesh import Floats, Model, around_axis, steps_in_words

# Between the same bending about two axes at right angles, even with a keyway.
_MOST_ALIKE, _MOST_UNEQUAL = 0.7, 2.0


def rotation_parts(model: Model, steps: Sequence[int]) -> Floats:
    """(rows, 3, 6): the steady stress, and those in cos ωt and sin ωt, from one step or two."""
    fields = [np.asarray(model.stress[:, step], np.float64) for step in steps]
    if len(steps) == 2:
        _compare(fields[0], fields[1], steps_in_words(model, steps))
        return np.stack([np.zeros_like(fields[0]), *fields], axis=1)
    try:
        steady, sin = around_axis(model, fields[0])
    except InputError as error:
        raise InputError(
            f"rotating bending from one step is refused, as {error}. Solve a second step with the "
            "load turned by 90°, and name both"
        ) from None
    cos = fields[0] - steady
    if _size(cos) < 0.05 * _size(steady):
        warn(
            f"{steps_in_words(model, steps)} is the same all around the axis, so turning the part "
            "gives hardly any cycle: name the step that bends it"
        )
    return np.stack([steady, cos, sin], axis=1)


def _size(field: Floats) -> float:
    return float(np.sqrt(np.nansum(field**2)))


def _compare(first: Floats, second: Floats, names: str) -> None:
    small, large = sorted([_size(first), _size(second)])
    # A torque has the size of a bending, and is square to it, but lies in other components.
    traces = sorted(_size(field[:, :3].sum(axis=1)) for field in (first, second))
    if (
        abs(np.nansum(first * second)) > _MOST_ALIKE * small * large
        or large > _MOST_UNEQUAL * small
        or traces[1] > _MOST_UNEQUAL * traces[0] + 0.05 * large
    ):
        warn(
            f"{names} do not look like one load in two directions at right angles, which rotating "
            "bending needs: check their numbers, and give a steady load a step of its own"
        )
