"""A job's block spectra."""

from dataclasses import dataclass

import numpy as np

from critplane._errors import warn
from critplane._units import load_factor
from critplane.io import read_spectrum
from critplane.job._conversion import stated_factor
from critplane.job._schema import BlocksTable, LoadTable
from critplane.job._steps import check_contact, check_modes
from critplane.loads import Blocks
from critplane.mesh import Model


@dataclass
class Spectra:
    """Builds one after another, and holds the units of those on one step against each other."""

    model: Model
    notes: list[str]

    def __post_init__(self) -> None:
        self._first: dict[int, tuple[str, str, float]] = {}

    def build(self, table: BlocksTable) -> Blocks:
        scale = table.scale
        if table.file is None:
            size = table.amplitude if table.range is None else np.divide(table.range, 2)
            amplitude, count, mean = (
                np.squeeze(np.asarray(part)) for part in (size, table.count, table.mean)
            )
        else:
            (amplitude, count, mean), unit = read_spectrum(table.file, table.sheet, table.decimal)
            scale *= self._conversion(table, table.file.name, unit)
        stress = self.model.stress
        static = None if table.static is None else stress[:, table.static - 1]
        blocks = Blocks(
            stress[:, table.step - 1], abs(scale) * amplitude, count, scale * mean, static
        )
        loads = [LoadTable(step=step, mean=1.0) for step in (table.step, table.static) if step]
        check_modes(loads, self.model)
        check_contact(loads, self.model, blocks.channels.sum(axis=1).min())
        return blocks

    def _conversion(self, table: BlocksTable, file: str, unit: str | None) -> float:
        if table.unit is not None:
            return stated_factor("the load", file, unit, table.unit, "its blocks", self.notes)
        if unit is not None:
            other, its_unit, its_scale = self._first.setdefault(
                table.step, (file, unit, table.scale)
            )
            if load_factor(unit, its_unit) != 1 and table.scale == its_scale:
                warn(
                    f"{other} is in {its_unit} and {file} in {unit}, but both drive step "
                    f"{table.step} at one scale: give each the unit that its scale is for"
                )
        return 1.0
