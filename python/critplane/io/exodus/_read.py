"""Exodus II, as MOOSE, Sierra and others write it: one scalar variable for each component."""

import re
import sys
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from critplane._errors import InputError
from critplane.io import _assembly as assembly
from critplane.io._child import Library, read_in_child
from critplane.io._components import to_tensors
from critplane.io._doubts import DISPLACEMENT, Displacements, check_mesh, keeping_doubts
from critplane.io._invariants import check_fields
from critplane.io._reader import ReadOptions, choose_field, require
from critplane.io.exodus._mesh import Block, Database
from critplane.io.exodus._netcdf import check_complete
from critplane.mesh import CELL_TYPES, Floats, Integers, Location, Model

NETCDF4 = Library("netCDF4", "netCDF4", "exodus")

# Integration point (0 for none) -> component -> the variable's number.
Variables = dict[int, dict[str, int]]


class _Field(NamedTuple):
    name: str
    location: str
    variables: Variables

    @property
    def order(self) -> tuple[str, ...]:
        return tuple(next(iter(self.variables.values())))


def read(path: Path, options: ReadOptions) -> Model:
    return read_in_child(parse, path, options, NETCDF4)


@keeping_doubts
def parse(path: Path, options: ReadOptions) -> Model:
    check_complete(path)
    netcdf = require(NETCDF4.module, extra=NETCDF4.extra)
    with _open(netcdf, path.resolve()) as dataset:
        return _model(Database(dataset, path), options)


def _open(netcdf: Any, path: Path) -> Any:
    # A resolved path is never taken for an address to fetch.
    if sys.platform != "win32" or str(path).isascii():
        return netcdf.Dataset(str(path))
    # There netCDF finds no file under a folder such as "Prüfung".
    return netcdf.Dataset("mapped", memory=np.memmap(path, np.uint8, "r"))


def _model(file: Database, options: ReadOptions) -> Model:
    notes: list[str] = []
    nodal, elemental = file.names("name_nod_var"), file.names("name_elem_var")
    fields = _tensor_fields(nodal, elemental)
    if not fields:
        listed = ", ".join([*nodal, *elemental][:30]) or "none"
        raise InputError(
            f"there is no stress tensor (stress_xx, stress_xy, ...) among the variables: {listed}"
        )
    name = choose_field("stress", options.field, (field.name for field in fields))
    stored = {field.location: field for field in fields if field.name == name}
    fullest = sorted(stored, key=lambda location: -min(len(stored[location].order), 6))
    field = stored[assembly.choose_location(options, str(name), fullest, notes)]
    times = file.load("time_whole") if file.length("time_step") else np.empty(0)
    blocks = file.blocks()

    keys, stress = assembly.stack_steps(
        _steps(file, blocks, field, notes, plane_stress=options.plane_stress)
    )
    beside = {other.name: other for other in fields if other.location == field.location}
    strain, strain_name = None, assembly.choose_strain(options, beside, notes)
    if strain_name is not None:
        with assembly.optional_strain(options, notes):
            strain = _strain(file, blocks, beside[strain_name], keys, options, notes)

    points = file.points()
    point_ids = file.labels("node_num_map", len(points))
    at_nodes, index = field.location == "node", keys[:, 0]
    labels = point_ids if at_nodes else file.labels("elem_num_map", file.length("num_elem"))
    has_shells = points.shape[1] == 3 and any(
        CELL_TYPES[block.cells.type].dimension == 2 and np.ptp(points[:, 2]) > 0
        for block in blocks
        if at_nodes or np.isin(block.indices, index).any()
    )
    if has_shells:
        notes.append("Exodus does not record the axes of shell stresses; they may be local.")
    model = Model(
        stress=stress,
        strain=strain,
        location=cast(Location, field.location),
        ids=labels[index],
        integration_points=keys[:, 1] if field.location == "integration_point" else None,
        points=points,
        point_ids=point_ids,
        cells=tuple(block.cells for block in blocks),
        row_points=index if at_nodes else None,
        row_cells=None if at_nodes else index,
        times=times,
        step_labels=tuple(f"time {time:g}" for time in times),
        frame="unknown" if has_shells else "global",
        stored_order=field.order,
        field=field.name,
        strain_field=None if strain is None else strain_name,
        fields=tuple(dict.fromkeys([*nodal, *elemental])),
        notes=tuple(dict.fromkeys(notes)),
    )
    names = nodal if at_nodes else elemental if field.location == "element" else []

    def last_values(name: str) -> Floats:
        values, number = np.full(len(labels), np.nan), {"": names.index(name) + 1}
        for block in [None] if at_nodes else blocks:
            for column in _columns(file, block, number).values():
                values[slice(None) if block is None else block.indices] = column[-1]
        return np.asarray(values[index])

    check_fields(model, names, last_values, options)
    check_mesh(model, _displacements(file, nodal))
    cell_sets = file.sets("els", "num_elem_sets", "element set", "elem_els")
    cell_sets |= {block.name: block.indices for block in blocks}
    point_sets = file.sets("ns", "num_node_sets", "node set", "node_ns")
    return assembly.with_sets(model, cell_sets, point_sets)


