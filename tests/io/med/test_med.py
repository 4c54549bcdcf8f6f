import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
from solver_files import (
    assert_peak,
    assert_vtk_order,
    element,
    field,
    full,
    published,
    turning,
    von_mises,
)

h5py = pytest.importorskip("h5py")

# As MEDCoupling lists the faces of these cells.
H27 = "12 23 34 41 56 67 78 85 15 26 37 48 1234 1256 2367 3478 1458 5678 12345678"
SHAPES = {
    "TR3": [element("triangle", shift=8)],
    "TE4": [element("tetra", shift=x) for x in (0, 2, 4)],
    "H27": [element("hexahedron", H27, 6)],
}
POINTS = np.concatenate([points for cells in SHAPES.values() for points in cells])
STRESS = ["SIXX", "SIYY", "SIZZ", "SIXY", "SIXZ", "SIYZ"]
XZ_FIRST = [0, 1, 2, 3, 5, 4]


def padded(names, width=16):
    return np.bytes_("".join(name.ljust(width) for name in names))


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "a.rmed", "w") as file:
        file.create_group("INFOS_GENERALES").attrs["MAJ"] = 4
        mesh = file.create_group("ENS_MAA/mesh")
        mesh.attrs.update(ESP=3, TYP=0, REP=0)
        state = mesh.create_group("initial")
        state.attrs.update(NDT=-1, NOR=-1)
        state["NOE/COO"] = POINTS.T.ravel()
        state["NOE/NUM"] = 10 * np.arange(1, len(POINTS) + 1)
        start = 1
        for kind, cells in SHAPES.items():
            nodes = start + np.arange(len(cells) * len(cells[0])).reshape(len(cells), -1)
            state[f"MAI/{kind}/NOD"] = nodes.T.ravel()
            start += nodes.size
        state["MAI/TE4/FAM"] = [-1, -1, -2]
        for number, names in {-1: ["steel"], -2: ["steel", "fillet"]}.items():
            family = file.create_group(f"FAS/mesh/ELEME/family{number}")
            family.attrs["NUM"] = number
            family["GRO/NOM"] = np.frombuffer(padded(names, 80), "i1").reshape(-1, 80)
        file["PROFILS/ends/PFL"] = [3, 1]
        yield file


def add(file, name, components, pieces, step=1, unit=""):
    """`pieces` maps "entity/profile" to (places, points, components) values."""
    group = file.require_group(f"CHA/{name}")
    units = padded([unit] * len(components))
    group.attrs.update(MAI=padded(["mesh"]), NCO=len(components), NOM=padded(components), UNI=units)
    state = group.create_group(str(step))
    state.attrs.update(NDT=step, NOR=step, PDT=0.5)
    for key, values in pieces.items():
        piece = state.create_group(key if "/" in key else f"{key}/MED_NO_PROFILE_INTERNAL")
        piece.attrs.update(NBR=len(values), NGA=values.shape[1])
        piece["CO"] = np.moveaxis(values, -1, 0).ravel()


def read(file, **options):
    file.flush()
    return cp.read(file.filename, **options)


def stored(kind, cells=slice(None)):
    return field(np.array(SHAPES[kind])[cells])[..., XZ_FIRST]


