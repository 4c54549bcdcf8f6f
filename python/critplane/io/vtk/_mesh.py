"""From a VTK grid to a model's mesh: labels, materials, and points that are really one."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from critplane.io.vtk._grid import Array, Grid, cell_blocks
from critplane.mesh import CELL_TYPES, Integers, group

_NODE_LABELS = re.compile(r"(original|global|ansys)?(node|point)(ids?|num|label)", re.I)
_ELEMENT_LABELS = re.compile(r"(original|global|ansys)?(element|elem)(ids?|num|label)", re.I)
_BODIES = re.compile(r"(ansys)?(material|mat|body|part|object)(ids?|type)?|gmshphysical", re.I)
_GHOSTS = re.compile("vtkGhostType")
_PUNCTUATION = re.compile(r"[\W_]")


def _labels(arrays: dict[str, Array], pattern: re.Pattern[str]) -> tuple[str, Integers] | None:
    """The first array of whole numbers whose name, without punctuation, fits the pattern."""
    for name, array in arrays.items():
        if array.components == 1 and pattern.fullmatch(_PUNCTUATION.sub("", name)):
            values = array.load()[:, 0]
            if values.dtype.kind != "f" or np.all(
                (abs(values) < 2**53) & (values == values.round())
            ):
                return name, values.astype(np.int64)
    return None


def _body_sets(grid: Grid, place: str, name: str, numbers: Integers) -> dict[str, Integers]:
    rows = np.arange(len(numbers))
    if place != "element":
        rows, numbers = grid.connectivity, np.repeat(numbers, np.diff(grid.offsets))
    if len(rows) and (numbers == numbers[0]).all():
        return {f"{name} {numbers[0]}": np.flatnonzero(np.bincount(rows))}
    first, _ = group(numbers, rows)
    distinct, starts = np.unique(numbers[first], return_index=True)
    names = [f"{name} {number}" for number in distinct]
    return dict(zip(names, np.split(rows[first], starts[1:]), strict=False))


def geometry(grid: Grid, place: str, notes: list[str]) -> dict[str, Any]:
    """The arguments of `Model` that place the rows."""
    point_ids, cell_ids = np.arange(len(grid.points)), np.arange(len(grid.types))
    if labels := _labels(grid.point_data, _NODE_LABELS):
        point_ids = labels[1]
        notes.append(f"Node ids are those of the array {labels[0]!r}.")
    if labels := _labels(grid.cell_data, _ELEMENT_LABELS):
        cell_ids = labels[1]
        notes.append(f"Element ids are those of the array {labels[0]!r}.")
    bodies = _labels(grid.cell_data, _BODIES)
    ghosts = _labels(grid.cell_data, _GHOSTS)
    blocks = cell_blocks(
        grid, np.ones(len(cell_ids), bool) if ghosts is None else ghosts[1] & 1 == 0, notes
    )

    # Partitions and discontinuous fields repeat points, which would make inner faces look free.
    row_points = np.arange(len(grid.points))
    apart = (
        len(grid.connectivity) == len(grid.points)
        and any(CELL_TYPES[block.type].dimension > 1 for block, _ in blocks)
        and np.array_equal(np.bincount(grid.connectivity), np.ones(len(grid.points)))
    )
    if apart or grid.pieces > 1:
        first, places = group(*grid.points.T)
        row_points, apart = first[places], apart and len(first) < len(grid.points)
        if len(first) < len(grid.points):
            notes.append("Points at the same place were merged in the mesh; each keeps its row.")
            blocks = [(replace(b, connectivity=row_points[b.connectivity]), m) for b, m in blocks]

    cells = tuple(
        replace(block, ids=cell_ids[members], bodies=None if bodies is None else bodies[1][members])
        for block, members in blocks
    )
    positions = np.full(len(cell_ids), -1)
    if blocks:
        order = np.concatenate([members for _, members in blocks])
        positions[order] = np.arange(len(order))
    sets = {} if bodies is None else _body_sets(grid, place, *bodies)

    mesh = {"points": grid.points, "point_ids": point_ids, "cells": cells, "sets": sets}
    if place == "element":
        return mesh | {"location": "element", "ids": cell_ids, "row_cells": positions}
    if not apart:
        return mesh | {"location": "node", "ids": point_ids, "row_points": row_points}
    own_cells = np.empty(len(grid.points), np.int64)
    own_cells[grid.connectivity] = np.repeat(np.arange(len(cell_ids)), np.diff(grid.offsets))
    return mesh | {
        "location": "element_node",
        "ids": point_ids[row_points],
        "element_ids": cell_ids[own_cells],
        "row_points": row_points,
        "row_cells": positions[own_cells],
    }
