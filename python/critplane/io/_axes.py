"""The local axes that solvers describe, in the form that `to_global` takes."""

import numpy as np

from critplane.mesh import Floats


def euler_axes(degrees: Floats) -> Floats:
    """The axes after turning about z, the new x and the new y by (..., 3) angles, as in Ansys."""
    angles = np.radians(degrees, dtype=np.float64)
    axes = np.broadcast_to(np.eye(3), (*angles.shape, 3)).copy()
    for turn, (first, second) in enumerate([(0, 1), (1, 2), (2, 0)]):
        cos, sin = np.cos(angles[..., turn, None]), np.sin(angles[..., turn, None])
        one, other = axes[..., first, :].copy(), axes[..., second, :].copy()
        axes[..., first, :] = cos * one + sin * other
        axes[..., second, :] = cos * other - sin * one
    return axes


def axes_from(x: Floats, z: Floats) -> Floats:
    """Right-handed axes from the (..., 3) directions of x and z, which are perpendicular."""
    x, z = unit(x), unit(z)
    return np.stack([x, np.cross(z, x), z], axis=-2)


def unit(vectors: Floats) -> Floats:
    """(..., 3) vectors scaled to length 1; NaN for those of length 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def curvilinear_axes(offsets: Floats, base: Floats, *, spherical: bool) -> Floats:
    """The axes (r, θ, z), or (r, θ, φ) with θ from z, at (rows, 3) offsets from their origin."""
    around = np.cross(base[2], offsets)
    if spherical:
        return axes_from(offsets, around)
    return axes_from(np.cross(around, base[2]), np.broadcast_to(base[2], offsets.shape))
