"""Doubts about a result that several formats share, and how they get into its model."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import ParamSpec, Protocol

import numpy as np

from critplane._errors import holding_doubts, warn
from critplane.mesh import (
    CELL_TYPES,
    EDGES,
    Floats,
    Integers,
    Model,
    blocks,
    described,
    group,
    points_of,
    row_in_words,
    steps_in_words,
)


class Moves(Protocol):
    """(points, 3) displacements, NaN where there are none. A reader may parse them on demand."""

    def __len__(self) -> int: ...

    def take(self, rows: Integers, /, axis: int) -> Floats: ...


# Those of a step, if it has any.
Displacements = Callable[[int], Moves | None]
_Arguments = ParamSpec("_Arguments")

DISPLACEMENT = re.compile(r"u|displ?|displacements?|(?:total|nodal)[ _]?displacements?", re.I)
# A constant stress that turns by this much seems to have a shear amplitude of 4 % of itself.
_LARGE_ROTATION = np.radians(5)
# One cell in so many is looked at, within these counts for each type.
_EVERY, _FEWEST_CELLS, _MOST_CELLS = 64, 256, 10_000
_ROUND_OFF = 1e-6


def keeping_doubts(read: Callable[_Arguments, Model]) -> Callable[_Arguments, Model]:
    """A reader whose warnings go into its model. One that runs in a child process needs this."""

    @functools.wraps(read)
    def keeping(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> Model:
        with holding_doubts() as held:
            model = read(*arguments, **options)
        return described(model, warnings=(*model.warnings, *held)) if held else model

    return keeping


def check_mesh(model: Model, displacements: Displacements) -> None:
    """For a format that has one tensor at each place, and does not tell shells from planes."""
    reach = check_rotation(model, displacements)
    rows, cells = shell_rows(model)
    if not len(rows) or model.faces is not None or model.location == "integration_point":
        return
    assert model.points is not None
    extent = np.ptp(model.points[np.concatenate([nodes.ravel() for nodes in cells])], axis=0)
    if extent.min() <= _ROUND_OFF * extent.max():
        is_shell = reach[extent.argmin()] > _ROUND_OFF * reach.max()
    else:
        is_shell = not _is_closed(cells)  # or else the skin of a solid, as viewers export it
    if is_shell:
        warn_of_one_surface(model, rows)


def warn_of_one_surface(model: Model, rows: Integers) -> None:
    warn(
        f"shells have a stress on one surface only ({rows_in_words(model, rows)}). The middle "
        "surface has no bending, and of two faces the other may be worse: write both faces"
    )


def rows_in_words(model: Model, rows: Integers) -> str:
    first = row_in_words(model, int(rows[0]))
    return first if len(rows) == 1 else f"{len(rows):,} rows, such as {first}"


def shell_rows(model: Model) -> tuple[Integers, list[Integers]]:
    """The rows of the 2-D cells that do not merely cover solids, and those cells' corners."""
    if not any(blocks(model, 2)):
        return np.empty(0, np.int64), []
    solid, corners = points_of(model, 3), []
    cells = np.zeros(sum(map(len, model.cells)) + 1, bool)
    for start, block in blocks(model, 2):
        own = ~solid[block.connectivity].all(axis=1)
        cells[start : start + len(block)] = own
        corners.append(block.connectivity[own, : CELL_TYPES[block.type].corners])
    if model.row_cells is not None:
        return np.flatnonzero(cells[model.row_cells]), corners
    if model.row_points is None:
        return np.empty(0, np.int64), []
    return np.flatnonzero((points_of(model, 2) & ~solid)[model.row_points]), corners


def _is_closed(cells: list[Integers]) -> bool:
    pairs = [
        np.stack([nodes, np.roll(nodes, 1, axis=1)], axis=-1).reshape(-1, 2) for nodes in cells
    ]
    edges = np.sort(np.concatenate(pairs), axis=1)
    edges = edges[edges[:, 0] != edges[:, 1]]
    return bool(np.all(np.bincount(group(*edges.T)[1]) > 1))


