"""Tables that do not have one sample of every channel in each row."""

import re
import unicodedata
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from critplane._errors import InputError, warn
from critplane._text import WITH_UNIT, Table, is_unit, name_key, split_unit
from critplane.io.channels._channels import Selection, has_name, listed
from critplane.io.channels._columns import Time, has_numbers, is_counter, rises, time_columns

_CHANNEL = re.compile(
    r"(?:channel|chan|ch|kanal|signal|sensor|variable|quantity|parameter|tag|field|measurement)"
    r"(?:name|id|no|nr|number)?|name"
)
_COUNT = re.compile(
    r"(?:(?:number|no|num|n)(?:of)?)?(?:cycles?|counts?|repeats|repetitions|occurr?ences?|reversals)"
    r"(?:count)?|exceedances|anzahl|zyklen|lastwechsel|schwingspiele|h(?:ä|ae)ufigkeit"
)
_LEVELS = (
    re.compile(r"(?:stress|load|force|strain)?(?:amplitude|amp|range)|sa|sigmaa|schwingbreite"),
    re.compile(r"mean(?:stress|load|force)?|sm|sigmam|mittelwert|n|ni"),
    re.compile(r"(?:s|f|sigma|stress|load|force)?max(?:imum)?(?:stress|load|force)?|peak|from"),
    re.compile(r"(?:s|f|sigma|stress|load|force)?min(?:imum)?(?:stress|load|force)?|valley|to"),
)
_MOST_CHANNELS = 10_000
_LEAST_SAMPLES = 5


def as_samples(table: Table, wanted: Selection, given: Time) -> tuple[Table, Time]:
    """The table with a column for each channel, and its time. Other layouts draw a warning."""
    names = [one for one in listed(wanted) if isinstance(one, str)]
    for layout, turn in (("has a channel in each row", _by_row), ("is in long form", _long_form)):
        turned = turn(table, given)
        if turned is None:
            continue
        if all(has_name(name, turned.names) or not has_name(name, table.names) for name in names):
            return turned, None if turn is _long_form else given
        channels = [name for name in turned.names if name != "time"]
        if len(channels) > 1:
            warn(
                f"{table.path}: the table {layout}, so its columns are no histories: choose "
                f"among {', '.join(channels[:30])}"
            )
        return table, given
    if what := _other_content(table, given):
        warn(f"{table.path}: {what}, but each row was read as one sample of a history")
    return table, given


def _by_row(table: Table, given: Time) -> Table | None:
    """Each row has a name, perhaps a unit, and then its samples."""
    width = len(table.names)
    start = next((i for i in range(width) if table.is_numeric(i)), width)
    if not 1 <= start <= 2 or width - start < 2 or len(table) > _MOST_CHANNELS:
        return None
    labels = table.text(0)
    is_dated = any(label[:1].isdecimal() for label in labels)
    if is_dated or len(set(labels)) < len(labels):
        return None
    is_timed = any(name_key(split_unit(label)[0]) in ("time", "t", "zeit") for label in labels)
    # Columns with names of their own are channels, and the labels those of load steps.
    stems = {re.sub(r"\d+", "", name_key(name)) for name in table.names[start:]}
    if len(stems) > 1 or not (is_timed or width - start > len(table)):
        return None
    if stems != {""} and not is_timed and not _CHANNEL.fullmatch(name_key(table.names[0])):
        return None
    values = np.array([table.numbers(i, allow_blank=True) for i in range(start, width)])
    names, units = map(list, zip(*map(split_unit, labels), strict=True))
    if start == 2:
        units = [
            cell.strip("()[]-") or unit for cell, unit in zip(table.text(1), units, strict=True)
        ]
    if not table.has_header and len(names) > 1 and _CHANNEL.fullmatch(name_key(names[0]) or "name"):
        # The header, which has the times or the numbers of the samples.
        names[0], units[0] = "time", None
    turned = _with_columns(table, names, units, list(values.T), np.arange(start, width) + 1)
    return replace(turned, line_word="column")


def _codes(cells: NDArray[Any]) -> tuple[list[Any], NDArray[np.int64]]:
    """The cells that differ in more than case, as first met, and the number of each cell."""
    each = cells.tolist()
    spelled: dict[Any, tuple[int, Any]] = {}
    numbers = {}
    for cell in dict.fromkeys(each):
        key = unicodedata.normalize("NFKC", cell).casefold() if isinstance(cell, str) else cell
        numbers[cell] = spelled.setdefault(key, (len(spelled), cell))[0]
    codes = np.fromiter(map(numbers.__getitem__, each), np.int64, len(each))
    return [cell for _, cell in spelled.values()], codes


def _shares_times(table: Table, column: int, time: int) -> bool:
    """Whether the column has several values, each of which comes once at each time."""
    times = table.columns[time]
    if not table.is_numeric(time) or np.all(times[1:] > times[:-1]):
        return False
    labels, codes = _codes(table.columns[column])
    distinct, when = np.unique(times, return_inverse=True)
    is_full = min(len(labels), len(distinct)) > 1 and len(labels) * len(distinct) == len(table)
    return is_full and len(np.unique(when * len(labels) + codes)) == len(table)


