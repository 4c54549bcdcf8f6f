"""The records and the mesh of an Ansys result file, through ansys-mapdl-reader.

The layout is that of fdresu.inc in the Ansys Programmer's Reference. Pointers count 4-byte words.
"""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, warn
from critplane.io._axes import euler_axes
from critplane.io._child import Library
from critplane.io._reader import check_size, require
from critplane.mesh import CELL_TYPES, EDGES, CellBlock, Floats, Integers, find, locate

MAPDL_READER = Library("ansys.mapdl.reader", "ansys-mapdl-reader", "ansys")

SOLIDS = {5, 45, 62, 64, 65, 92, 95, 98, 185, 186, 187, 190, 215, 216, 217, 225, 226, 227, 285}
PLANES = {2, 13, 42, 82, 182, 183, 212, 213, 222, 223}
SHELLS = {41, 43, 63, 93, 143, 181, 281}

RESULT_HEADER = 103
_UNDEFINED = 2.0**100
_SPARSE, _ZLIB, _SHORT, _INTEGER = 0x18, 0x20, 0x40, 0x80
# By (dimension, corners): each shape that an element can collapse to, and the corners it keeps.
_SHAPES = {
    (3, 8): {
        ("hexahedron", "hexahedron20"): [0, 1, 2, 3, 4, 5, 6, 7],
        ("wedge", "wedge15"): [0, 1, 2, 4, 5, 6],
        ("pyramid", "pyramid13"): [0, 1, 2, 3, 4],
        ("tetra", "tetra10"): [0, 1, 2, 4],
    },
    (3, 4): {("tetra", "tetra10"): [0, 1, 2, 3]},
    (2, 4): {("quad", "quad8"): [0, 1, 2, 3], ("triangle", "triangle6"): [0, 1, 2]},
    (2, 3): {("triangle", "triangle6"): [0, 1, 2]},
}
_COLLAPSED_MIDSIDES = {
    (8, "wedge15"): [8, 9, 11, 12, 13, 15, 16, 17, 18],
    (8, "pyramid13"): [8, 9, 10, 11, 16, 17, 18, 19],
    (8, "tetra10"): [8, 9, 11, 16, 17, 18],
    (4, "triangle6"): [4, 5, 7],
}


class Elements(NamedTuple):
    """The elements of one type and shape."""

    number: int  # such as 186
    options: Integers  # KEYOPT(1) and those after it
    positions: Integers  # in the tables of element results
    has_own_axes: NDArray[np.bool_]
    stored_corners: int
    kept_corners: list[int]
    cells: CellBlock
    start: int  # the index of the first cell


