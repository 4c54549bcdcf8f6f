import hashlib
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from critplane._export import _npz as _export
from critplane.job._outputs import provenance
from critplane.job._study import Study
from job_files import job, refusal, run

ROAD = '[history]\nchannels = "road.csv"\n[load]\nstep = 1\nchannel = 1\n'


@pytest.fixture
def _no_computation(monkeypatch):
    monkeypatch.setattr(Study, "run", lambda *_: pytest.fail("refused too late"))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != "job.toml"}


@pytest.mark.usefixtures("_no_computation")
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("part.npz", "is an input"),
        ("road.csv", "is an input"),
        ("link.csv", "is an input"),
        ("hard.csv", "is an input"),
        ("./out.csv", "is listed twice"),
        ("none/b.csv", "does not exist"),
        ("b.vtk", "did you mean '.vtu'"),
        ("b.vtu", "needs coordinates"),
    ],
)
@pytest.mark.usefixtures("symlinks")
def test_a_bad_output_is_refused_before_the_computation(folder, name, message):
    Path("road.csv").write_text("F\n1\n-1\n")
    Path("link.csv").symlink_to("road.csv")
    Path("hard.csv").hardlink_to("road.csv")
    before = contents(folder)
    assert message in refusal(job(load=ROAD, output=f'[output]\nfiles = ["out.csv", "{name}"]'))
    assert contents(folder) == before


@pytest.mark.usefixtures("_no_computation")
def test_the_outputs_must_fit_on_the_disk_together(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1000))
    assert "cannot write b.csv: it needs" in refusal(
        job(output='[output]\nfiles = ["a.csv", "b.csv"]')
    )


@pytest.mark.parametrize(
    ("error", "line"),
    [
        (OSError(28, "No space left"), "error: cannot write b.npz: No space left\n"),
        (KeyboardInterrupt(), "interrupted\n"),
    ],
)
def test_a_failure_at_the_last_output_leaves_every_file_as_it_was(folder, monkeypatch, error, line):
    text = job(output='[output]\nfiles = ["a.csv", "b.npz"]')
    assert run(text).exit_code == 0
    before = contents(folder)

    def fail(file, *_):
        file.write(b"half")
        raise error

    monkeypatch.setattr(_export.npy, "write_array_header_1_0", fail)
    result = run(text.replace("amplitude = 2", "amplitude = 3"))
    assert result.exit_code != 0
    assert result.stderr == line
    assert "0.750" in result.stdout
    assert contents(folder) == before


def test_the_report_holds_the_job_and_the_checksums_of_its_inputs():
    Path("road.csv").write_text("F\n1\n-1\n")
    text = "# a <b>remark</b>\n" + job(load=ROAD, output='[output]\nfiles = "report.html"')
    assert run(text).exit_code == 0
    report = Path("report.html").read_text(encoding="utf-8")
    assert "# a &lt;b&gt;remark&lt;/b&gt;" in report
    for name in ("job.toml", "part.npz", "road.csv"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in report


def test_inputs_are_named_from_the_job(folder):
    (folder / "job.toml").write_text("")
    assert list(provenance(folder / "job.toml", [folder / "part.npz"])["checksums"]) == ["part.npz"]


@pytest.mark.parametrize("held", ["a.csv", "b.npz", "c.json"])
def test_an_output_that_is_held_open_leaves_every_file_as_it_was(folder, monkeypatch, held):
    text = job(output='[output]\nfiles = ["a.csv", "b.npz", "c.json"]')
    assert run(text).exit_code == 0
    before, replace = contents(folder), Path.replace

    def as_on_windows(source, target):
        if held in (source.name, target.name):
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    result = run(text.replace("amplitude = 2", "amplitude = 3"))
    assert result.stderr.startswith(f"error: cannot write {held}: Access is denied; if another")
    assert contents(folder) == before


SIGNALLED = """
import signal, sys
from critplane._export import _npz
from critplane.cli import main

signal.signal(signal.{name}, signal.{handler})
_npz.npy.write_array_header_1_0 = lambda *_: signal.raise_signal(signal.{name})
main()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="these signals are POSIX's")
@pytest.mark.parametrize(
    ("name", "handler"), [("SIGTERM", "SIG_DFL"), ("SIGHUP", "SIG_DFL"), ("SIGHUP", "SIG_IGN")]
)
def test_a_signal_while_writing_leaves_no_draft(folder, name, handler):
    Path("job.toml").write_text(job(output='[output]\nfiles = ["a.csv", "b.npz"]'))
    before = contents(folder).keys()
    script = SIGNALLED.format(name=name, handler=handler)
    done = subprocess.run([sys.executable, "-c", script, "run", "job.toml"], capture_output=True)
    assert (done.returncode, contents(folder).keys() - before) == (
        (0, {"a.csv", "b.npz"}) if handler == "SIG_IGN" else (-getattr(signal, name), set())
    )
