import errno
import itertools
import os
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import critplane as cp
from as_windows import in_use
from critplane import _files
from critplane._files import atomic_path, atomic_paths, check_writable


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX's modes and symbolic links")
def test_the_target_is_replaced_only_on_success(tmp_path):
    target, link = tmp_path / "a.csv", tmp_path / "link.csv"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)

    def write(failure=None):
        with atomic_path(link) as draft:
            draft.write_text("new")
            if failure:
                raise failure

    with pytest.raises(cp.InputError, match=r"link\.csv: No space left"):
        write(OSError(errno.ENOSPC, "No space left on device"))
    with pytest.raises(KeyboardInterrupt):
        write(KeyboardInterrupt())
    assert target.read_text() == "old"
    write()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert sorted(tmp_path.iterdir()) == [target, link]


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [("absent/a.csv", 0, "does not exist"), ("", 0, "is a folder"), ("a.csv", 2**70, "MB free")],
)
def test_what_cannot_be_written_is_known_beforehand(tmp_path, name, size, cause):
    with pytest.raises(cp.InputError, match=cause):
        check_writable(tmp_path / name, size)
    check_writable(tmp_path / "a.csv", 100)
    assert not any(tmp_path.iterdir())


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.fixture
def outputs(tmp_path):
    """The second does not exist yet."""
    paths = [tmp_path / name for name in ("a.csv", "b.vtu", "c.html")]
    for path in paths[::2]:
        path.write_text("old")
    return paths


def write_all(paths):
    with atomic_paths(paths) as drafts:
        for draft in drafts:
            draft.write_text("new")


def failing_moves(monkeypatch, fails, error, *, after=False):
    """Gives what a kill would have left in sight after each move."""
    replace, calls, seen = Path.replace, itertools.count(), []

    def move(source, target):
        failing = fails(next(calls))
        if after or not failing:
            replace(source, target)
            seen.append({path.read_text() for path in target.parent.glob("[!.]*")})
        if failing:
            raise error

    monkeypatch.setattr(Path, "replace", move)
    return seen


@pytest.mark.parametrize("step", range(5))
@pytest.mark.parametrize(
    ("error", "raised"),
    [
        (PermissionError(errno.EACCES, "Access is denied"), cp.InputError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_all_files_are_replaced_or_none(tmp_path, outputs, monkeypatch, step, error, raised):
    seen = failing_moves(monkeypatch, step.__eq__, error, after=raised is KeyboardInterrupt)
    with pytest.raises(raised):
        write_all(outputs)
    assert contents(tmp_path) == {"a.csv": "old", "c.html": "old"}
    write_all(outputs)
    assert contents(tmp_path) == {path.name: "new" for path in outputs}
    assert {"old", "new"} not in seen


def test_an_old_file_that_cannot_be_put_back_is_kept_and_named(outputs, monkeypatch):
    failing_moves(monkeypatch, lambda call: call > 0, PermissionError(errno.EACCES, "Denied"))
    with pytest.raises(cp.InputError, match=r"c\.html: Denied; if another program") as caught:
        write_all(outputs)
    assert Path(str(caught.value).partition("a.csv is kept as ")[2]).read_text() == "old"


def test_only_the_old_drafts_of_a_killed_run_are_swept_away(tmp_path):
    with atomic_path(tmp_path / "a.csv") as outer, atomic_path(outer) as inner:
        inner.touch()
    others = [tmp_path / name for name in (".a-previous-0123456789ab.csv", ".a-0123456789ab.csv")]
    for path in (outer, inner, *others):
        path.touch()
        os.utime(path, (0, time.time() - 25 * 3600))
    with atomic_path(tmp_path / "a.csv") as live:
        live.touch()
        check_writable(tmp_path / "a.csv")
        assert set(tmp_path.iterdir()) == {tmp_path / "a.csv", live, *others}


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    """As on Windows, where `os.access` calls such a folder writable."""
    tried = []

    def deny(path, *_):
        tried.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", deny)
    with pytest.raises(cp.InputError, match=r"a\.csv: Permission denied$"):
        check_writable(tmp_path / "a.csv")
    assert len(tried) == 1


def test_nothing_uses_tempfile_which_retries_for_hours_on_windows():
    sources = Path(cp.__file__).parent.rglob("*.py")
    users = [path.name for path in sources if b"import tempfile" in path.read_bytes()]
    assert users == ["make_shaft.py"]


@pytest.fixture
def _windows_names(monkeypatch):
    monkeypatch.setattr(_files, "sys", SimpleNamespace(platform="win32"))


@pytest.mark.usefixtures("_windows_names")
@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("run 12:30.csv", "allows no ':'"),
        ("safe?.csv", r"allows no '\?'"),
        ("results\report.html", r"allows no '\\r'"),
        ("aux.csv", "keeps the name aux"),
        ("COM1.findley.vtu", "keeps the name COM1"),
    ],
)
def test_names_that_are_no_files_on_windows(tmp_path, name, cause):
    with pytest.raises(cp.InputError, match=cause):
        check_writable(tmp_path / name)
    with pytest.raises(cp.InputError, match=cause):
        write_all([tmp_path / name])
    load = cp.Harmonic.bending_torsion([100], [50])
    with pytest.raises(cp.InputError, match=cause):
        cp.endurance(load, cp.Material.named("34Cr4"), "findley", out=tmp_path / name)
    assert not any(tmp_path.iterdir())


@pytest.mark.usefixtures("_windows_names")
def test_drives_and_names_that_only_begin_as_a_device_are_allowed():
    for name in (r"C:\a.csv", "C:a.csv", r"\\?\C:\a.csv", r"\\host\share\conrod.csv", "aux_1.vtu"):
        _files.check_name(name)


@pytest.mark.parametrize("count", [1, 3])
def test_a_virus_scanner_is_waited_for_but_not_for_ever(outputs, monkeypatch, count):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    with monkeypatch.context() as patch:
        failing_moves(patch, lambda call: True, in_use())
        with pytest.raises(cp.InputError, match="if another program has it open, close it"):
            write_all(outputs[:count])
    assert 1 < sum(pauses) < 3
    assert outputs[0].read_text() == "old"
    failing_moves(monkeypatch, lambda call: call % 3 < 2, in_use())
    write_all(outputs[:count])
    assert {path.read_text() for path in outputs[:count]} == {"new"}
