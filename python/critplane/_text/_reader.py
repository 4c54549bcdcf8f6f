"""The one table reader."""

import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from critplane._errors import InputError, warn
from critplane._text._bulk import Columns, parse_block, split_runs
from critplane._text._cell_units import IsUnit, sniff_with_units
from critplane._text._decode import FilePath, Source, open_binary
from critplane._text._dialect import SPACES, Dialect, sniff
from critplane._text._scanner import Scanner
from critplane._text._table import Table, concatenate, name_key
from critplane._text._workbook import is_workbook, read_sheet

_FIRST_BLOCK = 1 << 14
_BLOCK = 1 << 21
# From here on, Arrow makes up for its import even against NumPy's parser of spaced columns.
_LARGE = 1 << 24
_OPEN_QUOTE_LIMIT = 100
_EXPONENT_FORM = re.compile(r"[.,]\d+[eEdD][+-]\d\d+$")


class Vendor(NamedTuple):
    """A program whose files need tidying before they are plain tables."""

    #: Found near the start of its files, in lower case: that search is many times faster.
    mark: re.Pattern[str]
    #: Leaves each row on its line.
    tidy: Callable[[str], str]


def blank(text: str) -> str:
    """Only its line breaks, for a vendor that drops it."""
    return "\n" * text.count("\n")


