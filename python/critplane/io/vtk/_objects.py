"""The meshes of PyVista and meshio as grids. Neither library is imported."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane.io.vtk._grid import Array, Grid
from critplane.mesh import CELL_TYPES

# meshio's names that are not ours. A cell of any other type keeps its values, but not its shape.
_OTHER_TYPES = {"polygon": 7, "pixel": 8}
_UNKNOWN_TYPE = 42
_FROM_MESHIO = {"wedge": [0, 2, 1, 3, 5, 4]}


def as_grid(mesh: Any) -> tuple[Grid, str]:
    """The grid, and the name of its library."""
    if hasattr(mesh, "n_blocks"):
        mesh = mesh.combine()
    if hasattr(mesh, "cast_to_unstructured_grid"):
        return _of_pyvista(mesh.cast_to_unstructured_grid()), "PyVista"
    return _of_meshio(mesh), "meshio"


def _array(values: NDArray[Any], names: tuple[str, ...] = ()) -> Array:
    flat = values.reshape(len(values), -1) if values.size else np.empty((0, 1))
    return Array(flat.shape[1], names or ("",) * flat.shape[1], lambda: flat)


def _of_pyvista(mesh: Any) -> Grid:
    def arrays(data: Any, stored: Any) -> dict[str, Array]:
        found = {}
        for name in data:
            if (array := stored.GetArray(name)) is not None:  # Text has none.
                count = array.GetNumberOfComponents()
                names = tuple(array.GetComponentName(i) or "" for i in range(count))
                values = np.asarray(data[name])
                found[name] = _array(values, names if values.size == count * len(values) else ())
        return found

    offsets = mesh.cell_offsets if hasattr(type(mesh), "cell_offsets") else mesh.offset
    return Grid(
        np.array(mesh.points, np.float64),
        np.array(mesh.cell_connectivity, np.int64),
        np.array(offsets if mesh.n_cells else [0], np.int64),
        np.array(mesh.celltypes, np.int64),
        arrays(mesh.point_data, mesh.GetPointData()),
        arrays(mesh.cell_data, mesh.GetCellData()),
        arrays(mesh.field_data, mesh.GetFieldData()),
    )


def _of_meshio(mesh: Any) -> Grid:
    def arrays(data: dict[str, Any]) -> dict[str, Array]:
        values = {name: np.asarray(one) for name, one in data.items()}
        return {name: _array(one) for name, one in values.items() if one.dtype.kind in "fiuc"}

    nodes, types = [np.empty((0, 1), np.int64)], [0]
    for block in mesh.cells:
        own = block.data
        if block.type.startswith("polyhedron"):
            own = [faces[0][:1] for faces in own]
        nodes.append(np.asarray(own, np.int64)[:, _FROM_MESHIO.get(block.type, slice(None))])
        other = _OTHER_TYPES.get(block.type, _UNKNOWN_TYPE)
        types.append(CELL_TYPES[block.type].vtk if block.type in CELL_TYPES else other)
    counts = list(map(len, nodes))
    points = np.asarray(mesh.points, np.float64)
    return Grid(
        np.pad(points, ((0, 0), (0, 3 - points.shape[1]))),
        np.concatenate([own.ravel() for own in nodes]),
        np.append(0, np.cumsum(np.repeat([own.shape[1] for own in nodes], counts))),
        np.repeat(np.array(types, np.int64), counts),  # NumPy 1 on Windows would take 32 bits.
        arrays(mesh.point_data),
        arrays({name: np.concatenate(parts) for name, parts in mesh.cell_data.items()}),
    )
