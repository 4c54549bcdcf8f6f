"""What the XML and legacy forms of a VTK file have in common: a grid with arrays on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane.mesh import CELL_TYPES, CellBlock, Floats, Integers

_NAMES = {kind.vtk: name for name, kind in CELL_TYPES.items()}
# Types that are one of ours with the nodes in another order.
_REORDERED = {8: ("quad", [0, 1, 3, 2]), 11: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6])}
# Polylines, polygons and Lagrange cells, with the types of ours that they equal at some size.
_ANY_SIZE = {
    4: ("line",),
    7: ("triangle", "quad"),
    68: ("line", "line3"),
    69: ("triangle", "triangle6", "triangle7"),
    70: ("quad", "quad8", "quad9"),
    71: ("tetra", "tetra10"),
    72: ("hexahedron",),
    73: ("wedge", "wedge18"),
}
_FIRST_LAGRANGE = 68
_TEXT_CHUNK = 1 << 20


class Array(NamedTuple):
    """An array that is decoded only if it is wanted."""

    components: int
    component_names: tuple[str, ...]  # "" where there is none
    load: Callable[[], NDArray[Any]]  # (tuples, components)


@dataclass
class Grid:
    """Points and cells as VTK has them. `offsets` starts with 0."""

    points: Floats
    connectivity: Integers
    offsets: Integers
    types: Integers
    point_data: dict[str, Array] = field(default_factory=dict)
    cell_data: dict[str, Array] = field(default_factory=dict)
    field_data: dict[str, Array] = field(default_factory=dict)
    pieces: int = 1
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        offsets = self.offsets
        if len(offsets) != len(self.types) + 1 or offsets[0] != 0 or np.any(np.diff(offsets) < 0):
            raise InputError("the offsets of the cells are corrupt")
        if offsets[-1] != len(self.connectivity):
            raise InputError("the offsets and the connectivity of the cells do not agree")
        if np.any((self.connectivity < 0) | (self.connectivity >= len(self.points))):
            raise InputError("a cell refers to a point that does not exist")


def add_array(arrays: dict[str, Array], name: str, array: Array) -> None:
    """Keep both of two arrays that have one name, so that neither is picked in silence."""
    if name in arrays:
        arrays[f"{name} (first)"] = arrays.pop(name)
        name += " (second)"
    arrays[name] = array


def join_pieces(pieces: Sequence[Grid]) -> Grid:
    """The parts of a partitioned grid, end to end, with the arrays that all of them have."""
    if not pieces:
        raise InputError("there is no grid in the file")
    pieces = [piece for piece in pieces if len(piece.points)] or pieces[:1]
    if len(pieces) == 1:
        return pieces[0]

    def load(parts: list[Array]) -> NDArray[Any]:
        if len({part[:2] for part in parts}) > 1:
            raise InputError("the pieces of the grid do not have the same components")
        return np.concatenate([part.load() for part in parts])

    def common(tables: list[dict[str, Array]]) -> dict[str, Array]:
        return {
            name: array._replace(load=partial(load, [table[name] for table in tables]))
            for name, array in tables[0].items()
            if all(name in table for table in tables)
        }

    starts = np.cumsum([0] + [len(piece.points) for piece in pieces[:-1]])
    return Grid(
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([p.connectivity + start for p, start in zip(pieces, starts, strict=True)]),
        np.cumsum(np.concatenate([[0], *(np.diff(piece.offsets) for piece in pieces)])),
        np.concatenate([piece.types for piece in pieces]),
        common([piece.point_data for piece in pieces]),
        common([piece.cell_data for piece in pieces]),
        pieces[0].field_data,
        sum(piece.pieces for piece in pieces),
        [note for piece in pieces for note in piece.notes],
    )


def cell_blocks(
    grid: Grid, kept: NDArray[np.bool_], notes: list[str]
) -> list[tuple[CellBlock, Integers]]:
    """The `kept` cells by type, each block with the indices of its cells in the grid."""
    sizes = np.diff(grid.offsets)
    kinds = np.where(kept & (sizes > 0), (grid.types << 32) + sizes, -1)
    blocks = []
    is_uniform = len(kinds) > 0 and kinds[0] >= 0 and (kinds == kinds[0]).all()
    for kind in (kinds[:1] if is_uniform else np.unique(kinds[kinds >= 0])).tolist():
        cells = np.flatnonzero(kinds == kind)
        number, size = divmod(kind, 1 << 32)
        name, order = _our_type(number, size)
        if len(order) < size:
            notes.append(
                f"Cells of VTK type {number} were reduced to a {name}: their values are kept, "
                "but the free surface is not reliable around them."
            )
        if is_uniform and order == list(range(size)):
            nodes = grid.connectivity.reshape(-1, size).copy()
        else:
            nodes = grid.connectivity[grid.offsets[cells, None] + order]
        blocks.append((CellBlock(name, nodes), cells))
    return blocks


def _our_type(number: int, size: int) -> tuple[str, list[int]]:
    if number in _NAMES or number in _REORDERED:
        name, order = _REORDERED.get(number) or (_NAMES[number], [])
        if size != CELL_TYPES[name].nodes:
            raise InputError(f"a {name} cell has {size} points")
        return name, order or list(range(size))
    choices = _ANY_SIZE.get(number, ())
    name = next((name for name in choices if CELL_TYPES[name].nodes == size), "vertex")
    if name == "vertex" and choices and number >= _FIRST_LAGRANGE:
        name = choices[0] if size > CELL_TYPES[choices[0]].nodes else name
    return name, list(range(CELL_TYPES[name].nodes))


def text_numbers(
    text: bytes, start: int, count: int | None, dtype: np.dtype[Any], what: str
) -> tuple[NDArray[Any], int]:
    """`count` numbers from `start` on (None: all of them), and where the text goes on."""
    wide = np.float64 if dtype.kind == "f" else np.uint64 if dtype == np.uint64 else np.int64
    parts, left = [np.empty(0, wide)], len(text) if count is None else count
    while left and start < len(text):
        piece = text[start : start + min(_TEXT_CHUNK, 64 * left + 4096)]
        words = piece.split(None, left)
        start += len(piece)
        if len(words) > left or (len(words) > 1 and start < len(text) and piece[-1:].strip()):
            start -= len(words.pop())  # the rest, or a word that may have been cut
        elif start < len(text) and piece[-1:].strip():
            if len(words[0]) == len(piece):
                raise InputError(f"{what} holds something that is not a number")
            start -= len(words.pop())
        try:
            parts.append(np.array(words, wide))
        except (ValueError, OverflowError) as error:
            raise InputError(f"{what} is too short or corrupt ({str(error)[:80]})") from None
        left -= len(words)
    if count is not None and left:
        raise InputError(f"the file is truncated: {what} lacks {left:,} of its {count:,} values")
    return np.concatenate(parts), start
