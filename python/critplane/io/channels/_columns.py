"""Which columns of a table are times, counters and channels."""

import re

import numpy as np

from critplane._text import COMPLEX, Table, name_key
from critplane.io.channels._channels import Floats, select

Time = str | int | bool | None

SECONDS = {"ms": 1e-3, "us": 1e-6, "μs": 1e-6, "min": 60.0, "h": 3600.0}
_TIME = re.compile(r"(?:elapsed|running|total)?(?:time|zeit|temps|tiempo)(?:stamp)?(?:s|sec)?")
# Time, if they never fall: "Time 2 - fast sample rate", "time_Fx", LabVIEW's "X_Value".
_HAS_TIME = re.compile(r"(?<![a-z])(?:time|zeit|temps|tiempo)|(?:time|zeit)$|^x_value", re.I)
# Time, if they also come first. Fedem heads its time column "#DESCRIPTION".
_PERHAPS_TIME = re.compile(r"ts?|s|sec|seconds|description")
_COUNTER = re.compile(
    r"(?:sample|point|row|step|index|scan|record)s?(?:no|nr|number)?|n|no|nr|i|unnamed0|"
)


def filled(table: Table, column: int) -> Floats:
    """A column of numbers, without the gaps at its end."""
    values: Floats = table.columns[column]
    if len(values) and np.isnan(values[-1]):
        return values[: len(values) - int(np.argmax(~np.isnan(values[::-1])))]
    return values


def rises(table: Table, column: int) -> bool:
    values = table.columns[column]
    return table.is_numeric(column) and not np.any(values[1:] <= values[:-1])


def _never_falls(table: Table, column: int) -> bool:
    values = filled(table, column)
    return not np.any(values[1:] < values[:-1]) and bool(values[-1] != values[0])


def time_columns(table: Table, given: Time) -> list[int]:
    """Those that are named so. The one that the user gave, or else the surest, comes first."""
    if given is False:
        return []
    sure = []
    if given is not None:
        sure = select(given if given is not True else 1, table.names, table.units, table.path)
    keys, likely = list(map(name_key, table.names)), []
    numbered = [column for column, key in enumerate(keys) if re.fullmatch(r"t\d*", key)]
    are_clocks = len(numbered) > 1 and all(
        rises(table, i) and table.columns[i][0] == table.columns[numbered[0]][0] for i in numbered
    )
    for column, (key, unit) in enumerate(zip(keys, table.units, strict=True)):
        if len(keys) == 1 or not table.is_numeric(column):
            continue
        first = column == 0 or (column == 1 and _COUNTER.fullmatch(keys[0]))
        in_seconds = (unit or "").casefold() in ("s", "sec", "ms")
        # "T" is as often a torque, and T1 a temperature.
        short = _PERHAPS_TIME.fullmatch(key) if first else None
        again = column in numbered and are_clocks
        is_named = short or again or _HAS_TIME.search(table.names[column])
        if _TIME.fullmatch(key) or (first and in_seconds):
            sure.append(column)
        elif in_seconds or (is_named and (unit is None or unit.casefold() in SECONDS)):
            likely += [column] * _never_falls(table, column)
    return list(dict.fromkeys(sure + likely))


def has_numbers(table: Table, column: int) -> bool:
    """Dates and remarks are not channels, but a channel that is mostly gaps still is one."""
    if table.is_numeric(column):
        return True
    cells = set(table.columns[column])
    is_empty = cells == {""} and not name_key(table.names[column]).startswith(("note", "comm"))
    return is_empty or any(
        table.notation.parse(cell) is not None or COMPLEX.fullmatch(cell) for cell in cells
    )


def is_counter(table: Table, column: int) -> bool:
    """By its name. Further in, a lone letter may stand for a normal force or a current."""
    key = name_key(table.names[column])
    return bool(table.has_header and _COUNTER.fullmatch(key) and (column == 0 or len(key) > 1))


def counts_rows(table: Table, column: int) -> bool:
    if min(len(table.names), len(table)) < 2 or not table.is_numeric(column):
        return False
    if table.units[column] == "d" and name_key(table.names[column]) in ("date", "datum"):
        return True  # MTS can store the number of the day beside the time.
    return is_counter(table, column) and bool(np.all(np.diff(table.columns[column]) == 1))
