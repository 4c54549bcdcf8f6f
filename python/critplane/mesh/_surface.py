"""The free surface: its faces, the rows on it, and their outward normals."""

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane.mesh._cells import CELL_TYPES
from critplane.mesh._face_normals import (
    Normals,
    cell_normals,
    first_shell_normals,
    node_normals,
    unit,
)
from critplane.mesh._faces import Faces, free_sides, shell_faces
from critplane.mesh._labels import members
from critplane.mesh._model import Floats, Integers, Model, at_nodes, blocks, local_rows
from critplane.mesh._place import lacks_midside_rows
from critplane.mesh._tensors import MATRIX

_SHARP = np.cos(np.radians(30))
# A stress below this share of the whole counts as none.
_NEGLIGIBLE = 0.05

_QUAD8_CORNERS = ((0, 4, 7), (1, 5, 4), (2, 6, 5), (3, 7, 6))
_TRIANGLES = {
    "triangle": ((0, 1, 2),),
    "triangle6": ((0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 5)),
    "triangle7": ((0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 6), (4, 5, 6), (5, 3, 6)),
    "quad": ((0, 1, 2), (0, 2, 3)),
    "quad8": (*_QUAD8_CORNERS, (4, 5, 6), (4, 6, 7)),
    "quad9": (*_QUAD8_CORNERS, (4, 5, 8), (5, 6, 8), (6, 7, 8), (7, 4, 8)),
}


def surface_faces(model: Model) -> tuple[Faces, ...]:
    """What can be seen of the mesh: the free faces of solids, facing out, and 2-D cells.

    A 2-D cell that merely covers nodes of solids, as a skin or a boundary tag does, is left out.
    """
    if model.points is None:
        return ()
    found = list(free_sides(model, 3))
    shells = shell_faces(model)
    in_solid = points_of(model, 3) if shells else np.empty(0, bool)
    for name, nodes, cells in shells:
        own = ~in_solid[nodes].all(axis=1)
        found.append(Faces(name, nodes[own], cells[own]))
    return tuple(faces for faces in found if len(faces.cells))


def surface_triangles(model: Model) -> tuple[Integers, Integers]:
    """`surface_faces` as (n, 3) triangles of points, and the cell of each.

    Quadratic faces are divided at their midside nodes, if those have values.
    """
    triangles, owners = [np.empty((0, 3), np.int64)], [np.empty(0, np.int64)]
    for name, nodes, cells in surface_faces(model):
        corners = CELL_TYPES[name].corners
        if lacks_midside_rows(model, nodes, corners):
            name = "triangle" if corners == 3 else "quad"
        triangles.append(nodes[:, _TRIANGLES[name]].reshape(-1, 3))
        owners.append(np.repeat(cells, len(_TRIANGLES[name])))
    return np.concatenate(triangles), np.concatenate(owners)


def surface_rows(model: Model) -> NDArray[np.bool_]:
    """(rows,) False for the rows inside a solid or a section. See docs/methods/surface.md."""
    if not _has_mesh(model):
        return _shell_rows_without_mesh(model)
    dimension = _bulk_dimension(model)
    outside = np.zeros(_owner_count(model) + 1, bool)
    for faces in free_sides(model, dimension):
        outside[faces.connectivity if at_nodes(model) else faces.cells] = True
    return outside[_owners(model)] | ~_bulk_rows(model, dimension)


def surface_normals(model: Model) -> NDArray[np.float64]:
    """(rows, 3) outward unit normals in the axes of the tensors; NaN inside, and on beams."""
    normals = np.full((len(model), 3), np.nan)
    local = local_rows(model)
    if _has_mesh(model):
        dimension = _bulk_dimension(model)
        bulk = _bulk_rows(model, dimension)
        normals[bulk] = _bulk_normals(model, dimension, np.flatnonzero(bulk))
        shell = ~bulk
        if shell.any():
            normals[shell] = _shell_normals(model, np.flatnonzero(shell))
            shell &= ~np.isnan(normals[:, 0])
    else:
        shell = _shell_rows_without_mesh(model)
    in_shell_axes = shell & local & (model.frame == "element")
    if np.any(np.where(np.isnan(normals[:, 0]), shell, local) & ~in_shell_axes):
        raise InputError(
            f"the normals of the surface are not known in the {model.frame} axes of the stresses; "
            "write the stresses in global axes with their mesh, or give normals="
        )
    normals[in_shell_axes] = (0, 0, 1)
    if model.faces is not None:
        normals[shell & (model.faces < 0)] *= -1
    return normals


def _has_mesh(model: Model) -> bool:
    return any(CELL_TYPES[block.type].dimension >= 2 for block in model.cells)


def _shell_rows_without_mesh(model: Model) -> NDArray[np.bool_]:
    if model.faces is None or not model.faces.all():
        raise InputError("the free surface is found from the elements, and this model has none")
    return np.ones(len(model), bool)


def _bulk_dimension(model: Model) -> int:
    """2 for a section in plane strain or axisymmetry, whose surface is its outline; else 3."""
    assert model.points is not None
    if any(blocks(model, 3)) or (model.faces is not None and model.faces.any()):
        return 3
    extent = np.ptp(model.points, axis=0)
    if extent[2] > 1e-6 * extent.max():
        return 3
    sizes = np.max(np.abs(model.stress), axis=(0, 1), where=np.isfinite(model.stress), initial=0)
    return 2 if sizes[2] > _NEGLIGIBLE * sizes.max() else 3


