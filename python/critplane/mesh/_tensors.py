"""Six components as a 3 × 3 matrix, and in other axes.

A set of axes is a 3 × 3 matrix whose rows are the local unit vectors in global components.
"""

import numpy as np

from critplane.mesh._model import Floats

MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_FIRST, _SECOND = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]


def to_global(tensors: Floats, axes: Floats) -> Floats:
    """(..., 6) tensors in global axes. `axes` is (..., 3, 3), and broadcasts against them."""
    turned = np.swapaxes(axes, -1, -2) @ tensors[..., MATRIX] @ axes
    return np.asarray(turned[..., _FIRST, _SECOND], tensors.dtype)
