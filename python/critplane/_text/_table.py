"""A table in memory: named columns that remember the lines they came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, unknown
from critplane._text._numbers import COMPLEX, COMPLEX_ADVICE, Notation, is_number


@lru_cache(maxsize=1024)
def name_key(name: str) -> str:
    """A name without its letter case, spaces and punctuation: "Sigma_a" gives "sigmaa"."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())


@dataclass(frozen=True, eq=False)
class Table:
    """Wherever a column is asked for, give its name (in any case) or its index from 0."""

    path: str
    #: Without their units; empty strings if the file has no header.
    names: tuple[str, ...]
    units: tuple[str | None, ...]
    #: The lines of text above the header.
    title: tuple[str, ...]
    #: The line of the file, from 1, on which each row stands.
    lines: NDArray[np.int64]
    #: float64 where a column holds numbers, else objects of type str.
    columns: tuple[NDArray[Any], ...]
    #: For each column of numbers, the text of the cells that are not; they hold NaN.
    odd_cells: tuple[dict[int, str], ...]
    notation: Notation = field(default_factory=Notation)
    #: The other rows of a tall header, each with a cell for each column.
    aliases: tuple[tuple[str, ...], ...] = ()
    line_word: str = "line"

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def has_header(self) -> bool:
        return any(self.names)

    def where(self, row: int) -> str:
        """The file and line of a row, to start a message with."""
        return f"{self.path}, {self.place(row)}"

    def place(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def label(self, column: int) -> str:
        """How messages refer to a column."""
        return f"column {self.names[column]!r}" if self.names[column] else f"column {column + 1}"

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that the table has. Twins are refused."""
        for name in names:
            for key in (str, name_key):
                found = [i for i, own in enumerate(self.names) if own and key(own) == key(name)]
                if len(found) > 1:
                    raise InputError(
                        f"{self.path}: columns {found[0] + 1} and {found[1] + 1} are both named "
                        f"{self.names[found[0]]!r}"
                    )
                if found:
                    return found[0]
        return None

    def index(self, column: int | str) -> int:
        found = self.find(column) if isinstance(column, str) else column
        if found is None:
            raise InputError(f"{self.path}: {unknown('column', column, filter(None, self.names))}")
        return found

    def is_numeric(self, column: int | str) -> bool:
        return bool(self.columns[self.index(column)].dtype != object)

    def numbers(
        self, column: int | str, *, allow_blank: bool = False, skip: NDArray[np.bool_] | None = None
    ) -> NDArray[np.float64]:
        """A column's numbers. Other text is refused with its line; "nan" and "inf" pass.

        With `allow_blank`, empty cells give NaN. So does any text in the rows marked in `skip`.
        """
        index = self.index(column)
        values, odd = self.columns[index], self.odd_cells[index]
        if values.dtype == object:
            parsed = [self.notation.parse(cell) for cell in values]
            odd = {row: values[row] for row, number in enumerate(parsed) if number is None}
            values = np.array(parsed, dtype=np.float64)
        for row, cell in odd.items():
            if skip is not None and skip[row]:
                continue
            if cell:
                mark = f" with {self.notation.decimal!r} as the decimal mark, like the others"
                cause = f"holds {cell[:60]!r}, which is not a number{mark * is_number(cell)}"
                if COMPLEX.fullmatch(cell):
                    cause = f"holds {cell[:60]!r}: {COMPLEX_ADVICE}"
                raise InputError(f"{self.where(row)}: {self.label(index)} {cause}")
            if not allow_blank:
                raise InputError(f"{self.where(row)}: {self.label(index)} is empty")
        return values

    def integers(self, column: int | str) -> NDArray[np.int64]:
        """A column of whole numbers, such as ids."""
        values = self.numbers(column)
        wrong = ~(np.abs(values) < 2**53) | (values != np.rint(values))
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(
                f"{self.where(row)}: {self.label(self.index(column))} holds {values[row]:g}, "
                "which is not a whole number of at most 15 digits"
            )
        return values.astype(np.int64)

    def text(self, column: int | str) -> list[str]:
        """A column's cells as text; empty cells give ""."""
        index = self.index(column)
        values, odd = self.columns[index], self.odd_cells[index]
        if values.dtype == object:
            return list(values)
        return [odd.get(row, f"{value:.15g}") for row, value in enumerate(values.tolist())]


def concatenate(tables: Sequence[Table]) -> Table:
    """The rows of tables with the same columns, under the title of the first."""
    first = tables[0]
    if len(tables) == 1:
        return first
    odd_cells: tuple[dict[int, str], ...] = tuple({} for _ in first.columns)
    start = 0
    for table in tables:
        for joined, own in zip(odd_cells, table.odd_cells, strict=True):
            joined.update({start + row: cell for row, cell in own.items()})
        start += len(table)
    return replace(
        first,
        lines=np.concatenate([table.lines for table in tables]),
        columns=tuple(map(np.concatenate, zip(*(table.columns for table in tables), strict=True))),
        odd_cells=odd_cells,
    )
