"""A data frame as a table. pandas is never imported: whoever has a frame has done that."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError
from critplane._text._header import is_unit, split_unit
from critplane._text._table import Table

_NAME = "the DataFrame"


def is_frame(value: object) -> bool:
    """Whether it is a DataFrame or Series of pandas, or a DataFrame of Polars."""
    kinds = (("pandas", "DataFrame"), ("pandas", "Series"), ("polars", "DataFrame"))
    return any(isinstance(value, getattr(sys.modules.get(m), name, ())) for m, name in kinds)


def frame_columns(frame: Any) -> list[tuple[str, Any]]:
    """The labels and the columns. Further levels of a label are its unit, or follow an @."""
    if not hasattr(frame, "columns"):
        frame = frame.to_frame()
    pairs = frame.items() if hasattr(frame, "iloc") else frame.to_dict().items()
    return [(_label(label), column) for label, column in pairs]


def index_columns(frame: Any, unnamed: str) -> list[tuple[str, Any]]:
    """The levels of the index. A lone one without a name is called `unnamed`."""
    index = getattr(frame, "index", None)
    if index is None:
        return []
    names = [str(name or (unnamed if index.nlevels == 1 else "index")) for name in index.names]
    return [(name, index.get_level_values(level)) for level, name in enumerate(names) if name]


def _label(label: object) -> str:
    if not isinstance(label, tuple):
        return label if isinstance(label, str) else ""
    first, *rest = (str(part) for part in label)
    units = [f" [{part.strip('()[]')}]" for part in rest if is_unit(part.strip("()[]"))]
    others = [part for part in rest if part and not is_unit(part.strip("()[]"))]
    return "@".join([first + "".join(units[:1]), *others])


def frame_values(column: Any) -> NDArray[Any]:
    """Floats, with NaN for gaps and seconds for times; or else text."""
    # The classes of a histogram, such as pyLife's, count by their centres.
    values = np.asarray(column.mid if hasattr(type(column), "mid") else column)
    if values.dtype.kind == "O" and getattr(column.dtype, "kind", "") == "M":  # with a time zone
        values = np.asarray(column, "datetime64[ns]")
    if values.dtype.kind in "Mm":
        start = values[:1] if values.dtype.kind == "M" else np.timedelta64(0, "s")
        return np.asarray((values - start) / np.timedelta64(1, "s"))
    if values.dtype.kind in "fiub":
        return values.astype(np.float64)
    gaps = np.asarray(column.isna() if hasattr(column, "isna") else column.is_null())
    cells = np.where(gaps, np.nan, values.astype(object))
    if all(isinstance(cell, int | float | np.integer | np.floating) for cell in cells):
        return cells.astype(np.float64)
    return np.array(
        ["" if gap else str(c).strip() for c, gap in zip(cells, gaps, strict=True)], "O"
    )


def frame_table(columns: list[tuple[str, Any]]) -> Table:
    """A table of labelled columns. Its lines are the rows, from 0."""
    if not columns or not len(columns[0][1]):
        raise InputError(f"{_NAME} is empty")
    names, units = zip(*(split_unit(label) for label, _ in columns), strict=True)
    return Table(
        path=_NAME,
        names=names,
        units=units,
        title=(),
        lines=np.arange(len(columns[0][1])),
        columns=tuple(frame_values(column) for _, column in columns),
        odd_cells=tuple({} for _ in columns),
        line_word="row",
    )
