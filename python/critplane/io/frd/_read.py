"""CalculiX .frd results, ASCII or binary."""

import codecs
import io
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from critplane._errors import InputError, warn
from critplane.io._components import named_order, resolve_order, to_tensors
from critplane.io._reader import ReadOptions, check_size, choose_field
from critplane.io.frd import _doubts
from critplane.io.frd._blocks import ELEMENT_TYPES, Block, BlockReader, Elements
from critplane.io.frd._steps import Result, paired, result_of, settled
from critplane.mesh import (
    CELL_TYPES,
    COMPONENTS,
    IMAGINARY_PART,
    CellBlock,
    Floats,
    Integers,
    Model,
    find,
    locate,
)

# The file has the midside nodes of the upright edges before those of the top; VTK has them after.
_NODE_ORDER = {
    "hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15],
    "wedge15": [*range(9), 12, 13, 14, 9, 10, 11],
}
_IMAGINARY = {"STRESS": "STRESSI", "ZZSTR": "ZZSTRI"}
# The six magnitudes of a complex stress, and then their phases in degrees.
_POLAR = "PSTRESS"


class _NewNodeError(InputError):
    """A result has a node that the mesh lacks."""


@dataclass
class _Contents:
    nodes: list[Block] = field(default_factory=list)
    elements: list[Block] = field(default_factory=list)
    results: dict[str, list[Result]] = field(default_factory=dict)
    materials: dict[int, str] = field(default_factory=dict)


def read(path: Path, options: ReadOptions) -> Model:
    """One row for each node with a stress; one step for each block of it, in the file's order."""
    with path.open("rb") as file:
        if file.read(2) not in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            return _read(BlockReader(file), options, path)
    return _read(BlockReader(io.BytesIO(path.read_text("utf-16").encode())), options, path)


def _read(reader: BlockReader, options: ReadOptions, path: Path) -> Model:
    contents = _scan(reader)
    stress_name, strain_name = _choose_fields(contents, options)
    steps = _steps(contents, stress_name)
    if len(contents.nodes) != 1 or len(contents.elements) > 1:
        raise InputError(f"the file must hold one mesh, not {len(contents.nodes)}")
    displaced = paired(steps, contents.results.get("DISP", []))
    strained = paired(steps, contents.results[strain_name]) if strain_name else []
    reader.parse_together([*contents.nodes, *filter(None, displaced)])
    reader.parse_together([*(step.block for step in steps), *filter(None, strained)])
    point_ids, points = reader.node_values(contents.nodes[0])
    _check_repeats(point_ids, np.arange(len(points))[:, None], "the coordinates")
    cells: tuple[CellBlock, ...] = ()
    if contents.elements:
        cells = _cells(reader.elements(contents.elements[0]), point_ids)

    notes: list[str] = []
    blocks = [step.block for step in steps]
    labels = point_ids
    try:
        stress, counts = _tensors(reader, blocks, labels, options, notes, stress=True)
    except _NewNodeError:
        labels = _with_added_nodes(reader, blocks, point_ids)
        stress, counts = _tensors(reader, blocks, labels, options, notes, stress=True)
    rows = np.flatnonzero(counts)
    if len(rows) == 0:
        raise InputError(f"{stress_name} is empty. For shells and beams, leave NSET off *EL FILE")
    if len(rows) < len(counts):
        stress = stress[rows]
        notes.append(f"{len(counts) - len(rows):,} nodes have no {stress_name} and so no row.")
    if partial := np.count_nonzero(counts[rows] < len(steps)):
        notes.append(f"{partial:,} nodes lack {stress_name} in some steps; it is NaN there.")
    imaginary, suffix = None, IMAGINARY_PART if stress_name in _IMAGINARY.values() else ""
    if any(others := _other_part(contents, stress_name, steps)):
        imaginary = _tensors(reader, others, labels, options, notes, stress=True, part=np.imag)[0]
        imaginary = -imaginary[rows] if suffix else imaginary[rows]
        real = [not b and step.kind != "frequency" for b, step in zip(others, steps, strict=True)]
        imaginary[:, real] = 0
    strain = None
    if strain_name is not None:
        strain, counts = _tensors(reader, strained, labels, options, notes, stress=False)
        strain = strain if len(rows) == len(counts) else strain[rows]
        if np.any(counts[rows] < len(steps)):
            notes.append(f"{strain_name} is absent at some nodes or steps; it is NaN there.")

    names = {number: name for name, number in reader.materials.items()}
    sets = _material_sets(cells, rows, len(labels), contents.materials | names)
    model = Model(
        stress=stress,
        imaginary_stress=imaginary,
        strain=strain,
        ids=labels[rows],
        sets=sets,
        points=points,
        point_ids=point_ids,
        cells=cells,
        row_points=np.where(rows < len(points), rows, -1),
        step_labels=tuple(step.label + suffix for step in steps),
        step_kinds=tuple(step.kind for step in steps),
        times=np.array([step.time for step in steps]),
        stored_order=_order(blocks[0], options),
        field=stress_name,
        strain_field=strain_name,
        fields=tuple(contents.results),
        notes=(*notes, *_cautions(steps, len(sets))),
    )
    moved = [None if block is None else _Moves(reader, block, point_ids) for block in displaced]
    _doubts.check(model, moved.__getitem__, path)
    return model


