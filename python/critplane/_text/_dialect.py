"""How a file's lines split into cells, and which of the cells hold numbers."""

import csv
import re
from collections import Counter
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import filterfalse, pairwise

from critplane._errors import InputError
from critplane._text._numbers import (
    COMMA,
    COMPLEX,
    COMPLEX_ADVICE,
    EITHER_WAY,
    NO_VALUE,
    POINT,
    Notation,
    is_number,
)

SPACES = " "
# "#3" is a specimen's label and "#N/A" a spreadsheet's gap: neither starts a comment.
COMMENT = re.compile(r"\s*\"?(?:#(?!\d|#*[,;\t]\s*-?\d|N/?[AV]\b|[A-Z/0]+[!?])|%|!|//)")
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.I)
# What Abaqus and Ansys print under a listing.
SUMMARY_START = re.compile(r"\s*(?:minimum|maximum|total)\b", re.I)
SUMMARY_LINE = re.compile(r"\s*(?:at\s|node|elem|value|int|sec|face|min|max|total)", re.I)
_DELIMITERS = (";", "\t", "|", ",", SPACES)
_QUOTED_WORD = re.compile(r'"([^"]*)"|(\S+)')
_BEFORE_SIGN = re.compile(r"(?<=[\d.,])(?=[+-]\d*[.,]\d|[+-]\d+[.,])")
_AFTER_EXPONENT = re.compile(r"([eEdD][+-]\d\d)(?=\d[.,]\d+[eEdD][+-]\d\d)")
_LONG_EXPONENT = re.compile(r"([eEdD][+-]\d\d\d)(?=\d[.,]\d+[eEdD][+-]\d\d\d)")
_WIDE_GAP = re.compile(r"\s{2,}")
_THIN_SPACE = re.compile(r"(?<=\d)[\u00a0\u202f\u2009](?=\d{3}(?!\d))")
WITH_UNIT = re.compile(r"([+\-−]?[\d.,]{1,40}(?:[eEdD][+-]?\d+)?)\s?([^\s\d.,+-]\S*)")
_BEFORE_UNIT = re.compile(r"(?<=[\d.])[ \u00a0](?=[^\s\d.+\-−])")
_CELLS_SNIFFED = 64
_COLUMN_LIMIT = 100_000


@lru_cache(maxsize=256)
def _untouch(word: str) -> list[str]:
    """The numbers in a word such as -1.5E+02-2.5E+01, or else the word itself."""
    if len(word) > 4096 or is_number(word):
        return [word]
    apart = _BEFORE_SIGN.sub(" ", word)
    # Without a sign between them, only the form d.dddE+dd tells where the next one starts.
    if re.search(r"(?:^| )[+-]?\d[.,]\d+[eEdD][+-]\d{3,4}[.,]", apart):
        apart = _AFTER_EXPONENT.sub(r"\1 ", _LONG_EXPONENT.sub(r"\1 ", apart))
    parts = apart.split()
    return parts if all(map(is_number, parts)) else [word]


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    notation: Notation = field(default_factory=Notation)
    #: For each column, whether it holds numbers.
    numeric: tuple[bool, ...] = ()
    #: Where the fields end, in a file of fixed widths.
    edges: tuple[int, ...] = ()
    #: Whether a single space belongs to its cell.
    phrases: bool = False
    #: For each column, the unit that follows its numbers. Empty if no column has one.
    cell_units: tuple[str, ...] = ()

    def split(self, line: str) -> list[str]:
        """The trimmed cells of a line."""
        if not self.cell_units:
            return self._cells(line)
        cells = self._cells(_BEFORE_UNIT.sub("", line) if self.delimiter == SPACES else line)
        for column, (cell, unit) in enumerate(zip(cells, self.cell_units, strict=False)):
            if unit and (found := WITH_UNIT.fullmatch(cell)) and found[2] == unit:
                cells[column] = found[1]
        return cells

    def _cells(self, line: str) -> list[str]:
        if self.delimiter == SPACES:
            return self._words(line)
        cells = line.split(self.delimiter)
        if '"' in line:
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            except csv.Error:
                return [line]
        return [cell.strip() for cell in cells]

    def _words(self, line: str) -> list[str]:
        if '"' in line:
            return [quoted or bare for quoted, bare in _QUOTED_WORD.findall(line)]
        if self.phrases:
            return _WIDE_GAP.split(line.strip())
        if not line.isascii():
            line = _THIN_SPACE.sub("'", line)
        words = line.split()
        if not all(map(is_number, words)):
            words = [part for word in words for part in _untouch(word)]
        if len(words) < len(self.edges) and len(line.rstrip()) == self.edges[-1]:
            fields = [line[start:end] for start, end in pairwise((0, *self.edges))]
            if all(not cell[-1].isspace() and is_number(cell.strip()) for cell in fields):
                return [cell.strip() for cell in fields]
        return words


