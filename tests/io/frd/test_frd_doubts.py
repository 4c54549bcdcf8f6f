"""What users solve with CalculiX, through a job, beside a hand calculation."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import critplane as cp
import frd_files as frd
from critplane._errors import holding_doubts
from critplane.job import prepare, read_job
from critplane.loads import doubts
from job_files import critplane, read_column, run

RESULTS = Path(__file__).with_name("calculix")
needs_ccx = pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX is not installed")

STEEL = "*MATERIAL,NAME=S\n*ELASTIC\n210000,0\n*DENSITY\n7.8e-9\n"
SOLID = "*SOLID SECTION,ELSET=E,MATERIAL=S\n"
CORNERS = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
OUTPUT = "*NODE FILE\nU\n*EL FILE\nS\n*END STEP\n"


def nodes(corners, first=1, x=10):
    lines = (f"{first + i},{x + a},{b},{c}\n" for i, (a, b, c) in enumerate(corners))
    return "*NODE,NSET=N\n" + "".join(lines)


CUBE = nodes(CORNERS) + "*ELEMENT,TYPE=C3D8,ELSET=E\n1,1,2,3,4,5,6,7,8\n"
CUBE += "*NSET,NSET=L\n1,4,5,8\n*NSET,NSET=R\n2,3,6,7\n" + STEEL
HELD = "*BOUNDARY\nL,1,3\n"
PULL = "*STEP\n*STATIC\n*CLOAD\nR,1,25\n"


def square(element):
    cells = f"*ELEMENT,TYPE={element},ELSET=E\n1,1,2,3,4\n*NSET,NSET=L\n1,4\n*NSET,NSET=R\n2,3\n"
    return nodes(CORNERS[:4]) + cells + STEEL


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(deck, folder=Path(), keep_deck=False):
    (folder / "part.inp").write_text(deck)
    subprocess.run(["ccx", "part"], cwd=folder, check=True, capture_output=True, timeout=60)
    if not keep_deck:
        (folder / "part.inp").unlink()
    return folder / "part.frd"


def assess(path, load="[[load]]\nstep = 1\namplitude = 1", limits=(410, 256)):
    """Findley's utilizations, and the warnings and the notes that the job's model has."""
    result = run(
        f"[model]\nfile = '{path}'\nstress_unit = 'MPa'\n"
        f"[material]\naxial_limit = {limits[0]}\ntorsion_limit = {limits[1]}\n{load}\n"
        "[analysis]\nkind = 'endurance'\ncriteria = ['findley']\n[output]\nfiles = ['out.csv']"
    )
    assert result.exit_code == 0, result.stderr
    with holding_doubts():
        model = prepare(read_job(Path("job.toml"))).model
    for doubt in model.warnings:
        assert result.stderr.count(doubt) == 1
    return read_column("findley_utilization"), " ".join(model.warnings), " ".join(model.notes)


@pytest.mark.parametrize(("name", "right"), [("shell", 0.652), ("beam", 0.900)])
def test_averaging_through_the_thickness(name, right):
    assert re.search(
        f"{name}s is averaged.*node 1.*OUTPUT=3D", assess(RESULTS / f"{name}2d.frd")[1]
    )
    values, said, _ = assess(RESULTS / f"{name}3d.frd")
    assert (values.max(), said) == (pytest.approx(right, abs=1e-3), "")


def test_a_doubt_is_issued_once_and_stays_with_the_model():
    with pytest.warns(cp.FatigueWarning) as issued:
        model = cp.read(
            [RESULTS / "shell2d.frd"] * 2, average=True, stress_unit="MPa", to_unit="Pa"
        )
    assert tuple(str(each.message) for each in issued) == model.warnings
    assert [doubt.endswith("(in shell2d.frd)") for doubt in model.warnings] == [True]
    shown = critplane("inspect", RESULTS / "shell2d.frd").output
    assert len(re.findall(r"(?m)^warning:? +the stress of shells", shown)) == 1


def test_a_large_rotation():
    assert "turns by up to 90°" in assess(RESULTS / "rot.frd", "[history]")[1]


@pytest.mark.parametrize(("degrees", "warns"), [(3, False), (8, True), (180, True)])
def test_a_linear_result_of_any_size_does_not_turn(degrees, warns):
    points, labels, angle = np.eye(4, 3), [1, 2, 3, 4], np.radians(degrees)
    turn = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]])

    def said(moved):
        Path("a.frd").write_bytes(
            frd.mesh(labels, points, [(1, 3, 1, labels)])
            + frd.result(labels, moved, name="DISP", names=("D1", "D2", "D3"))
            + frd.result(labels, np.ones((4, 6)))
            + frd.END
        )
        with holding_doubts():
            return cp.read("a.frd").warnings

    assert not said(points @ turn * angle)
    assert bool(said(points @ (np.sin(angle) * turn + (1 - np.cos(angle)) * turn @ turn))) == warns


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    """A cantilever: four modes, then its response from 80 to 130 Hz. Step 8 is at resonance."""
    return solve((RESULTS / "ssd.inp").read_text(), tmp_path_factory.mktemp("sweep"))


@needs_ccx
def test_a_response_at_resonance(sweep):
    model, steel = cp.read(sweep), cp.Material(axial_limit=200, torsion_limit=120)
    assert model.step_kinds == ("mode",) * 4 + ("frequency",) * (len(model.times) - 4)
    assert len(set(model.step_labels)) == len(model.times)
    assert not model.imaginary_stress[:, :4].any()
    load = cp.Harmonic.from_response(model, 7)
    assert cp.endurance(load, steel, "findley").utilization.max() == pytest.approx(3.233, abs=2e-3)
    # At resonance the response lags the force, and so its static shape, by a quarter of a period.
    row = np.abs(model.stress[:, 4, 0]).argmax()
    assert load.sin[row, 0] / model.stress[row, 4, 0] > 10

    other = cp.read(sweep, field="STRESSI")
    assert_allclose(cp.Harmonic.from_response(other, 3).sin, load.sin)
    assert not doubts(cp.Harmonic(cos=model.stress[:, 7], sin=other.stress[:, 3]), model)
    for half in (model.stress[:, 7], 2.5 * model.stress[:, 7], other.stress[:, 0]):
        (doubt,) = doubts(cp.Harmonic(cos=half), model)
        assert "only one part of the complex stress in step" in doubt

    shown = critplane("inspect", sweep).stdout
    assert "step 1, mode 1; frequency 105.90218;" in shown
    assert "step 2, frequency 80; von Mises" in shown
    assert "time" not in shown


@needs_ccx
@pytest.mark.parametrize("keys", ["from_response = true", "amplitude = 1"])
def test_a_job_takes_both_parts(sweep, keys):
    values, said, _ = assess(sweep, f"[[load]]\nstep = 8\n{keys}", (200, 120))
    assert (values.max(), said) == (pytest.approx(3.233, abs=2e-3), "")


@needs_ccx
def test_a_sweep_is_no_history(sweep):
    _, said, notes = assess(sweep, "[history]")
    assert "Mode shapes were left out of the history: steps 1 " in notes
    assert "takes responses at single frequencies as steps in time" in said


@needs_ccx
@pytest.mark.parametrize("card", ["*EL FILE", "*ELEMENT OUTPUT"])
def test_magnitudes_and_phases(sweep, card):
    modes, response = (RESULTS / "ssd.inp").read_text().split("*STEADY")
    response = response.replace("*NODE FILE\nU\n*EL FILE\nS\n", f"{card}\nPHS\n")
    if card != "*EL FILE":
        modes = modes.replace("*NODE FILE\nU\n*EL FILE", card)
    polar, model = cp.read(solve(f"{modes}*STEADY{response}")), cp.read(sweep)
    assert polar.step_labels == model.step_labels
    assert_allclose(polar.stress[:, 4:], model.stress[:, 4:], atol=0.02)
    assert_allclose(polar.imaginary_stress, model.imaginary_stress, atol=0.02)


@needs_ccx
def test_modal_dynamics_keeps_its_times():
    modes, response = (RESULTS / "ssd.inp").read_text().split("*STEADY STATE DYNAMICS\n80,130,4")
    path = solve(f"{modes}*MODAL DYNAMIC\n1e-3,1e-2{response}")
    values, said, notes = assess(path, "[history]")
    assert (said, "Mode shapes were left out" in notes) == ("", True)
    assert_allclose(values, assess(path, "[history]\nfirst_step = 5")[0])
    with holding_doubts():
        Path("job.toml").write_text(Path("job.toml").read_text().replace("step = 5", "step = 4"))
        (doubt,) = prepare(read_job(Path("job.toml"))).model.warnings
    assert re.search(r"takes mode shapes as steps in time.* step 4 \(step 1, mode 4\)", doubt)


@needs_ccx
def test_buckling_modes_are_no_loads():
    path = solve(CUBE + SOLID + HELD + "*STEP\n*BUCKLE\n2\n*CLOAD\nR,1,-25\n" + OUTPUT)
    assert cp.read(path).step_kinds == ("load_case", "mode", "mode")
    values, said, _ = assess(path)
    assert (values, said) == (pytest.approx(100 / 410, rel=2e-3), "")
    assert "takes a mode shape" in assess(path, "[[load]]\nstep = 2\namplitude = 1")[1]


@needs_ccx
@pytest.mark.parametrize("output", [OUTPUT, "*EL FILE\nS\n*END STEP\n"])
@pytest.mark.parametrize("element", ["CPS4", "CPE4", "CAX4"])
def test_plane_elements_are_no_shells(element, output):
    held = "1\n*BOUNDARY\n1,2,2\n2,2,2\n" + ("" if element == "CAX4" else "1,1,1\n")
    deck = square(element) + SOLID + held + "*STEP\n*STATIC\n*DLOAD\n1,P3,-100\n" + output
    values, said, _ = assess(solve(deck, keep_deck=True))
    assert (values, said) == (pytest.approx(100 / 410, rel=2e-3), "")


@needs_ccx
@pytest.mark.parametrize("evidence", ["displacements", "deck"])
def test_a_flat_shell_in_tension_and_pure_bending(evidence):
    deck = square("S4") + "*SHELL SECTION,ELSET=E,MATERIAL=S\n0.1\n*BOUNDARY\nL,1,6\n"
    deck += "*STEP\n*STATIC\n*CLOAD\nR,1,5\nR,5,0.1\n"
    deck += "*NODE FILE,OUTPUT=2D\nU\n" if evidence == "displacements" else ""
    deck += "*EL FILE,OUTPUT=2D\nS\n*END STEP\n"
    assert "bending is missing" in assess(solve(deck, keep_deck=evidence == "deck"))[1]


@needs_ccx
def test_a_spring_halves_the_stress_at_its_node():
    spring = "*NODE\n9,12,0,0\n*ELEMENT,TYPE=SPRINGA,ELSET=P\n2,2,9\n*SPRING,ELSET=P\n\n10.\n"
    values, said, _ = assess(solve(CUBE + SOLID + spring + HELD + "9,1,3\n" + PULL + OUTPUT))
    assert values[1] == pytest.approx(50 / 410, rel=2e-3)
    assert re.fullmatch(r"where a spring.*\(node 2\).*EQUATION", said)


@needs_ccx
@pytest.mark.parametrize("option", ["", ",GLOBAL=NO"])
def test_local_axes(option):
    axes = "*ORIENTATION,NAME=O\n0,1,0,-1,0,0\n" + SOLID.replace("\n", ",ORIENTATION=O\n")
    deck = CUBE + axes + HELD + PULL + f"*EL FILE{option}\nS\n*END STEP\n"
    values, said, _ = assess(solve(deck, keep_deck=True))
    assert values == pytest.approx(100 / 410, rel=2e-3)
    assert ("local axes" in said) == bool(option)


@needs_ccx
def test_local_axes_in_included_files():
    axes = "*ORIENTATION,NAME=O\n0,1,0,-1,0,0\n" + SOLID.replace("\n", ",ORIENTATION=O\n")
    Path("Axes.inp").write_text(axes)
    Path("output.inp").write_text("*EL FILE,GLOBAL=NO\nS\n")
    deck = CUBE + "*include, input=Axes.inp\n" + HELD + PULL + "*INCLUDE,INPUT=output.inp\n"
    path = solve(deck + "*END STEP\n", keep_deck=True)
    assert "local axes" in assess(path)[1]
    Path("Axes.inp").write_text("*INCLUDE,INPUT=Axes.inp\n*INCLUDE,INPUT=missing.inp\n")
    assert "local axes" not in assess(path)[1]


@needs_ccx
def test_contact_cannot_be_reversed():
    deck = CUBE + nodes(CORNERS, 11, 11) + "*ELEMENT,TYPE=C3D8,ELSET=E\n2,11,12,13,14,15,16,17,18\n"
    deck += SOLID + "*SURFACE,NAME=A\n1,S4\n*SURFACE,NAME=B\n2,S6\n*SURFACE INTERACTION,NAME=I\n"
    deck += "*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE=LINEAR\n1e9\n"
    deck += "*CONTACT PAIR,INTERACTION=I,TYPE=SURFACE TO SURFACE\nA,B\n"
    deck += HELD + "N,2,3\n*STEP\n*STATIC\n*BOUNDARY\n"
    deck += "".join(f"{node},1,1,{-200 / 210000:.8f}\n" for node in (12, 13, 16, 17))
    path = solve(deck + "*CONTACT FILE\nCSTR\n" + OUTPUT)
    assert_allclose(cp.read(path).stress[:, -1, 0], -100, rtol=5e-3)
    assert "reverse a result with contact" in assess(path)[1]
    assert assess(path, "[[load]]\nstep = 1\namplitude = 0.5\nmean = 0.5")[1] == ""


@needs_ccx
def test_a_preloaded_bolt():
    deck = CUBE + nodes([(1, b, c) for a, b, c in CORNERS if a], 9, 11) + "*NODE\n20,0,0,0\n"
    deck += "*ELEMENT,TYPE=C3D8,ELSET=E\n2,2,9,10,3,6,11,12,7\n*NSET,NSET=END\n9,10,11,12\n" + SOLID
    deck += "*SURFACE,NAME=A\n1,S4\n*PRE-TENSION SECTION,SURFACE=A,NODE=20\n1,0,0\n"
    deck += HELD + "END,1,3\n*STEP\n*STATIC\n*CLOAD\n20,1,300\n" + OUTPUT
    values, said, _ = assess(solve(deck, keep_deck=True))
    assert (values, said) == (pytest.approx(300 / 410, rel=2e-3), "")


@needs_ccx
def test_each_ply_of_a_composite_shell_keeps_its_stress():
    deck = nodes([*CORNERS[:4], (0.5, 0, 0), (1, 0.5, 0), (0.5, 1, 0), (0, 0.5, 0)])
    deck += (
        "*ELEMENT,TYPE=S8R,ELSET=E\n1,1,2,3,4,5,6,7,8\n*NSET,NSET=L\n1,4,8\n*NSET,NSET=R\n2,3,6\n"
    )
    deck += STEEL + "*MATERIAL,NAME=A\n*ELASTIC\n70000,0\n"
    deck += "*SHELL SECTION,ELSET=E,COMPOSITE\n0.01,,A\n0.01,,S\n0.01,,A\n"
    deck += HELD + "N,2,3\n*STEP\n*STATIC\n*BOUNDARY\nR,1,1,0.001\n" + OUTPUT
    values, said, _ = assess(solve(deck, keep_deck=True))
    assert (values.min(), values.max()) == pytest.approx((70 / 410, 210 / 410), rel=2e-3)
    assert said == ""


@needs_ccx
def test_a_mode_of_a_cyclic_sector_is_complex():
    turn = np.exp(1j * np.pi / 6)
    ring = [
        (round(w.real, 9), round(w.imag, 9), z)
        for z in (0, 1)
        for w in (10 + 0j, 12 + 0j, 12 * turn, 10 * turn)
    ]
    deck = nodes(ring, x=0) + "*ELEMENT,TYPE=C3D8,ELSET=E\n1,1,2,3,4,5,6,7,8\n"
    deck += "*SURFACE,NAME=A,TYPE=NODE\n1\n2\n5\n6\n*SURFACE,NAME=B,TYPE=NODE\n3\n4\n7\n8\n"
    deck += "*TIE,NAME=T,CYCLIC SYMMETRY\nA,B\n*CYCLIC SYMMETRY MODEL,N=12,TIE=T\n0,0,0,0,0,1\n"
    deck += STEEL + SOLID + "*STEP\n*FREQUENCY\n2\n*SELECT CYCLIC SYMMETRY MODES,NMIN=2,NMAX=2\n"
    model = cp.read(solve(deck + OUTPUT))
    assert (model.step_labels[0], model.step_kinds[0]) == (
        "step 1, mode 1, nodal diameter 2",
        "mode",
    )
    assert len(doubts(cp.Harmonic(cos=model.stress[:, 0]), model)) == 1
    assert not doubts(cp.Harmonic.from_response(model, 0), model)