def _owners(model: Model) -> Integers:
    owners = model.row_points if at_nodes(model) else model.row_cells
    return np.full(len(model), -1) if owners is None else owners


def _owner_count(model: Model) -> int:
    assert model.points is not None
    return len(model.points) if at_nodes(model) else sum(map(len, model.cells))


def points_of(model: Model, dimension: int) -> NDArray[np.bool_]:
    """Which points belong to cells of a dimension. A last False answers for the index -1."""
    assert model.points is not None
    used = np.zeros(len(model.points) + 1, bool)
    for _, block in blocks(model, dimension):
        used[block.connectivity] = True
    return used


def _bulk_rows(model: Model, dimension: int) -> NDArray[np.bool_]:
    """The rows of solids or sections, as opposed to those of shells and beams."""
    bulk = np.zeros(len(model), bool)
    if at_nodes(model):
        bulk = points_of(model, dimension)[_owners(model)]
    if model.row_cells is not None:
        cells = np.zeros(sum(map(len, model.cells)), bool)
        for start, block in blocks(model, dimension):
            cells[start : start + len(block)] = True
        bulk = np.where(model.row_cells >= 0, cells[model.row_cells], bulk)
    return bulk if model.faces is None else bulk & (model.faces == 0)


def _sums(owners: Integers, vectors: Floats, weights: Floats, size: int) -> Floats:
    sums = [np.bincount(owners, axis * weights, size) for axis in vectors.T]
    return np.stack(sums, axis=1, dtype=np.float64)


def _bulk_normals(model: Model, dimension: int, rows: Integers) -> Floats:
    assert model.points is not None
    measure = node_normals if at_nodes(model) else cell_normals
    sides = measure(model.points, free_sides(model, dimension))
    # Number the owners on the surface; all the rest share one last slot.
    outer, owners = np.unique(sides.owners, return_inverse=True)
    slots = np.full(_owner_count(model) + 1, len(outer))
    slots[outer] = np.arange(len(outer))
    row_slots = slots[_owners(model)[rows]]

    sums = _sums(owners, sides.vectors, sides.weights, len(outer) + 1)
    totals = np.bincount(owners, sides.weights, len(sums))
    # Opposite faces, as of a wall one element thick, cancel. Then the largest one speaks.
    cancelled = np.flatnonzero((np.linalg.norm(sums, axis=1) < 0.05 * totals)[owners])
    cancelled = cancelled[np.argsort(sides.weights[cancelled], kind="stable")]
    sums[owners[cancelled]] = sides.vectors[cancelled]
    means = unit(sums)
    means[-1] = np.nan

    sharp = np.zeros(len(means), bool)
    sharp[owners[np.einsum("ij,ij->i", means[owners], sides.vectors) < _SHARP]] = True
    normals: Floats = means[row_slots]
    edge = np.flatnonzero(sharp[row_slots])
    if len(edge):
        normals[edge] = _unloaded_side(
            model.stress[rows[edge]], normals[edge], row_slots[edge], sides._replace(owners=owners)
        )
    return normals


def _unloaded_side(stress: Floats, means: Floats, owners: Integers, sides: Normals) -> Floats:
    """At edges and corners: the mean normal, unless it carries load and one of the faces does not.

    That tells the free face from a plane of symmetry, where so many hot spots lie.
    """
    squares = np.zeros((len(stress), 3, 3))
    for step in np.nan_to_num(stress, nan=0, posinf=0, neginf=0).swapaxes(0, 1):
        matrices = step[:, MATRIX].astype(np.float64)
        squares += matrices @ matrices
    rows, faces = members(sides.owners, owners)
    vectors = sides.vectors[faces]
    tractions = np.einsum("ni,nij,nj->n", vectors, squares[rows], vectors)
    order = np.lexsort((tractions, rows))
    best = order[np.searchsorted(rows[order], np.arange(len(stress)))]
    beside = np.einsum("ij,ij->i", vectors, vectors[best][rows]) > _SHARP
    patches = unit(_sums(rows, vectors, sides.weights[faces] * beside, len(stress)))

    on_mean = np.einsum("ni,nij,nj->n", means, squares, means)
    loaded = on_mean > _NEGLIGIBLE**2 * np.einsum("nii->n", squares)
    return np.where((loaded & (tractions[best] < on_mean / 4))[:, None], patches, means)


def _shell_normals(model: Model, rows: Integers) -> Floats:
    """The normals of the top face: of the row's own cell if it has one, else the mean at a node."""
    assert model.points is not None
    normals: Floats = np.zeros((len(rows), 3))
    if at_nodes(model):
        sides = node_normals(model.points, shell_faces(model))
        size = len(model.points) + 1
        tops = first_shell_normals(sides, size)[sides.owners]
        signs = np.where(np.einsum("ij,ij->i", tops, sides.vectors) < 0, -1, 1)
        means = _sums(sides.owners, sides.vectors, signs * sides.weights, size)
        normals = unit(means[_owners(model)[rows]])
    if model.row_cells is not None:
        sides = cell_normals(model.points, shell_faces(model))
        of_cells = np.zeros((sum(map(len, model.cells)), 3))
        of_cells[sides.owners] = sides.vectors
        cells = model.row_cells[rows]
        normals[cells >= 0] = of_cells[cells[cells >= 0]]
    normals[~normals.any(axis=1)] = np.nan
    return normals