def read_sections(
    path: FilePath,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    vendors: Sequence[Vendor] = (),
    cell_unit: IsUnit | None = None,
) -> list[Table]:
    """The tables in a file: a new one starts wherever the header or the title changes.

    `sheet` is a name or a number from 1. `decimal` settles a file whose decimal mark is in doubt.
    `cell_unit` tells the units that may follow a number in its cell.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")
    name, delimiter = str(path), None
    with open_binary(path) as stream:
        if is_workbook(stream, name):
            title, stream = read_sheet(stream, name, sheet)
            name, delimiter = f"{name}, sheet {title!r}", "\t"
        elif sheet is not None:
            raise InputError(f"{name}: `sheet` was given, but this is not a workbook")
        source = Source(stream, name)
        head = source.head().lower() if vendors else ""
        if vendor := next((vendor for vendor in vendors if vendor.mark.search(head)), None):
            source.rewrite(vendor.tidy)
        given = name, source.sample(), delimiter, decimal
        dialect = (sniff_with_units(*given, cell_unit) if cell_unit else None) or sniff(*given)
        tables = _scan(source, dialect)
        _check_last_row(source, dialect, tables[-1])
    _check_first_row(tables[0])
    return tables


def read_table(path: FilePath, **options: Any) -> Table:
    """The table in a text file or workbook, with its pages joined. See `read_sections`."""
    tables = read_sections(path, **options)
    shapes = [([name_key(name) for name in table.names], table.units) for table in tables]
    for table, shape in zip(tables, shapes, strict=True):
        if shape != shapes[0]:
            raise InputError(f"{table.where(0)}: a table with other columns or units starts here")
    return concatenate(tables)


def _scan(source: Source, dialect: Dialect) -> list[Table]:
    scanner = Scanner(source.name, dialect)
    is_large = source.size >= (_LARGE if "pyarrow.csv" not in sys.modules else _BLOCK // 8)
    parse = partial(parse_block, is_large=is_large)
    position, number, has_pages = 0, 1, False
    while position < source.size:
        data = source.block(position, _BLOCK if position else _FIRST_BLOCK)
        section, fed = scanner.open_section, None
        if has_pages:
            fed = _feed_pages(source, scanner, data, number, parse)
        if fed is None and section and (columns := parse(data, section.dialect)):
            section.add_block(np.arange(number, number + len(columns[0])), columns)
            fed, has_pages = len(columns[0]), False
        elif fed is None and position and not has_pages:
            fed = _feed_pages(source, scanner, data, number, parse)
            has_pages = fed is not None
        if fed is None:
            if data.count(b'"') % 2:  # Perhaps a quoted cell goes on in the next line.
                data = _to_closing_quote(source, position, data)
            lines = source.lines(data)
            for offset, line in _records(lines, dialect, source.name, number):
                scanner.feed(number + offset, line)
            fed = len(lines)
        position, number = position + len(data), number + fed
    return scanner.finish()


def _feed_pages(
    source: Source,
    scanner: Scanner,
    data: bytes,
    first: int,
    parse: Callable[[bytes, Dialect], Columns | None],
) -> int | None:
    """Parse the rows of all pages at once, and scan only the text. Returns the count of lines."""
    dialect = scanner.dialect
    runs = split_runs(data, len(dialect.numeric)) if all(dialect.numeric) else None
    columns = parse(b"".join(run.rows for run in runs), dialect) if runs else None
    if not runs or not columns:
        return None
    lengths = np.array([run.length for run in runs])
    texts = np.cumsum([run.text.count(b"\n") for run in runs])
    numbers = first + np.arange(lengths.sum()) + np.repeat(texts, lengths)
    # The rows up to `added` are in their section; those up to `row` may be added to the open one.
    added = row = 0
    page_break, number = b"", first

    def add_rows() -> None:
        if row > added and (section := scanner.open_section):
            section.add_block(numbers[added:row], [column[added:row] for column in columns])

    for run in runs:
        before, lines = scanner.open_section, run.text.count(b"\n")
        if before is None or run.text != page_break or before.dialect != dialect:
            add_rows()
            count = before.count if before else 0
            head, _, rest = run.rows.partition(b"\n")
            for offset, line in enumerate(source.lines(run.text + head + b"\n" * bool(head))):
                scanner.feed(number + offset, line)
            after, added = scanner.open_section, row + bool(head)
            is_break = after is not None and after is before and after.count == count + 1
            page_break = run.text if is_break else b"\0"
            if rest and (after is None or after.dialect != dialect):
                for offset, line in enumerate(source.lines(rest), lines + 1):
                    scanner.feed(number + offset, line)
                added = row + run.length
        row, number = row + run.length, number + lines + run.length
    add_rows()
    return number - first


def _to_closing_quote(source: Source, position: int, data: bytes) -> bytes:
    for _ in range(_OPEN_QUOTE_LIMIT):
        line = source.block(position + len(data), 1)
        data += line
        if line.count(b'"') % 2:
            break
    return data


def _records(
    lines: list[str], dialect: Dialect, name: str, first: int
) -> Iterator[tuple[int, str]]:
    """The lines and their offsets, with those joined that a quoted cell spans."""
    mark = re.escape(dialect.delimiter)
    opens = re.compile(rf'(?:^|{mark})"(?:[^"]|"")*+$')
    numbered = enumerate(lines)
    for offset, line in numbered:
        if '"' in line and dialect.delimiter != SPACES and line.count('"') % 2:
            while opens.search(line):
                following, more = next(numbered, (offset + _OPEN_QUOTE_LIMIT, ""))
                # A stray quote must not swallow the rows up to the next one.
                is_row = len(more.split(dialect.delimiter)) >= max(len(dialect.numeric), 2)
                if following - offset >= _OPEN_QUOTE_LIMIT or (is_row and not more.count('"') % 2):
                    raise InputError(f"{name}, line {first + offset}: a quote is not closed")
                line = f"{line} {more}"
                if not line.count('"') % 2:
                    break
        yield offset, line


def _check_first_row(table: Table) -> None:
    """pandas numbers the columns that have no names, and such a header reads as a row."""
    if table.has_header or len(table) < 3 or len(table.columns) < 2:
        return
    numbered = all(column[0] == index for index, column in enumerate(table.columns))
    if numbered and not all(str(column[1]).endswith(".0") for column in table.columns[1:]):
        warn(f"{table.where(0)}: 0, 1, ... was read as a row. If it is a header, remove it")


def _check_last_row(source: Source, dialect: Dialect, table: Table) -> None:
    """Refuse a file that stops inside its last number, where the rows above show that it does."""
    text = source.text(source.block(max(source.size - 8192, 0), 8192))
    *above, last = text.split("\n")[1:][-21:] or [""]
    above = above[max(len(above) - len(table) + 1, 0) :]
    rows = [dialect.split(line) for line in (*above, last)]
    if len(above) < 3 or len({len(cells) for cells in rows}) > 1 or not rows[-1]:
        return
    if dialect.notation.parse(rows[-1][-1]) is None:
        return
    # Shortest-form writers print 2.5e-07 beside 0.5; a fixed format has one count of digits.
    forms = [_EXPONENT_FORM.search(cells[-1]) for cells in rows]
    lengths = [len(form[0]) if form else 0 for form in forms]
    if dialect.edges and all(len(line) == dialect.edges[-1] for line in above):
        cut = len(last) < dialect.edges[-1] and any(line[0] == " " for line in above)
    else:
        cut = len(set(lengths[:-1])) == 1 and lengths[-1] < lengths[0] and len(above) >= 5
    if cut:
        raise InputError(
            f"{table.where(len(table) - 1)}: the file seems cut off inside its last number, "
            f"{rows[-1][-1]!r}. If it is whole, end it with a line break"
        )
