"""The channels of a table that has one sample in each row."""

import re
from numbers import Integral

import numpy as np

from critplane._errors import InputError, warn
from critplane._text import Table
from critplane.io.channels._channels import (
    Channels,
    Floats,
    Selection,
    has_name,
    listed,
    named,
    select,
)
from critplane.io.channels._columns import (
    SECONDS,
    Time,
    counts_rows,
    filled,
    has_numbers,
    rises,
    time_columns,
)

_LEAST_FOR_A_TREND = 5


def from_table(table: Table, wanted: Selection, given: Time) -> Channels:
    if len(table) == 1 and len(table.names) > 1 and not table.has_header:
        raise InputError(f"{table.where(0)}: the only row. Write each channel as a column")
    times, has_trend = time_columns(table, given), len(table) >= _LEAST_FOR_A_TREND
    is_bare = given is None and not table.has_header and len(table.names) > 1
    if is_bare and not times and has_trend and rises(table, 0):
        warn(
            f"{table.path}: the first column only rises, and was taken as time. Name the columns, "
            "or give time=1 or time=False, to be sure"
        )
        times = [0]
    numbers = [i for i in range(len(table.names)) if i not in times[:1] and has_numbers(table, i)]
    columns = [i for i in numbers if i not in times and not counts_rows(table, i)]
    if not columns and not (columns := [i for i in numbers if i > 0]):
        raise InputError(f"{table.path}: there is time, but no channel")
    labels = dict(zip(columns, named([table.names[i] for i in columns]), strict=True))
    chosen = _choose(table, wanted, labels, numbers)

    # A channel goes by the time column before it, unless these come after their channels.
    side = -1 if len(times) > 1 and min(times) > columns[0] else 1
    clocks = [
        min(times, key=lambda t: (side * (column - t) < 0, abs(column - t)))
        for column in chosen
        if times
    ]
    clocks = times[:1] if given is not None else list(dict.fromkeys(clocks))
    count = len(table)
    if len(times) > 1 and all(map(table.is_numeric, clocks + chosen)):
        count = max(len(filled(table, column)) for column in clocks + chosen)
    values = np.stack([_samples(table, column, count) for column in chosen], axis=1)
    time = _time(table, clocks, count, given) if clocks else None

    shifts = columns[0] in chosen or any(isinstance(one, Integral) for one in listed(wanted))
    leads = given is None and len(columns) > 1 and columns[0] < min(times, default=len(table.names))
    if leads and shifts and has_trend and rises(table, columns[0]):
        if not times:
            warn(
                f"{table.path}: {table.label(columns[0])} only rises, but was read as a load, and "
                f"is channel 1. Give time={columns[0] + 1} if it is time, or else time=False"
            )
        elif np.ptp(np.diff(table.columns[columns[0]])) == 0:
            warn(
                f"{table.path}: {table.label(columns[0])} seems to count the rows, but is channel "
                "1. Choose the channels by name"
            )
    steps = np.diff(table.lines)
    if len(table.names) == 1 and np.any(steps > 1) and not np.all(steps == 2):
        line = table.lines[np.argmax(steps > 1)] + 1
        warn(f"{table.path}, line {line}: no number here; if a sample is lost, so is its cycle")
    names = tuple(labels.get(column, table.names[column]) for column in chosen)
    return Channels(values, names, tuple(table.units[column] for column in chosen), time)


def _name_rows(table: Table) -> list[tuple[str, ...]]:
    """catman puts the number of its input after each name: "Force CH=3"."""
    short = tuple(re.sub(r"(?i)\s+CH=\d+$", "", name) for name in table.names)
    return [table.names, short, *table.aliases]


def offers(table: Table, name: str) -> bool:
    return any(has_name(name, row) for row in _name_rows(table))


def _choose(
    table: Table, wanted: Selection, labels: dict[int, str], numbers: list[int]
) -> list[int]:
    """The columns. A name may also be that of a counter, or stand in another row of the header."""

    def among(wanted: Selection, columns: list[int], names: list[str]) -> list[int]:
        found = select(wanted, names, [table.units[i] for i in columns], table.path)
        return [columns[index] for index in found]

    columns, names = list(labels), list(labels.values())
    if not listed(wanted):
        return among(wanted, columns, names)
    highest = max((int(one) for one in listed(wanted) if isinstance(one, Integral)), default=0)
    counted = [i for i in numbers if i > 0 or i in labels]
    if len(columns) < highest <= len(counted):
        others = ", ".join(table.label(i) for i in counted if i not in labels)
        warn(
            f"{table.path}: there are only {len(columns)} channels, so {others} had to be counted "
            f"to reach number {highest}. Choose the channels by name"
        )
        columns, names = counted, named([table.names[i] for i in counted])
    chosen = []
    for one in listed(wanted):
        if isinstance(one, str) and not has_name(one, names):
            rows = ([row[i] for i in numbers] for row in _name_rows(table))
            if row := next((row for row in rows if has_name(one, row)), None):
                chosen += among(one, numbers, row)
                continue
        chosen += among([one], columns, names)
    return chosen


def _time(table: Table, clocks: list[int], count: int, given: Time) -> Floats:
    """In seconds, from the first of the time columns that the chosen channels have."""
    with np.errstate(over="ignore", invalid="ignore"):
        time, *others = (
            _samples(table, i, count) * SECONDS.get((table.units[i] or "").casefold(), 1.0)
            for i in clocks
        )
        steps = np.diff(time)
        for column, other in zip(clocks[1:], others, strict=True):
            if len(steps) and (apart := np.abs(other - time)).max() > np.abs(steps).mean() / 2:
                warn(
                    f"{table.path}: the times in columns {clocks[0] + 1} and {column + 1} differ "
                    f"by up to {apart.max():.3g} s, but their channels were paired row by row: "
                    "resample them to one time"
                )
        falls = np.flatnonzero(steps < 0)
    if not len(falls):
        return time
    within = falls[(np.diff(table.lines)[falls] < 2) | (not table.has_header)]
    if len(within):
        raise InputError(
            f"{table.where(int(within[0]) + 1)}: time runs backwards in {table.label(clocks[0])}. "
            "If the rows are in order, give time=False"
        )
    if given is None:
        warn(
            f"{table.where(int(falls[0]) + 1)}: time starts again, and the {len(falls) + 1:,} "
            f"segments were joined end to end. If they are one history, give time={clocks[0] + 1}"
        )
    with np.errstate(over="ignore", invalid="ignore"):
        steps[falls] = np.median(np.maximum(steps, 0))
        return np.asarray(time[0] + np.append(0, np.cumsum(steps)))


def _samples(table: Table, column: int, count: int) -> Floats:
    values = table.numbers(column, allow_blank=True)[:count]
    wrong = ~np.isfinite(values)
    if wrong.any():
        row = int(wrong.argmax())
        cause = f"has a gap ({table.text(column)[row] or 'an empty cell'})"
        if row and wrong[row:].all():
            cause = f"ends after {row:,} of {count:,} samples; channels must be of equal length"
        sample = f" (row {row + 1})" * (table.line_word == "line")
        raise InputError(f"{table.where(row)}{sample}: {table.label(column)} {cause}")
    return values
