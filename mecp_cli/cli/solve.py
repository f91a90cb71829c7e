"""`mecp solve`."""

import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Table
from rich.text import Text

from mecp_cli.cli import options
from mecp_cli.cli.console import out, show_problems
from mecp_cli.cli.delivery import deliver, deliver_without_plan, show_deliveries
from mecp_cli.cli.interrupts import INTERRUPTED, finishing_despite_ctrl_c
from mecp_cli.cli.progress import showing_progress
from mecp_cli.files import check_outputs
from mecp_cli.problems import InputError, Problem

if TYPE_CHECKING:
    from mecp_cli.plan.outcome import Outcome
    from mecp_cli.results.results import Results


def solve(
    workbook: options.Workbook,
    output: options.Output = None,
    json_path: options.JsonPath = None,
    scenario: options.Scenarios = None,
    method: options.Method = None,
    solver: options.Solver = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    schedule_years: Annotated[
        str | None, typer.Option(metavar="YEARS", help="Hourly schedules for these: 2021,2030-2032, all or none.")
    ] = None,
    keep: Annotated[
        Path | None,
        typer.Option(metavar="REPORT.xlsx", help="Cost that report's plans on these inputs.", readable=False),
    ] = None,
    quiet: options.Quiet = False,
) -> None:
    """Plan every scenario of a workbook and write the report. Options override its Settings."""
    from mecp_cli import api, read_workbook, result_json
    from mecp_cli.keep import read_kept
    from mecp_cli.report.writer import report_bytes

    study = read_workbook(workbook) if keep is None else read_kept(workbook, keep, scenario or ())
    output = output or workbook.with_name(f"{workbook.stem}_{'kept' if keep else 'report'}.xlsx")
    for source in filter(None, (workbook, keep)):
        check_outputs(source, output, json_path)
    settings = study.cases[0].settings
    years = None if schedule_years is None else _years(schedule_years, settings.first_year, settings.last_year)
    show_problems(problem for problem in study.problems if not quiet or problem.level != "note")

    ending: BaseException | None = None
    try:
        with showing_progress(quiet) as show:
            results = api.solve(
                study,
                scenarios=scenario or (),
                method=method,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                jobs=jobs,
                progress=show,
                scheduler=scheduler,
            )
    except api.Stopped as stop:
        results, ending = stop.results, typer.Exit(INTERRUPTED)
    except api.Failed as error:
        results, ending = error.results, error

    with finishing_despite_ctrl_c():
        if not quiet:
            out.print(_closing_table(results))
        show_problems(problem for outcome in results.outcomes for problem in outcome_problems(outcome))
        if any(each.has_plan for each in results.outcomes) or ending is None:
            report = partial(report_bytes, results, years)
            deliveries = deliver(workbook, result_json(results), json_path, output, report)
        else:
            deliveries = deliver_without_plan(workbook, result_json(results), json_path, output)
        show_deliveries(deliveries, quiet)
    if ending is not None:
        raise ending
    if any(each.cause for each in deliveries):
        raise typer.Exit(options.BAD_INPUT)
    if any(each.working_cost is None for each in results.outcomes):
        raise typer.Exit(options.NO_PLAN)


def _years(text: str, first: int, last: int) -> set[int]:
    years: set[int] = set()
    if (word := text.strip().casefold()) in ("all", "none"):
        return set(range(first, last + 1)) if word == "all" else years
    for part in text.split(","):
        span = re.fullmatch(r"\s*(\d{1,4})\s*(?:-\s*(\d{1,4})\s*)?", part)
        if span is None or not first <= int(span[1]) <= int(span[2] or span[1]) <= last:
            raise InputError(
                f"--schedule-years takes all, none, or years from {first} to {last}, such as {first},{last}: "
                f"not '{part}'."
            )
        years.update(range(int(span[1]), int(span[2] or span[1]) + 1))
    return years


def outcome_problems(outcome: "Outcome") -> list[Problem]:
    from mecp_cli.planning.reasons import caveats
    from mecp_cli.results.unserved import unserved_in_all_futures

    name = outcome.case.name
    errors = [Problem("error", None, None, f"{name}: {outcome.reason}")] if outcome.reason else []
    unserved = unserved_in_all_futures(outcome)
    return errors + [Problem("warning", None, None, f"{name}: {text}") for text in (*caveats(outcome), *unserved)]


def _closing_table(results: "Results") -> Table:
    """Only a plan made on representative weeks has a second cost, that of its replay on the full year."""
    replayed = any(outcome.solution and outcome.solution.replay for outcome in results.outcomes)
    cost = "Expected cost" if results.by_future else "Cost"
    headers = [f"{cost} ({results.study.currency})", *["Full year"] * replayed, "Gap", "CO2 (t)"]
    table = Table("Scenario", "Status", box=box.SIMPLE_HEAD, show_edge=False)
    for header in (*headers, "Time"):
        table.add_column(Text(header), justify="right", no_wrap=True)
    for outcome in results.outcomes:
        cells = [""] * len(headers)
        if outcome.has_plan:
            replay = outcome.solution and outcome.solution.replay
            cells = [
                f"{outcome.present_cost:,.0f}",
                *[f"{replay.present_cost:,.0f}" if replay else ""] * replayed,
                "" if outcome.gap is None else f"{outcome.gap:.2%}",
                f"{outcome.co2_kg / 1000:,.0f}",
            ]
        table.add_row(Text(outcome.case.name), outcome.status, *cells, f"{outcome.seconds:.0f} s")
    return table
