"""What must hold where open files stay, text has a code page and signals are few."""

import os
import signal
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import critplane as cp
from critplane.cli import _signals
from critplane.scale import _chunks
from critplane.scale._folder import locked

STEEL = cp.Material.named("34Cr4")
LOAD = cp.Harmonic.bending_torsion([205, 410], [0, 0])


@pytest.mark.usefixtures("as_windows")
def test_a_run_that_fails_leaves_no_store(tmp_path, monkeypatch):
    def fail(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_chunks, "compute", fail)
    with pytest.raises(KeyboardInterrupt):
        cp.endurance(LOAD, STEEL, "findley", out=tmp_path / "out")
    assert not any(tmp_path.iterdir())


@pytest.mark.usefixtures("as_windows")
def test_a_run_that_is_kept_out_leaves_the_lock_of_the_other(tmp_path):
    with locked(tmp_path):
        for _ in range(2):
            with pytest.raises(cp.InputError, match="in use by another run"):
                cp.endurance(LOAD, STEEL, "findley", out=tmp_path)


@pytest.mark.usefixtures("as_windows")
def test_results_hold_no_file_open_and_have_the_same_lines_everywhere(tmp_path, monkeypatch):
    monkeypatch.setattr("critplane._lazy._files.SMALL_BYTES", 0)
    np.save(tmp_path / "a.npy", [[205.0, 0, 0, 0, 0, 0]])
    model = cp.read(tmp_path / "a.npy", component_order="abaqus")
    load = cp.Harmonic.from_cases(model.stress, amplitude=[1])
    result = cp.endurance(load, STEEL, "findley", out=tmp_path / "out")
    for name in ("a.csv", "a.json", "a.npz") * 2:
        result.save(tmp_path / name)
    for name in ("a.csv", "a.json", "out/critplane.json"):
        assert b"\r" not in (tmp_path / name).read_bytes()
    for path in tmp_path.rglob("*.*"):
        path.unlink()


def test_a_folder_that_was_only_looked_at_is_empty(tmp_path):
    for name in (".DS_Store", "desktop.ini", "Thumbs.db"):
        (tmp_path / name).touch()
    cp.endurance(LOAD, STEEL, "findley", out=tmp_path)
    assert cp.read_results(tmp_path).utilization == pytest.approx([0.5, 1], rel=1e-3)


def test_ctrl_break_does_not_end_with_the_code_of_a_missed_limit(monkeypatch):
    """Windows' C library ends a process with 3 on any signal that it raises."""
    raised = []
    monkeypatch.setattr(_signals, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(signal, "raise_signal", raised.append)
    with pytest.raises(KeyboardInterrupt), _signals.unwinding():
        signal.getsignal(signal.SIGTERM)(signal.SIGTERM, None)
    assert raised == []


def test_the_demo_states_every_encoding_and_prints_in_any_code_page(tmp_path):
    folder = tmp_path / "Prüfung 軸 (1)"
    # Only our own modules: some libraries leave theirs out.
    script = (
        "import warnings; from critplane.cli import main; "
        "warnings.filterwarnings('error', category=EncodingWarning, module='critplane'); main()"
    )
    command = [sys.executable, "-X", "warn_default_encoding", "-c", script, "demo", folder]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": "cp437"})
    assert r"Prüfung \u8ef8 (1)" in output.decode("cp437")
    assert "φ" in (folder / "report.html").read_text(encoding="utf-8")
