from types import SimpleNamespace

from critplane.job import _table
from job_files import MODEL, job, refusal


def test_backslashes_that_toml_takes_for_escapes(monkeypatch):
    monkeypatch.setattr(_table, "sys", SimpleNamespace(platform="win32"))
    line = refusal(job(MODEL.replace("part.npz", r"results\new\bracket.npz")))
    assert "with forward slashes, or between single quotes" in line
