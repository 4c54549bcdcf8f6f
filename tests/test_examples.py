import json
import math
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import critplane as cp
import reference
from job_files import critplane

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
FULL = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]


def test_arrays(capsys):
    results = runpy.run_path(EXAMPLES / "arrays.py")["results"]
    root_j2 = np.array([math.sqrt(314**2 / 3 + 157**2), 314 / math.sqrt(3)])
    crossland = (root_j2 + (256 / 410 - 1 / math.sqrt(3)) * 314) / 256
    assert results["crossland"].utilization[[0, 3]] == pytest.approx(crossland)
    assert f"{crossland[0]:.3f}" in capsys.readouterr().out


def test_fe_file(tmp_path):
    (tmp_path / "examples").mkdir()
    shutil.copytree(ROOT / "python/critplane/data", tmp_path / "python/critplane/data")
    job = shutil.copy(EXAMPLES / "fe_file.toml", tmp_path / "examples")
    assert critplane("run", job, "--min-life", "1e4").exit_code == 0
    summary = json.loads((tmp_path / "examples/fe_file.json").read_text())
    assert list(summary["criteria"]) == ["swt", "fatemi_socie"]
    for criterion in summary["criteria"].values():
        x, y, _ = criterion["worst"]["position"]
        assert 2 < x < 5, "in the fillet"
        assert abs(y) > 19, "where it bends most"


def test_measured_history():
    example = runpy.run_path(EXAMPLES / "measured_history.py")
    assert 2 < example["worst"].position[0] < 5
    # The history's largest cycle is among those counted, and no other does more damage.
    row = example["worst"].row
    with pytest.warns(cp.FatigueWarning, match="several cycles"):
        largest = (
            1 / cp.life(example["load"][row], cp.Material.named("S355J2+C"), "findley").cycles[0]
        )
    assert 0.98 * largest < example["worst"].value < 150 * largest


def test_sae1045_shaft(capsys):
    example = runpy.run_path(EXAMPLES / "sae1045_shaft.py")
    rows = capsys.readouterr().out.splitlines()[1:-1]
    assert [row.endswith("*") for row in rows] == [True] * 3 + [False] * 5

    # By hand: Neuber's rule for the torsion, with Peterson's factor, and the torsion of the
    # axial curve. A few per cent in strain are a factor of 1.3 in life.
    elastic = math.sqrt(3) * 1.35 * 2.4e6 * 16 / (math.pi * 40**3)

    def plastic(stress):
        return (stress / 1258) ** (1 / 0.208)

    stress = brentq(lambda s: s * (s / 202000 + plastic(s)) - elastic**2 / 202000, 1, elastic)
    shear = math.sqrt(3) * (2.6 / 3 * stress / 202000 + plastic(stress))
    reversals = brentq(
        lambda r: 1.3 * 948 / 202000 * r**-0.092 + 1.5 * 0.26 * r**-0.445 - shear, 1, 1e9
    )
    found = np.nanmin(example["results"]["torsion"]["shear_strain"].cycles)
    assert 1 / 1.3 < found / (reversals / 2) < 1.3


def run_example(tmp_path, name, *options):
    """The summary of the job in that folder."""
    shutil.copytree(EXAMPLES, tmp_path / "examples", ignore=shutil.ignore_patterns("*.json"))
    shutil.copytree(ROOT / "python/critplane/data", tmp_path / "python/critplane/data")
    folder = tmp_path / "examples" / name
    assert critplane("run", folder / "job.toml", "--strict", *options).exit_code == 0
    (summary,) = folder.glob("*.json")
    page = summary.with_suffix(".html").read_text(encoding="utf-8")
    return json.loads(summary.read_text(encoding="utf-8"))["criteria"], page


