"""The data lines of an ASCII .frd file, many at a time."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from critplane._text import transposed
from critplane.mesh import Floats, Integers, runs

_WIDTH = 12  # of a number as CalculiX writes it: -1.23456E+02
_SPACE, _MINUS, _ZERO = b" -0"
# The range of each of its characters.
_LOWEST = np.frombuffer(b" 0.00000E+00", np.uint8)
_SPANS = np.frombuffer(b"-9.99999e-99", np.uint8) - _LOWEST

# For each exponent: multiplying the six digits by one and dividing by the other is exact.
_EXPONENTS = [*range(100), *range(0, -100, -1)]
_TIMES = np.array([float(f"1e{max(power - 5, 0)}") for power in _EXPONENTS])
_OVER = np.array([float(f"1e{max(5 - power, 0)}") for power in _EXPONENTS])

# Numbers touch, and on Windows have three digits of exponent: 1.00000E+0022.00000E+002.
_NUMBER = re.compile(
    rb"""\s*+ (?: ([+-]?\d*+\.\d++) (?: [EeDd]([+-]?\d{1,3}) | ([+-]\d{3}) )? (?![.EeDd])
             | ([+-]?(?:nan(?:\(ind\))?|inf(?:inity)?)) )""",
    re.X | re.I,
)
_WINDOWS_NOT_FINITE = re.compile(rb"[+-]?1\.\#(?:QNAN|SNAN|IND|INF)0*(?:E\+000)?")


class LineError(Exception):
    """Something is wrong with a line of the text, counted from 0."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def node_lines(text: bytes, label_width: int, count: int) -> tuple[Integers, Floats]:
    """The labels and the `count` numbers of lines such as " -1  label  x  y  z"."""
    length = text.find(b"\n") + 1
    start = 3 + label_width
    end = start + _WIDTH * count
    if length > end and len(text) % length == 0:
        # One row for each column of the text, so that every step runs over adjacent bytes.
        columns = transposed(np.frombuffer(text, np.uint8).reshape(-1, length))
        labels, good = _integers(columns[3:start])
        values = _standard_numbers(columns[start:end].reshape(count, _WIDTH, -1))
        frame = zip(
            b" -1" + b" " * (length - end - 1) + b"\n", (0, 1, 2, *range(end, length)), strict=True
        )
        framed = all(columns[at].tobytes() == b"%c" % char * len(labels) for char, at in frame)
        if values is not None and framed and good.all():
            return labels, values.T
    return _irregular_lines(text, start, count)


def with_numbered_materials(text: bytes, label_width: int, names: dict[str, int]) -> bytes:
    """Old versions write the name of an element's material. `names` gains the new ones."""

    def numbered(found: re.Match[bytes]) -> bytes:
        number = names.setdefault(found[2].decode("latin-1").strip(), len(names) + 1)
        return found[1] + b"%5d" % number

    head = rb"(?m)^( -1[ \d]{%d})(\S.{0,79})$" % (label_width + 10)
    return re.sub(head, numbered, text)


