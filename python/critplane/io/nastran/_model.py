"""A model of Nastran's tables: real and complex stresses of solids and of homogeneous shells."""

from collections.abc import Callable, Hashable

import numpy as np

from critplane._errors import InputError
from critplane.io import _assembly as assembly
from critplane.io._components import to_tensors
from critplane.io._doubts import check_rotation
from critplane.io._invariants import MISES, check_invariants
from critplane.io._reader import ReadOptions, choose_field
from critplane.io.nastran._doubts import check_shells
from critplane.io.nastran._mesh import Mesh, shell_axes, solid_axes
from critplane.io.nastran._tables import Step, Table
from critplane.mesh import COMPONENTS, Floats, Frame, Integers, Model, find, to_global

# The columns of a row's key. The node is 0 at the centroid. The axes are 0 if they are global, the
# number of a coordinate system that the file does not define, or -1 if they are the element's.
_ELEMENT, _NODE, _FACE, _AXES = range(4)

# A step's node labels and their translations, each in the node's own axes; or None.
Translations = Callable[[Step], tuple[Integers, Floats] | None]


def build_model(
    tables: list[Table], mesh: Mesh, moved: Translations, options: ReadOptions, notes: list[str]
) -> Model:
    choose_field("stress", options.field, ["STRESS"])
    choose_field("strain", options.strain_field, ["STRAIN"])
    has_corners = any(table.nodes.any() for table in tables)
    stored = ["element_node", "element"] if has_corners else ["element"]
    at_nodes = assembly.choose_location(options, "The stress", stored, notes) == "element_node"

    stresses: dict[Hashable, list[assembly.Rows]] = {}
    strains: dict[Hashable, list[assembly.Rows]] = {}
    known: dict[Hashable, Step] = {}
    for table in tables:
        keys, stress, strain = _rows(table, mesh, at_nodes, notes)
        for index, step in enumerate(table.steps):
            known.setdefault(step.key, step)
            stresses.setdefault(step.key, []).append(assembly.Rows(keys, stress[index]))
            if strain is not None:
                strains.setdefault(step.key, []).append(assembly.Rows(keys, strain[index]))
    # Complex steps come last, so that they renumber no real one.
    steps = sorted(
        known.values(), key=lambda s: (np.iscomplexobj(stresses[s.key][0].tensors), s.subcase)
    )
    keys, stress = assembly.stack_steps([assembly.concatenate(stresses[s.key]) for s in steps])
    matched = [assembly.concatenate(strains.get(step.key, [])) for step in steps]
    strain = assembly.stack_strain(keys, matched, notes)
    if strain is not None:
        notes.append("The engineering shear of the strain was halved.")
    elif options.strain_field is not None:
        raise InputError("the file has no whole strain")

    in_global = keys[:, _AXES] == 0
    frame: Frame = "global"
    if not in_global.all():
        systems = np.unique(keys[~in_global, _AXES])
        frame = "cylindrical" if len(systems) == 1 and systems[0] > 0 else "element"
        notes.append(f"{np.sum(~in_global):,} rows remain in local axes that the file omits.")
    model = Model(
        stress=np.ascontiguousarray(stress.real),
        imaginary_stress=np.ascontiguousarray(stress.imag) if np.iscomplexobj(stress) else None,
        strain=strain,
        location="element_node" if at_nodes else "element",
        ids=keys[:, _NODE if at_nodes else _ELEMENT],
        element_ids=keys[:, _ELEMENT] if at_nodes else None,
        faces=keys[:, _FACE].astype(np.int8) if keys[:, _FACE].any() else None,
        points=mesh.points if len(mesh.points) else None,
        point_ids=mesh.point_ids if len(mesh.points) else None,
        cells=mesh.blocks,
        times=np.array([step.time for step in steps]),
        step_labels=tuple(step.label for step in steps),
        step_kinds=tuple(step.kind for step in steps),
        frame=frame,
        global_rows=in_global if in_global.any() and not in_global.all() else None,
        stored_order=COMPONENTS,
        field="STRESS",
        strain_field=None if strain is None else "STRAIN",
        fields=("STRESS",) if strain is None else ("STRESS", "STRAIN"),
        notes=tuple(dict.fromkeys(notes)),
    )
    check_shells(model, mesh, tables)
    check_rotation(model, lambda n: _displacements(moved(steps[n]), mesh))
    cell_sets = {
        f"{kind} {number}": np.flatnonzero(numbers == number)
        for kind, numbers in (("property", mesh.properties), ("material", mesh.materials))
        for number in np.unique(numbers[numbers > 0])
    }
    return assembly.with_sets(model, cell_sets, {})