def test_cast_bracket(tmp_path):
    criteria, page = run_example(tmp_path, "cast_bracket", "--max-utilization", 1)
    worst = criteria["signed_von_mises"]["worst"]
    assert 14 < worst["position"][0] < 23, "in the fillet"
    # By hand: the foot as a beam, with FKM's limit for this iron and its M.
    nominal = 1000 * 63 / (40 * 14**2 / 6)
    limit = 0.34 * 500 * (1 - 0.16 * math.log10(200) * math.log10(2.5))
    assert 1.1 < worst["utilization"] / (1.255 * nominal / limit) < 1.5, "the fillet's Kt"
    assert "largest stress among the nodes that were left out" in page
    assert "estimated from the tensile strength" in page


def test_shaft_spectrum(tmp_path):
    criteria, page = run_example(tmp_path, "shaft_spectrum", "--min-life", 30)
    found = criteria["normal_stress"]
    row, factor = found["least_load_factor"]["row"], found["least_load_factor"]["load_factor"]
    # By hand, on many planes at that node. Blocks whose mean exceeds their amplitude hardly count.
    ranges, counts = np.loadtxt(
        EXAMPLES / "shaft_spectrum/spectrum.csv", delimiter=",", skiprows=1
    ).T
    bending, torsion = cp.read(ROOT / "python/critplane/data/demo/shaft.frd").stress[row]
    x, y, z = reference.planes.hemisphere(20_000).T
    weights = np.c_[x * x, y * y, z * z, 2 * x * y, 2 * y * z, 2 * x * z]
    amplitude, mean = np.outer(abs(weights @ bending), factor * ranges / 2), weights @ torsion
    ratio = np.maximum(amplitude + 0.2 * mean[:, None], 0) / 450
    damage = (counts * np.where(ratio > 1, ratio**7, ratio**13)).sum(axis=1).max() / 1e6
    assert 30 * damage == pytest.approx(0.3, rel=0.02)
    assert found["worst"]["kilometres"] == pytest.approx(1e4 * 0.3 / found["worst"]["damage"])
    assert "The least factor on the load for 30 repeats, with the mean held" in page


def test_welded_joint(tmp_path):
    criteria, page = run_example(tmp_path, "welded_joint")
    worst = criteria["normal_stress"]["worst"]
    stress = cp.read(EXAMPLES / "welded_joint/joint.frd").stress[:, 0]
    concentration = np.linalg.eigvalsh(stress[:, FULL]).max()
    assert 1.7 < concentration < 2.3
    # By hand: IIW's curve, whose knee is at 10⁷ cycles.
    ranges = (
        concentration
        * 0.03
        * (cycles := cp.rainflow(cp.read_channels(EXAMPLES / "road.csv", "Bending").values)).range
    )
    ratio = ranges / (225 * 0.2 ** (1 / 3))
    damage = (cycles.count * np.where(ratio > 1, ratio**3, ratio**5)).sum() / 1e7
    assert worst["hours"] == pytest.approx(0.5 / damage * 6 / 3600, rel=0.02)
    assert f"Shortest life: {worst['hours']:.0f} hours" in page


def test_rotating_shaft(tmp_path):
    criteria, _ = run_example(tmp_path, "rotating_shaft", "--max-utilization", 1)
    # By hand: Peterson's factors on the nominal stresses, as one point in bending and torsion.
    nominal = 1e6 * 32 / (math.pi * 40**3)
    point = cp.Harmonic.bending_torsion(1.65 * 1.2 * nominal, tau_m=1.35 * 1.5 * nominal / 2)
    by_hand = cp.endurance(point, cp.Material.named("34Cr4 (IJIAS Table 8)"), "papuga_pcn")
    worst = criteria["papuga_pcn"]["worst"]
    assert worst["utilization"] == pytest.approx(by_hand.utilization[0], rel=0.06)
    assert 2 < worst["position"][0] < 5


