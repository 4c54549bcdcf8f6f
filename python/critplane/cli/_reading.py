"""The options of `read`, for the commands that open a result file."""

from pathlib import Path
from typing import Annotated, Any

import typer

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Further files are further steps.")
]
ComponentOrder = Annotated[
    str | None, typer.Option(help="For unnamed components: abaqus, or 'xx yy zz xy yz xz'.")
]
Average = Annotated[bool, typer.Option("--average", help="Average to nodes.")]
Field = Annotated[str | None, typer.Option(help="The stress field.")]
StrainField = Annotated[str | None, typer.Option(help="The strain field.")]
Location = Annotated[
    str | None, typer.Option(help="node, element_node, integration_point or element.")
]
StressUnit = Annotated[str | None, typer.Option(help="The file's unit of stress.")]
LengthUnit = Annotated[str | None, typer.Option(help="The file's unit of length.")]
EngineeringShear = Annotated[
    bool | None,
    typer.Option("--engineering-shear/--tensor-shear", help="What the shear strains are."),
]
PlaneStress = Annotated[bool, typer.Option("--plane-stress", help="Take a missing zz as zero.")]
Exchange = Annotated[
    bool, typer.Option("--exchange-yz-xz", help="Undo a converter that mixed up these two.")
]
Sheet = Annotated[str | None, typer.Option(help="A workbook's sheet: name or number.")]
Decimal = Annotated[str | None, typer.Option(help="A table's decimal mark: . or ,")]
Format = Annotated[str | None, typer.Option(help="If the suffix does not tell.")]


def given(context: typer.Context, *others: str) -> dict[str, Any]:
    """The arguments for `read` that the user gave. `others` are the command's own."""
    options = {
        name: value
        for name, value in context.params.items()
        if name not in ("files", *others)
        and value is not None
        and (value is not False or name == "engineering_shear")
    }
    if options.get("sheet", "").isdecimal():
        options["sheet"] = int(options["sheet"])
    return options