class ResultFile:
    """An open file. The library checks no size or pointer, so that is done here."""

    def __init__(self, path: Path) -> None:
        size = path.stat().st_size
        if size < 4 * 200:
            raise InputError("the file is truncated, or is not an Ansys result file")
        self._words = np.asarray(np.memmap(path, "<i4", "r", shape=size // 4))
        if (self._words[0], self._words[2]) != (100, 12):
            raise InputError("this is not an Ansys result file")
        self.header = self.record(RESULT_HEADER)
        end = int(self.header[22:24].view(np.int64)[0]) or int(self.header[9])
        if end > len(self._words):
            raise InputError(f"the file is truncated: it has {size:,} of {4 * end:,} bytes")
        # A node or an element takes a record of three words or more, a result set far more.
        if any(not 0 <= 3 * int(self.header[item]) <= len(self._words) for item in (2, 6, 8)):
            raise InputError(
                "the header claims more nodes, elements or sets than the file can hold"
            )
        library = require(f"{MAPDL_READER.module}.rst", extra="ansys", library=MAPDL_READER.name)
        self.result = library.Result(path, read_mesh=False)
        for name in ("nnod", "nelm"):
            check_size("the mesh", self.result._geometry_header[name], 30, stored_bytes=size // 50)
        self.result._store_mesh(parse_vtk=False)

    def record(self, pointer: int) -> NDArray[Any]:
        """The record at `pointer`: its length, flags, values and its length again."""
        words = self._words
        length = int(words[pointer]) if 0 <= pointer < len(words) - 2 else -1
        end = pointer + 2 + length
        if length < 0 or end >= len(words) or words[end] != length:
            raise InputError(f"the file is corrupt: there is no record at byte {4 * pointer:,}")
        flags = int(words[pointer + 1]) >> 24
        if flags & _ZLIB or (flags & _SPARSE and pointer == RESULT_HEADER):
            raise InputError("the file's compression cannot be read; solve with /FCOMP,RST,0")
        if flags & _SPARSE:
            return np.asarray(self.result.read_record(pointer))
        # The library gives plain records of 2 and of 8 bytes a value the wrong length.
        kinds = ("<i4", "<i2") if flags & _INTEGER else ("<f8", "<f4")
        return words[pointer + 2 : end].view(kinds[bool(flags & _SHORT)])

    def displacements(self, index: int) -> Floats | None:
        """(nodes, 3) in global axes, if the result set has them at every node."""
        main, header = self.result._resultheader, self.result._result_solution_header(index)
        if not header["ptrNSL"]:
            return None
        labels, width = main["neqv"], int(header["numdof"] + header["nfldof"])
        values = self.record(int(main["rpointers"][index] + header["ptrNSL"]))
        if values.size < len(labels) * width:
            return None
        values = values[: len(labels) * width].reshape(-1, width)
        mesh = self.result.mesh
        moved, rows = np.full((len(mesh.nnum), 3), np.nan), locate(mesh.nnum, labels)
        moved[rows] = 0
        for column, freedom in enumerate(header["DOFS"]):
            if 1 <= freedom <= 3:
                moved[rows, freedom - 1] = values[:, column]
        moved[np.abs(moved) >= _UNDEFINED] = np.nan
        turned = np.flatnonzero(mesh.node_angles.any(axis=1))
        moved[turned] = np.einsum("ni,nij->nj", moved[turned], euler_axes(mesh.node_angles[turned]))
        return moved

    def elements(self, notes: list[str]) -> list[Elements]:
        """The solid, plane and shell elements, with collapsed ones as the shapes they have."""
        mesh, types = self.result.mesh, self.result._element_table
        # Ten numbers, of which material, type, coordinate system and label, and then the nodes.
        words, starts = np.asarray(mesh._elem, np.int64), np.asarray(mesh._elem_off, np.int64)
        lengths, starts = np.diff(starts) - 10, starts[:-1]
        groups: list[Elements] = []
        defined = np.count_nonzero(np.isin(words[starts + 1], types["ekey"][:, 0]))
        if lost := max(len(starts), len(self.result._eeqv)) - defined:
            warn(
                f"{lost:,} elements have no definition or no type in the file, and were left out: "
                "it is probably corrupt"
            )
        for reference, number in types["ekey"].tolist():
            chosen = words[starts + 1] == reference
            if not chosen.any():
                continue
            if number not in SOLIDS | PLANES | SHELLS:
                notes.append(f"{chosen.sum():,} elements of type {number} were left out.")
                continue
            corners = 4 if number in SHELLS else int(types["nodstr"][reference])
            shape = (3 if number in SOLIDS else 2, corners)
            if shape not in _SHAPES or lengths[chosen].min() < corners:
                raise InputError(f"elements of type {number} cannot have {corners} corners")
            places = np.arange(corners + len(EDGES[shape]))
            at = np.minimum(starts[chosen, None] + 10 + places, len(words) - 1)
            nodes = np.where(places < lengths[chosen, None], words[at], 0)
            for kind, kept, which, columns in _by_shape(shape, nodes):
                first = starts[chosen][which]
                connectivity = locate(mesh.nnum, nodes[which][:, columns])
                cells = CellBlock(kind, connectivity, words[first + 8], words[first])
                groups.append(
                    Elements(
                        number=number,
                        options=types["keyopts"][reference],
                        positions=find(self.result._eeqv, words[first + 8]),
                        has_own_axes=words[first + 4] != 0,
                        stored_corners=corners,
                        kept_corners=kept,
                        cells=cells,
                        start=sum(len(group.cells) for group in groups),
                    )
                )
        return groups


def _by_shape(
    shape: tuple[int, int], nodes: Integers
) -> list[tuple[str, list[int], NDArray[np.bool_], list[int]]]:
    """For each cell type among `nodes`: its corners, its elements and the columns of its nodes."""
    corners = shape[1]
    variant = np.zeros(len(nodes), int)
    if corners == 8:
        variant = (nodes[:, 2] == nodes[:, 3]) * 1 + (nodes[:, 4:8] == nodes[:, 4:5]).all(
            axis=1
        ) * 2
        variant[(variant == 1) & (nodes[:, 6] != nodes[:, 7])] = 0
    elif shape == (2, 4):
        variant = (nodes[:, 2] == nodes[:, 3]) * 1
    found = []
    for index, ((linear, quadratic), kept) in enumerate(_SHAPES[shape].items()):
        usual = list(range(corners, CELL_TYPES[quadratic].nodes))
        midsides = _COLLAPSED_MIDSIDES.get((corners, quadratic), usual)
        # A dropped midside node is 0; such an element is drawn by its corners.
        whole = (nodes[:, midsides] > 0).all(axis=1)
        found.append((linear, kept, (variant == index) & ~whole, kept))
        found.append((quadratic, kept, (variant == index) & whole, kept + midsides))
    return [entry for entry in found if entry[2].any()]
