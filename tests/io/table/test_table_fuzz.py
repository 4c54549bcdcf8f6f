"""Seeded damage to every kind of table. CRITPLANE_FUZZ sets the number of trials for each."""

import contextlib
import io
import os
import random
import re
import warnings

import numpy as np
import openpyxl
import pytest

import critplane as cp
import logger_samples
from critplane.fit import read_specimens
from table_samples import LISTS, NODES, SAMPLES, TENSORS, rpc3

TRIALS = int(os.environ.get("CRITPLANE_FUZZ", "120"))
SCRAPS = [bytes([byte]) for byte in b'\n\r\t ,;.-+"#%*@([e0\xff'] + [b"9" * 30, b"nan", b"1e999"]


def damaged(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice([1, 1, 2, 5])):
        start = generator.randrange(len(data) + 1)
        end = start + generator.choice([0, 1, 1, 4, 40])
        other = generator.randrange(len(data) + 1)
        data[start:end] = generator.choice(
            [b"", generator.choice(SCRAPS), generator.randbytes(1), data[other : other + 60]]
        )
    return bytes(data[: generator.randrange(len(data) + 1)] if generator.random() < 0.15 else data)


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def workbook(stream):
    book = openpyxl.Workbook()
    for row in [["sx", "sy", "sz", "sxy", "syz", "sxz"], *TENSORS.tolist()]:
        book.active.append(row)
    book.save(stream)


LOGS = {f"{name}.txt": text for name, text in logger_samples.SAMPLES.items()}
FILES = {name: text.encode() for name, text in (SAMPLES | LISTS | LOGS).items()} | {
    "wide.csv": SAMPLES["plain.csv"].replace(",", ";").replace(".", ",").encode("utf-16"),
    "book.xlsx": saved(workbook),
    "a.npy": saved(lambda stream: np.save(stream, TENSORS)),
    "a.npz": saved(lambda stream: np.savez(stream, stress=TENSORS, ids=[1, 2, 3])),
    "load.rsp": rpc3(np.arange(40).reshape(20, 2)),
}


@pytest.mark.parametrize("name", FILES)
def test_damage_gives_a_result_or_our_own_error(tmp_path, name):
    generator, path, messages = random.Random(name), tmp_path / name, []
    for _ in range(TRIALS):
        path.write_bytes(damaged(FILES[name], generator))
        for read in (cp.read_channels, lambda path: cp.read(path, component_order="ansys")):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", cp.FatigueWarning)
                try:
                    assert len(read(path)) > 0
                except cp.InputError as error:
                    messages.append(str(error))
    assert messages
    assert all(name in message for message in messages)
    # In a table, an exception that `read` had to convert is a fault of ours.
    assert not [message for message in messages if "not a readable table file" in message]


@pytest.mark.parametrize("name", SAMPLES | LISTS)
def test_damage_within_a_row_never_loses_it_in_silence(tmp_path, name):
    generator, path = random.Random(name), tmp_path / name
    lines = FILES[name].split(b"\n")
    rows = [i for i, line in enumerate(lines) if b"0.33" in line or re.search(rb"330+E", line)]
    for _ in range(TRIALS):
        row = generator.choice(rows)
        line = bytearray(lines[row])
        # Not at its start, where a comment mark is meant to remove it.
        start = generator.randrange(len(line) - len(line.lstrip()) + 1, len(line))
        line[start : start + generator.choice([0, 1, 9, 99])] = generator.choice(SCRAPS[2:])
        path.write_bytes(b"\n".join([*lines[:row], line, *lines[row + 1 :]]))
        try:
            stress = cp.read(path).stress
        except (cp.InputError, cp.FatigueWarning):
            continue
        assert stress.shape[0] * stress.shape[1] >= 3, bytes(line)


