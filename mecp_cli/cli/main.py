"""The `mecp` command: its subcommands and exit status."""

import io
import sys
from typing import Annotated

import typer

from mecp_cli import __version__
from mecp_cli.cli.check import check
from mecp_cli.cli.console import err, out, show_problems
from mecp_cli.cli.installation import installation_advice
from mecp_cli.cli.interrupts import ending_on_ctrl_c
from mecp_cli.cli.options import BAD_INPUT
from mecp_cli.cli.paths import with_home
from mecp_cli.cli.series import series
from mecp_cli.cli.solve import solve
from mecp_cli.cli.sweep import sweep
from mecp_cli.cli.tariff import tariff
from mecp_cli.cli.template import template
from mecp_cli.cli.verify import verify
from mecp_cli.problems import InputError, Problem

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (template, series, tariff, check, solve, sweep, verify):
    app.command()(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        out.print(f"mecp {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Plan the energy system of a campus or district over decades."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a redirected stream on Windows may lack a user's letters
            stream.reconfigure(errors="replace")
    try:
        # Given no arguments, Typer expands them on Windows, and takes `site[2].xlsx` to mean `site2.xlsx`.
        with ending_on_ctrl_c():
            app([with_home(argument) for argument in sys.argv[1:]])
    except InputError as error:
        show_problems(error.problems)
        raise SystemExit(BAD_INPUT) from None
    except Exception as error:
        if advice := installation_advice(error):
            show_problems([Problem("error", None, None, advice)])
            raise SystemExit(BAD_INPUT) from None
        err.print("This is a fault in mecp, not in your input. Please report it with the lines below.")
        raise
