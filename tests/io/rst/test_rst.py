import importlib.util

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import critplane as cp
from critplane.loads import doubts
from rst_writer import Element, write_parts, write_rst
from solver_files import (
    VTK_NODES,
    assert_hooke,
    assert_peak,
    assert_vtk_order,
    element,
    field,
    full,
    in_axes,
    published,
    turning,
    von_mises,
    with_middles,
)

pytestmark = pytest.mark.skipif(
    importlib.util.find_spec("ansys") is None, reason="ansys-mapdl-reader is not installed"
)


class Mesh:
    """Gives each new point a label, with gaps."""

    def __init__(self):
        self.labels = {}

    def nodes(self, points):
        return [self.labels.setdefault(tuple(p), 5 + 3 * len(self.labels)) for p in points]

    def write(self, path, elements, **options):
        return write_rst(path, list(self.labels.values()), list(self.labels), elements, **options)


def local(tensors, angles):
    """Tensors in the axes that result from turning about z, the new x and the new y."""
    axes = Rotation.from_euler("ZXY", angles, degrees=True).as_matrix()
    return in_axes(tensors, np.swapaxes(axes, -1, -2))


def strain_record(tensors):
    return np.column_stack([tensors * [1, 1, 1, 2, 2, 2], np.ones(len(tensors))])


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_collapsed_solids_in_turned_axes(tmp_path, dtype):
    mesh, elements = Mesh(), []
    collapsed = {
        "hexahedron": range(8),
        "wedge": [0, 1, 2, 2, 3, 4, 5, 5],
        "pyramid": [0, 1, 2, 3, 4, 4, 4, 4],
        "tetra": [0, 1, 2, 2, 3, 3, 3, 3],
    }
    for i, (shape, repeats) in enumerate(collapsed.items()):
        corners = element(shape, shift=2 * i)[repeats]
        angles = [30, 50, -70] + 20 * corners if i % 2 else np.array([10.0, 20, 30])
        tensors = local(field(corners), angles)
        strain = strain_record(tensors * 1e-5)
        records = {"stress": tensors, "elastic": strain, "plastic": 2 * strain, "angles": angles}
        nodes = mesh.nodes(with_middles(corners, VTK_NODES["hexahedron20"]))
        elements.append(Element(50 - 7 * i, 186, nodes, records, material=1 + i // 2))
    elements.append(Element(99, 188, nodes[:2], {"stress": np.ones(10)}))
    model = cp.read(mesh.write(tmp_path / "a.rst", elements, scales=(1, None, 2), dtype=dtype))

    assert [b.type for b in model.cells] == ["hexahedron20", "wedge15", "pyramid13", "tetra10"]
    assert_vtk_order(model)
    assert_array_equal(model.element_ids, np.repeat([50, 43, 36, 29], [8, 6, 5, 4]))
    expected = field(np.array(list(mesh.labels))[(model.ids - 5) // 3])
    assert_allclose(model.stress, np.stack([expected, 2 * expected], axis=1), rtol=1e-5)
    assert_allclose(model.strain, 3e-5 * model.stress, rtol=1e-5)
    assert_array_equal(model.times, [1, 3])
    assert_array_equal(model.sets["material 2"], np.arange(14, 23))
    assert (model.frame, model.stress_unit) == ("global", "psi")
    assert any("type 188" in note for note in model.notes)


def test_shell_faces_and_axes_that_are_not_known(tmp_path):
    mesh, angles = Mesh(), [40.0, 0, 0]
    corners = [element("quad", shift=2 * i) for i in range(5)]

    def shell(i, factors, layer_angles, option):
        stress = np.concatenate([f * local(field(corners[i]), angles) for f in factors])
        records = {"stress": stress, "angles": angles * 4 + layer_angles}
        return Element(i + 1, 181, mesh.nodes(corners[i]), records, layer_option=option)

    elements = [
        shell(0, [-1, 1], [0, 0], 0),
        shell(1, [-1, 7, 8, 7, 1, 9], [0, 0], 2),  # two layers of bottom, top and middle
        shell(2, [-1, 1], [45, 0], 0),
        Element(4, 63, mesh.nodes(corners[3]), {"stress": np.ones((8, 6))}),
        Element(5, 182, [*mesh.nodes(corners[4])], {"stress": 24, "angles": 3}),
    ]
    model = cp.read(mesh.write(tmp_path / "a.rst", elements))
    assert_array_equal(model.faces, ([-1] * 4 + [1] * 4) * 4 + [0] * 4)
    expected = model.faces[:16, None] * field(model.points[model.row_points[:16]])
    assert_allclose(model.stress[:16, 0], expected, rtol=1e-5)
    assert_array_equal(model.stress[32:], 0)
    assert model.frame == "element"
    assert_array_equal(model.global_rows, ~np.isin(model.element_ids, [3, 4]))


@pytest.mark.parametrize(
    ("word", "value", "message"),
    [
        (127, 10**9, "truncated"),
        (107, 2**31 - 1, "claims more nodes"),
        (-4, 7, "no record"),
    ],
)
def test_damage_is_refused(tmp_path, word, value, message):
    mesh, corners = Mesh(), element("tetra")
    elements = [Element(1, 285, mesh.nodes(corners), {"stress": field(corners)})]
    words = np.fromfile(mesh.write(tmp_path / "a.rst", elements), "<i4")
    words[word] = value
    words.tofile(tmp_path / "a.rst")
    with pytest.raises(cp.InputError, match=message):
        cp.read(tmp_path / "a.rst")


def tetra(path, **options):
    mesh, corners = Mesh(), element("tetra")
    elements = [Element(1, 285, mesh.nodes(corners), {"stress": field(corners)})]
    return mesh.write(path / "a.rst", elements, **options), field(corners)


def test_the_two_sets_of_a_harmonic_solution_complete_each_other(tmp_path):
    path, stress = tetra(tmp_path, scales=(1 - 2j, 3 - 4j), main={8: 3, 33: 1})
    model = cp.read(path, average=True, to_unit="ksi")
    assert model.step_kinds == ("frequency",) * 4
    assert_allclose(model.stress, stress[:, None] * [[1], [-2], [3], [-4]] / 1000, rtol=1e-6)
    for step in (2, 3):
        load = cp.Harmonic.from_response(model, step)
        assert_allclose([load.cos, load.sin], [0.003 * stress, 0.004 * stress], rtol=1e-6)
        assert len(doubts(cp.Harmonic(cos=model.stress[:, step]), model)) == 1
        assert not doubts(load, model)
    assert not doubts(cp.Harmonic.from_cases(model.stress[:, 2:], 1, [0, -90]), model)


def test_multistage_cyclic_symmetry(tmp_path):
    model = cp.read(tetra(tmp_path, stages=2, main={17: [0]})[0])
    assert any("2 cyclic stages" in note for note in model.notes)
    with pytest.warns(cp.FatigueWarning, match="harmonic index"):
        model = cp.read(tetra(tmp_path, stages=2, main={8: 2, 17: [3]})[0])
    assert (len(model.warnings), model.step_kinds) == (1, ("mode",))


def test_the_parts_of_distributed_runs(tmp_path):
    first, second = write_parts(tmp_path / "first"), write_parts(tmp_path / "second", 2.0)
    model = cp.read([*first, *second[::-1]])
    assert (len(model), len(model.points), len(model.sets["material 2"])) == (12, 10, 4)
    expected = field(model.points[model.row_points])
    assert_allclose(model.stress, np.stack([expected, 2 * expected], axis=1), rtol=1e-6)
    for paths, cause in [(first[:2], "2 of 3 files, with 7 of 10"), (first + first[:1], "twice")]:
        with pytest.raises(cp.InputError, match=cause):
            cp.read(paths)
    with pytest.warns(cp.FatigueWarning, match="4 of the 10 nodes"):
        assert cp.read([first[0], second[0]]).stress.shape == (4, 2, 6)


def test_an_older_file_has_invariants_to_check_the_components(tmp_path):
    def read(order):
        mesh, corners = Mesh(), element("tetra")
        stress = field(corners)
        principal = np.linalg.eigvalsh(full(stress))[:, ::-1]
        stored = [stress[:, order], principal, np.ptp(principal, axis=1), von_mises(stress)]
        elements = [Element(1, 285, mesh.nodes(corners), {"stress": np.column_stack(stored)})]
        return cp.read(mesh.write(tmp_path / "a.rst", elements, main={40: 0}))

    assert_allclose(read([0, 1, 2, 3, 4, 5]).stress[:, 0], field(element("tetra")), rtol=1e-6)
    with pytest.warns(cp.FatigueWarning, match="the file's 'S1'.*yz and xz exchanged"):
        read([0, 1, 2, 3, 5, 4])


def test_a_large_rotation(tmp_path):
    with pytest.warns(cp.FatigueWarning, match="turns by up to 40°"):
        cp.read(tetra(tmp_path, moved=turning(element("tetra")))[0])


@pytest.mark.external
@pytest.mark.parametrize("name", ["kt1", "beam_modal", "shell181", "two_cubes"])
def test_public_files(shared, name):
    path, expected = published(shared, f"rst/{name}.rst")
    model = cp.read(path, average=True)
    assert model.stress.shape[1] == expected["steps"]
    assert_allclose(model.times[0], expected["step"]["time_or_frequency"])
    assert len(np.unique(model.ids)) == expected["rows_with_stress"]
    stress, at_peak = model.stress[:, 0], model.ids == expected["peak"]["at"]["node"]
    if name == "two_cubes":
        # The published peak is a mean over both bodies. Workbench keeps them apart, as we do.
        mean = stress[at_peak].mean(axis=0)
        assert_allclose(mean, expected["peak"]["components"], atol=1e-6)
        listing = np.loadtxt(
            path.parents[1] / "ansys_text/two_cubes_stress_combined.txt", skiprows=1
        )
        ours = sorted(zip(model.ids, stress[:, 0], strict=True))
        assert_allclose(ours, sorted(map(tuple, listing[:, [0, 4]])), rtol=1e-4)
    elif name == "shell181":
        assert_array_equal(np.sort(model.faces), [-1] * 4 + [1] * 4)
        assert_peak(stress, at_peak & (model.faces == -1), expected["peak"])
        assert_allclose(stress[model.faces == 1], -stress[model.faces == -1], atol=1e-3)  # bending
    else:
        assert_peak(stress, at_peak, expected["peak"])
    for body in np.unique(model.bodies):
        assert_hooke(model.stress[model.bodies == body], model.strain[model.bodies == body])
