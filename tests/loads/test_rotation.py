"""Rotating bending, against closed forms and an exact turn of the mesh."""

import dataclasses
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import critplane as cp
from critplane.cli._demo import DEMO_FILES
from job_files import critplane, read_column

FULL = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
STEEL = cp.Material(axial_limit=410, torsion_limit=256)
EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def shaft():
    return cp.read(DEMO_FILES / "shaft.frd", stress_unit="MPa")


def turned(tensors, matrix):
    return (matrix @ tensors[..., FULL] @ matrix.T)[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def quarter_turn(model):
    """The demo's bending, turned about x. Its mesh maps onto itself."""
    matrix = Rotation.from_euler("x", 90, degrees=True).as_matrix()
    points = model.points[model.row_points]
    distance, source = KDTree(points).query(points @ matrix)
    assert distance.max() < 1e-3
    return turned(model.stress[source, 0].astype(float), matrix)


def test_one_step_gives_the_bending_at_right_angles(shaft):
    load = cp.Harmonic.rotating_bending(shaft, 0, scale=2)
    peak = 2 * np.abs(shaft.stress[:, 0]).max()
    assert np.abs(load.sin - 2 * quarter_turn(shaft)).max() < 0.01 * peak
    assert np.abs(load.mean).max() < 0.01 * peak
    assert load.mean + load.cos == pytest.approx(2 * shaft.stress[:, 0], abs=1e-3)


def test_a_torque_in_the_same_step_stays_steady(shaft):
    both = dataclasses.replace(shaft, stress=shaft.stress + shaft.stress[:, ::-1])
    load = cp.Harmonic.rotating_bending(both, 0)
    peak = np.abs(shaft.stress).max()
    assert np.abs(load.mean - shaft.stress[:, 1]).max() < 0.01 * peak
    assert np.abs(load.cos - shaft.stress[:, 0]).max() < 0.01 * peak


def test_the_axis_may_lie_anywhere(shaft):
    matrix = Rotation.from_rotvec([0.3, -0.5, 0.4]).as_matrix()
    # A cantilever by Saint-Venant, under a force along y and then along z, and a torque.
    x, y, z = shaft.points[shaft.row_points].T
    zero, shear = 0 * x, 1000 - y**2 - z**2 / 3
    along_y = np.c_[8 * y * (50 - x), zero, zero, shear, zero, -2 * y * z / 3]
    shear = 1000 - z**2 - y**2 / 3
    along_z = np.c_[8 * z * (50 - x), zero, zero, -2 * y * z / 3, zero, shear]
    torque = 100 * np.c_[zero, zero, zero, -z, zero, y]
    stress = turned(along_y + torque, matrix)[:, np.newaxis]
    moved = cp.Model(
        stress=stress, points=shaft.points @ matrix.T + [900, -40, 7], cells=shaft.cells
    )
    load = cp.Harmonic.rotating_bending(moved, 0)
    for found, expected in ((load.sin, along_z), (load.mean, torque)):
        assert np.abs(found - turned(expected, matrix)).max() < 1e-3 * np.abs(stress).max()


def test_the_shank_has_the_amplitude_of_beam_theory_all_around(shaft):
    x, y, z = shaft.points[shaft.row_points].T
    ring = np.flatnonzero((x > 25) & (x < 45) & (np.hypot(y, z) > 19.9))
    result = cp.endurance(cp.Harmonic.rotating_bending(shaft, 0)[ring], STEEL, "findley")
    assert len(ring) > 40
    assert result.utilization == pytest.approx(32e6 / (np.pi * 40**3) / 410, rel=0.02)


def test_two_steps_are_the_cosine_and_the_sine(shaft):
    stress = np.stack([shaft.stress[:, 0], quarter_turn(shaft)], axis=1)
    model = cp.Model(stress=stress)
    load = cp.Harmonic.rotating_bending(model, (0, 1), scale=3, mean=[0, 0, 0, 50, 0, 0])
    assert load.cos == pytest.approx(3 * stress[:, 0])
    assert load.sin == pytest.approx(3 * stress[:, 1])
    assert (load.mean == [0, 0, 0, 50, 0, 0]).all()


@pytest.mark.parametrize("steps", [(0, 0), (0, 1), 1])
def test_a_step_that_is_not_the_bending_is_a_doubt(shaft, steps):
    with pytest.warns(cp.FatigueWarning, match="right angles|hardly any cycle"):
        load = cp.Harmonic.rotating_bending(shaft, steps)
    assert any("step" in doubt for doubt in cp.endurance(load[:5], STEEL, "crossland").doubts)


def test_one_step_is_refused_where_the_part_is_not_round(shaft):
    points = shaft.points.copy()
    x, y, z = points.T
    # A keyway on the neutral axis, where the solved step has hardly any stress.
    points[(x > 20) & (np.abs(y) < 4) & (z > 18.5), 2] -= 1.4
    points[(x > 20) & (np.abs(y) < 4) & (z > 10), 2] *= 0.85
    refused = {
        "body of revolution": dataclasses.replace(shaft, points=points),
        "body of revolution|surface": cp.read(EXAMPLES / "cast_bracket/bracket.frd"),
        "nodes around|body of revolution": cp.read(EXAMPLES / "preloaded_bolt/bolt.frd"),
        "a mesh": cp.Model(stress=shaft.stress),
        "global axes": dataclasses.replace(shaft, frame="cylindrical"),
    }
    for cause, model in refused.items():
        with pytest.raises(cp.InputError, match=f"({cause}).*Solve a second step"):
            cp.Harmonic.rotating_bending(model, 0)


@pytest.mark.parametrize("step", [2, (0, 2), (0, 1, 1), 0.5, True])
def test_a_step_that_is_none_is_refused(shaft, step):
    with pytest.raises(cp.InputError, match="whole number from 0 to 1"):
        cp.Harmonic.rotating_bending(shaft, step)


@pytest.mark.parametrize("second", ["true", "3"])
def test_in_a_job(shaft, tmp_path, second):
    sideways = quarter_turn(shaft)
    np.savez(
        tmp_path / "z.npz", stress=sideways, ids=shaft.ids, component_order="xx yy zz xy yz xz"
    )
    shutil.copy(DEMO_FILES / "shaft.frd", tmp_path)
    (tmp_path / "job.toml").write_text(f"""
        model = {{ file = ["shaft.frd", "z.npz"], stress_unit = "MPa" }}
        material = {{ axial_limit = 410, torsion_limit = 256 }}
        load = [
          {{ step = 1, amplitude = 1.2, rotating_bending = {second} }},
          {{ step = 2, mean = 0.8, amplitude = 0.3 }},
        ]
        analysis = {{ kind = "endurance", criteria = "findley" }}
        output = {{ files = "out.csv" }}
        """)
    assert critplane("run", tmp_path / "job.toml", "--strict").exit_code == 0
    bending, torsion = shaft.stress[:, 0], shaft.stress[:, 1]
    load = cp.Harmonic(0.8 * torsion, 1.2 * bending + 0.3 * torsion, 1.2 * sideways)
    expected = cp.endurance(load, STEEL, "findley").utilization
    found = read_column("findley_utilization", tmp_path / "out.csv")
    assert found.max() == pytest.approx(expected.max(), rel=2e-3)
    if second == "true":
        # The fit smooths the mesh's ripple around each ring, and the tests above hold it.
        sin = cp.Harmonic.rotating_bending(shaft, 0, scale=1.2).sin
        expected = cp.endurance(cp.Harmonic(load.mean, load.cos, sin), STEEL, "findley").value
    assert found == pytest.approx(expected, abs=1e-3)
