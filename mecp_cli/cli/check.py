"""`mecp check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table

from mecp_cli.cli.console import out, show_problems, show_written
from mecp_cli.cli.options import Workbook
from mecp_cli.files import check_outputs, json_bytes, write_bytes
from mecp_cli.problems import InputError

if TYPE_CHECKING:
    from mecp_cli.workbook.inspection import Inspection


def check(
    workbook: Workbook,
    json_path: Annotated[
        Path | None, typer.Option("--json", metavar="OUT.json", help="Also write the findings here.", readable=False)
    ] = None,
) -> None:
    """Find every problem in an input workbook, without solving it."""
    from mecp_cli.case.weather import weathers
    from mecp_cli.workbook.inspection import inspect_workbook

    check_outputs(workbook, None, json_path)
    found = inspect_workbook(workbook)
    if found.demands:
        out.print(_demand_table(found))
    if json_path:
        show_written([(json_path, write_bytes(json_path, json_bytes(found.as_json())))])
    if found.study is None:
        raise InputError(found.problems)
    show_problems(found.problems)
    settings = found.study.cases[0].settings
    warnings = sum(problem.level == "warning" for problem in found.problems)
    out.print(f"Scenarios from {settings.first_year} to {settings.last_year}:")
    for case in found.study.cases:
        out.print(f"  {case.name}{' (baseline)' if case.name == found.study.baseline else ''}")
    case = found.study.cases[0]
    if case.futures:
        futures = ", ".join(f"{each.name} ({each.probability:.0%})" for each in case.futures)
        out.print(f"Futures, known from {settings.branching_year}: {futures}")
    if case.weather_years:
        out.print(f"Weather: {', '.join(f'{each.name} ({each.share:.0%})' for each in weathers(case))}")
    doubts = f" Read the {'warning' if warnings == 1 else f'{warnings} warnings'} above first." if warnings else ""
    out.print(f"No errors: the workbook is ready to solve.{doubts}")


def _demand_table(found: "Inspection") -> Table:
    table = Table("Demand", box=box.SIMPLE_HEAD, show_edge=False)
    for header in ("A year", "Peak", "Full-load hours"):
        table.add_column(header, justify="right")
    for total in found.demands:
        rate = "kW" if total.unit.lower() == "kwh" else f"{total.unit}/h"
        hours = f"{total.annual / total.peak:,.0f}" if total.peak > 0 else ""
        table.add_row(total.carrier, f"{total.annual:,.0f} {total.unit}", f"{total.peak:,.1f} {rate}", hours)
    return table
