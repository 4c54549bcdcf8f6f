"""Writes small Ansys result files, after fdresu.inc in the Ansys Programmer's Reference."""

from typing import NamedTuple

import numpy as np

from solver_files import element as corners_of
from solver_files import field

FLAGS = {"i4": 0x80, "f4": 0x40, "f8": 0}
PLACES = {"stress": 2, "elastic": 5, "plastic": 6, "angles": 9}


class Element(NamedTuple):
    label: int
    number: int  # such as 186
    nodes: list[int]
    records: dict  # a name in PLACES -> values, or a count of zeros that are not stored
    material: int = 1
    system: int = 0
    layer_option: int = 0  # KEYOPT(8)


class Words(list):
    def add(self, values, dtype="i4"):
        """Append a record, and return its pointer."""
        pointer, body = len(self), np.ravel(values).astype(dtype).view("i4").tolist()
        flags = np.array([FLAGS[dtype] << 24], "u4").view("i4")[0]
        self.extend([len(body), flags, *body, len(body)])
        return pointer

    def put(self, pointer, items):
        """Set items of a record, which count from 1."""
        for item, value in items.items():
            self[pointer + 1 + item] = value


def write_rst(
    path, labels, points, elements, scales=(1.0,), dtype="f4", main=None, stages=0, moved=None
):
    """One result set for each scale, which multiplies the tensors; None gives a set without any.

    A complex scale gives two sets. `main` has further items of the header; a list is a record.
    `moved` holds the displacements of every set.
    """
    parts = [
        (time, imaginary, part)
        for time, scale in enumerate(scales, 1)
        for imaginary, part in enumerate(
            [scale.real, scale.imag] if isinstance(scale, complex) else [scale]
        )
    ]
    words = Words()
    words.put(
        words.add(np.zeros(100)), {1: 12, 3: 120000, 4: -1, 10: int.from_bytes(b"24.2", "big")}
    )
    header, sets = words.add(np.zeros(80)), len(parts)
    index = words.add(np.zeros(2 * sets))
    words.put(header, {1: 12, 3: len(labels), 4: sets, 7: len(elements), 9: sets, 11: index})
    words.put(header, {20: 4, 21: 1, 40: 2**26, 49: len(labels)})
    words.put(header, {12: words.add([time for time, _, _ in parts], "f8")})
    words.put(header, {13: words.add([[step + 1, 1, step + 1] for step in range(sets)])})
    words.put(header, {14: words.add([element.label for element in elements])})
    mesh = add_geometry(words, labels, points, elements)
    words.put(header, {15: words.add(labels), 16: mesh})
    words.put(mesh, {54: stages})
    for item, value in (main or {}).items():
        words.put(header, {item: words.add(value) if isinstance(value, list) else value})
    for step, (_, imaginary, scale) in enumerate(parts):
        solution = words.add(np.zeros(200))
        words.put(solution, {19: imaginary})
        if moved is not None:
            words.put(
                solution, {20: 3, 21: 1, 22: 2, 23: 3, 105: words.add(moved, "f8") - solution}
            )
        words.put(index, {step + 1: solution})
        if scale is not None:
            table = add_results(words, elements, scale, dtype)
            words.put(solution, {2: len(elements), 16: 1, 119: table - solution})
    words.put(header, {23: len(words)})
    np.array([*words, 0, 0, 0], "<i4").tofile(path)
    return path


def write_parts(folder, scale=1.0):
    """Three tetrahedra in a row, each in its own file. They touch at two of their ten nodes."""
    folder.mkdir(exist_ok=True)
    labels, paths = {}, []
    for number in range(3):
        corners = corners_of("tetra", shift=number)
        nodes = [labels.setdefault(tuple(point), 1 + len(labels)) for point in corners]
        elements = [
            Element(7 + number, 285, nodes, {"stress": field(corners)}, material=number + 1)
        ]
        path = folder / f"{'cab'[number]}.rst"
        paths.append(write_rst(path, nodes, corners, elements, (scale,), main={49: 10, 59: 3}))
    return paths


def add_geometry(words, labels, points, elements):
    header = words.add(np.zeros(80))
    types = words.add(np.zeros(len(elements)))  # each element has a type of its own
    for reference, element in enumerate(elements, start=1):
        record = words.add(np.zeros(200))
        corners = 8 if element.number in (185, 186) else 4
        words.put(record, {1: reference, 2: element.number, 10: element.layer_option, 94: corners})
        words.put(types, {reference: record - types})
    nodes = [words.add([n, *point, 0, 0, 0], "f8") for n, point in zip(labels, points, strict=True)]
    table = words.add(np.zeros(2 * len(elements)))
    for i, element in enumerate(elements):
        numbers = [element.material, i + 1, 1, 1, element.system, 0, 0, 0, element.label, 0]
        words.put(table, {2 * i + 1: words.add(numbers + element.nodes) - table})
    words.put(header, {2: len(elements), 4: len(labels), 5: len(elements)})
    words.put(header, {21: types, 27: nodes[0], 29: table})
    return header


def add_results(words, elements, scale, dtype):
    table = words.add(np.zeros(2 * len(elements)))
    for i, element in enumerate(elements):
        own = words.add(np.zeros(25))
        words.put(table, {2 * i + 1: own - table})
        for name, values in element.records.items():
            if isinstance(values, int):
                offset = -values
            else:
                offset = (
                    words.add(np.multiply(values, 1 if name == "angles" else scale), dtype) - own
                )
            words.put(own, {PLACES[name] + 1: offset})
    return table
