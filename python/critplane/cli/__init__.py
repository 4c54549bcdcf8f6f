"""The `critplane` command. Each subcommand imports what it needs only when it runs."""

import atexit
import gc
from typing import Annotated

import typer

from critplane._version import __version__
from critplane.cli._demo import demo
from critplane.cli._encoding import spell_on_streams
from critplane.cli._fit import fit
from critplane.cli._init import init
from critplane.cli._inspect import inspect
from critplane.cli._run import run
from critplane.cli._signals import unwinding
from critplane.cli._terminal import PlainErrors
from critplane.cli._validate import validate

__all__ = ["app", "main"]

app = typer.Typer(
    name="critplane",
    cls=PlainErrors,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"critplane {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Multiaxial fatigue assessment of finite-element results. Start with: critplane demo"""


# Subcommands, in the order of the help text.
app.command("demo")(demo)
app.command("init")(init)
app.command("run")(run)
app.command("inspect")(inspect)
app.command("validate")(validate)
app.command("fit")(fit)


def main() -> None:
    """Run the command line and exit."""
    spell_on_streams()
    # Most objects of a run are the libraries' own, and live to its end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    with unwinding():
        app(prog_name="critplane")
