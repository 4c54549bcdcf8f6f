"""A finite-element result: tensors in rows, and the mesh that they belong to."""

import copy
import dataclasses
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, unknown
from critplane._lazy import LazyArray, map_rows, row_blocks, row_numbers
from critplane._units import stress_factor
from critplane.mesh._cells import CELL_TYPES, CellBlock
from critplane.mesh._labels import find

Location = Literal["node", "element_node", "integration_point", "element"]
Frame = Literal["global", "cylindrical", "element", "unknown"]
StepKind = Literal["time", "load_case", "mode", "frequency", "unknown"]
Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.int64]

# The optional arrays that have one entry per row.
ROW_ARRAYS: dict[str, type[np.generic]] = {
    "element_ids": np.int64,
    "integration_points": np.int64,
    "faces": np.int8,
    "bodies": np.int64,
    "global_rows": np.bool_,
    "row_points": np.int64,
    "row_cells": np.int64,
}


class _Fitted(tuple[StepKind, ...]):
    """The step kinds of a model that exists, which `dataclasses.replace` hands on unasked."""


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """Stresses, one row for each place where the file stores a tensor, and their mesh.

    Only `stress` is required. A place without a value in any step, such as a midside node, has no
    row. A value that is missing in some steps only is NaN there, never zero. The arrays of an HDF5,
    Zarr or large .npy file stay on disk: `stress[a:b]` reads rows, and `numpy.asarray` all.

    Attributes:
        stress: (rows, steps, 6) as xx, yy, zz, xy, yz, xz; float32 or float64.
        strain: The same shape, in tensor components (half the engineering shear), or None.
        imaginary_stress: The same shape, or None if no step is complex. A complex step is
            Re[(stress + i·imaginary_stress)·exp(iωt)]; in the other steps this part is zero.
        location: What a row is: "node", "element_node" (a node as one element sees it),
            "integration_point" or "element".
        ids: (rows,) The node label of rows at nodes and element nodes; the element label of the
            others. Labels may have gaps and may repeat. A format without labels gives the point's
            or cell's index from 0, which is also the default.
        element_ids: (rows,) The element label of rows at element nodes, or None.
        integration_points: (rows,) The number of the point in its element, from 1, or None.
        faces: (rows,) For shells, -1 on the bottom face, +1 on the top and 0 on the middle surface
            or in a solid. Each face is a row of its own. None without shell faces.
        bodies: (rows,) The number of the row's material or body, or None. Averaging never mixes
            two of them. Default: those of the rows' cells, where all blocks have `bodies`.
        sets: Name -> row indices, for the file's named sets, blocks, bodies and materials.

        points: (points, 3) coordinates, or None. Two columns are padded with z = 0.
        point_ids: (points,) node labels. Default: the index from 0.
        cells: Blocks of elements. A cell's index counts through the blocks in turn.
        row_points: (rows,) The index in `points` where the row lies, or -1. Default for rows at
            nodes and element nodes: `ids` looked up in `point_ids`. Other rows need none, but
            may use it for a position that is known without cells.
        row_cells: (rows,) The index of the row's cell, or -1. Default for rows that are not at
            nodes: the element label looked up in the blocks' `ids`, or taken as the cell's index
            if no block has any.

        step_labels: One description for each step. Default: "step 1", "step 2", ...
        times: (steps,) Time, frequency or load factor; NaN where there is none. Steps with equal
            times are distinct steps.
        step_kinds: What each step is: "time", "load_case", "mode", "frequency" (of a steady-state
            response) or "unknown". Default: "time" for a step that has one.
        frame: The axes of the tensors: "global"; "cylindrical" (or any others that depend only on
            position); "element" (each element has its own); "unknown" (the file does not say; they
            are treated as global).
        global_rows: (rows,) True for rows that are in global axes although `frame` is not, such as
            the solids of a model whose shells are in element axes. None if there are none.
        stress_unit: Such as "MPa", or None if nobody has stated it.
        length_unit: Such as "mm", or None. Notch support needs it.
        stored_order: The stress components as the file has them, such as ("xx", "yy", "zz", "xy").
        field: The name of the field that `stress` was read from.
        strain_field: The same for `strain`.
        fields: The names of all the result fields in the file.
        format: The name of the file's format.
        files: Every file that was read. A reader lists only companions; `read` adds the rest.
        notes: Sentences for the user: each assumption, conversion and omission made in reading.
        warnings: Doubts that can make a verdict unsafe. They follow the model into its results.
    """

    stress: Floats
    strain: Floats | None = None
    imaginary_stress: Floats | None = None
    location: Location = "node"
    ids: Integers = dataclasses.field(default_factory=lambda: np.empty(0, np.int64))
    element_ids: Integers | None = None
    integration_points: Integers | None = None
    faces: NDArray[np.int8] | None = None
    bodies: Integers | None = None
    sets: Mapping[str, Integers] = dataclasses.field(default_factory=dict)

    points: Floats | None = None
    point_ids: Integers | None = None
    cells: tuple[CellBlock, ...] = ()
    row_points: Integers | None = None
    row_cells: Integers | None = None

    step_labels: tuple[str, ...] = ()
    times: Floats = dataclasses.field(default_factory=lambda: np.empty(0))
    step_kinds: tuple[StepKind, ...] = ()
    frame: Frame = "global"
    global_rows: NDArray[np.bool_] | None = None
    stress_unit: str | None = None
    length_unit: str | None = None
    stored_order: tuple[str, ...] = ()
    field: str | None = None
    strain_field: str | None = None
    fields: tuple[str, ...] = ()
    format: str | None = None
    files: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.location not in get_args(Location):
            raise unknown("location", self.location, get_args(Location))
        if self.frame not in get_args(Frame):
            raise unknown("frame", self.frame, get_args(Frame))
        for name in ("step_labels", "stored_order", "fields", "files", "notes", "warnings"):
            self._set(name, tuple(getattr(self, name)))
        self._check_rows()
        self._check_steps()
        self._check_kinds()
        self._check_mesh()
        self._link_rows()

    def __len__(self) -> int:
        return len(self.stress)

    def __repr__(self) -> str:
        rows, steps, _ = self.stress.shape
        mesh = "no mesh" if self.points is None else f"{len(self.points):,} points"
        cells = "".join(f", {len(block):,} {block.type}" for block in self.cells[:4])
        more = ", ..." if len(self.cells) > 4 else ""
        unit = f", {self.stress_unit}" if self.stress_unit else ""
        place = self.location.replace("_", " ")
        return f"Model({rows:,} rows at {place}s, {steps} steps{unit}, {mesh}{cells}{more})"

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _set_vector(self, name: str, dtype: type[np.generic], size: int) -> None:
        values = getattr(self, name)
        on_disk = isinstance(values, LazyArray) and name != "times"
        values = values.astype(dtype) if on_disk else np.asarray(values, dtype)
        if values.shape != (size,):
            raise InputError(f"{name} must have shape ({size},), not {values.shape}")
        self._set(name, values)

    def _check_rows(self) -> None:
        self._set("stress", _floats(self.stress))
        shape = self.stress.shape
        if len(shape) != 3 or shape[2] != 6:
            raise InputError(f"stress must have shape (rows, steps, 6), not {shape}")
        if self.strain is not None:
            self._set("strain", _floats(self.strain))
            if self.strain.shape != shape:
                raise InputError(f"strain has shape {self.strain.shape}, but stress has {shape}")
        if np.size(self.ids) == 0:
            self._set("ids", row_numbers(self.stress))
        self._set_vector("ids", np.int64, len(self))
        for name, dtype in ROW_ARRAYS.items():
            if getattr(self, name) is not None:
                self._set_vector(name, dtype, len(self))
        self._set("sets", {str(k): np.asarray(v, np.int64) for k, v in self.sets.items()})
        for name, rows in self.sets.items():
            _check_range(f"set {name!r}", rows, 0, len(self))

    def _check_steps(self) -> None:
        steps = self.stress.shape[1]
        if not self.step_labels:
            self._set("step_labels", tuple(f"step {step + 1}" for step in range(steps)))
        if len(self.step_labels) != steps:
            raise InputError(f"{steps} steps have {len(self.step_labels)} step_labels")
        if np.size(self.times) == 0:
            self._set("times", np.full(steps, np.nan))
        self._set_vector("times", np.float64, steps)

    def _check_kinds(self) -> None:
        # A program that replaces the stress with other rows or steps may not know of these two.
        inherited, steps = isinstance(self.step_kinds, _Fitted), len(self.times)
        kinds = tuple(self.step_kinds)
        if not kinds or (inherited and len(kinds) != steps):
            kinds = tuple("unknown" if np.isnan(time) else "time" for time in self.times)
        if len(kinds) != steps:
            raise InputError(f"{steps} steps have {len(kinds)} step_kinds")
        for kind in set(kinds) - set(get_args(StepKind)):
            raise unknown("step kind", kind, get_args(StepKind))
        self._set("step_kinds", _Fitted(kinds))
        if self.imaginary_stress is None:
            return
        self._set("imaginary_stress", _floats(self.imaginary_stress))
        shapes = self.imaginary_stress.shape, self.stress.shape
        if shapes[0] != shapes[1]:
            if not inherited:
                raise InputError(
                    f"imaginary_stress has shape {shapes[0]}, but stress has {shapes[1]}"
                )
            lost = (
                "the stress of a complex result was replaced by other rows or steps, so its "
                "imaginary part is lost: replace imaginary_stress with it"
            )
            self._set("imaginary_stress", None)
            self._set("warnings", (*self.warnings, lost))

    def _check_mesh(self) -> None:
        self._set("cells", tuple(block for block in self.cells if len(block)))
        if self.points is None:
            if self.cells:
                raise InputError("cells need points")
            return
        points: Any = self.points
        points = (points if isinstance(points, LazyArray) else np.asarray(points)).astype(
            np.float64, copy=False
        )
        if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
            raise InputError(f"points must have shape (points, 3), not {points.shape}")
        if points.shape[1] < 3:
            points = map_rows(partial(np.pad, pad_width=((0, 0), (0, 3 - points.shape[1]))), points)
        self._set("points", points)
        if self.point_ids is None:
            self._set("point_ids", row_numbers(points))
        self._set_vector("point_ids", np.int64, len(points))
        for block in self.cells:
            _check_range(f"connectivity of {block.type} cells", block.connectivity, 0, len(points))

    def _link_rows(self) -> None:
        if self.points is None or self.point_ids is None:
            self._set("row_points", None)
        elif self.row_points is not None:
            _check_range("row_points", self.row_points, -1, len(self.points))
        elif self.location in ("node", "element_node"):
            same = np.array_equal(self.point_ids, self.ids)
            self._set(
                "row_points", np.arange(len(self)) if same else find(self.point_ids, self.ids)
            )

        elements = self.element_ids if self.location in ("node", "element_node") else self.ids
        if not self.cells:
            self._set("row_cells", None)
        elif self.row_cells is not None:
            _check_range("row_cells", self.row_cells, -1, sum(map(len, self.cells)))
        elif elements is not None:
            self._set("row_cells", find(cell_ids(self), elements))

        bodies = [block.bodies for block in self.cells if block.bodies is not None]
        if self.bodies is None and self.row_cells is not None and len(bodies) == len(self.cells):
            self._set("bodies", np.concatenate([*bodies, [-1]])[self.row_cells])


