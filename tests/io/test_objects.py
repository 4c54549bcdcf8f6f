"""Data frames and meshes in place of files, and files that are named for what they are."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import meshes
from solver_files import field, full

POINTS, CELLS = meshes.box("wedge", (1, 1, 1))
STRESS = field(POINTS)
PYLIFE = ["S11", "S22", "S33", "S12", "S13", "S23"]


@pytest.fixture
def frame():
    pd = pytest.importorskip("pandas")
    return pd.DataFrame(STRESS[:, [0, 1, 2, 3, 5, 4]], 10 + np.arange(len(STRESS)), PYLIFE)


def test_a_frame_has_its_ids_in_the_index_or_in_a_column(frame):
    named = frame.rename_axis("node_id")
    for one in (frame, named, named.reset_index(), named.astype("Float64")):
        model = cp.read(one, stress_unit="MPa")
        assert_array_equal(model.stress[:, 0], STRESS)
        assert (model.ids.tolist(), model.format, model.files) == ([*frame.index], "DataFrame", ())
    bare = frame.set_axis(range(6), axis=1).reset_index(drop=True)
    assert_array_equal(cp.read(bare, component_order="abaqus").stress[:, 0], STRESS)
    with pytest.raises(cp.InputError, match=r"DataFrame: .*lacks xz"):
        cp.read(frame.drop(columns="S13"))


def test_steps_in_the_index_in_the_columns_or_in_a_list(frame):
    import pandas as pd

    steps = {1: frame, 2: 2 * frame.iloc[::-1]}
    stacked = pd.concat(steps, names=["load_step", "node_id"])
    wide = pd.concat(steps, axis=1)
    for one in (stacked, stacked.swaplevel(), wide, wide.swaplevel(axis=1), [*steps.values()]):
        assert_array_equal(cp.read(one).stress, np.stack([STRESS, 2 * STRESS], axis=1))


def test_components_may_be_the_rows_of_a_frame(frame):
    assert_array_equal(cp.read(frame.T).stress[:, 0], STRESS)
    model = cp.read(frame.loc[12])
    assert (model.ids.tolist(), model.stress[0, 0].tolist()) == ([12], STRESS[2].tolist())


def test_an_index_of_words_is_not_dropped_in_silence(frame):
    with pytest.warns(
        cp.FatigueWarning, match="'the index' was ignored, but may be an id or a step"
    ):
        cp.read(frame.iloc[:2].set_axis(["kerb", "brake"]))


def test_the_levels_of_a_spectrum_may_be_its_index():
    pd = pytest.importorskip("pandas")
    classes = [pd.IntervalIndex.from_breaks(edges) for edges in ([0, 10, 30], [2, 4])]
    index = pd.MultiIndex.from_product(classes, names=["range", "mean"])
    spectrum = cp.read_blocks(pd.Series([50, 7], index, name="cycles"))
    assert_array_equal(spectrum, [[2.5, 10], [50, 7], [3, 3]])
    levels = pd.Series([0.1, 0.2], [10, 20])
    for one in (levels, levels.rename_axis("frequency").to_frame("PSD")):
        assert_array_equal(cp.read_psd(one, unit="g2/Hz").frequency, [10, 20])


def test_the_layout_of_pylife(frame):
    nodes = CELLS[0].connectivity.ravel()
    mesh = frame.assign(x=POINTS[:, 0], y=POINTS[:, 1], z=POINTS[:, 2]).iloc[nodes]
    mesh = mesh.rename_axis("node_id").assign(element_id=np.repeat([5, 6], 6)).reset_index()
    mesh = mesh.set_index(["element_id", "node_id"])
    pytest.importorskip("pylife.stress.equistress")
    model = cp.read(mesh.assign(mises=mesh.equistress.mises()))
    assert (model.location, model.element_ids.tolist()) == ("element_node", [5] * 6 + [6] * 6)
    assert_array_equal(model.points[model.row_points], POINTS[nodes])
    assert_allclose(cp.read(mesh, average=True).stress[:, 0], STRESS)


def test_a_pyvista_mesh():
    pyvista = pytest.importorskip("pyvista")
    grid = pyvista.UnstructuredGrid({pyvista.CellType.WEDGE: CELLS[0].connectivity}, POINTS)
    grid.point_data["S"] = STRESS[:, [0, 1, 2, 3, 5, 4]]
    grid.point_data["remark"] = ["text"] * len(POINTS)
    for index, name in enumerate(PYLIFE):
        grid.GetPointData().GetArray("S").SetComponentName(index, name)
    model = cp.read(grid)
    grid.point_data["S"][:] = 0
    assert_array_equal(model.stress[:, 0], STRESS)
    assert_array_equal(model.cells[0].connectivity, CELLS[0].connectivity)
    image = pyvista.ImageData(dimensions=(3, 2, 2))
    image.cell_data["stress"] = full(STRESS[:2])
    for mesh in (image, pyvista.MultiBlock([image])):
        assert_array_equal(cp.read(mesh).stress[:, 0], STRESS[:2])


def test_a_meshio_mesh_is_as_its_file(tmp_path):
    meshio = pytest.importorskip("meshio")
    cells = [("wedge", CELLS[0].connectivity), ("triangle", [[0, 1, 2]])]
    mesh = meshio.Mesh(POINTS, cells, {"stress": full(STRESS)}, {"material": [[1, 2], [1]]})
    model = cp.read(mesh)
    mesh.point_data["stress"] = full(STRESS).reshape(-1, 9)
    mesh.write(tmp_path / "a.vtu")
    stored = cp.read(tmp_path / "a.vtu")
    assert_array_equal(model.stress[:, 0], STRESS)
    assert model.sets.keys() == stored.sets.keys() == {"material 1", "material 2"}
    for ours, theirs in zip(model.cells, stored.cells, strict=True):
        assert_array_equal(ours.connectivity, theirs.connectivity)


@pytest.mark.parametrize(
    ("name", "start", "stress", "channels"),
    [
        ("job.odb", b"\1\0\0\0", "Abaqus result database.*Field Output", "Abaqus"),
        ("d3plot01", b"\0\0\0\0", "LS-DYNA.*LS-PrePost", "LS-DYNA"),
        ("loads.dat", b"MATLAB 5.0 MAT-file\0\1", "MATLAB.*six stress", "MATLAB.*CSV or RPC III"),
        ("rig.tdms", b"TDSm\x0e\0\0\0", "TDMS", "TDMS.*CSV or RPC III"),
        ("part.frd", b"\x1f\x8b\x08\0", "compressed archive.*unpack", "unpack"),
        ("run.f06", b"N A S T R A N\n", "PARAM,POST", "no rows of numbers"),
        ("a.csv", b"\x89HDF\r\n\x1a\n\0\0", "HDF5", "HDF5"),
    ],
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, name, start, stress, channels):
    (tmp_path / name).write_bytes(start)
    for read, message in ((cp.read, stress), (cp.read_channels, channels)):
        with pytest.raises(cp.InputError, match=f"{name}: .*{message}"):
            read(tmp_path / name)


@pytest.mark.parametrize("location", ["element_node", "element"])
def test_a_result_as_a_pyvista_mesh(tmp_path, location):
    pyvista = pytest.importorskip("pyvista")
    ids = CELLS[0].connectivity.ravel() if location == "element_node" else np.arange(2)
    amplitude = 100.0 + 10 * np.arange(len(ids))
    stress = amplitude[:, None, None] * np.eye(6)[0]
    model = cp.Model(stress=stress, ids=ids, location=location, points=POINTS, cells=CELLS)
    load, steel = cp.Harmonic(cos=stress[:, 0]), cp.Material.named("34Cr4")
    results = cp.endurance(load, steel, ["crossland", "findley"], model=model)
    worst = [amplitude[ids == place].max() / steel.axial_limit for place in np.unique(ids)]
    assert_allclose(results["crossland"].to_pyvista().active_scalars, worst)
    results.save(tmp_path / "a.vtu")
    grid, stored = results.to_pyvista(), pyvista.read(tmp_path / "a.vtu")
    assert sorted(grid.array_names) == sorted(stored.array_names)
    for name in stored.array_names:
        assert_array_equal(grid[name], stored[name])
    assert_array_equal(grid.cell_connectivity, stored.cell_connectivity)
    with pytest.raises(cp.InputError, match="needs the mesh"):
        cp.endurance(load, steel, "crossland").to_pyvista()
