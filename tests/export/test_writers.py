import csv
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
import meshes
import vtk_files as vtk
from critplane import _core
from critplane._export._csv import write_csv
from critplane._export._vtu import write_vtu


@pytest.mark.parametrize("name", meshes.TYPES)
def test_vtk_sees_the_mesh_and_the_values(tmp_path, name):
    model = meshes.nodal_model(*meshes.box(name, (2, 1, 1)))
    columns = {"value": np.arange(len(model)) / 3, "normal": model.points.astype(np.float32)}
    write_vtu(tmp_path / "a.vtu", model, columns)
    grid, on_points, _ = vtk.load(tmp_path / "a.vtu")
    for key, values in columns.items():
        assert_array_equal(on_points[key], values)
    cell = grid.GetCell(1)
    nodes = [cell.GetPointId(i) for i in range(cell.GetNumberOfPoints())]
    assert cell.GetCellType() == vtk.NUMBERS[name]
    assert nodes == model.cells[0].connectivity[1].tolist()
    if "pyramid" not in name:
        # The nodes must lie where VTK's own natural coordinates put them.
        natural = np.reshape(cell.GetParametricCoords()[: 3 * len(nodes)], (-1, 3))
        basis = np.column_stack([natural, np.ones(len(nodes))])
        fitted = basis @ np.linalg.lstsq(basis, model.points[nodes], rcond=None)[0]
        assert_allclose(fitted, model.points[nodes], atol=1e-9)


def test_each_criterion_shows_its_own_worst_row_at_a_point(tmp_path):
    points, cells = meshes.box("quad", (2, 1))
    model = meshes.element_node_model(points, cells, np.ones((2, 6)))
    pairs = {
        "a_utilization": [1, 2],
        "a_theta": [10, 20],
        "a_b_cycles": [5, 6],
        "a_b_theta": [7, 8],
    }
    write_vtu(tmp_path / "a.vtu", model, {k: np.repeat(v, 4) * 1.0 for k, v in pairs.items()})
    on_points = vtk.load(tmp_path / "a.vtu")[1]
    assert [on_points[name][2] for name in pairs] == [2, 20, 5, 7]


def test_rows_in_elements_become_cell_data(tmp_path):
    points, cells = meshes.box("quad", (3, 1))
    model = cp.Model(
        stress=np.ones((3, 1, 6)),
        location="integration_point",
        ids=[2, 0, 2],
        points=points,
        cells=cells,
    )
    write_vtu(
        tmp_path / "a.vtu", model, {"damage": [0.1, 0.2, 0.3], "status": np.uint16([0, 0, 8])}
    )
    on_cells = vtk.load(tmp_path / "a.vtu")[2]
    assert_array_equal(on_cells["damage"], [0.2, np.nan, 0.3])
    assert_array_equal(on_cells["status"], [0, cp.Status.NOT_ASSESSED, 8])


def test_cells_lose_the_midside_nodes_that_have_no_values(tmp_path):
    points, cells = meshes.box("hexahedron20", (1, 1, 1))
    corners = cells[0].connectivity[0, :8]
    model = cp.Model(stress=np.ones((8, 1, 6)), ids=corners, points=points, cells=cells)
    write_vtu(tmp_path / "a.vtu", model, {"utilization": np.ones(8)})
    grid, on_points, _ = vtk.load(tmp_path / "a.vtu")
    assert grid.GetCellType(0) == vtk.NUMBERS["hexahedron"]
    assert np.isnan(on_points["utilization"]).sum() == 12


def test_points_without_cells_and_a_name_full_of_markup(tmp_path):
    name = "\"/><x a='&σ"
    write_vtu(tmp_path / "a.vtu", meshes.nodal_model(np.eye(3), []), {name + "\x07": [1.0, 2, 3]})
    grid, on_points, _ = vtk.load(tmp_path / "a.vtu")
    assert (grid.GetNumberOfCells(), next(iter(on_points))) == (3, name + " ")
    assert ElementTree.parse(tmp_path / "a.vtu").find(".//x") is None


def test_a_failure_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.vtu"
    path.write_text("old")
    cloud = meshes.nodal_model(np.eye(3), [])
    for model, values, cause in (
        (cp.Model(stress=np.ones((3, 1, 6))), [1, 2, 3], "no coordinates"),
        (cloud, [1, 2], "3 rows"),
        (cloud, ["a", "b", "c"], "must hold numbers"),
    ):
        with pytest.raises(cp.InputError, match=cause):
            write_vtu(path, model, {"value": values})
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_csv_layout(tmp_path):
    model = cp.Model(
        stress=np.ones((2, 1, 6)),
        location="element_node",
        ids=[1, 0],
        element_ids=[8, 9],
        faces=[-1, 1],
        points=[[0, 0.5], [2, 3]],
    )
    columns = {"life": [np.inf, -np.nan], "n": np.float32([[0.1, 0, 1]] * 2), "ok": [True, False]}
    write_csv(tmp_path / "a.csv", model.ids, columns, model)
    assert (tmp_path / "a.csv").read_text() == (
        "id,element,face,life,n_x,n_y,n_z,ok,x,y,z\n"
        "1,8,bottom,inf,0.1,0,1,1,2,3,0\n"
        "0,9,top,nan,0.1,0,1,0,0,0.5,0\n"
    )


def test_csv_of_many_rows_reads_back_exactly(tmp_path):
    values = np.random.default_rng(0).normal(size=120_001)
    write_csv(tmp_path / "a.csv", np.arange(len(values)), {"value": values})
    table = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1)
    assert_array_equal(table, np.column_stack([np.arange(len(values)), values]))


@given(st.floats(allow_nan=False), st.integers(-(2**63), 2**63 - 1))
def test_any_number_reads_back(number, whole):
    widest = np.array([-2.2250738585072014e-308])
    cells = _core.format_rows([np.array([number]), np.array([whole], np.int64), widest]).split(b",")
    assert (float(cells[0]), int(cells[1]), float(cells[2])) == (number, whole, widest[0])


def test_text_is_never_a_formula(tmp_path):
    words = ["=1+1", " @SUM(A1)", "-2", "a;=1", 'say "σ", twice\nnow']
    write_csv(tmp_path / "a.csv", range(5), {"+name": words})
    with (tmp_path / "a.csv").open(newline="", encoding="utf-8") as file:
        cells = [row[1] for row in csv.reader(file)]
    assert cells == ["'+name", "'=1+1", "' @SUM(A1)", "'-2", "a;'=1", words[4]]
