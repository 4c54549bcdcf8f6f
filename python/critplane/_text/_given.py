"""A table that is given either as a file or as a DataFrame."""

import os
from typing import Any

from critplane._errors import InputError
from critplane._text._decode import FilePath
from critplane._text._foreign import naming_foreign
from critplane._text._frame import frame_columns, frame_table, index_columns, is_frame
from critplane._text._reader import read_table
from critplane._text._table import Table


def given_table(path: FilePath | Any, **options: Any) -> Table:
    """The options are those of `read_table`."""
    if is_frame(path):
        columns = frame_columns(path)
        names = {label for label, _ in columns}
        # Beside a lone column, even an index without a name holds the levels or the frequencies.
        is_counter = type(getattr(path, "index", None)).__name__ == "RangeIndex"
        index = index_columns(path, " " if len(columns) == 1 and not is_counter else "")
        return frame_table([one for one in index if one[0] not in {*names, "index"}] + columns)
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name or a DataFrame, not {type(path).__name__}")
    with naming_foreign(path, "CSV or .xlsx"):
        return read_table(path, **options)
