"""Ansys result files: stresses at the corner nodes of each element, turned into global axes.

The library's `nodal_stress` is of no use here: it averages across bodies and keeps one shell face.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from critplane._errors import InputError, warn
from critplane.io import _assembly as assembly
from critplane.io._axes import euler_axes
from critplane.io._child import read_in_child
from critplane.io._components import to_tensors
from critplane.io._doubts import check_rotation, keeping_doubts
from critplane.io._invariants import check_fields
from critplane.io._reader import ReadOptions, choose_field
from critplane.io.rst._file import MAPDL_READER, SHELLS, Elements, ResultFile
from critplane.io.rst._parts import check_complete
from critplane.mesh import (
    COMPONENTS,
    IMAGINARY_PART,
    Floats,
    Integers,
    Model,
    StepKind,
    cell_ids,
    find,
    join_parts,
    to_global,
)

# Places in an element's table of records.
_STRESS, _EULER_ANGLES = 2, 9
_STRAINS = {"EPTO": (5, 6, 7), "EPEL": (5,), "EPPL": (6,), "EPCR": (7,)}
_INVARIANTS = {"S1": -5, "S3": -3, "SEQV": -1}
# By the number of the type of analysis.
_STATIC, _BUCKLING = 0, 1
_KINDS: dict[int, StepKind] = {_BUCKLING: "mode", 2: "mode", 3: "frequency", 4: "time", 8: "mode"}
_UNITS = {
    1: ("Pa", "m"),
    2: ("dyn/cm2", "cm"),
    3: ("psf", "ft"),
    4: ("psi", "in"),
    5: ("Pa", "m"),
    6: ("MPa", "mm"),
    7: ("MPa", "µm"),
}
# These follow the element's shape unless Euler angles say otherwise.
_SHAPE_AXES = SHELLS | {190}
# The angles of older shells are not documented.
_WITHOUT_ANGLES = SHELLS - {181, 281}


class _Step(NamedTuple):
    """Rows keyed by (cell, face, point, 1 if in global axes)."""

    stress: assembly.Rows
    strain: assembly.Rows
    #: The last six values of each corner in an older file, which end with `_INVARIANTS`.
    tails: assembly.Rows


def read(path: Path, options: ReadOptions) -> Model:
    return read_in_child(parse, path, options, MAPDL_READER)


def read_parts(paths: Sequence[Path], options: ReadOptions) -> Model:
    """The one model that the files of a distributed run make up."""
    size = sum(path.stat().st_size for path in paths)
    return read_in_child(partial(parse, others=paths[1:]), paths[0], options, MAPDL_READER, size)


@keeping_doubts
def parse(path: Path, options: ReadOptions, others: Sequence[Path] = ()) -> Model:
    files, notes = [ResultFile(one) for one in (path, *others)], list[str]()
    header = files[0].result._resultheader
    if others:
        check_complete(files, [path, *others])
        notes.append(f"The {len(files)} parts of a distributed run were combined.")
    elif header["Glbnnod"] > header["nnod"]:
        warn(
            f"the file has {header['nnod']:,} of the {header['Glbnnod']:,} nodes of a distributed "
            "solution, so the worst may be missing: read the combined file, or a list of all parts"
        )
    models = (_model(file, options, notes, is_part=bool(others)) for file in files)
    parts = [part for part in models if part is not None]
    if not parts:
        message = "there are no stresses of solid, plane or shell elements (see OUTRES and MXPAND)."
        raise InputError(" ".join([message, *dict.fromkeys(notes)]))
    model = replace(join_parts(parts), notes=tuple(dict.fromkeys(notes)))
    return _with_sets(model, [file.result.mesh for file in files])


def _with_sets(model: Model, meshes: list[Any]) -> Model:
    """A part may list members of a component that lie in another."""
    assert model.point_ids is not None

    def members(kind: str, labels: Integers) -> dict[str, Integers]:
        listed: dict[str, list[Integers]] = {}
        for mesh in meshes:
            for name, ids in getattr(mesh, kind).items():
                listed.setdefault(name, []).append(ids)
        return {name: find(labels, np.concatenate(parts)) for name, parts in listed.items()}

    bodies = np.concatenate([block.bodies for block in model.cells if block.bodies is not None])
    cell_sets = {f"material {body}": np.flatnonzero(bodies == body) for body in np.unique(bodies)}
    cell_sets |= members("element_components", cell_ids(model))
    return assembly.with_sets(model, cell_sets, members("node_components", model.point_ids))


def _model(
    file: ResultFile, options: ReadOptions, notes: list[str], *, is_part: bool
) -> Model | None:
    """Without sets or notes. None if the file has no stresses."""
    result = file.result
    choose_field("stress", options.field, ["S"])
    strain_name = str(choose_field("strain", options.strain_field or "EPTO", _STRAINS))
    _check_whole_model(result._resultheader, int(result._geometry_header["nStage"]), notes)
    groups = file.elements(notes)

    steps, sets = [], []
    for index in range(result.nsets):
        step = _Solution(file, index, _STRAINS[strain_name], notes).read(groups)
        if len(step.stress.keys):
            steps.append(step)
            sets.append(index)
    cell_count = sum(len(group.cells) for group in groups)
    if not steps:
        if is_part and cell_count:
            notes.append(f"A part has no stresses, so its {cell_count:,} elements were left out.")
        return None
    if len(steps) < result.nsets:
        notes.append(f"{result.nsets - len(steps)} result sets have no stresses and were skipped.")
    keys, stress = assembly.stack_steps([step.stress for step in steps])
    strain = assembly.stack_strain(keys, [step.strain for step in steps], notes)
    if strain is not None:
        notes.append(f"The engineering shear of {strain_name} was halved.")
    elif options.strain_field is not None:
        raise InputError(f"the file has no strain {strain_name}")

    cells, faces, points, in_global = *keys[:, :3].T, keys[:, 3] == 1
    if bare := cell_count - np.count_nonzero(np.bincount(cells)):
        notes.append(f"{bare:,} elements have no stresses and were left out.")
    if not in_global.all():
        notes.append(f"{np.sum(~in_global):,} rows remain in their element's or layer's axes.")
    mesh = result.mesh
    elements = np.concatenate([group.cells.ids for group in groups if group.cells.ids is not None])
    stress_unit, length_unit = _UNITS.get(int(file.header[19]), (None, None))
    labels, times = [_label(result, index) for index in sets], result.time_values[sets]
    kinds = _kinds(result._resultheader, sets)
    model = Model(
        stress=stress,
        imaginary_stress=_imaginary(stress, labels, sets),
        strain=strain,
        location="element_node",
        ids=mesh.nnum[points],
        element_ids=elements[cells],
        faces=faces if faces.any() else None,
        points=np.array(mesh.nodes),
        point_ids=mesh.nnum,
        cells=tuple(group.cells for group in groups),
        row_points=points,
        row_cells=cells,
        times=np.array(times),
        step_labels=tuple(labels),
        step_kinds=kinds,
        frame="global" if in_global.all() else "element",
        global_rows=in_global if in_global.any() and not in_global.all() else None,
        stress_unit=stress_unit,
        length_unit=length_unit,
        stored_order=COMPONENTS,
        field="S",
        strain_field=None if strain is None else strain_name,
        fields=("S",) if strain is None else ("S", strain_name),
    )
    if len(steps[-1].tails.keys) and model.imaginary_stress is None:
        tails = np.asarray(assembly.stack_strain(keys, [steps[-1].tails], []))
        check_fields(model, _INVARIANTS, lambda name: tails[:, 0, _INVARIANTS[name]], options)
    check_rotation(model, lambda step: file.displacements(sets[step]))
    return model


def _check_whole_model(header: dict[str, Any], stages: int, notes: list[str]) -> None:
    if header["nSector"] > 1:
        if np.any(header.get("hindex", 0)):
            raise InputError(
                "the result has cyclic symmetry with a harmonic index above 0, so its stresses "
                "are not those of any sector; expand it in Ansys and export the stresses"
            )
        notes.append(f"The model is one of {header['nSector']} sectors, and was not expanded.")
    elif stages > 0:  # The header of a multistage model counts one sector.
        notes.append(f"The model has a sector of each of {stages} cyclic stages, not expanded.")
        if np.any(header.get("hindex", 1)):
            warn(
                "the result has multistage cyclic symmetry, and its harmonic index is above 0 or "
                "not recorded, so its stresses may be those of no sector: expand it in Ansys and "
                "export the stresses"
            )


def _label(result: Any, index: int) -> str:
    load_step, substep, _ = result._resultheader["ls_table"][index]
    label = f"set {index + 1}, load step {load_step}, substep {substep}"
    if result._resultheader["kan"] == _BUCKLING:
        return f"{label}, buckling mode"
    if result._result_solution_header(index)["kcmplx"]:
        return label + IMAGINARY_PART
    return f"{label}, real part" if result._resultheader["cpxrst"] else label


def _kinds(header: dict[str, Any], sets: list[int]) -> tuple[StepKind, ...]:
    if header["kan"] != _STATIC:
        return (_KINDS.get(int(header["kan"]), "unknown"),) * len(sets)
    load_steps = header["ls_table"][sets, 0].tolist()
    substeps = Counter(load_steps)
    return tuple("load_case" if substeps[number] == 1 else "time" for number in load_steps)


def _imaginary(stress: Floats, labels: list[str], sets: list[int]) -> Floats | None:
    """The imaginary part of a solution is the set after its real part. Each completes the other."""
    second = np.array([label.endswith(IMAGINARY_PART) for label in labels])
    # Not by their times: those of a damped mode are its decay and its frequency.
    real = np.flatnonzero(second[1:] & ~second[:-1] & (np.diff(sets) == 1))
    if not len(real):
        return None
    imaginary = np.full_like(stress, np.nan)
    imaginary[:, real], imaginary[:, real + 1] = stress[:, real + 1], -stress[:, real]
    return imaginary


class _Solution:
    """The element results of one result set."""

    def __init__(
        self, file: ResultFile, index: int, strains: tuple[int, ...], notes: list[str]
    ) -> None:
        self.file, self.strains, self.notes = file, strains, notes
        main = file.result._resultheader
        start = int(main["rpointers"][index])
        file.record(start)
        header = file.result._result_solution_header(index)
        if header["ptrGEO"] not in (0, main["ptrGEO"]):
            raise InputError("the mesh changes between result sets, so rows cannot be followed")
        if header["rxtrap"] == 0 and header["ptrESL"]:
            warn(
                "stresses were copied from integration points, not extrapolated, so peaks at the "
                "surface come out too low: solve with ERESX,DEFA"
            )
        # Older files have the principal and equivalent stresses after the six components.
        self.width = 6 if main["rstsprs"] else 11
        self.start = start + int(header["ptrESL"])
        self.offsets = np.zeros(len(file.result._eeqv), np.int64)
        if header["ptrESL"]:
            self.offsets = file.record(self.start).view(np.int64)[: len(self.offsets)]

    def read(self, groups: list[Elements]) -> _Step:
        pieces = [
            self.rows(group, members, records)
            for group in groups
            for members, records in self.batches(group)
        ]
        kinds = zip(*pieces, strict=True) if pieces else [()] * len(_Step._fields)
        return _Step(*(assembly.concatenate([r for r in kind if len(r.keys)]) for kind in kinds))

    def batches(self, group: Elements) -> Iterator[tuple[Integers, list[Floats]]]:
        """Elements whose records have equal lengths, with their stresses, angles and strains."""
        alike: dict[tuple[int, ...], list[tuple[int, list[Floats]]]] = {}
        offsets = np.where(group.positions < 0, 0, self.offsets[group.positions])
        for member in np.flatnonzero(offsets).tolist():
            start = self.start + int(offsets[member])
            table = self.file.record(start).tolist()
            if table[_STRESS]:
                places = (_STRESS, _EULER_ANGLES, *self.strains)
                records = [self.values(start, table[place]) for place in places]
                alike.setdefault(tuple(map(len, records)), []).append((member, records))
        for batch in alike.values():
            members, elements = zip(*batch, strict=True)
            yield np.array(members), [np.array(column) for column in zip(*elements, strict=True)]

    def values(self, start: int, offset: int) -> Floats:
        if offset > 0:
            values = self.file.record(start + offset)
            if values.dtype.kind == "f":
                return values
        elif offset > -(2**20):
            return np.zeros(-offset, np.float32)  # so many zeros, which are not stored
        raise InputError(f"the file is corrupt: the element at byte {4 * start:,} has no values")

    def rows(self, group: Elements, members: Integers, records: list[Floats]) -> _Step:
        stored, angles, *strains = records
        faces, stress = self.on_faces(group, stored, self.width)
        # A strain has seven values for each stress. The first part is needed; others may be absent.
        strain, parts = None, [strains[0], *(part for part in strains[1:] if part.size)]
        if all(part.size * self.width == stored.size * 7 for part in parts):
            total = self.on_faces(group, np.sum(parts, axis=0), 7)[1]
            strain = to_tensors(total, COMPONENTS, engineering_shear=True)

        corners, kept = group.stored_corners, group.kept_corners
        known = ~group.has_own_axes[members] & (group.number not in _SHAPE_AXES)
        if angles.size and group.number not in _WITHOUT_ANGLES:
            # Three angles for the element or for each corner, and then one for each layer.
            count = 3 * corners if angles.shape[1] >= 3 * corners else 3
            known = np.count_nonzero(angles[:, count:], axis=1) == 0
            turned = known & angles.any(axis=1)
            if turned.any():
                axes = euler_axes(angles[turned, :count].reshape(-1, 1, count // 3, 3))
                axes = axes if count == 3 else axes[:, :, kept]
                for tensors in [stress] if strain is None else [stress, strain]:
                    tensors[turned] = to_global(tensors[turned], axes)
                self.notes.append("Tensors in element axes were turned into global axes.")
        keys = assembly.key_columns(
            group.start + members[:, None, None],
            np.array(faces)[:, None],
            group.cells.connectivity[members, None, : len(kept)],
            known[:, None, None].astype(np.int64),
        )
        tails = None if self.width == 6 else self.on_faces(group, stored, self.width, -6)[1]
        return _Step(
            *(
                assembly.concatenate(
                    [] if six is None else [assembly.Rows(keys, six.reshape(-1, 6))]
                )
                for six in (stress, strain, tails)
            )
        )

    def on_faces(
        self, group: Elements, stored: Floats, width: int, first: int = 0
    ) -> tuple[list[int], Floats]:
        """The faces, and (elements, faces, corners, 6) values from the `first` on."""
        surfaces, rest = divmod(stored.shape[1], group.stored_corners * width)
        if rest:
            raise InputError(
                f"an element of type {group.number} has {stored.shape[1]} values, "
                f"not {width} for each corner"
            )
        values = stored.reshape(len(stored), surfaces, -1, width)[..., first:]
        values = values[:, :, group.kept_corners, :6]
        if surfaces == 1:
            return [0], values
        if group.number not in SHELLS:
            raise InputError(
                f"solids of type {group.number} are stored layer by layer; solve with KEYOPT(8)=0"
            )
        # Each layer has its bottom and its top, and with KEYOPT(8)=2 then its middle.
        has_middle = group.number in (181, 281) and group.options[7] == 2 and not group.options[0]
        if surfaces > 2:
            self.notes.append("Of shells, the bottom and top faces were read, but none between.")
        return [-1, 1], values[:, [0, -2 if has_middle else -1]]
