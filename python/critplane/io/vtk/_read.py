"""VTK results: .vtu, .pvtu and legacy .vtk grids, and .pvd series of them.

meshio is not used: it drops component names and voxels, fails on 15-node wedges and 13-node
pyramids, and refuses the file version that VTK writes for Lagrange cells.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from critplane._errors import InputError
from critplane.io._assembly import check_whole_in_solids, choose_strain, stated_shear
from critplane.io._components import to_tensors
from critplane.io._doubts import DISPLACEMENT, check_mesh
from critplane.io._invariants import check_fields
from critplane.io._reader import ReadOptions, check_size, choose_field
from critplane.io.vtk._fields import (
    Tensor,
    check_assumed_order,
    component_order,
    find_tensors,
    invariants_within,
)
from critplane.io.vtk._grid import Grid, join_pieces
from critplane.io.vtk._legacy import read_legacy
from critplane.io.vtk._mesh import geometry
from critplane.io.vtk._objects import as_grid
from critplane.io.vtk._xml import Document
from critplane.mesh import Floats, Model

_ENGINEERING_SOLVERS = re.compile(r"\b(?:le|l?e12|ep(?:to|el)\w*|abaqus|ansys|nastran)\b", re.I)


class _Step(NamedTuple):
    time: float
    paths: list[Path]


def read(path: Path, options: ReadOptions) -> Model:
    """Rows at points or at cells; one step for each grid."""
    files: list[Path] = []
    source = _open(path, files)
    if isinstance(source, Grid):
        grid, steps, lead = source, [_Step(_own_time(source), [path])], 0
    else:
        steps = _series(path, source)
        # The initial state is often written without results.
        for lead, step in enumerate(steps):  # noqa: B007
            grid = _step_grid(step, files)
            if find_tensors(grid.point_data | grid.cell_data, options):
                break
    return _model(grid, steps, lead, files, options)


def read_mesh(mesh: Any, options: ReadOptions) -> Model:
    """A mesh of PyVista or meshio."""
    grid, library = as_grid(mesh)
    model = _model(grid, [_Step(_own_time(grid), [])], 0, [], options)
    # The arrays must not change with the caller's.
    strain = None if model.strain is None else model.strain.copy()
    return replace(model, stress=model.stress.copy(), strain=strain, format=f"{library} mesh")


def _model(
    grid: Grid, steps: list[_Step], lead: int, files: list[Path], options: ReadOptions
) -> Model:
    """`grid` is that of the step `lead`."""
    found = {
        "node": find_tensors(grid.point_data, options),
        "element": find_tensors(grid.cell_data, options),
    }
    places = ["element"] if options.location == "element" else ["node", "element"]
    offered = [name for place in places for name in found[place]]
    if not offered:
        arrays = ", ".join([*grid.point_data, *grid.cell_data][:30]) or "none"
        where = " on the cells" if options.location == "element" else ""
        raise InputError(f"there is no tensor of 4, 6 or 9 components{where}. Arrays: {arrays}")
    name = choose_field("stress", options.field, offered)
    assert name is not None
    place = next(place for place in places if name in found[place])
    others = [key for key in found[place] if key != name]
    notes = list(grid.notes)
    strain_name = choose_strain(options, others, notes)
    tensors = {key: found[place][key] for key in (name, strain_name) if key is not None}
    values = {key: _room(tensor.load(), lead, len(steps)) for key, tensor in tensors.items()}
    moved = {lead: _displacements(grid, grid)}
    for index, step in enumerate(steps):
        if index == lead:
            continue
        other = _step_grid(step, files)
        if len(other.points) != len(grid.points) or not _same_cells(other, grid):
            raise InputError(
                f"{step.paths[0].name} has another mesh than {steps[lead].paths[0].name}"
            )
        moved[index] = _displacements(other, grid)
        own = find_tensors(other.point_data if place == "node" else other.cell_data, options)
        for key, tensor in tensors.items():
            if key not in own:
                notes.append(f"{step.paths[0].name} lacks {key!r}; it is NaN in that step.")
            elif own[key][1:] != tensor[1:]:
                raise InputError(f"{key!r} has other components in {step.paths[0].name}")
            else:
                values[key][:, index] = own[key].load()

    ogs = "OGS_VERSION" in grid.field_data  # which is known to follow VTK's order
    order = component_order(name, tensors[name], values[name], options, notes, ogs=ogs)
    stress = to_tensors(
        values[name], order, what=repr(name), plane_stress=options.plane_stress, notes=notes
    )
    strain = None
    if strain_name is not None:
        strain = _strain(strain_name, tensors[strain_name], values, order, options, notes)
    times = np.array([step.time for step in steps])
    if np.any(np.diff(times) < 0):
        notes.append("The steps are in the order of the file, which is not that of their times.")
    placement = geometry(grid, place, notes)
    if options.component_order is None and not options.plane_stress:
        check_whole_in_solids(repr(name), order, (block.type for block in placement["cells"]))
    model = Model(
        stress=stress,
        strain=strain,
        **placement,
        step_labels=tuple(step.paths[0].name for step in steps) if len(steps) > 1 else (),
        times=times,
        frame="unknown",
        stress_unit=tensors[name].unit,
        stored_order=order,
        field=name,
        strain_field=None if strain is None else strain_name,
        fields=tuple(dict.fromkeys([*grid.point_data, *grid.cell_data])),
        files=tuple(map(str, files)),
        notes=tuple(dict.fromkeys(notes)),
    )
    beside = grid.point_data if place == "node" else grid.cell_data
    within = invariants_within(name, tensors[name])
    is_known = ogs or (name == "S" and "Max Principal" in within)  # The latter is ccx2paraview's.
    scalars = [key for key, array in beside.items() if array.components == 1]

    def stored(key: str) -> Floats:
        return within[key] if within else beside[key].load()[:, 0]

    if not check_fields(model, within or scalars, stored, options, lead) and not is_known:
        check_assumed_order(name, tensors[name], values[name], options)
    check_mesh(model, moved.get)
    return model


def _displacements(grid: Grid, first: Grid) -> Floats | None:
    """From the points of the first grid: these may move, or else have an array for it."""
    if grid is not first and not np.array_equal(grid.points, first.points):
        return np.asarray(grid.points - first.points, np.float32)
    name = next(filter(DISPLACEMENT.fullmatch, grid.point_data), None)
    try:
        return None if name is None else np.asarray(grid.point_data[name].load(), np.float32)
    except Exception:  # An array that cannot be read must not cost the stresses.
        return None


def _open(path: Path, files: list[Path], *, piece: bool = False) -> Grid | Document:
    """A grid, or the document of a series. The content tells which, not the suffix."""
    files.append(path)
    with path.open("rb") as file:
        start = file.read(256).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start.startswith(b"<"):
        return read_legacy(path)
    document = Document(path)
    if document.type == "Collection":
        return document
    if document.type != "PUnstructuredGrid" or piece:
        return document.grid()
    names = [part.get("Source", "") for part in document.root.iterfind("*/Piece")]
    return join_pieces([_listed_grid(_beside(path, name), files, piece=True) for name in names])


def _beside(path: Path, name: str) -> Path:
    listed = path.parent / name.replace("\\", "/")
    if not listed.is_file():
        raise InputError(f"it lists {name!r}, and there is no such file")
    return listed


def _listed_grid(path: Path, files: list[Path], *, piece: bool = False) -> Grid:
    try:
        grid = _open(path, files, piece=piece)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    if not isinstance(grid, Grid):
        raise InputError(f"{path} is a series, not a grid")
    return grid


def _step_grid(step: _Step, files: list[Path]) -> Grid:
    return join_pieces([_listed_grid(path, files) for path in step.paths])


def _series(path: Path, document: Document) -> list[_Step]:
    """Parts with one time make one step. A part that comes again starts another."""
    steps: list[_Step] = []
    latest: dict[str, tuple[_Step, set[tuple[str, str]]]] = {}
    for entry in document.root.iterfind("Collection/DataSet"):
        stamp, part = entry.get("timestep") or "nan", (entry.get("group"), entry.get("part"))
        try:
            time = float(stamp)
        except ValueError:
            raise InputError(f"the timestep {stamp!r} is not a number") from None
        key = (part[0] or "", part[1] or "0")
        if repr(time) not in latest or key in latest[repr(time)][1]:
            steps.append(_Step(time, []))
            latest[repr(time)] = (steps[-1], set())
        step, parts = latest[repr(time)]
        step.paths.append(_beside(path, entry.get("file", "")))
        parts.add(key)
    if not steps:
        raise InputError("the series lists no files")
    return steps


def _own_time(grid: Grid) -> float:
    stored = grid.field_data.get("TimeValue") or grid.field_data.get("TIME")
    values = np.empty(0) if stored is None else stored.load()
    return float(values.flat[0]) if values.size == 1 else np.nan


def _room(values: Floats, step: int, steps: int) -> Floats:
    """(rows, steps, stored components), with `values` in one step and NaN in the others."""
    if steps == 1:
        return values[:, None]
    shape = (len(values), steps, values.shape[1])
    check_size("the series", *shape)
    room = np.full(shape, np.nan, np.result_type(values, np.float32))
    room[:, step] = values
    return room


def _same_cells(first: Grid, second: Grid) -> bool:
    return np.array_equal(first.connectivity, second.connectivity)


def _strain(
    name: str,
    tensor: Tensor,
    values: dict[str, Floats],
    stress_order: tuple[str, ...],
    options: ReadOptions,
    notes: list[str],
) -> Floats | None:
    """A strain that was not asked for, and cannot be understood, is left out."""
    try:
        order = stress_order
        if tensor.names is not None or len(tensor.columns) != len(order):
            order = component_order(name, tensor, values[name], options, notes, ogs=False)
            check_assumed_order(name, tensor, values[name], options)
        if "zz" not in order:
            raise InputError(f"{name!r} lacks zz, which is not zero in plane stress")
        # A converter from these solvers may or may not have halved their shear strains.
        hints = " ".join([name, *(tensor.names or ()), str(options.component_order)])
        in_doubt = len(order) != 9 and _ENGINEERING_SOLVERS.search(hints)
        halve = stated_shear(repr(name), options) if in_doubt else bool(options.engineering_shear)
        strain = to_tensors(values[name], order, what=repr(name), engineering_shear=halve)
    except InputError as error:
        if options.strain_field is not None:
            raise
        notes.append(f"The strain was left out: {error}.")
        return None
    if options.engineering_shear is None and len(order) != 9:
        notes.append(
            f"The shear components of {name!r} were taken as tensor strains; "
            "if they are engineering strains, give engineering_shear=True."
        )
    return strain