def _is_several_numbers(cell: str) -> bool:
    parts = [part for word in re.split(r"[\s;|]+", cell) if word for part in _untouch(word)]
    return len(parts) > 1 and all(map(is_number, parts))


def _count_numbers(cells: list[str], delimiter: str) -> int:
    """How many numbers a line yields; none if the delimiter is plainly not its own."""
    cells = cells[:_CELLS_SNIFFED]
    others = list(filterfalse(is_number, cells))
    count = len(cells) - len(others)
    if delimiter == SPACES:
        return count if 2 * count >= len(cells) else 0
    if len(cells) < 2 or any(map(_is_several_numbers, others)):
        return 0
    if delimiter == "\t" and any(cell[-1:] == "," and "." in cell for cell in others):
        return 0
    return count


def _find_delimiter(name: str, lines: list[str]) -> str:
    lines = lines[:: len(lines) // 150 + 1]
    scores = {
        delimiter: sum(
            _count_numbers(dialect.split(line), delimiter)
            for line in lines
            if delimiter == SPACES or delimiter in line
        )
        for delimiter, dialect in zip(_DELIMITERS, map(Dialect, _DELIMITERS), strict=True)
    }
    best = max(scores.values())
    if best == 0:
        if any(COMPLEX.search(line[:1000]) for line in lines):
            raise InputError(f"{name}: {COMPLEX_ADVICE}")
        raise InputError(f"{name}: holds no rows of numbers")
    return next(delimiter for delimiter in _DELIMITERS if scores[delimiter] >= 0.45 * best)


def _is_one_column(name: str, lines: list[str], decimal: str | None) -> bool:
    """Whether lines such as 12,5 are one number each, not two."""
    lines = [line.strip() for line in lines]
    first = next((i for i, line in enumerate(lines) if COMMA.parse(line) is not None), None)
    if first is None:
        return False
    above = [line.split(",") for line in lines[:first] if line]
    rows = [line for line in lines[first:] if any(map(is_number, line.split(",")))]
    if any(COMMA.parse(row) is None for row in rows):
        return False
    # The line above a column of numbers is its name, not a row or the names of several.
    if above and len(above[-1]) > 1:
        return decimal == "," and not any(map(is_number, above[-1]))
    if decimal:
        return decimal == ","
    whole = any("," not in row for row in rows[:-1])
    if above or whole or any(re.search(r",0\d|^-0,", row) for row in rows):
        return True
    example = next((row for row in rows if "," in row), rows[0])
    raise InputError(
        f"{name}, line {first + 1}: {example!r} may be one number with a decimal comma, or two "
        "numbers. Add a line above that names the columns, or give `decimal`"
    )


def _tabs_only_align(lines: list[str]) -> bool:
    """Whether rows differ in their count of tabs, but not in their count of numbers."""
    rows = [line for line in lines if all(map(is_number, line.split()))]
    return len({row.count("\t") for row in rows}) > len({len(row.split()) for row in rows}) == 1


def _find_notation(name: str, sample: list[str], rows: list[list[str]], delimiter: str) -> Notation:
    marks: Counter[str] = Counter()
    doubtful: dict[str, str] = {}
    marked = [cell for cells in rows for cell in cells if "," in cell or "." in cell]
    # Without a comma, or two points in a cell, the first number that tells is as good as all.
    text = "".join(marked)
    is_plain = text.isascii() and "," not in text and text.count(".") == len(marked)
    for cell in marked:
        if marks and is_plain:
            break
        if EITHER_WAY.fullmatch(cell):
            doubtful.setdefault(cell[-4], cell)
        elif cell.endswith("."):  # Means the same either way.
            continue
        elif POINT.parse(cell) is not None:
            marks["."] += 1
        elif COMMA.parse(cell) is not None:
            marks[","] += 1
    if marks:
        # With both marks in use, neither can be trusted to group thousands.
        return Notation(marks.most_common(1)[0][0], grouping=len(marks) == 1)
    usual, unusual = (",", ".") if delimiter == ";" else (".", ",")
    if unusual not in doubtful:
        return Notation(usual, grouping=False)
    cell = doubtful[unusual]
    line = next((f", line {i + 1}" for i, text in enumerate(sample) if cell in text), "")
    raise InputError(
        f"{name}{line}: in {cell!r} the {unusual!r} may be a decimal mark or a thousands "
        "separator, and no other number in the file tells. Give `decimal`, or save the numbers "
        "without thousands separators or with another count of decimals"
    )


def _without_summaries(lines: list[str]) -> list[str]:
    kept, inside = [], False
    for line in lines:
        inside = bool(SUMMARY_START.match(line) or (inside and SUMMARY_LINE.match(line)))
        if not inside:
            kept.append(line)
    return kept


def _has_phrases(lines: list[str]) -> bool:
    """Whether wide gaps part the cells, some of which are several words, as in "hard steel"."""
    rows = [cells for line in lines if any(map(is_number, cells := _WIDE_GAP.split(line.strip())))]
    cells = [cell for row in rows for cell in row]
    if len({len(row) for row in rows}) != 1 or 2 * len(rows) < len(lines):
        return False
    return any(" " in cell for cell in cells) and not any(map(_is_several_numbers, cells))


def _find_edges(lines: list[str], width: int) -> tuple[int, ...]:
    found = {
        tuple(word.end() for word in re.finditer(r"\S+", line))
        for line in lines
        if len(words := line.split()) == width and all(map(is_number, words))
    }
    return found.pop() if len(found) == 1 else ()


def _find_columns(rows: list[list[str]], dialect: Dialect) -> Dialect:
    widths: Counter[int] = Counter()
    for cells in rows:
        widths[len(cells)] += sum(map(is_number, cells[:_CELLS_SNIFFED]))
    width = max(widths, key=lambda width: (widths[width], width))
    numeric = []
    for column in zip(*(cells for cells in rows if len(cells) == width), strict=True):
        filled = [cell for cell in column if cell and not NO_VALUE.fullmatch(cell)]
        numbers = sum(map(is_number, filled))
        numeric.append(numbers > 0 and 2 * numbers >= len(filled))
    return replace(dialect, numeric=tuple(numeric))


def sniff(name: str, sample: list[str], delimiter: str | None, decimal: str | None) -> Dialect:
    """The dialect of a file, from a sample of its lines."""
    lines = ["" if COMMENT.match(line) else line for line in sample]
    filled = [line for line in lines if line.strip()]
    if not any(line.strip() for line in sample):
        raise InputError(f"{name}: the file is empty")
    for line in filled:
        if len(line) > _COLUMN_LIMIT and len(re.findall(r"[\s,;|]+", line)) > _COLUMN_LIMIT:
            raise InputError(f"{name}: a line has more than {_COLUMN_LIMIT:,} cells")
    if declared := SEPARATOR_LINE.fullmatch(sample[0].strip(" ")):
        delimiter = declared[1] if declared[1] in _DELIMITERS else None
    if delimiter is None:
        delimiter = _find_delimiter(name, filled)
        if delimiter == "," and _is_one_column(name, sample, decimal):
            delimiter = SPACES
        if delimiter == "\t" and _tabs_only_align(filled):
            delimiter = SPACES
    dialect = Dialect(delimiter)
    if delimiter == SPACES:
        filled = _without_summaries(filled) or filled
        dialect = replace(dialect, phrases=_has_phrases(filled))
        widest = Counter(len(words) for line in filled if is_number((words := line.split())[0]))
        for width in sorted(widest, reverse=True)[:1]:
            dialect = replace(dialect, edges=_find_edges(filled[:-1] or filled, width))
    rows = [cells for cells in map(dialect.split, filled) if any(map(is_number, cells))]
    if delimiter == SPACES:
        rows = [cells for cells in rows if _count_numbers(cells, SPACES)]
    if not rows:
        raise InputError(f"{name}: holds no rows of numbers")
    dialect = _find_columns(rows, dialect)
    values = [
        [cell for cell, numeric in zip(cells, dialect.numeric, strict=True) if numeric]
        for cells in rows
        if len(cells) == len(dialect.numeric)
    ]
    notation = Notation(decimal) if decimal else _find_notation(name, sample, values, delimiter)
    return replace(dialect, notation=notation)