def blocks(model: Model, dimension: int | None = None) -> Iterator[tuple[int, CellBlock]]:
    """Each block, or each of one dimension, after the index of its first cell."""
    start = 0
    for block in model.cells:
        if dimension in (None, CELL_TYPES[block.type].dimension):
            yield start, block
        start += len(block)


def described(model: Model, **words: str | tuple[str, ...] | None) -> Model:
    """The model with another format, files or warnings. Its arrays are not checked again."""
    other = copy.copy(model)
    vars(other).update(words)
    return other


def in_stress_unit(model: Model, unit: str) -> Model:
    """The model with both parts of its stress converted to another unit."""
    assert model.stress_unit is not None
    factor, imaginary = stress_factor(model.stress_unit, unit), model.imaginary_stress
    return dataclasses.replace(
        model,
        stress=model.stress * factor,
        imaginary_stress=None if imaginary is None else imaginary * factor,
        stress_unit=unit,
        notes=(*model.notes, f"Stresses were converted from {model.stress_unit} to {unit}."),
    )


def at_nodes(model: Model) -> bool:
    """Whether the rows lie on points rather than in cells."""
    return model.location in ("node", "element_node") or model.row_cells is None


def local_rows(model: Model) -> NDArray[np.bool_]:
    """Which rows have their tensors in other than global axes."""
    local = np.full(len(model), model.frame in ("cylindrical", "element"))
    return local if model.global_rows is None else local & ~model.global_rows


