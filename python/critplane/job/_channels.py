"""The channels that drive a job's loads, in one unit through all its events."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane._errors import warn
from critplane._text import name_key
from critplane._units import load_factor
from critplane.io import read_channels
from critplane.job._conversion import stated_factor
from critplane.job._schema import HistoryTable, LoadTable


class _Seen(NamedTuple):
    file: str
    text: str
    scale: float


@dataclass
class Drive:
    """Reads one event after another, and holds each against those before it."""

    loads: Sequence[LoadTable]
    notes: list[str]
    # By load: the first name and the first unit that its channel had.
    _names: dict[int, _Seen] = field(default_factory=dict)
    _units: dict[int, _Seen] = field(default_factory=dict)

    def factors(
        self, table: HistoryTable
    ) -> tuple[NDArray[np.float64], NDArray[np.float64] | None]:
        """Each load's factor, (samples, loads), and the time. One without a channel is constant."""
        assert table.channels is not None
        driven = [index for index, load in enumerate(self.loads) if load.channel is not None]
        channels = read_channels(
            table.channels,
            [load.channel for load in self.loads if load.channel is not None],
            scale=[table.scale * self.loads[index].scale for index in driven],
            time=table.time,
            sheet=table.sheet,
            decimal=table.decimal,
        )
        factors = np.tile([load.mean for load in self.loads], (len(channels), 1))
        for column, index in enumerate(driven):
            name, unit, file = channels.names[column], channels.units[column], table.channels.name
            if not name.startswith("channel "):
                self._check_name(index, _Seen(file, name, table.scale))
            factor = 1.0
            if (stated := self.loads[index].unit) is not None:
                owner = f"[[load]] {index + 1}"
                factor = stated_factor(repr(name), file, unit, stated, owner, self.notes)
            elif unit is not None:
                factor = self._conversion(index, name, _Seen(file, unit, table.scale))
            factors[:, index] = factor * channels.values[:, column] + self.loads[index].offset
        return factors, channels.time

    def _check_name(self, index: int, name: _Seen) -> None:
        first, channel = self._names.setdefault(index, name), self.loads[index].channel
        if isinstance(channel, int) and name_key(first.text) != name_key(name.text):
            warn(
                f"channel {channel} is {first.text!r} in {first.file}, but {name.text!r} in "
                f"{name.file}: if these are not one load, choose the channel by its name"
            )

    def _conversion(self, index: int, name: str, unit: _Seen) -> float:
        """The factor into the unit of the first event."""
        first = self._units.setdefault(index, unit)
        factor = load_factor(unit.text, first.text)
        if factor == 1:
            return 1.0
        differ = f"{name!r} is in {first.text} in {first.file}, but in {unit.text} in {unit.file}"
        if factor is None:
            warn(f"{differ}, and one scale was applied to both: check that they are one load")
            return 1.0
        ratio = abs(unit.scale / first.scale) if unit.scale and first.scale else 1.0
        if math.isclose(ratio, factor, rel_tol=1e-2):
            self.notes.append(f"{differ}; the event's scale makes up for that.")
            return 1.0
        advice = f"give [[load]] {index + 1} the unit that its scale is for"
        if abs(math.log(ratio / factor)) < abs(math.log(ratio)):
            warn(f"{differ}. The event's scale was taken to make up for that: {advice}")
            return 1.0
        warn(f"{differ}, which was converted to {first.text}: {advice}")
        return factor
