import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import critplane as cp
from critplane.io._reader import ReadOptions
from critplane.io.exodus import _read
from solver_files import assert_peak, assert_vtk_order, element, field, published, turning

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", "numpy.ndarray size changed")  # NumPy itself ignores this
    netcdf = pytest.importorskip("netCDF4")

# From the figures of the Exodus II manual.
EDGES = "12 23 34 41 15 26 37 48 56 67 78 85"
SHAPES = {
    "HEX20": element("hexahedron", EDGES),
    "HEX27": element("hexahedron", f"{EDGES} 12345678 1234 5678 1458 2367 1256 3478", 2),
    "WEDGE15": element("wedge", "12 23 31 14 25 36 45 56 64", 4),
    "tetra10": element("tetra", "12 23 31 14 24 34", 6),
}
POINTS = np.concatenate(list(SHAPES.values()))
CENTRES = np.array([points.mean(axis=0) for points in SHAPES.values()])
STORED = {"zx": 5, "xx": 0, "xy": 3, "yy": 1, "yz": 4, "zz": 2}


def scalars(stem, tensors, suffix=""):
    return {f"{stem}_{name}{suffix}": tensors[:, column] for name, column in STORED.items()}


def write(path, nodal=None, elemental=None, kind="NETCDF3_64BIT_OFFSET", absent=()):
    """One element in each block, and two steps of equal time with 1 and 2 times the values."""
    with netcdf.Dataset(path, "w", format=kind) as file:

        def put(name, dimensions, values, dtype="f8"):
            for dimension, length in zip(dimensions.split(), np.shape(values), strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension == "time_step" else length)
            variable = file.createVariable(name, dtype, dimensions.split())
            variable[:] = values
            return variable

        def put_names(name, dimension, names):
            letters = np.array(list(names), "S33").view("S1").reshape(-1, 33)
            put(name, f"{dimension} len_name", letters, "S1")

        put("time_whole", "time_step", [1.0, 1.0])
        put("coord", "num_dim num_nodes", POINTS.T)
        put("node_num_map", "num_nodes", 1000 - 3 * np.arange(len(POINTS)), "i4")
        put("elem_num_map", "num_elem", [40, 10, 30, 20], "i4")
        put("eb_prop1", "num_el_blk", [7, 8, 9, 11], "i4")
        put_names("eb_names", "num_el_blk", ["hub", "", "rim", ""])
        put("ns_prop1", "num_node_sets", [5], "i4")
        put("node_ns1", "num_nod_ns1", [2, 21], "i4")
        start = 1
        for block, (name, points) in enumerate(SHAPES.items(), start=1):
            nodes = [start + np.arange(len(points))]
            dimensions = f"num_el_in_blk{block} num_nod_per_el{block}"
            put(f"connect{block}", dimensions, nodes, "i4").elem_type = name
            start += len(points)
            for number, values in enumerate((elemental or {}).values(), start=1):
                if block not in absent:
                    steps = np.outer([1, 2], values[block - 1])
                    put(f"vals_elem_var{number}eb{block}", f"time_step num_el_in_blk{block}", steps)
        for number, values in enumerate((nodal or {}).values(), start=1):
            put(f"vals_nod_var{number}", "time_step num_nodes", np.outer([1, 2], values))
        for name, variables in (("nod", nodal), ("elem", elemental)):
            if variables:
                put_names(f"name_{name}_var", f"num_{name}_var", variables)
    return path


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_mixed_blocks_with_nodal_stress_and_strain(tmp_path, kind):
    stress = field(POINTS)
    nodal = scalars("stress", stress) | scalars("plastic_strain", stress)
    model = cp.read(write(tmp_path / "a.e", nodal | scalars("strain", stress / 1e5), kind=kind))
    assert_allclose(model.stress, np.stack([stress, 2 * stress], axis=1))
    assert_allclose(model.strain, model.stress / 1e5)
    assert_array_equal(model.ids[:3], [1000, 997, 994])
    assert_array_equal(model.times, [1, 1])
    assert [len(block.connectivity.T) for block in model.cells] == [20, 27, 15, 10]
    assert_vtk_order(model)
    assert_array_equal(model.sets["node set 5"], [1, 20])
    assert_array_equal(model.sets["rim"], 47 + np.arange(15))


