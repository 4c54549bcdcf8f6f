import errno
import io
import os
import sys

import numpy as np
import pytest

import critplane as cp
from critplane.io._child import Library, _send, read_in_child
from critplane.io._reader import ReadOptions
from misbehaving_readers import abort, allocate, chatter, import_slowly, leave, spin_on_windows

NUMPY = Library("numpy", "numpy", "all")


@pytest.mark.parametrize(
    ("parse", "message"),
    [
        (abort, "numpy crashed"),
        (leave, "SystemExit"),
        pytest.param(
            allocate,
            "do not fit in memory",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="memory is capped on Linux"),
        ),
    ],
)
def test_a_failing_library_becomes_an_input_error(tmp_path, parse, message):
    with pytest.raises(cp.InputError, match=message):
        read_in_child(parse, tmp_path, ReadOptions(), NUMPY, size=1)


def test_what_a_library_prints_reaches_neither_the_result_nor_the_user(tmp_path, capfd):
    model = read_in_child(chatter, tmp_path, ReadOptions(), NUMPY, size=1)
    assert np.all(model.stress == 7)
    assert model.ids[0] != os.getpid()
    assert model.stress.flags.writeable
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("suffix", "module", "command"),
    [
        (".rmed", "h5py", "h5py"),
        (".vmap", "h5py", "h5py"),
        (".e", "netCDF4", "netCDF4"),
        (".rst", "ansys.mapdl.reader", "ansys-mapdl-reader"),
        (".op2", "pyNastran", "pyNastran"),
    ],
)
def test_an_absent_library_gives_its_install_command(
    tmp_path, monkeypatch, suffix, module, command
):
    monkeypatch.setitem(sys.modules, module, None)
    path = tmp_path / f"a{suffix}"
    path.write_bytes(b"data")
    with pytest.raises(cp.InputError, match=f'pip install "{command}"'):
        cp.read(path)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no cap on processor time")
def test_imports_do_not_count_against_the_file_and_the_limit_holds_after_them(tmp_path):
    (tmp_path / "slow").mkdir()
    (tmp_path / "slow" / "part.py").write_text(
        "import time\nend = time.process_time() + 1.5\nwhile time.process_time() < end: pass"
    )
    assert len(read_in_child(import_slowly, tmp_path, ReadOptions(), NUMPY, size=1)) == 1
    (tmp_path / "slow" / "part.py").write_text("")
    (tmp_path / "spin").touch()
    with pytest.raises(cp.InputError, match="ran past its limit"):
        read_in_child(import_slowly, tmp_path, ReadOptions(), NUMPY, size=1)


def test_on_windows_the_clock_ends_a_library_that_loops(tmp_path):
    with pytest.raises(cp.InputError, match=r"ran past its limit .*\(status 1\)"):
        read_in_child(spin_on_windows, tmp_path, ReadOptions(), NUMPY, size=1)


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["posix", "windows"])
def test_a_request_to_a_child_that_has_ended_is_dropped(number):
    class Broken(io.RawIOBase):
        def writable(self):
            return True

        def write(self, data):
            raise OSError(number, os.strerror(number))

    _send("request", pipe := io.BufferedWriter(Broken()))
    assert pipe.closed