def _scan(reader: BlockReader) -> _Contents:
    """Find every block, and with that any truncation, before the slow work of reading numbers."""
    contents = _Contents()
    parameters: dict[str, list[str]] = {}
    while (line := reader.line()).strip() != "9999":
        key = line[:6].strip()
        try:
            if key in ("2C", "3C"):
                block = _header(line, "nodes" if key == "2C" else "elements")
                block.components = ["x", "y", "z"]
                reader.skip(block)
                (contents.nodes if key == "2C" else contents.elements).append(block)
            elif key == "100C":
                result = _result(reader, line, parameters)
                contents.results.setdefault(result.block.name, []).append(result)
                parameters = {}
            elif key == "1P":
                name, *values = line[6:].split()
                parameters[name] = values
            elif key == "1U" and line[6:9] == "MAT" and line[9:14].strip().isdecimal():
                contents.materials[int(line[9:14])] = line[14:].strip()
            elif key not in ("1C", "1U", "-3"):
                raise reader.error(f"{line[:40]!r} is not a record of a .frd file")
        except InputError:
            raise
        except ValueError:
            raise reader.error("the header is truncated or corrupt") from None
    if reader.file.read(4096).strip(b" \t\r\n\x1a\0"):
        raise InputError("the file goes on after its closing line 9999; give each run its own file")
    return contents


def _header(line: str, name: str) -> Block:
    # Other writers leave out the count, or the flag for the width of labels.
    words = line[6:].split() if name else [line[24:36], line[73:]]
    count, form = (int(word) if word.strip() else None for word in [*words, "", ""][:2])
    if form not in (None, 0, 1, 2, 3) or (count or 0) < 0 or (form in (2, 3) and count is None):
        raise ValueError(line)
    return Block(name, count, form in (2, 3), form in (1, 3) if form is not None else None)


def _result(reader: BlockReader, header: str, parameters: dict[str, list[str]]) -> Result:
    block = _header(header, "")
    line = reader.line()
    if not line.startswith(" -4"):
        raise ValueError(line)
    block.name = line[5:13].strip()
    for _ in range(int(line[13:18])):
        entity = reader.line()
        if not entity.startswith(" -5"):
            raise ValueError(entity)
        if entity[33:38].strip() != "1":  # 1 marks a value that the viewer is to compute
            block.components.append(entity[5:13].strip())
    reader.skip(block)

    return result_of(block, header, parameters)


