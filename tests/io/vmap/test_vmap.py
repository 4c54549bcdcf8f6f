import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
from solver_files import (
    assert_hooke,
    assert_peak,
    element,
    field,
    in_axes,
    published,
    turning,
    von_mises,
)

h5py = pytest.importorskip("h5py")

TEXT, NUMBERS = h5py.string_dtype(), h5py.vlen_dtype("i4")
POINTS = np.concatenate([element("tetra"), element("wedge", shift=2)])
# Label: (type, coordinate system, points).
ELEMENTS = {9: (1, 2, [4, 5, 6, 7, 8, 9]), 4: (0, 1, [0, 1, 2, 3]), 6: (2, 1, [0, 1, 2])}
TURNED = np.array([[0, 0.6, 0.8], [0, -0.8, 0.6], [1, 0, 0]])


def put_table(group, name, rows, **columns):
    group[name] = np.array(rows, list(columns.items()))[:, None]


@pytest.fixture
def file(tmp_path):
    """Two parts with the same labels, each of a wedge in turned axes, a tetrahedron and a shell."""
    with h5py.File(tmp_path / "a.vmap", "w") as file:
        system = file.create_group("VMAP/SYSTEM")
        types = [(0, "3D_TETRAHEDRON_4", 1), (1, "3D_WEDGE_6", 2), (2, "2D_TRIANGLE_3", 1)]
        put_table(
            system,
            "ELEMENTTYPES",
            types,
            myIdentifier="i4",
            myTypeName=TEXT,
            myIntegrationType="i4",
        )
        put_table(
            system, "INTEGRATIONTYPES", [(1, 1), (2, 2)], myIdentifier="i4", myNumberOfPoints="i4"
        )
        put_table(
            system, "UNITSYSTEM", [(1, 1e-3), (2, 1e3), (3, 1)], myIdentifier="i4", mySIScale="f8"
        )
        systems = [(1, 2, [0, 0, 0], np.eye(3).ravel()), (2, 2, [0, 0, 0], TURNED.ravel())]
        columns = {"myReferencePoint": "3f8", "myAxisVectors": "9f8"}
        put_table(system, "COORDINATESYSTEM", systems, myIdentifier="i4", myType="i4", **columns)
        for number, name in enumerate(["hub", "rim"], start=1):
            part = file.create_group(f"VMAP/GEOMETRY/{number}")
            part.attrs["MYNAME"] = name
            part["POINTS/MYIDENTIFIERS"] = 100 - 5 * np.arange(10)[:, None]
            part["POINTS/MYCOORDINATES"] = POINTS + 10 * number
            rows = [
                (label, kind, axes, number, 100 - 5 * np.array(nodes, "i4"))
                for label, (kind, axes, nodes) in ELEMENTS.items()
            ]
            names = ["myIdentifier", "myElementType", "myCoordinateSystem", "myMaterialType"]
            columns = dict.fromkeys(names, "i4") | {"myConnectivity": NUMBERS}
            put_table(part, "ELEMENTS/MYELEMENTS", rows, **columns)
            members = part.create_group("GEOMETRYSETS/000000")
            members.attrs.update(MYSETNAME="weld", MYSETTYPE=1, MYSETINDEXTYPE=1)
            members["MYGEOMETRYSETDATA"] = [[4]]
        yield file


def add(file, name="STRESS_CAUCHY", state=1, labels=(4, 9), location=6, scale=1.0):
    for number in (1, 2):
        variable = file.create_group(f"VMAP/VARIABLES/STATE-{state}/{number}/{name}")
        variable.attrs.update(MYDIMENSION=6, MYLOCATION=location, MYCOORDINATESYSTEM=-1)
        variable["MYGEOMETRYIDS"] = np.array(labels)[:, None]
        values = []
        for label in labels:
            nodes = ELEMENTS[label][2][: None if location == 6 else 1 + (label == 9)]
            axes = TURNED if label == 9 else np.eye(3)
            values.extend(scale * in_axes(field(POINTS[nodes] + 10 * number), axes))
        variable["MYVALUES"] = values


def read(file, **options):
    file.flush()
    return cp.read(file.filename, **options)