def test_preloaded_bolt(tmp_path):
    criteria, _ = run_example(tmp_path, "preloaded_bolt")
    worst, model = criteria["swt"]["worst"], cp.read(EXAMPLES / "preloaded_bolt/bolt.frd")
    assert np.hypot(worst["position"][0] - 7, worst["position"][1] - 19) == pytest.approx(
        1, abs=1e-3
    )
    shank = np.intersect1d(
        model.sets["BOLT"], np.flatnonzero(model.points[model.row_points, 1] < 1)
    )
    preload, loaded = math.pi * 6**2 * model.stress[shank, :, 1].mean(axis=0)
    assert 0.03 < (loaded - preload) / 50_000 < 0.3, "the joint stays closed"

    # By hand: Neuber's rule up to the peak, an elastic cycle below it, and FKM's curves.
    tight, pulled = np.linalg.eigvalsh(model.stress[worst["row"]][:, FULL])[:, -1]
    strength, ductility = 3.1148 * 1040**0.897, 1033 * 1040**-1.235
    peak = brentq(
        lambda s: s * (s / 206e3 + ductility * (s / strength) ** (1 / 0.187)) - pulled**2 / 206e3,
        1,
        pulled,
    )
    reversals = (peak * (pulled - tight) / 2 / strength**2) ** (-1 / (2 * 0.097))
    # The hoop stress, left out here, moves the peak by a tenth, and the life by its fifth power.
    assert 1 / 2 < worst["cycles"] / (reversals / 2) < 2


def test_shell_bracket(tmp_path):
    criteria, _ = run_example(tmp_path, "shell_bracket", "--max-utilization", 1)
    # By hand: the foot as a beam, against FKM's limit. Its torsion lags by 90°, and adds little.
    bending = 60 * 45 / (30 * 2**2 / 6)
    limit = 0.45 * 500 * (1 - 0.22 * math.log10(12) * math.log10(2.5))
    worst = criteria["papuga"]["worst"]
    assert 1 < limit / criteria["papuga"]["least_load_factor"]["load_factor"] / bending < 1.25
    assert abs(worst["position"][2]) == pytest.approx(1), "on a face of the sheet"


def stress_under_one_g():
    """At the waist of the sensor bracket, from the static step."""
    return np.abs(cp.read(EXAMPLES / "shaker_bracket/modes.frd").stress[:, 8, 0]).max()


def test_modal_transient(tmp_path):
    criteria, _ = run_example(tmp_path, "modal_transient")
    worst = criteria["elastic_swt"]["worst"]
    modes = cp.read(EXAMPLES / "shaker_bracket/modes.frd").stress[worst["row"], :6, 0]
    stress = cp.read_channels(EXAMPLES / "modal_transient/coordinates.csv").values @ modes
    # The shock spectrum of an undamped half sine, at 203 Hz and 6 ms, is 1.66.
    assert np.abs(stress).max() == pytest.approx(1.66 * 200 * stress_under_one_g(), rel=0.1)
    cycles = cp.rainflow(stress)
    amplitude = cycles.range / 2
    swt = np.sqrt(amplitude * np.maximum(amplitude + cycles.mean, 0))
    assert worst["damage"] == pytest.approx(np.sum(2 * cycles.count * (swt / 700) ** 8), rel=0.1)


def test_resonance(tmp_path):
    criteria, _ = run_example(tmp_path, "resonance")
    # By hand: the static stress times 1/(2ζ).
    amplitude = 700 * (2 * criteria["elastic_swt"]["worst"]["cycles"]) ** -0.125
    assert amplitude == pytest.approx(8 * 25 * stress_under_one_g(), rel=0.1)


def test_road_history(tmp_path):
    criteria, page = run_example(tmp_path, "road_history")
    worst = criteria["elastic_swt"]["worst"]
    unit = cp.read(ROOT / "python/critplane/data/demo/shaft.frd").stress[worst["row"]][:, FULL]
    channels = cp.read_channels(EXAMPLES / "road.csv", ["Bending", "Torque"], scale=1e-3).values
    curve, sums = cp.Material.named("42CrMo4").axial_curve, []
    for normal in reference.planes.hemisphere(1500):
        cycles = cp.rainflow(channels @ (unit @ normal @ normal))
        amplitude = cycles.range / 2
        swt = np.sqrt(amplitude * np.maximum(amplitude + cycles.mean, 1e-9))
        sums.append(np.sum(cycles.count / curve.cycles(swt)))
    assert worst["damage"] == pytest.approx(max(sums), rel=0.05)
    assert "kilometres" in page
