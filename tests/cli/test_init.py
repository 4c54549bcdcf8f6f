"""`critplane init`: its job runs as it is, says that it is a draft, and holds what the file has."""

import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import critplane as cp
from critplane.cli._demo import DEMO_FILES
from critplane.job import draft_job
from critplane.job._schema import parse_job
from job_files import critplane, read_column, save_part, unit_stress

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drafted(*arguments, job="job.toml"):
    done = critplane("init", *arguments)
    assert done.exit_code == 0, done.output
    text = Path(job).read_text(encoding="utf-8")
    return text, tomllib.loads(text)


def without_report(text):
    Path("job.toml").write_text(re.sub(r'"[^"]*\.html", ', "", text), encoding="utf-8")


def test_a_draft_never_passes_strictly_and_a_checked_job_does():
    save_part(unit_stress(), stress_unit="MPa")
    text, job = drafted("part.npz")
    assert job["model"] == {"file": "part.npz", "stress_unit": "MPa"}
    assert [load["step"] for load in job["load"]] == [1, 2]
    done = critplane("run", "job.toml", "--strict")
    assert (done.exit_code, "placeholders" in done.stderr) == (3, True)
    assert "placeholders" in Path("part-fatigue.html").read_text(encoding="utf-8")

    without_report(
        text.replace("\ndraft = true", "").replace(
            "step = 2\namplitude = 1.0", "step = 2\namplitude = 0"
        )
    )
    assert critplane("run", "job.toml", "--strict").exit_code == 0
    # FKM's limit for that steel is 0.45 of 600 MPa.
    assert 1 / read_column("papuga_safety_factor", "part-fatigue.csv")[0] == pytest.approx(
        100 / 270, rel=2e-3
    )


def test_steps_sets_and_units_are_filled_in():
    shutil.copy(DEMO_FILES / "shaft.frd", ".")
    text, job = drafted("shaft.frd", "--length-unit", "mm")
    assert job["model"] == {"file": "shaft.frd", "length_unit": "mm"}
    assert '# stress_unit = "MPa"' in text, "a guess would silence the warning"
    assert re.search(r'# \[sets."STEEL"\] +# 4,603 rows', text)
    assert re.search(r"# step 2: .*von Mises 183\.68", text)


@pytest.mark.parametrize(
    ("file", "table", "expected"),
    [
        ("resonance/response.frd", "load", [{"step": 2, "from_response": True, "amplitude": 1}]),
        ("shaker_bracket/modes.frd", "modes", {"damping": 0.02}),
        (
            "shell_bracket/bracket.frd",
            "output",
            {"files": ["bracket-fatigue.html", "bracket-fatigue.vtu"]},
        ),
    ],
)
def test_each_kind_of_result_gets_a_job_that_runs(file, table, expected):
    text, job = drafted(EXAMPLES / file)
    assert job[table] == expected
    without_report(text)
    assert critplane("run", "job.toml").exit_code == 0


def test_steps_in_time_are_a_history():
    stress = np.tile(unit_stress(), (1, 3, 1))
    save_part(stress, strain=stress / 2e5, times=np.arange(6.0), stress_unit="MPa")
    text, job = drafted("part.npz", "--tensor-shear")
    assert job["history"] == {"first_step": 1, "last_step": 6, "strain": False}
    assert (job["analysis"]["kind"], job["model"]["engineering_shear"]) == ("damage", False)
    without_report(text)
    assert critplane("run", "job.toml").exit_code == 0


def test_the_options_of_reading_and_the_path_reach_the_job():
    Path("jobs").mkdir()
    Path("~a b.rpt").write_text("7  120.5  0.  0.  40.  13.  23.\n")
    options = ["--component-order", "abaqus", "--stress-unit", "ksi"]
    _, job = drafted("~a b.rpt", "~a b.rpt", *options, "-o", "jobs/x.toml", job="jobs/x.toml")
    assert job["model"] == {
        "file": ["../~a b.rpt"] * 2,
        "component_order": "abaqus",
        "stress_unit": "ksi",
    }
    assert drafted("~a b.rpt", *options)[1]["model"]["file"] == "./~a b.rpt"


def test_a_files_text_stays_text_and_each_hint_is_valid():
    name = 'a"\n[analysis]\x00\u2028\\'
    model = cp.Model(
        stress=unit_stress(), sets={name: [0]}, step_labels=(name, name), warnings=(name,)
    )
    text = draft_job(model, [Path("part.npz")], {}, Path("job.toml"))
    assert parse_job(tomllib.loads(text), Path()).analysis.kind == "endurance"
    keys = "surface_factor|ids|stress_unit|roughness|mean|phase|criteria|load_factor|exclude"
    hints = re.sub(rf"^# (\[sets|({keys}) =)", r"\1", text, flags=re.M)
    job = parse_job(tomllib.loads(hints), Path())
    assert (job.analysis.exclude, job.load[0].phase, len(job.sets)) == (["clamp"], 90, 2)


def test_nothing_is_overwritten_or_left_behind():
    save_part(unit_stress())
    assert critplane("init", "missing.frd").exit_code == 1
    assert not Path("job.toml").exists()
    Path("job.toml").write_text("mine")
    done = critplane("init", "part.npz")
    assert (done.exit_code, "is kept" in done.stderr) == (1, True)
    assert Path("job.toml").read_text() == "mine"