def check_rotation(model: Model, displacements: Displacements) -> Floats:
    """Warn if the mesh turns far. With 2-D cells, returns the largest move along each axis."""
    reach, is_flat = np.zeros(3), any(blocks(model, 2))
    # Modes and frequencies tell only whether flat cells leave their plane.
    is_linear = [kind in ("mode", "frequency") for kind in model.step_kinds]
    steps = (step for step, linear in enumerate(is_linear) if is_flat or not linear)
    moves = _moves(displacements, steps if model.cells else ())
    if (first := next(moves, None)) is None or not len(corners := _some_corners(model)):
        return reach
    assert model.points is not None
    assert model.point_ids is not None
    turned: dict[int, tuple[float, int]] = {}
    places = model.points.take(corners, axis=0)
    edges = places[:, 1:] - places[:, :1]
    # An edge whose ends move apart by less than this cannot have turned far.
    least = np.sin(_LARGE_ROTATION) ** 2 * np.einsum("nij,nij->ni", edges, edges)
    for step, whole in chain([first], moves):
        moved = _at_corners(whole, corners, len(model.points))
        if moved is None:
            continue
        if is_flat:
            sizes = np.abs(moved).max((0, 1), where=np.isfinite(moved), initial=0)
            reach = np.maximum(reach, sizes)
        with np.errstate(invalid="ignore", over="ignore"):
            changes = moved[:, 1:] - moved[:, :1]
            cells = np.flatnonzero((np.einsum("nij,nij->ni", changes, changes) > least).any(axis=1))
        if is_linear[step] or not len(cells):
            continue
        if (angles := _rigid_angles(edges[cells], changes[cells])).any():
            turned[step] = angles.max(), corners[cells[angles.argmax()], 0]
    # Second Piola-Kirchhoff stresses, and those in element axes, turn with the material.
    follows = re.search(r"(?i)pk2|second.?piola", model.field or "") or (
        model.frame == "element" and model.global_rows is None
    )
    if turned and not follows:
        angle, point = max(turned.values())
        warn(
            f"the mesh turns by up to {np.degrees(angle):.0f}°, at node {model.point_ids[point]}, "
            f"in {steps_in_words(model, list(turned))}. Planes that are fixed in space do not "
            "follow the material, so amplitudes may be too high or too low: write the stresses in "
            "axes that turn with the part, or solve in its own frame"
        )
    return reach


def _moves(displacements: Displacements, steps: Iterable[int]) -> Iterator[tuple[int, Moves]]:
    for step in steps:
        try:
            moved = displacements(step)
        except Exception:  # Displacements that cannot be read must not cost the stresses.
            continue
        if moved is not None:
            yield step, moved


def _at_corners(moved: Moves, corners: Integers, points: int) -> Floats | None:
    try:
        if len(moved) != points:
            return None
        some = moved.take(corners.ravel(), axis=0)
        whole = np.zeros((len(some), 3))
        whole[:, : some.shape[1]] = some[:, :3]
    except Exception:  # As above: they may be parsed only now.
        return None
    return whole.reshape(*corners.shape, 3)


def _some_corners(model: Model) -> Integers:
    """(cells, 4) points: a corner of a cell, and the ends of its edges, repeated to make three."""
    corners = [np.empty((0, 4), np.int64)]
    for block in model.cells:
        kind = CELL_TYPES[block.type]
        ends = [max(pair) for pair in EDGES.get((kind.dimension, kind.corners), ()) if 0 in pair]
        if ends:
            count = min(max(len(block) // _EVERY, _FEWEST_CELLS), _MOST_CELLS, len(block))
            cells = np.arange(count) * (len(block) - 1) // max(count - 1, 1)
            corners.append(block.connectivity[cells[:, None], [0, *(ends * 3)[:3]]])
    return np.concatenate(corners)


def _rigid_angles(edges: Floats, changes: Floats) -> Floats:
    """The large angles by which cells of (cells, 3, 3) edges turn; zeros in a linear result.

    A linear result may be scaled to any size. What looks like a rotation there has no linear
    strain, but stretches the cell, or turns it inside out. A true rotation is the other way round.
    """
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        lengths = np.sqrt((edges * edges).sum(axis=2, keepdims=True))
        lengths[lengths == 0] = np.inf  # in collapsed cells
        edges, changes = edges / lengths, changes / lengths
        linear = edges @ changes.swapaxes(1, 2)
        linear = linear + linear.swapaxes(1, 2)
        green = linear + changes @ changes.swapaxes(1, 2)
        rigid = np.abs(green).max(axis=(1, 2)) < np.abs(linear).max(axis=(1, 2)) / 2
        if not rigid.any():
            return np.zeros(len(edges))
        after = edges + changes
        across = np.linalg.norm(np.cross(edges, after), axis=2)
        angles = np.arctan2(across, np.sum(edges * after, axis=2)).max(axis=1)
        large = angles > _LARGE_ROTATION
        rigid &= large & (np.linalg.det(edges) * np.linalg.det(after) > -_ROUND_OFF)
    return np.where(rigid & (4 * rigid.sum() >= large.sum()), angles, 0.0)