def _choose_fields(contents: _Contents, options: ReadOptions) -> tuple[str, str | None]:
    tensors = [
        name for name, results in contents.results.items() if len(results[0].block.components) == 6
    ]
    # CONTACT also has six components.
    tensors = [
        n for n in tensors if named_order(contents.results[n][0].block.components)
    ] or tensors
    if _POLAR in contents.results and "STRESS" not in tensors:
        tensors.append("STRESS")
    if options.field is None and not any("STR" in n and "STRAIN" not in n for n in tensors):
        raise InputError(
            f"there is no STRESS among the results ({', '.join(contents.results) or 'none'}); "
            "ask CalculiX for S under *EL FILE"
        )
    stress = choose_field("stress", options.field, tensors)
    assert stress is not None
    if options.strain_field is not None:
        return stress, choose_field("strain", options.strain_field, tensors)
    # Thermal expansion does no damage, so the mechanical strain comes first.
    strains = {"STRESS": ("MESTRAIN", "TOSTRAIN", "STRAIN"), "STRESSI": ("MESTRAII", "TOSTRAII")}
    return stress, next((name for name in strains.get(stress, ()) if name in tensors), None)


def _cautions(results: list[Result], materials: int) -> list[str]:
    notes = []
    steps = [result.step for result in results]
    if all(steps) and steps != [str(number + 1) for number in range(len(steps))]:
        notes.append(
            "Each increment or mode with a stress is a step here, so steps are not numbered "
            "like the *STEP cards."
        )
    if materials > 1:
        notes.append("Where materials share nodes, CalculiX has averaged the stress across them.")
    return notes


def _steps(contents: _Contents, name: str) -> list[Result]:
    steps = contents.results.get(name, [])
    if name == "STRESS":
        # Those that have only magnitudes and phases come last, and so renumber no other.
        written = {step.increment for step in steps}
        steps = steps + [s for s in contents.results.get(_POLAR, []) if s.increment not in written]
    return settled(steps, contents.results)


def _other_part(contents: _Contents, name: str, steps: list[Result]) -> list[Block | None]:
    """The blocks that complete the steps of a complex result."""
    other = name[:-1] if name in _IMAGINARY.values() else _IMAGINARY.get(name, "")
    blocks = paired(steps, contents.results.get(other, []))
    polar = paired(steps, contents.results.get(_POLAR, []) if name == "STRESS" else [])
    return [block or instead for block, instead in zip(blocks, polar, strict=True)]


@dataclass
class _Moves:
    """The displacements of a step, of which only the lines that are asked for are parsed."""

    reader: BlockReader
    block: Block
    point_ids: Integers

    def __len__(self) -> int:
        return len(self.point_ids)

    def take(self, rows: Integers, /, axis: int) -> Floats:
        wanted = self.point_ids[rows]
        some = self.reader.some_values(self.block, rows) if self.block.count == len(self) else None
        if some is not None and np.array_equal(some[0], wanted):
            return some[1]
        labels, values = self.reader.node_values(self.block)
        places = find(labels, wanted)
        return np.where(places[:, None] < 0, np.nan, values[places])


def _with_added_nodes(reader: BlockReader, blocks: list[Block], point_ids: Integers) -> Integers:
    """The mesh is that of the first step. *MODEL CHANGE may bring further nodes later."""
    listed = [reader.node_values(block)[0] for block in blocks]
    if len(listed[0]) <= len(point_ids):  # Then a stranger among the first is a damaged label.
        locate(point_ids, listed[0])
    added = np.setdiff1d(np.concatenate(listed), point_ids)
    warn(
        f"{len(added):,} nodes, such as {added[0]}, have stresses but are not in the mesh, as "
        "after *MODEL CHANGE. They have no position, so pictures and the free surface lack them"
    )
    return np.concatenate([point_ids, added])


def _order(block: Block, options: ReadOptions) -> tuple[str, ...]:
    if block.name == _POLAR:
        return COMPONENTS
    names = block.components
    return resolve_order(block.name, len(names), names, options.component_order)