def _label_column(table: Table, times: list[int]) -> int | None:
    for column, name in enumerate(table.names):
        is_named = bool(_CHANNEL.fullmatch(name_key(name)))
        if column in times or name_key(name) in ("unit", "units", "einheit"):
            continue
        is_text = not table.is_numeric(column) and not has_numbers(table, column)
        if (is_named or is_text) and times and _shares_times(table, column, times[0]):
            return column
        # With several columns of values, "name" may as well mark the stages of one history.
        values = [i for i in range(len(table.names)) if i not in times and table.is_numeric(i)]
        values = [i for i in values if i != column and not is_counter(table, i)]
        if is_named and len(values) == 1 and (is_text or re.match("chan|kanal", name_key(name))):
            labels = set(table.text(column))
            if 2 * len(labels) <= len(table) and not any(
                "." in one for one in labels if not is_text
            ):
                return column
    return None


def _long_form(table: Table, given: Time) -> Table | None:
    """One column says which channel the value in the row belongs to."""
    times = time_columns(table, None if given is False else given)
    label = _label_column(table, times)
    if label is None:
        return None
    labels, codes = _codes(np.array(table.text(label), object))
    others = [i for i in range(len(table.names)) if i != label and i not in times]
    values = [i for i in others if table.is_numeric(i) and not is_counter(table, i)]
    if not values or len(labels) > _MOST_CHANNELS:
        return None
    members = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    longest = max(members, key=len)
    if len(longest) * len(labels) > 100 * len(table):
        return None
    unit_column = next(
        (i for i in others if not table.is_numeric(i) and any(map(is_unit, table.text(i)[:9]))),
        None,
    )
    stored = {i: table.numbers(i, allow_blank=True) for i in times[:1]}
    cell_units = {}
    for column in values:
        stored[column], cell_units[column] = _with_cell_units(table, column)
    names: list[str] = []
    units: list[str | None] = []
    columns = []
    for text, rows in zip(labels, members, strict=True):
        name, unit = split_unit(text)
        if unit_column is not None:
            unit, *more = dict.fromkeys(table.columns[unit_column][rows])
            if more:
                warn(f"{table.path}: the values of {name!r} are in {unit} and in {more[0]}")
        for column, numbers in stored.items():
            own = table.names[column]
            names.append("time" if column in times else f"{name} {own}" if values[1:] else name)
            units.append(table.units[column] if column in times else unit or table.units[column])
            if in_cells := cell_units.get(column):
                units[-1], *more = dict.fromkeys(in_cells.get(row, units[-1]) for row in rows)
                if more:
                    raise InputError(f"{table.path}: {name!r} is in {units[-1]} and in {more[0]}")
            columns.append(np.append(numbers[rows], np.full(len(longest) - len(rows), np.nan)))
    return _with_columns(table, names, units, columns, table.lines[longest])


def _with_cell_units(table: Table, column: int) -> tuple[NDArray[np.float64], dict[int, str]]:
    """The numbers, and by row the unit of each cell that has another than most of its column."""
    values, units = table.columns[column].copy(), {}
    for row, cell in table.odd_cells[column].items() if table.units[column] else ():
        found = WITH_UNIT.fullmatch(cell)
        if found and is_unit(found[2]) and (number := table.notation.parse(found[1])) is not None:
            values[row], units[row] = number, found[2]
    table.numbers(column, allow_blank=True, skip=np.isin(np.arange(len(table)), list(units)))
    return values, units


def _with_columns(
    table: Table,
    names: list[str],
    units: list[str | None],
    columns: list[NDArray[np.float64]],
    lines: NDArray[np.int64],
) -> Table:
    return replace(
        table,
        names=tuple(names),
        units=tuple(units),
        lines=lines,
        columns=tuple(columns),
        odd_cells=tuple({} for _ in names),
        aliases=(),
    )


def _other_content(table: Table, given: Time) -> str | None:
    """What the table seems to be, if that is no history."""
    width, times = len(table.names), time_columns(table, given)
    if not table.has_header:
        if width >= max(len(table), _LEAST_SAMPLES) and len(table) > 1 and given is None:
            return (
                f"with {width:,} columns and {len(table):,} rows, this may be a matrix of cycles "
                "or have a channel in each row"
            )
        return None
    keys = {i: name_key(n) for i, n in enumerate(table.names) if table.is_numeric(i)}
    counts = [i for i, key in keys.items() if _COUNT.fullmatch(key)]
    sizes, means, peaks, valleys = (
        [i for i, key in keys.items() if level.fullmatch(key)] for level in _LEVELS
    )
    # A test rig counts its cycles beside the samples.
    blocks = [i for i in counts if not np.isin(np.diff(table.columns[i]), (0, 0.5, 1)).all()]
    levels = (sizes and (means or counts)) or (peaks and valleys and (counts or not times))
    if width > 1 and ((not times and (blocks or levels)) or (counts and peaks and valleys)):
        shown = sorted({*counts, *sizes, *means, *peaks, *valleys})
        return (
            f"by its columns {', '.join(repr(table.names[i]) for i in shown)}, this is a block "
            "spectrum or a table of counted cycles (for read_blocks, or a job's [blocks])"
        )
    is_frequency = "freq" in name_key(table.names[0]) or name_key(table.units[0] or "") == "hz"
    if not times and width > 1 and is_frequency and len(table) > 2 and rises(table, 0):
        return f"{table.label(0)} rises, so this is a spectrum over frequency"
    for column in keys:
        is_label = column not in times and all(map(float.is_integer, table.columns[column][:100]))
        if times and is_label and _shares_times(table, column, times[0]):
            return (
                f"each time comes once for each value in {table.label(column)}, as in long form "
                "(name that column channel to read it so)"
            )
    return None
