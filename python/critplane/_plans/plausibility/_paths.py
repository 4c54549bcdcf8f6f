"""Parts of a load's path through time, for all its nodes at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._plans._notch import brings_strain
from critplane.loads import Event, Floats, Harmonic, History, Load, Superposition

# Under these weights a tensor's length does not depend on its frame.
_WEIGHTS = np.sqrt([1, 1, 1, 2, 2, 2])


def alternating(load: Load) -> Load:
    """The load about the middle of each node's path."""
    if isinstance(load, Harmonic):
        _, cos, sin = load._parts()
        return Harmonic(np.zeros(6) if cos is sin is None else None, cos, sin)
    if isinstance(load, Superposition):
        return Superposition(load.unit_stress, _centred(load.channels))
    return History(_centred(_steps(load)))


def _centred(steps: Floats) -> Floats:
    return np.asarray(
        steps - (steps.max(axis=-2, keepdims=True) + steps.min(axis=-2, keepdims=True)) / 2
    )


def middle(load: Load) -> Floats:
    """The tensor halfway between the two steps of each node that lie farthest apart."""
    steps = _steps(load)
    return np.asarray(np.take_along_axis(steps, _ends(steps), axis=1).mean(1, np.float64))


def has_mean(events: Sequence[Event]) -> bool:
    """Whether any node's mean is over a hundredth of its amplitude."""
    parts = (_mean_and_amplitude(event.load) for event in events)
    return any((np.abs(mean).max(axis=1) > 0.01 * size).any() for mean, size in parts)


def axial_mean(events: Sequence[Event]) -> tuple[Floats, Floats]:
    """The largest sum of the mean normal stresses in any event, and the largest amplitude."""
    means, sizes = zip(*(_mean_and_amplitude(event.load) for event in events), strict=True)
    return np.max([mean[:, :3].sum(axis=1) for mean in means], axis=0), np.max(sizes, axis=0)


def normal_mean(load: Load, normals: Floats) -> Floats:
    """The mean normal stress on a plane of each node."""
    weights = normals[:, [0, 1, 2, 0, 1, 0]] * normals[:, [0, 1, 2, 1, 2, 2]] * _WEIGHTS**2
    if isinstance(load, Harmonic):
        return np.asarray(np.einsum("nk,nk->n", load.mean, weights))
    on_plane = np.einsum("nsk,nk->ns", _steps(load), weights)
    return np.asarray((on_plane.min(axis=1) + on_plane.max(axis=1)) / 2)


def _mean_and_amplitude(load: Load) -> tuple[Floats, Floats]:
    """Each node's mean tensor, and the largest amplitude among its components."""
    if isinstance(load, Harmonic):
        mean, cos, sin = (np.zeros((len(load), 6)) if p is None else p for p in load._parts())
        return np.asarray(mean), np.sqrt((cos**2 + sin**2).max(axis=1))
    steps = _steps(load)
    low, high = steps.min(axis=1), steps.max(axis=1)
    return (low + high) / 2, (high - low).max(axis=1) / 2


def deviations(tensors: NDArray[Any], shear_factor: float = 1.0) -> tuple[Floats, Floats]:
    """The hydrostatic part at each step, and how far the deviator strays from its mean."""
    moving = (tensors - tensors.mean(axis=1, keepdims=True)) * _WEIGHTS
    moving[..., 3:] *= shear_factor
    hydrostatic = moving[..., :3].mean(axis=2)
    moving[..., :3] -= hydrostatic[..., np.newaxis]
    return hydrostatic, _lengths(moving).max(axis=1)


def span_of_events(loads: Sequence[Load]) -> tuple[History, Floats]:
    """The cycle across all the loads, and its range over the largest that one has along it."""
    stresses, strains = [], []
    for load in loads:
        stress = _steps(load)
        ends = _ends(stress)
        stresses.append(np.take_along_axis(stress, ends, axis=1))
        if brings_strain(load):
            factors = np.repeat([1, load._shear_strain_factor], 3)
            strains.append(np.take_along_axis(load.strain, ends, axis=1) * factors)
    ends = _ends(np.concatenate(stresses, axis=1))
    stress = np.take_along_axis(np.concatenate(stresses, axis=1), ends, axis=1)
    strain = None
    if len(strains) == len(loads):
        strain = np.take_along_axis(np.concatenate(strains, axis=1), ends, axis=1)
    span = (stress[:, 0] - stress[:, 1]) * _WEIGHTS**2
    along = [np.ptp(np.einsum("nsk,nk->ns", _steps(load), span), axis=1) for load in loads]
    return History(stress, strain), _lengths(span / _WEIGHTS) ** 2 / np.max(along, axis=0)


def _steps(load: Load) -> Floats:
    if isinstance(load, Harmonic):
        phases = np.linspace(0, 2 * np.pi, 16, endpoint=False)[:, np.newaxis, np.newaxis]
        return np.swapaxes(load.mean + np.cos(phases) * load.cos + np.sin(phases) * load.sin, 0, 1)
    if isinstance(load, Superposition):
        return np.asarray(load.channels @ load.unit_stress)
    assert isinstance(load, History)
    return np.asarray(load.stress)


def _lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def _ends(stress: Floats) -> NDArray[np.intp]:
    """Two steps of each node that lie about as far apart as any, shape (nodes, 2, 1)."""
    points = stress * _WEIGHTS
    found = [np.zeros((len(points), 1, 1), np.intp)]
    for _ in range(3):
        distances = _lengths(points - np.take_along_axis(points, found[-1], axis=1))
        found.append(distances.argmax(axis=1).reshape(-1, 1, 1))
    return np.concatenate(found[-2:], axis=1)