def _displacements(file: Database, nodal: list[str]) -> Displacements:
    numbers = {
        name[-1].lower(): number
        for number, name in enumerate(nodal, start=1)
        if name[-1:].lower() in ("x", "y", "z") and DISPLACEMENT.fullmatch(name[:-1].rstrip("_"))
    }
    columns = cache(lambda: _columns(file, None, numbers))

    def of_step(step: int) -> Floats | None:
        if not {"x", "y"} <= numbers.keys():
            return None
        return np.column_stack([columns()[axis][step] for axis in sorted(numbers)])

    return of_step


def _tensor_fields(nodal: list[str], elemental: list[str]) -> list[_Field]:
    # Sierra appends the integration point: stress_xx_1.
    groups: dict[tuple[str, int], dict[str, int]] = {("node", 0): {}}
    for number, name in enumerate(nodal, start=1):
        groups["node", 0][name] = number
    for number, name in enumerate(elemental, start=1):
        match = re.fullmatch(r"(.*[xyz]{2})_(\d+)", name, re.I)
        place = ("integration_point", int(match[2])) if match else ("element", 0)
        groups.setdefault(place, {})[match[1] if match else name] = number

    fields: dict[tuple[str, str], Variables] = {}
    for (location, point), numbers in groups.items():
        for stem, family in assembly.scalar_families(numbers).items():
            components = {component: numbers[name] for component, name in family.items()}
            fields.setdefault((stem, location), {})[point] = components
    return [_Field(stem, location, variables) for (stem, location), variables in fields.items()]


def _strain(
    file: Database,
    blocks: list[Block],
    field: _Field,
    keys: Integers,
    options: ReadOptions,
    notes: list[str],
) -> Floats | None:
    assembly.check_strain_order(field.name, field.order)
    halve = bool(options.engineering_shear)
    steps = _steps(file, blocks, field, notes, engineering_shear=halve)
    if options.engineering_shear is None:
        notes.append(
            f"{field.name} was taken as tensor components, as is usual in Exodus; "
            "give engineering_shear=True if it is not."
        )
    return assembly.stack_strain(keys, steps, notes)


def _steps(
    file: Database, blocks: list[Block], field: _Field, notes: list[str], **conversion: bool
) -> list[assembly.Rows]:
    pieces: list[tuple[Integers, Floats]] = []
    failure = None
    for block in [None] if field.location == "node" else blocks:
        columns = {
            point: _columns(file, block, numbers)
            for point, numbers in sorted(field.variables.items())
        }
        try:
            types = [other.cells.type for other in ([block] if block else blocks)]
            for stored in filter(None, columns.values()):
                assembly.check_whole_in_solids(field.name, stored, types)
            tensors = {
                point: to_tensors(
                    np.stack(list(values.values()), axis=-1),
                    tuple(values),
                    what=field.name,
                    notes=notes,
                    **conversion,
                )
                for point, values in columns.items()
                if values
            }
        except InputError as error:
            tensors, failure = {}, error
        if tensors:
            values = np.stack(list(tensors.values()), axis=2)  # (steps, places, points, 6)
            index = np.arange(values.shape[1]) if block is None else block.indices
            keys = assembly.key_columns(index[:, None], np.array(list(tensors)))
            pieces.append((keys, values.reshape(len(values), len(keys), 6)))
        elif block is not None:
            notes.append(f"{block.name} has no whole tensor {field.name}.")
    if failure is not None and not pieces:
        raise failure
    return [
        assembly.concatenate([assembly.Rows(keys, values[step]) for keys, values in pieces])
        for step in range(file.length("time_step"))
    ]


def _columns(file: Database, block: Block | None, numbers: dict[str, int]) -> dict[str, Floats]:
    """Component -> (steps, places) values, for those that the block or the nodes have."""
    if block is not None:
        names = {axes: f"vals_elem_var{n}eb{block.number}" for axes, n in numbers.items()}
        return {axes: file.load(name) for axes, name in names.items() if name in file.variables}
    if "vals_nod_var" in file.variables:  # the layout before version 4
        return {axes: file.load("vals_nod_var", np.s_[:, n - 1]) for axes, n in numbers.items()}
    return {axes: file.load(f"vals_nod_var{n}") for axes, n in numbers.items()}