def element_lines(text: bytes, label_width: int) -> tuple[Integers, Integers, Integers]:
    """Whole records: (label, type, group, material) of each, its number of nodes, and the nodes."""
    data = np.frombuffer(text + b" " * 32, np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    if np.any(data[ends[ends > 0] - 1] == _SPACE):
        trimmed = b"\n".join(line.rstrip() for line in text.split(b"\n"))
        return element_lines(trimmed, label_width)
    starts = np.concatenate([[0], ends[:-1] + 1])
    lines = np.flatnonzero(ends > starts)
    starts, lengths = starts[lines], (ends - starts)[lines]
    keyed = (data[starts] == _SPACE) & (data[starts + 1] == _MINUS)
    first = keyed & (data[starts + 2] == ord("1")) & (lengths >= 3 + label_width + 15)
    further = keyed & (data[starts + 2] == ord("2")) & ((lengths - 3) % label_width == 0)
    further[:1] = False
    _require(first | further, lines, "not a line of an element's definition")

    def fields(offsets: Integers, width: int, owners: Integers) -> Integers:
        windows = np.ndarray(len(data) - width, f"V{width}", data, strides=(1,))
        values, good = _integers(transposed(windows[offsets].view(np.uint8).reshape(-1, width)))
        _require(good, owners, "not a whole number")
        return values

    at, owners = starts[first] + 3, lines[first]
    labels = fields(at, label_width, owners)
    others = fields((at[:, None] + label_width + [0, 5, 10]).ravel(), 5, owners.repeat(3))
    counts = np.where(further, (lengths - 3) // label_width, 0)
    nodes = fields(runs(starts + 3, counts, label_width), label_width, np.repeat(lines, counts))
    sizes = np.add.reduceat(counts, np.flatnonzero(first))
    return np.column_stack([labels, others.reshape(-1, 3)]), sizes, nodes


def _require(good: NDArray[np.bool_], lines: Integers, cause: str) -> None:
    if not good.all():
        raise LineError(int(lines[good.argmin()]), cause)


def _decimal(digits: NDArray[np.uint8]) -> NDArray[np.int32 | np.int64]:
    """Two digits fit in a byte, which halves the work on wide integers."""
    odd = len(digits) % 2
    first, *pairs = *digits[:odd], *(digits[odd::2] * np.uint8(10) + digits[odd + 1 :: 2])
    value: NDArray[np.int32 | np.int64] = first.astype(np.int32 if len(digits) < 10 else np.int64)
    for pair in pairs:
        value *= 100
        value += pair
    return value


def _integers(columns: NDArray[np.uint8]) -> tuple[Integers, NDArray[np.bool_]]:
    """Right-aligned digits, one field in each column, and which fields are no more than that."""
    is_space = columns == _SPACE
    first = is_space.all(axis=1).argmin()
    columns, is_space = columns[first:], is_space[first:]
    # A space may follow only a space, and the last character is none.
    good = columns - np.uint8(_ZERO) <= 9
    good[1:-1] |= is_space[1:-1] & is_space[:-2]
    good[:-1][:1] |= is_space[:1]
    return _decimal(columns & np.uint8(15)).astype(np.int64), np.asarray(good.all(axis=0))


def _standard_numbers(fields: NDArray[np.uint8]) -> Floats | None:
    """(numbers, 12, lines) characters as (numbers, lines) values, or None for any other layout."""
    above = (fields - _LOWEST[:, None]).swapaxes(0, 1)
    if (above.max(axis=(1, 2)) > _SPANS).any():
        return None
    sign, letter, exponent_sign = above[0], above[8], above[9]
    # These three may be only at either end of their spans.
    if (sign * (_SPANS[0] - sign) | letter & np.uint8(31) | exponent_sign & np.uint8(1)).any():
        return None
    powers = exponent_sign * np.uint8(50) + above[10] * np.uint8(10) + above[11]
    above[2] = above[1]  # The first digit moves up to the others, in place of the point.
    digits = _decimal(above[2:8])
    digits *= np.int8(1) - (sign >> np.uint8(1) & np.uint8(2)).view(np.int8)
    index = powers.astype(np.intp)
    values: Floats = _TIMES.take(index)
    values *= digits
    values /= _OVER.take(index)
    return values


def _irregular_lines(text: bytes, start: int, count: int) -> tuple[Integers, Floats]:
    """The slow way, for other widths and exponents, NaN, and finding the line that is wrong."""
    labels, rows = [], []
    for index, line in enumerate(text.split(b"\n")):
        line = line.rstrip()
        if not line:
            continue
        if not line.startswith(b" -1") or not line[3:start].lstrip().isdigit():
            raise LineError(index, "not a node's line")
        rest = _WINDOWS_NOT_FINITE.sub(b" nan", line[start:])
        row, position = [], 0
        while match := _NUMBER.match(rest, position):
            mantissa, exponent, bare_exponent, word = match.groups()
            if word:
                row.append(math.nan if b"nan" in word.lower() else float(word))
            else:
                row.append(float(mantissa + b"e" + (exponent or bare_exponent or b"0")))
            position = match.end()
        if position < len(rest) or len(row) != count:
            raise LineError(index, f"expected a node's label and {count} numbers")
        labels.append(int(line[3:start]))
        rows.append(row)
    return np.array(labels, np.int64), np.array(rows, np.float64).reshape(-1, count)