def _displacements(moved: tuple[Integers, Floats] | None, mesh: Mesh) -> Floats | None:
    """(points, 3); NaN at nodes whose displacements are in other than basic axes."""
    if moved is None:
        return None
    rows = find(moved[0], mesh.point_ids)
    return np.where(((rows >= 0) & mesh.moves_in_basic)[:, None], moved[1][rows], np.nan)


def _rows(
    table: Table, mesh: Mesh, at_nodes: bool, notes: list[str]
) -> tuple[Integers, Floats, Floats | None]:
    """Keys, and (steps, rows, 6) stresses and strains, in global axes where those are known."""
    elements, nodes = table.elements, table.nodes
    if table.systems is not None:
        faces, stress, strain = np.zeros_like(nodes), table.stress, table.strain
        if strain is not None:
            strain = to_tensors(strain, COMPONENTS, engineering_shear=True)
        systems, axes = table.systems, solid_axes(mesh, table.systems, elements, nodes)
    else:
        faces, stress, strain = _shell_tensors(table, mesh, notes)
        systems, axes = np.full_like(nodes, -1), shell_axes(mesh, table.card, elements)
        if table.in_material_axes:
            axes[:] = np.nan
    if table.von_mises is not None:
        label = table.steps[-1].label
        stored = {MISES: (f"{table.card} von Mises", table.von_mises[-1])}
        check_invariants(stress[-1], stored, lambda row: f"element {elements[row]} in {label}")

    known = ~np.isnan(axes).any(axis=(1, 2))
    turned = known & (systems != 0)
    if turned.any():
        notes.append("Tensors in element or material axes were turned into global axes.")
        for tensors in [stress] if strain is None else [stress, strain]:
            for step in tensors:
                step[turned] = to_global(step[turned], axes[turned])
    keys = assembly.key_columns(elements, nodes, faces, np.where(known, 0, np.maximum(systems, -1)))
    rows = np.flatnonzero((nodes > 0) == at_nodes)
    if at_nodes and not len(rows):
        rows, keys = _centroids_at_corners(table.card, keys, mesh, notes)
    else:
        keys = keys[rows]
    return keys, stress[:, rows], None if strain is None else strain[:, rows]


def _shell_tensors(
    table: Table, mesh: Mesh, notes: list[str]
) -> tuple[Integers, Floats, Floats | None]:
    """Faces, stresses and strains in element axes."""
    fibres, plane = table.fibres, table.strain
    assert fibres is not None
    faces = np.where(fibres[0::2] > fibres[1::2], -1, 1)[:, None] * [-1, 1]
    tensors = np.zeros((*table.stress.shape[:2], 6), table.stress.dtype)
    tensors[..., [0, 1, 3]] = table.stress
    cells = find(mesh.cell_ids, table.elements)
    ratios = np.append(mesh.poisson_ratios, np.nan)[cells]
    is_held = np.append(mesh.kinds == "plane strain", False)[cells]
    if len(rows := np.flatnonzero(is_held & ~np.isnan(ratios))):
        tensors[:, rows, 2] = ratios[rows] * (tensors[:, rows, 0] + tensors[:, rows, 1])
        notes.append(
            "In plane strain (MID2 = -1), zz is Poisson's ratio times xx + yy. That holds for "
            "elastic stresses without thermal expansion."
        )
    if plane is None:
        return faces.ravel(), tensors, None
    if table.has_curvature:
        middle, curvature = (np.repeat(plane[:, row::2], 2, axis=1) for row in (0, 1))
        plane = middle - fibres[:, None] * curvature
    strains = to_tensors(plane, ("xx", "yy", "xy"), plane_stress=True, engineering_shear=True)
    strains[..., 2] = np.where(is_held, 0, -ratios / (1 - ratios) * (plane[..., 0] + plane[..., 1]))
    notes.append("The strain through a shell's thickness is from Poisson's ratio, if isotropic.")
    return faces.ravel(), tensors, strains


def _centroids_at_corners(
    card: str, keys: Integers, mesh: Mesh, notes: list[str]
) -> tuple[Integers, Integers]:
    """Rows and keys that give each corner the value of an element that has only one."""
    cells = find(mesh.cell_ids, keys[:, _ELEMENT])
    if np.any(cells < 0):
        notes.append(f"{card} has stresses only at the centroid; these rows have the node 0.")
        return np.arange(len(keys)), keys
    notes.append(f"{card} has stresses only at the centroid; its corners were given those.")
    rows, corners = np.nonzero(mesh.corners[cells] >= 0)
    keys = keys[rows]
    keys[:, _NODE] = mesh.point_ids[mesh.corners[cells[rows], corners]]
    return rows, keys
