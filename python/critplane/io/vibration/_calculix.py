"""The participation factors and the mass, which CalculiX prints in its .dat file."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from critplane._errors import InputError
from critplane._text import Source, open_binary
from critplane.mesh import Floats, Model

_EIGENVALUES, _FACTORS, _MASS = "EIGENVALUEOUTPUT", "PARTICIPATIONFACTORS", "TOTALEFFECTIVEMASS"
_TITLE = re.compile(r" +(?:[A-Z] +){8,}[A-Z]\s*")
# Fortran drops the E before an exponent of three digits.
_NUMBER = re.compile(r"(-?\d+\.\d+)E?([+-]\d+)")
_BLOCK = 1 << 20

# By title, the rows of a table by mode; a row without a mode has the number 0.
_Run = dict[str, dict[int, list[float]]]


def mode_number(label: str) -> int | None:
    """From the label of a step."""
    found = re.search(r"\bmode (\d+)", label)
    return int(found[1]) if found else None


def read_participation(
    results: Sequence[Path], model: Model, steps: list[int]
) -> tuple[Floats, float | None, Path]:
    """The factors of these steps, the mass and their file: of the run with the same frequencies."""
    numbers = [mode_number(model.step_labels[step]) or -1 for step in steps]
    files = [path.with_suffix(".DAT" if path.suffix.isupper() else ".dat") for path in results]
    if not (present := [file for file in files if file.is_file()]):
        raise InputError(
            f"{files[0]}: no such file. CalculiX prints the participation factors there: keep it "
            "beside the .frd, or give participation"
        )
    found = []
    for file in present:
        for run in _runs(file):
            rows = [
                [run.get(name, {}).get(n, []) for n in numbers] for name in (_EIGENVALUES, _FACTORS)
            ]
            if min(len(row) for table in rows for row in table) < 3:
                continue
            frequency, factors = (np.array([row[:3] for row in table]) for table in rows)
            if np.allclose(frequency[:, 2], model.times[steps], rtol=1e-5, atol=0):
                mass = run.get(_MASS, {}).get(0, [0.0])[0]
                found.append((factors, mass or None, file))
    if not found:
        raise InputError(
            f"{present[0]} has no participation factors of modes with these frequencies, so it is "
            "of another run or cut short: solve again, or give participation"
        )
    size = np.abs(found[0][0]).max()
    if any(np.abs(other[0] - found[0][0]).max() > 1e-4 * size for other in found):
        raise InputError(
            f"{present[0]} has several runs with these frequencies, whose factors differ: give "
            "participation"
        )
    return found[0]


def _lines(file: Path) -> Iterator[str]:
    with open_binary(file) as stream:
        source, position = Source(stream, str(file)), 0
        while data := source.block(position, _BLOCK):
            position += len(data)
            yield from source.text(data).upper().splitlines(keepends=True)


def _runs(file: Path) -> Iterator[_Run]:
    run: _Run = {}
    table: dict[int, list[float]] | None = None
    for line in _lines(file):
        if _TITLE.fullmatch(line):
            title = "".join(line.split())
            if title == _EIGENVALUES:
                yield run
                run = {}
            wanted = title in (_EIGENVALUES, _FACTORS, _MASS)
            table = run.setdefault(title, {}) if wanted else None
        elif table is not None and line.endswith("\n") and (cells := _NUMBER.findall(line)):
            first = line.split()[0]
            values = [float(f"{mantissa}e{exponent}") for mantissa, exponent in cells]
            table.setdefault(int(first) if first.isdecimal() else 0, values)
        elif table and not line.strip():
            table = None
    yield run
