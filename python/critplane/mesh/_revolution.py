"""A body of revolution: its axis, and how a stress varies around it.

As such a part turns under a fixed load, each point goes through the stresses of its whole ring.
"""

import numpy as np

from critplane._errors import InputError
from critplane.mesh._labels import group
from critplane.mesh._model import Floats, Integers, Model, local_rows, row_positions
from critplane.mesh._surface import surface_normals
from critplane.mesh._tensors import to_global
from critplane.mesh._words import row_in_words

# The sine of 20°. A coarse mesh turns its normals by less, and a keyway or a hole by more.
_ROUND = 0.34
_SECTORS, _NEAREST, _ROWS = 8, 3, 20_000


def around_axis(model: Model, stress: Floats) -> tuple[Floats, Floats]:
    """The mean of `stress` (rows, 6) around each row's ring, and its part in sin ωt.

    The load turns by ωt about the axis, whose largest component is positive.
    """
    if model.location not in ("node", "element_node") or not model.cells:
        raise InputError("it needs a mesh, with the stresses at its nodes")
    positions = np.asarray(row_positions(model))
    if local_rows(model).any() or np.isnan(positions).any():
        raise InputError("it needs the stresses in global axes, each at a known place")
    origin, axis = _axis(model, positions)
    across = np.linalg.svd(axis[np.newaxis])[2][1]
    x, y, along = ((positions - origin) @ np.array([across, np.cross(axis, across), axis]).T).T
    angle, meridian = np.arctan2(y, x), np.c_[np.hypot(x, y), along]
    outward = np.outer(np.cos(angle), across) + np.outer(np.sin(angle), np.cross(axis, across))
    axes = np.stack([outward, np.cross(axis, outward), np.broadcast_to(axis, outward.shape)], 1)
    local = to_global(stress, np.swapaxes(axes, 1, 2))  # the inverse turn
    parts = np.full((2, len(model), 6), np.nan)
    valued = np.isfinite(local).all(axis=1)
    pieces = _pieces(model)
    for piece in np.unique(pieces[valued]):
        rows = np.flatnonzero(valued & (pieces == piece))
        assert model.row_points is not None
        # The rows of one node are averaged, or they would be each other's nearest.
        first, point = group(model.row_points[rows])
        sums = np.zeros((len(first), 6))
        np.add.at(sums, point, local[rows])
        means = sums / np.bincount(point)[:, np.newaxis]
        parts[:, rows] = _harmonics(meridian[rows[first]], angle[rows[first]], means)[:, point]
    # On the axis a point is its own ring.
    on_axis = meridian[:, 0] < 1e-4 * meridian[:, 0].max()
    radial, hoop, axial, _, twist, shear = local[on_axis].T
    even, zero = (radial + hoop) / 2, 0 * axial
    parts[0, on_axis] = np.c_[even, even, axial, zero, zero, zero]
    parts[1, on_axis] = np.c_[zero, zero, zero, zero, -shear, twist]
    return to_global(parts[0], axes), to_global(-parts[1], axes)


def _axis(model: Model, positions: Floats) -> tuple[Floats, Floats]:
    """A point and a direction: the line that all the normals of the surface meet."""
    normals = surface_normals(model)
    rows = np.flatnonzero(np.isfinite(normals).all(axis=1))
    if len(rows) < _SECTORS:
        raise InputError("it needs the surface of solids or shells")
    centre = positions[rows].mean(axis=0)
    points, normals = positions[rows] - centre, normals[rows]
    size, weights = np.abs(points).max(), np.ones(len(rows))
    # A turn c about the axis moves x by c × x + shift, which is square to every normal.
    for _ in range(4):
        weighted = normals * weights[:, np.newaxis]
        moments = np.cross(points, weighted)
        shifts = np.linalg.lstsq(weighted, -moments, rcond=1e-2)[0]
        axis = np.linalg.svd(moments + weighted @ shifts, full_matrices=False)[2][-1]
        axis *= np.sign(axis[np.abs(axis).argmax()])
        origin = np.cross(axis, shifts @ axis)
        motion = np.cross(axis, points - origin)
        slant = np.abs(np.sum(motion * normals, axis=1))
        slant /= np.maximum(np.linalg.norm(motion, axis=1), 0.02 * size)
        weights = 1 / np.maximum(slant, 0.02) ** 0.5
    if slant.max() > _ROUND:
        raise InputError(
            f"it needs a whole body of revolution, and the surface at "
            f"{row_in_words(model, rows[slant.argmax()])} faces "
            f"{np.degrees(np.arcsin(min(slant.max(), 1))):.0f}° around the axis"
        )
    return centre + origin, axis


def _pieces(model: Model) -> Integers:
    """A label for each row, shared where the stress is continuous: not across a fit or a shell."""
    from scipy.sparse import coo_array, csgraph

    assert model.points is not None
    pairs = np.hstack(
        [
            [np.repeat(nodes[:, 0], nodes.shape[1]), nodes.ravel()]
            for nodes in (block.connectivity for block in model.cells)
        ]
    ).astype(np.int32)
    links = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), (len(model.points),) * 2)
    part = csgraph.connected_components(links, directed=False)[1][model.row_points]
    return group(part, *(own for own in (model.bodies, model.faces) if own is not None))[1]


def _harmonics(meridian: Floats, angle: Floats, values: Floats) -> Floats:
    """(2, points, 6): m and b of m + a·cos ψ + b·sin ψ, where ψ is the angle from the point.

    They are fitted to the nearest points of the section in each sector, with slopes across it.
    """
    from scipy.spatial import KDTree

    sector = np.floor((angle / (2 * np.pi) + 0.01) * _SECTORS) % _SECTORS
    members = [np.flatnonzero(sector == each) for each in np.unique(sector)]
    if len(members) < _SECTORS:
        raise InputError(f"it needs at least {_SECTORS} nodes around every body")
    trees = [KDTree(meridian[rows]) for rows in members]
    counts = [min(_NEAREST, len(rows)) for rows in members]
    firsts = np.cumsum([0, *counts[:-1]], dtype=np.intp)
    # Where the mesh has rings, only they count, and their rounding errors give no slope.
    least = (1e-4 * np.ptp(meridian, axis=0).max()) ** 2
    damping = np.diag([1e-9] * 3 + [0.1] * 6)
    found = np.empty((2, len(values), 6))
    for start in range(0, len(values), _ROWS):
        own = slice(start, start + _ROWS)
        near = np.hstack(
            [
                rows[tree.query(meridian[own], range(1, count + 1))[1]]
                for rows, tree, count in zip(members, trees, counts, strict=True)
            ]
        )
        offsets = meridian[near] - meridian[own, np.newaxis]
        squares = np.sum(offsets**2, axis=2)
        reach = np.minimum.reduceat(squares, firsts, axis=1).mean(axis=1, keepdims=True) + least
        turn = angle[near] - angle[own, np.newaxis]
        waves = np.stack([np.ones_like(turn), np.cos(turn), np.sin(turn)], axis=2)
        offsets /= np.sqrt(reach)[..., np.newaxis]
        basis = np.concatenate([waves, waves * offsets[..., :1], waves * offsets[..., 1:]], axis=2)
        weighted = np.swapaxes(basis / (squares / reach + 1)[..., np.newaxis] ** 2, 1, 2)
        fit = np.linalg.solve(weighted @ basis + damping, weighted @ values[near])
        found[:, own] = fit[:, 0], fit[:, 2]
    return found