def cell_ids(model: Model) -> Integers:
    """The label of every cell, through all blocks; its index in a block without labels."""
    labels = np.arange(sum(map(len, model.cells)), dtype=np.int64)
    for start, block in blocks(model):
        if block.ids is not None:
            labels[start : start + len(block)] = block.ids
    return labels


def row_positions(model: Model) -> NDArray[np.float64]:
    """(rows, 3): each row's point, or else the centre of its cell, or else NaN."""
    if model.points is None:
        return np.broadcast_to(np.nan, (len(model), 3))
    if isinstance(model.row_points, LazyArray) and not model.cells:
        return map_rows(partial(_points_at, model.points), model.row_points)
    positions = np.full((len(model), 3), np.nan)
    at_point = np.zeros(len(model), bool) if model.row_points is None else model.row_points >= 0
    if model.row_cells is not None and not at_point.all():
        centres = [
            sum(model.points[column] for column in block.connectivity.T)
            / block.connectivity.shape[1]
            for block in model.cells
        ]
        positions = np.concatenate([*centres, np.full((1, 3), np.nan)])[model.row_cells]
    if model.row_points is not None:
        positions[at_point] = model.points[model.row_points[at_point]]
    return positions


def model_rows(model: Model, rows: slice | Integers) -> Model:
    """Some rows' labels and positions, in memory, for a model without cells. It has no steps."""
    chosen = {name: getattr(model, name) for name in ("ids", *ROW_ARRAYS)}
    chosen = {name: None if array is None else array[rows] for name, array in chosen.items()}
    if model.points is not None and (points := chosen["row_points"]) is not None:
        chosen["points"] = _points_at(model.points, points)
        chosen["row_points"] = np.arange(len(points))
    return Model(stress=np.empty((len(chosen["ids"]), 0, 6)), location=model.location, **chosen)


def _points_at(points: Floats, indices: Integers) -> NDArray[np.float64]:
    return np.where(indices[:, None] < 0, np.nan, points[indices])


def _floats(values: object) -> Floats:
    array: Any = values if isinstance(values, LazyArray) else np.asanyarray(values)
    if array.dtype.kind not in "fiu":
        raise InputError(f"tensors must be real numbers, not {array.dtype}")
    floats: Floats = array if array.dtype in (np.float32, np.float64) else array.astype(np.float64)
    return floats


def _check_range(name: str, indices: Integers, low: int, end: int) -> None:
    if isinstance(indices, LazyArray):
        for rows in row_blocks(indices):
            _check_range(name, indices[rows], low, end)
    elif indices.size and (indices.min() < low or indices.max() >= end):
        wrong = indices[(indices < low) | (indices >= end)][0]
        raise InputError(f"{name}: index {wrong} is outside 0 to {end - 1}")
