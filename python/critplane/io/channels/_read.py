"""Measured load histories, from text tables, workbooks and RPC III."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from critplane._errors import InputError, holding_doubts, warn
from critplane._text import (
    FilePath,
    Table,
    frame_columns,
    frame_table,
    index_columns,
    is_frame,
    is_unit,
    naming_foreign,
    open_binary,
    read_sections,
)
from critplane.io.channels._channels import Channels, Floats, Selection, named, select
from critplane.io.channels._layouts import as_samples
from critplane.io.channels._loggers import LOGGERS
from critplane.io.channels._segments import join_segments
from critplane.io.channels._table import from_table
from critplane.io.rpc3 import Rpc3File, is_rpc3


def read_channels(
    path: FilePath | Any,
    channels: Selection = None,
    *,
    scale: ArrayLike = 1.0,
    offset: ArrayLike = 0.0,
    time: str | int | bool | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Channels:
    """Read load channels from a text table, a workbook, an RPC III file or a DataFrame.

    Args:
        path: The file, whose format is told by its content; or a pandas DataFrame.
        channels: Names, or numbers from 1 that do not count time columns. Default: all.
        scale: One factor, or one for each chosen channel: value = scale · stored + offset.
        offset: Likewise.
        time: A table's time column, by name or by number from 1, or False if it has none.
            Default: the column named like time; without a header, a first column that only rises.
        sheet: The sheet of a workbook, by name or by number from 1.
        decimal: "." or ",", for a table whose numbers leave the decimal mark in doubt.
    """
    if not is_frame(path) and not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a file's name or a DataFrame, not {type(path).__name__}")
    with holding_doubts() as held:
        if is_frame(path):
            source: Table | Channels = _of_frame(path)
            path = "the DataFrame"
        else:
            source = _of_file(path, channels, sheet, decimal)
        if isinstance(source, Table):
            table, time = as_samples(source, channels, time)
            source = from_table(table, channels, time)
    for doubt in held:
        warn(doubt)
    values, count = source.values, len(source.names)
    scales = np.broadcast_to(_per_channel("scale", scale, count), count)
    with np.errstate(over="ignore", invalid="ignore"):
        values *= scales
        values += _per_channel("offset", offset, count)
    if not np.isfinite(values).all():
        raise InputError(f"{path}: scale and offset take the values beyond the range of numbers")
    return replace(source, warnings=tuple(held), scales=tuple(scales.tolist()))


def _of_file(
    path: FilePath, wanted: Selection, sheet: str | int | None, decimal: str | None
) -> Table | Channels:
    with open_binary(path) as stream:
        if is_rpc3(stream):
            return _from_rpc3(Rpc3File(stream, str(path)), wanted, path)
    with naming_foreign(path, "CSV or RPC III"):
        sections = read_sections(
            path, sheet=sheet, decimal=decimal, vendors=LOGGERS, cell_unit=is_unit
        )
    return join_segments(sections, wanted)


def _of_frame(frame: Any) -> Table:
    """An index of times or of labels is a column; one that only numbers the rows is not."""
    kind = getattr(getattr(getattr(frame, "index", None), "dtype", None), "kind", "i")
    index = index_columns(frame, "" if kind in "iu" else "time" if kind in "fmM" else "channel")
    levels = [
        ("time" if getattr(level.dtype, "kind", "") in "mM" else name, level)
        for name, level in index
        if name != "index"
    ]
    return frame_table(levels + frame_columns(frame))


def _per_channel(name: str, given: ArrayLike, count: int) -> Floats:
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "fiu" or not np.isfinite(values).all():
        raise InputError(f"{name} must be finite numbers, not {given!r}")
    if values.shape not in ((), (1,), (count,)):
        raise InputError(f"{name} has {values.size} values for {count} channel(s)")
    return values.astype(np.float64)


def _from_rpc3(file: Rpc3File, wanted: Selection, path: FilePath) -> Channels:
    names = named(file.names)
    chosen = select(wanted, names, file.units, path)
    values = file.read(chosen)
    if not np.isfinite(values).all():
        index, sample = np.argwhere(~np.isfinite(values.T))[0]
        raise InputError(
            f"{path}, sample {sample + 1}: channel {names[chosen[index]]!r} is "
            f"{values[sample, index]}"
        )
    with np.errstate(over="ignore"):
        time = np.arange(file.samples, dtype=np.float64) * file.interval
    return Channels(
        values, tuple(names[i] for i in chosen), tuple(file.units[i] for i in chosen), time
    )
