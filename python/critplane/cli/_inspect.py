"""`critplane inspect`."""

from pathlib import Path
from typing import Annotated

import typer

from critplane._errors import holding_doubts
from critplane.cli import _reading
from critplane.cli._terminal import printable

_RPC_SUFFIXES = (".rsp", ".rpc", ".tim", ".drv")


def inspect(
    context: typer.Context,
    files: _reading.Files,
    component_order: _reading.ComponentOrder = None,
    average: _reading.Average = False,
    field: _reading.Field = None,
    strain_field: _reading.StrainField = None,
    location: _reading.Location = None,
    stress_unit: _reading.StressUnit = None,
    to_unit: Annotated[str | None, typer.Option(help="The unit to convert stresses to.")] = None,
    length_unit: _reading.LengthUnit = None,
    engineering_shear: _reading.EngineeringShear = None,
    plane_stress: _reading.PlaneStress = False,
    exchange_yz_xz: _reading.Exchange = False,
    sheet: _reading.Sheet = None,
    decimal: _reading.Decimal = None,
    format: _reading.Format = None,
    channels: Annotated[
        bool, typer.Option("--channels", help="The files hold load channels, not stresses.")
    ] = False,
) -> None:
    """Show what is understood of a result file: steps, fields, components, frame, units, peak."""
    from critplane.io import describe, read

    options = _reading.given(context, "channels")
    if channels or files[0].suffix.lower() in _RPC_SUFFIXES:
        for file in files:
            _show(_describe_channels(file, options.get("sheet"), decimal))
        return
    with holding_doubts():  # They are shown with the rest.
        model = read(files, **options)
    _show(describe(model))


def _describe_channels(
    file: Path, sheet: str | int | None, decimal: str | None
) -> list[tuple[str, str]]:
    from critplane.io import read_channels

    found = read_channels(file, sheet=sheet, decimal=decimal)
    time = "none" if found.time is None else f"{found.time[0]:g} to {found.time[-1]:g} s"
    lines = [("file", str(file)), ("samples", f"{len(found):,}"), ("time", time)]
    for index, values in enumerate(found.values.T):
        span = f"{values.min():g} to {values.max():g} {found.units[index] or ''}"
        lines.append((f"channel {index + 1}", f"{found.names[index]}; {span.rstrip()}"))
    return lines


def _show(lines: list[tuple[str, str]]) -> None:
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        typer.echo(f"{label:<{width}}  {printable(text)}")
