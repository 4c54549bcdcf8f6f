"""From the unit of a file of loads to the unit that a job states."""

from critplane._errors import InputError
from critplane._units import load_factor


def stated_factor(
    name: str, file: str, unit: str | None, stated: str, owner: str, notes: list[str]
) -> float:
    """The factor on `name`, which `file` has in `unit`, if the job's table `owner` has `stated`."""
    if unit is None:
        notes.append(f"{file} has no unit for {name}; it was taken as {stated}.")
        return 1.0
    factor = load_factor(unit, stated)
    if factor is None:
        raise InputError(
            f"{name} is in {unit} in {file}, which cannot be converted to {stated}, the unit of "
            f"{owner}"
        )
    if factor != 1:
        notes.append(f"{name} of {file} was converted from {unit} to {stated}.")
    return factor