def test_a_block_without_stress_has_no_rows(tmp_path):
    model = cp.read(write(tmp_path / "a.e", None, scalars("STRESS", field(CENTRES)), absent=[2]))
    assert model.location == "element"
    assert_array_equal(model.ids, [40, 30, 20])
    assert_array_equal(model.bodies, [7, 9, 11])
    assert_allclose(model.stress[:, 0], field(CENTRES[[0, 2, 3]]))
    assert any("block 8" in note for note in model.notes)


def test_integration_points(tmp_path):
    stress = field(CENTRES)
    variables = scalars("stress", 3 * stress, "_2") | scalars("stress", stress, "_1")
    model = cp.read(write(tmp_path / "a.e", None, variables))
    assert_array_equal(model.integration_points, [1, 2] * 4)
    assert_allclose(model.stress[1::2, 0], 3 * stress)


def test_components_that_count_from_zero(tmp_path):
    stress = field(CENTRES)
    names = ["00", "11", "22", "01", "12", "02"]
    variables = {f"stress_{name}": values for name, values in zip(names, stress.T, strict=True)}
    assert_allclose(cp.read(write(tmp_path / "a.e", None, variables)).stress[:, 0], stress)


def test_solids_need_all_six_components(tmp_path):
    variables = scalars("stress", field(POINTS))
    del variables["stress_yz"], variables["stress_zx"]
    with pytest.raises(cp.InputError, match="lacks yz and xz"):
        cp.read(write(tmp_path / "a.e", variables))


def test_a_part_of_the_strain_is_read_only_on_request(tmp_path):
    stress = field(POINTS)
    path = write(tmp_path / "a.e", scalars("stress", stress) | scalars("creep_strain", stress))
    assert cp.read(path).strain is None
    model = cp.read(path, strain_field="creep_strain", engineering_shear=True)
    assert_allclose(model.strain[:, 0], stress * [1, 1, 1, 0.5, 0.5, 0.5])


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-8],
        lambda data: data[:300],
        lambda data: data[:4] + b"\x7f\xff\xff\xff" + data[8:],  # steps
        lambda data: data[:12] + b"\x7f\xff\xff\xff" + data[16:],  # dimensions
    ],
)
def test_damage_is_refused_and_not_read_as_zeros(tmp_path, damage):
    path = write(tmp_path / "a.e", scalars("stress", field(POINTS)))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(cp.InputError, match=r"a\.e.*truncated"):
        cp.read(path)


@pytest.mark.external
def test_moose_file_with_two_blocks(shared):
    path, expected = published(shared, "exodus/asr_confined_out.e")
    model = cp.read(path)
    assert model.stress.shape == (expected["rows_with_stress"], expected["steps"], 6)
    assert_peak(model.stress[:, 5], model.ids == 920, expected["peak"])
    assert model.strain is None


@pytest.mark.external
def test_moose_file_without_zz(shared):
    path, expected = published(shared, "exodus/moose-mech-outtest_out.e")
    with pytest.raises(cp.InputError, match="lacks the components zz"):
        cp.read(path)
    # It is in plane strain, which only its own von Mises stress tells.
    with pytest.warns(cp.FatigueWarning, match="'vonmises_stress'.*zz is missing"):
        model = cp.read(path, plane_stress=True)
    assert model.stress.shape == (expected["rows_with_stress"], expected["steps"], 6)
    assert_peak(model.stress[:, 3], model.ids == 430, expected["peak"])


def test_a_large_rotation(tmp_path):
    moved = dict(zip(["disp_x", "disp_y", "disp_z"], turning(POINTS).T / 2, strict=True))
    with pytest.warns(cp.FatigueWarning, match="turns by up to 40°"):
        cp.read(write(tmp_path / "a.e", scalars("stress", field(POINTS)) | moved))


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
def test_a_folder_that_netcdf_cannot_name_on_windows(tmp_path, monkeypatch, kind):
    path = write(tmp_path / "a.e", nodal=scalars("stress", field(POINTS)), kind=kind)
    (tmp_path / "Prüfung").mkdir()
    monkeypatch.setattr(_read, "sys", SimpleNamespace(platform="win32"))
    model = _read.parse(path.rename(tmp_path / "Prüfung" / "a.e"), ReadOptions())
    assert_allclose(model.stress[:, 0], field(POINTS))