def test_element_node_values_of_a_profile_lie_on_their_own_nodes(file):
    pieces = {"NOE.TE4/ends": stored("TE4", [2, 0]), "NOE.H27": stored("H27")}
    for step in (10, 2):
        scaled = {key: step * values for key, values in pieces.items()}
        add(file, "resu____SIGM_ELNO", STRESS, scaled, step, "MPa")
        add(file, "resu____EPSI_ELNO", [f"EP{name[2:]}" for name in STRESS], scaled, step)
    model = read(file)
    assert (len(model), model.location, model.stress_unit) == (35, "element_node", "MPa")
    expected = field(POINTS[model.ids // 10 - 1])
    assert_allclose(model.stress, np.stack([2 * expected, 10 * expected], axis=1))
    assert_allclose(model.strain, model.stress)
    assert set(model.element_ids) == {2, 4, 5}
    assert set(model.element_ids[model.sets["steel"]]) == {2, 4}
    assert set(model.element_ids[model.sets["fillet"]]) == {4}
    assert model.frame == "global"
    assert_vtk_order(model)


def test_the_location_chooses_among_the_fields_of_a_result(file):
    add(file, "resu____SIEF_ELGA", STRESS, {"MAI.TE4": stored("TE4")[:, :2]})
    add(file, "resu____SIGM_NOEU", STRESS, {"NOE/ends": field(POINTS[[2, 0], None])[..., XZ_FIRST]})
    nodal = read(file)
    assert_array_equal(nodal.ids, [30, 10])
    assert_allclose(nodal.stress[:, 0], field(POINTS[[2, 0]]))
    model = read(file, location="integration_point")
    assert_array_equal(model.ids, [2, 2, 3, 3, 4, 4])
    assert_array_equal(model.integration_points, [1, 2] * 3)
    assert_allclose(model.stress[:, 0], field(POINTS[[3, 4, 7, 8, 11, 12]]))


@pytest.mark.parametrize(("name", "factor"), [("SIGM", 1), ("SIGM", 0.5), ("SIEF", 2)])
def test_stored_equivalent_stresses_are_a_check(file, name, factor):
    tensors = field(np.array(SHAPES["TE4"])).reshape(-1, 6)
    # PRIN_1 is the smallest.
    equivalent = np.column_stack([factor * von_mises(tensors), np.linalg.eigvalsh(full(tensors))])
    pieces = {"NOE.TE4/ends": equivalent.reshape(3, 4, 4)[[2, 0]]}
    add(file, f"resu____{name}_ELNO", STRESS, {"NOE.TE4": stored("TE4")})
    add(file, "resu____SIEQ_ELNO", ["VMIS", "PRIN_1", "PRIN_2", "PRIN_3"], pieces)
    if factor == 1:
        assert not read(file).warnings
    else:
        with pytest.warns(cp.FatigueWarning, match="the file's 'VMIS'"):
            read(file)


def test_two_results_need_a_choice(file):
    for name in ("bending_SIGM_ELNO", "torsion_SIGM_ELNO"):
        add(file, name, STRESS, {"NOE.TE4": stored("TE4")})
    with pytest.raises(cp.InputError, match=r"field=.*bending.*torsion"):
        read(file)


def test_shells_are_in_element_axes(file):
    add(file, "stress", STRESS, {"NOE.TE4": stored("TE4"), "NOE.TR3": stored("TR3")})
    model = read(file)
    assert model.frame == "element"
    assert_array_equal(model.global_rows, model.element_ids != 1)


def test_shells_that_hold_only_forces_are_not_unloaded_rows(file):
    solids = np.pad(stored("TE4"), ((0, 0), (0, 0), (0, 1)))
    shells = np.zeros((1, 3, 7)) + np.eye(7)[6]
    add(file, "resu____SIEF_ELNO", [*STRESS, "NXX"], {"NOE.TE4": solids, "NOE.TR3": shells})
    with pytest.warns(cp.FatigueWarning, match="only forces"):
        assert set(read(file).element_ids) == {2, 3, 4}


def test_a_large_rotation(file):
    add(file, "resu____SIGM_ELNO", STRESS, {"NOE.TE4": stored("TE4")})
    add(file, "resu____DEPL", ["DX", "DY", "DZ"], {"NOE": turning(POINTS)[:, None]})
    with pytest.warns(cp.FatigueWarning, match="turns by up to 40°"):
        read(file)


def test_a_shell_with_one_stress(file):
    add(file, "resu____SIGM_ELNO", STRESS, {"NOE.TR3": stored("TR3")})
    moved = np.eye(3)[2] * POINTS[:, None, :1] / 1000
    add(file, "resu____DEPL", ["DX", "DY", "DZ"], {"NOE": moved})
    with pytest.warns(cp.FatigueWarning, match="one surface only"):
        read(file)


def test_plane_model(file):
    file["ENS_MAA/mesh/initial/NOE/COO"][2 * len(POINTS) :] = 0
    add(file, "stress", STRESS[:4], {"NOE.TR3": stored("TR3")[..., :4]})
    model = read(file)
    assert model.frame == "global"
    assert_allclose(model.stress[:, 0], field(POINTS[:3]) * [1, 1, 1, 1, 0, 0])


@pytest.mark.parametrize(
    ("shape", "message"), [((10**12,), "past the limit"), ((72,), "never written")]
)
def test_values_that_are_only_claimed_are_refused(file, shape, message):
    add(file, "stress", STRESS, {"NOE.TE4": stored("TE4")})
    piece = file["CHA/stress/1/NOE.TE4/MED_NO_PROFILE_INTERNAL"]
    del piece["CO"]
    piece.create_dataset("CO", shape, "f8", chunks=(8,))
    with pytest.raises(cp.InputError, match=message):
        read(file)


def test_a_truncated_file_is_refused(file, tmp_path):
    file.flush()
    (tmp_path / "cut.med").write_bytes((tmp_path / "a.rmed").read_bytes()[:-100])
    with pytest.raises(cp.InputError, match="truncated"):
        cp.read(tmp_path / "cut.med")


@pytest.mark.external
def test_code_aster_cantilever(shared):
    path, expected = published(shared, "med/static_solid_cantilever.rmed")
    model = cp.read(path)
    assert (len(model), model.field) == (expected["rows_with_stress"], expected["field"])
    row = (model.element_ids == 92) & (model.ids == 129)
    assert_peak(model.stress[:, 0], row, expected["peak"])

    expected = expected["integration_point_field"]
    model = cp.read(path, field=expected["field"])
    row = (model.row_cells == 391) & (model.integration_points == 5)
    assert_peak(model.stress[:, 0], row, expected["peak"])