def _check_repeats(labels: Integers, values: Floats | Integers, where: str) -> None:
    """CalculiX writes a node as often as its set lists it, but with the same values."""
    if (labels[1:] > labels[:-1]).all():
        return
    first = find(labels, labels)
    again = np.flatnonzero(first != np.arange(len(labels)))
    same = np.isclose(values[again], values[first[again]], 0, 0, equal_nan=True).all(axis=1)
    if not same.all():
        raise InputError(f"node {labels[again[same.argmin()]]} occurs twice in {where}")


def _tensors(
    reader: BlockReader,
    blocks: list[Block] | list[Block | None],
    point_ids: Integers,
    options: ReadOptions,
    notes: list[str],
    *,
    stress: bool,
    part: Callable[[Any], Floats] = np.real,
) -> tuple[Floats, Integers]:
    """(points, steps, 6) tensors, and the number of steps in which each point has one.

    Of magnitudes and phases, `part` is taken.
    """
    check_size("the result", len(point_ids), len(blocks), 6)
    single = all(block is None or (block.binary and not block.wide) for block in blocks)
    tensors = np.full((len(point_ids), len(blocks), 6), np.nan, np.float32 if single else float)
    counts = np.zeros(len(point_ids), np.int64)
    for step, block in enumerate(blocks):
        if block is None:
            continue
        labels, values = reader.node_values(block)
        if block.name == _POLAR:
            values = part(values[:, :6] * np.exp(1j * np.radians(values[:, 6:])))
        rows: Integers | slice = slice(None)
        if not np.array_equal(labels, point_ids):
            rows = find(point_ids, labels)
            if len(labels) and np.min(rows) < 0:
                raise _NewNodeError(
                    f"node {labels[np.argmin(rows)]} is referred to but not defined"
                )
            _check_repeats(labels, values, block.name)
        tensors[rows, step] = to_tensors(
            values,
            _order(block, options),
            what=block.name,
            engineering_shear=not stress and bool(options.engineering_shear),
            notes=notes,
        )
        counts[rows] += 1
    return tensors, counts


def _cells(elements: Elements, point_ids: Integers) -> tuple[CellBlock, ...]:
    labels, kinds, _, materials = elements.heads.T
    nodes = locate(point_ids, elements.nodes)
    cells = []
    for kind in np.unique(kinds):
        chosen = kinds == kind
        if kind not in ELEMENT_TYPES:
            raise InputError(f"element {labels[chosen][0]} has the unknown type {kind}")
        name = ELEMENT_TYPES[kind]
        size = CELL_TYPES[name].nodes
        wrong = chosen & (elements.sizes != size)
        if wrong.any():
            raise InputError(f"element {labels[wrong][0]}, a {name}, does not have {size} nodes")
        own = nodes if chosen.all() else nodes[np.repeat(chosen, elements.sizes)]
        connectivity = own.reshape(-1, size)[:, _NODE_ORDER.get(name, slice(None))]
        cells.append(CellBlock(name, connectivity, labels[chosen], materials[chosen]))
    return tuple(cells)


def _material_sets(
    cells: tuple[CellBlock, ...], rows: Integers, points: int, names: dict[int, str]
) -> dict[str, Integers]:
    """The rows of each material. A node between two is in both sets."""
    inside: dict[str, list[Integers]] = {}
    for block in cells:
        assert block.bodies is not None
        of_number = {block.bodies[0]: block.connectivity}
        if (block.bodies != block.bodies[0]).any():
            order = np.argsort(block.bodies, kind="stable")
            numbers, starts = np.unique(block.bodies[order], return_index=True)
            of_number = dict(
                zip(numbers, np.split(block.connectivity[order], starts[1:]), strict=True)
            )
        for number, nodes in of_number.items():
            inside.setdefault(names.get(number) or f"material {number}", []).append(nodes)
    sets = {}
    for name, parts in inside.items():
        used = np.zeros(points, bool)
        for nodes in parts:
            used[nodes] = True
        sets[name] = np.flatnonzero(used[rows])
    return sets
