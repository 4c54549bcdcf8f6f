"""`critplane init`."""

from pathlib import Path
from typing import Annotated

import typer

from critplane._errors import InputError
from critplane._files import atomic_path, check_writable
from critplane.cli import _reading
from critplane.cli._terminal import printable


def init(
    context: typer.Context,
    files: _reading.Files,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The job file. It must not exist.")
    ] = Path("job.toml"),
    component_order: _reading.ComponentOrder = None,
    average: _reading.Average = False,
    field: _reading.Field = None,
    strain_field: _reading.StrainField = None,
    location: _reading.Location = None,
    stress_unit: _reading.StressUnit = None,
    length_unit: _reading.LengthUnit = None,
    engineering_shear: _reading.EngineeringShear = None,
    plane_stress: _reading.PlaneStress = False,
    exchange_yz_xz: _reading.Exchange = False,
    sheet: _reading.Sheet = None,
    decimal: _reading.Decimal = None,
    format: _reading.Format = None,
) -> None:
    """Write a commented job for a result file, with its steps, sets and units."""
    from critplane.io import read
    from critplane.job import draft_job

    if output.exists():
        raise InputError(f"{output} exists, and is kept; name another file with --output")
    check_writable(output)
    options = _reading.given(context, "output")
    text = draft_job(read(files, **options), files, options, output)
    try:
        content = text.encode("utf-8")
    except UnicodeEncodeError:
        raise InputError("a job cannot name a file whose name is not valid text") from None
    with atomic_path(output) as draft:
        draft.write_bytes(content)
    typer.echo(printable(f"wrote {output}"))
    typer.echo(printable(f"Put in your values where it says CHECK, then: critplane run {output}"))
