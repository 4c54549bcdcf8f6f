"""Seeded damage to Nastran's HDF5 and to the parts of a distributed Ansys run.

CRITPLANE_FUZZ sets the number of trials. Each forks from a process that has the library loaded:
a new child would spend a hundred times longer on its imports than on the file.
"""

import importlib
import os
import pickle
import random
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import critplane as cp
import nastran_hdf5_writer
import rst_writer
from critplane.io import _child

TRIALS = int(os.environ.get("CRITPLANE_FUZZ", "120")) // 2
LIBRARIES = {"hdf5": "h5py", "rst": "ansys.mapdl.reader.rst"}
EXTREMES = [0, -1, 1, 7, 1000, 2**31 - 1, -(2**31)]


def read_in_fork(parse, path, options, library, size=None):
    source, sink = map(open, os.pipe(), ("rb", "wb"))
    if not (process := os.fork()):
        try:
            try:
                with _child._explained(library):
                    _child._limit_resources(size or path.stat().st_size)
                    answer = parse(path, options)
            except cp.InputError as error:
                answer = error
            pickle.dump(answer, sink)
            sink.close()
        finally:
            os._exit(0)
    sink.close()
    with source:
        data = source.read()
    os.waitpid(process, 0)
    answer = pickle.loads(data) if data else cp.InputError("the library crashed")
    if isinstance(answer, cp.InputError):
        raise answer
    return answer


def damaged_hdf5(folder, chance):
    import h5py

    path = nastran_hdf5_writer.write(folder / "a.h5")
    if (kind := chance.random()) < 0.2:
        data = bytearray(path.read_bytes())
        at = chance.choice(np.flatnonzero(data))
        data[at : at + 1] = chance.randbytes(1)
        path.write_bytes(data)
        return path, False
    with h5py.File(path, "r+") as file:
        names = []
        file.visit(names.append)
        name = chance.choice([name for name in names if hasattr(file[name], "dtype")])
        rows = file.pop(name)[()]
        if kind < 0.8:
            cells = rows[chance.choice(rows.dtype.names)]
            cells.flat[chance.randrange(cells.size)] = chance.choice(EXTREMES)
        elif kind < 0.9:
            rows = rows[[chance.randrange(len(rows)) for _ in range(len(rows) + 1)]]
        if kind < 0.95:
            file[name] = rows
    return path, kind < 0.8 or "RESULT/ELEMENTAL" not in name


def damaged_rst(folder, chance):
    paths = rst_writer.write_parts(folder)
    chance.shuffle(paths)
    words = np.fromfile(paths[0], "<i4")
    if (kind := chance.random()) > 0.9:
        return [chance.choice(paths) for _ in range(chance.randint(2, 4))], True
    if kind < 0.8:
        at = chance.choice(np.flatnonzero(words)) if kind < 0.65 else chance.randrange(103, 185)
        words[at] = chance.choice([*EXTREMES, words[at] ^ 1 << chance.randrange(31)])
    else:
        words = words[: chance.randrange(len(words))]
    words.tofile(paths[0])
    chance.shuffle(paths)
    return paths, True


def fuzz(format, folder):
    """Returns how many were refused. Any other has all its elements, or says that it has not."""
    damaged, elements = {"hdf5": (damaged_hdf5, 2), "rst": (damaged_rst, 3)}[format]
    refused = 0
    for trial in range(TRIALS):
        source, has_all = damaged(folder, random.Random(trial))
        try:
            model = cp.read(source)
        except cp.InputError as error:
            # cp.read wraps every exception, which must not hide a fault outside the child.
            assert isinstance(error.__cause__, cp.InputError | None), trial  # noqa: PT017
            refused += 1
            continue
        is_told = model.warnings or any("left out" in note for note in model.notes)
        found = np.unique(model.ids if model.element_ids is None else model.element_ids)
        assert len(found) >= elements or is_told or not has_all, trial
    return refused


@pytest.mark.unsanitized
@pytest.mark.skipif(sys.platform != "linux", reason="it forks, and caps the memory")
@pytest.mark.parametrize("format", LIBRARIES)
def test_damage_gives_an_input_error_or_every_element(tmp_path, format):
    if importlib.util.find_spec(LIBRARIES[format].partition(".")[0]) is None:
        pytest.skip(f"needs {LIBRARIES[format]}")
    paths = os.pathsep.join([str(Path(__file__).parents[1]), *sys.path])
    done = subprocess.run(
        [sys.executable, __file__, format, tmp_path],
        env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
        timeout=120 + 2 * TRIALS,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert 0.1 < int(done.stdout.split()[-1]) / TRIALS < 0.9, done.stderr


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for module in (LIBRARIES[sys.argv[1]], "critplane.io.nastran"):
        importlib.import_module(module)
    importlib.import_module(f"critplane.io.{sys.argv[1]}._read").read_in_child = read_in_fork
    print(fuzz(sys.argv[1], Path(sys.argv[2])))