@pytest.mark.parametrize("name", [name for name in LOGS if "by row" not in name])
def test_damage_within_a_sample_never_loses_it_in_silence(tmp_path, name):
    generator, path = random.Random(name), tmp_path / name
    lines = FILES[name].split(b"\n")
    rows = [i for i, line in enumerate(lines) if re.search(rb"(?:10|20|30|15|25)[.,][27]?5", line)]
    for _ in range(TRIALS):
        row = generator.choice(rows)
        line = bytearray(lines[row])
        start = generator.randrange(1, len(line))
        line[start : start + generator.choice([0, 1, 9, 99])] = generator.choice(SCRAPS[2:])
        path.write_bytes(b"\n".join([*lines[:row], line, *lines[row + 1 :]]))
        try:
            channels = cp.read_channels(path, ["Fx", "Mz"])
        except (cp.InputError, cp.FatigueWarning):
            continue
        assert len(channels) >= 6, bytes(line)


# The reader, which gives a value for each row; and the file, whose last three lines are rows.
OTHERS = {
    "blocks": (
        lambda path: cp.read_blocks(path).count,
        "range [kN],mean,count\n{},0,10\n{},5,200\n{},9,3000\n",
    ),
    "matrix": (
        lambda path: np.unique(cp.read_blocks(path).amplitude),
        "range/mean,1,5\n{},2,10\n{},5,20\n{},9,30\n",
    ),
    "psd": (
        lambda path: cp.read_psd(path).frequency,
        "f [Hz];PSD [g2/Hz]\n{};0.5\n{};0.25\n{};0.5\n",
    ),
    "tests": (
        lambda path: read_specimens(path).cycles,
        "sigma_a,cycles,note\n{},1e7,run-out\n{},2e5,\n{},3e4,broke\n",
    ),
}


@pytest.mark.parametrize("name", OTHERS)
def test_damage_to_spectra_and_tables_of_tests(tmp_path, name):
    generator, path, (read, form) = random.Random(name), tmp_path / "a.csv", OTHERS[name]
    data = form.format(110.5, 220.5, 330.5).encode()
    path.write_bytes(data)
    assert len(read(path)) == 3
    for _ in range(TRIALS):
        path.write_bytes(damaged(data, generator))
        with contextlib.suppress(cp.InputError, cp.FatigueWarning):
            assert len(read(path)) > 0
        lines = data.split(b"\n")
        line = lines[row := generator.randrange(1, 4)]
        start = generator.randrange(1, len(line))
        # A zero would be a count, and rightly remove its row.
        scrap = generator.choice([scrap for scrap in SCRAPS[2:] if scrap != b"0"])
        lines[row] = line[:start] + scrap + line[start + generator.choice([0, 0, 99]) :]
        path.write_bytes(b"\n".join(lines))
        with contextlib.suppress(cp.InputError, cp.FatigueWarning):
            # In a matrix, blank counts are zeros.
            assert len(read(path)) == 3 or lines[row].endswith(b",,"), lines[row]


def test_damage_to_a_data_frame():
    pd = pytest.importorskip("pandas")
    generator = random.Random(0)
    labels = ["node", "step", "time", "element_id", "x", "mises", "S11", "", None, 3, ("a", "kN")]
    cells = [None, np.nan, np.inf, -1, 0.5, 2**70, "a", "1,5", 1j, pd.NaT, pd.Timestamp(0), [1]]
    readers = (
        lambda frame: cp.read(frame).stress.reshape(-1, 6),
        lambda frame: cp.Harmonic(cos=frame),
        cp.read_channels,
    )
    for _ in range(TRIALS):
        frame = pd.DataFrame(TENSORS, NODES, ["S11", "S22", "S33", "S12", "S23", "S13"], object)
        extra = pd.Series([1, 2, 3], NODES, object)
        frame.insert(generator.randrange(7), generator.choice(labels), extra, True)
        if generator.random() < 0.7:
            frame.iat[generator.randrange(3), generator.randrange(7)] = generator.choice(cells)
        frame = frame.infer_objects()
        for read in readers:
            try:
                assert len(read(frame)) == 3, frame
            except (cp.InputError, cp.FatigueWarning) as error:
                assert "not a readable table" not in str(error), frame  # noqa: PT017