def test_a_stored_von_mises_stress_is_a_check(file):
    add(file)
    add(file, "STRESS_MISES", labels=(9, 4))
    variables = [part["STRESS_MISES"] for part in file["VMAP/VARIABLES/STATE-1"].values()]
    for variable in variables:
        variable.attrs["MYDIMENSION"] = 1
        variable["MYVALUES"] = von_mises(variable.pop("MYVALUES")[()])[:, None]
    assert not read(file).warnings
    variables[1]["MYVALUES"][...] /= 2
    with pytest.warns(cp.FatigueWarning, match="the file's 'STRESS_MISES'"):
        read(file)


def test_parts_that_share_labels_and_elements_in_turned_axes(file):
    add(file, state=10, labels=(9, 4), scale=10)
    add(file, state=2, scale=2)
    model = read(file)
    expected = field(model.points[model.row_points])
    assert_allclose(model.stress, np.stack([2 * expected, 10 * expected], axis=1))
    assert_array_equal(model.ids, np.tile(100 - 5 * np.arange(10), 2))
    assert_array_equal(model.bodies, [1] * 10 + [2] * 10)
    assert_array_equal(model.sets["rim.weld"], [10, 11, 12, 13])
    assert (model.frame, model.stress_unit) == ("global", "MPa")


def test_integration_points_and_shell_axes(file):
    add(file, labels=(9, 6), location=4)
    model = read(file)
    assert_array_equal(model.ids, [9, 9, 6] * 2)
    assert_array_equal(model.integration_points, [1, 2, 1] * 2)
    assert model.frame == "element"
    assert_array_equal(model.global_rows, model.ids == 9)


def test_global_axes_that_are_called_left_handed(file):
    systems = file["VMAP/SYSTEM/COORDINATESYSTEM"]
    rows = systems[:]
    rows["myType"][0] = 1
    systems[:] = rows
    file["VMAP/GEOMETRY/1/POINTS"].attrs["MYCOORDINATESYSTEM"] = 1
    add(file, "STRESS-CAUCHY", labels=[4])
    model = read(file)
    assert model.frame == "global"
    assert_allclose(model.stress[:, 0], field(model.points[model.row_points]))


def test_the_kind_of_shear_strain_is_not_guessed(file):
    add(file, labels=[4])
    add(file, "E", labels=[4])
    assert read(file).strain is None
    model = read(file, engineering_shear=True)
    assert_allclose(model.strain, model.stress * [1, 1, 1, 0.5, 0.5, 0.5])


def test_the_order_in_a_pylife_export_is_not_guessed(file):
    add(file, labels=[4])
    file["VMAP/SYSTEM/METADATA"] = np.array([["ExporterName", "pyLife"]], TEXT)
    with pytest.raises(cp.InputError, match="component_order"):
        read(file)
    model = read(file, component_order="abaqus")
    assert_allclose(model.stress[0, 0], field(POINTS[0] + 10)[[0, 1, 2, 3, 5, 4]])


def test_values_that_do_not_match_their_elements_are_refused(file):
    add(file)
    file["VMAP/VARIABLES/STATE-1/1/STRESS_CAUCHY/MYGEOMETRYIDS"][0] = 6
    with pytest.raises(cp.InputError, match="10 tensors for 9 places"):
        read(file)


@pytest.mark.external
@pytest.mark.parametrize("name", ["beam_3d_tet_lin", "beam_3d_hex_quad"])
def test_abaqus_exports(shared, name):
    path, expected = published(shared, f"vmap/{name}.vmap")
    model = cp.read(path)
    assert model.stress.shape == (expected["rows_with_stress"], expected["steps"], 6)
    at = expected["peak"]["at"]
    row = (model.element_ids == at["element"]) & (model.ids == at["node"])
    assert_peak(model.stress[:, 1], row, expected["peak"])
    assert_hooke(model.stress, model.strain)
    assert model.stress_unit is None  # the file says m and kg, but the model is in mm and MPa


def test_a_large_rotation_of_one_part(file):
    add(file)
    variable = file.create_group("VMAP/VARIABLES/STATE-1/2/DISPLACEMENT")
    variable.attrs.update(MYDIMENSION=3, MYLOCATION=2)
    variable["MYVALUES"] = turning(POINTS)
    with pytest.warns(cp.FatigueWarning, match="turns by up to 40°"):
        read(file)
