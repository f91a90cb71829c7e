"""`mecp sweep`."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mecp_cli.cli import options
from mecp_cli.cli.console import err, out, show_problems
from mecp_cli.cli.delivery import deliver, show_deliveries
from mecp_cli.cli.interrupts import INTERRUPTED, finishing_despite_ctrl_c
from mecp_cli.cli.progress import showing_progress
from mecp_cli.files import check_outputs
from mecp_cli.problems import InputError, Problem

if TYPE_CHECKING:
    from mecp_cli.sweep.findings import Sweep
    from mecp_cli.sweep.sweeper import Finished

Vary = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ADDRESS=V1,V2",
        help="An input and its values, such as Carriers/Gas/Price=x0.7,x1.3; may be repeated. "
        "Without it the workbook's Sweep sheet is used.",
    ),
]
Grid = Annotated[bool, typer.Option("--grid", help="Every combination of the values, not one input at a time.")]
Plans = Annotated[
    int | None, typer.Option(metavar="N", min=2, max=50, help="Also find N plans from the cheapest to the cleanest.")
]
Abatement = Annotated[
    bool, typer.Option("--abatement", help="Also find what a tonne costs with each technology, against the baseline.")
]

_NOTHING_TO_DO = (
    'There is nothing to vary. Give --vary, such as --vary "Carriers/Gas/Price=x0.7,x1.3", '
    "fill in the workbook's Sweep sheet, or give --frontier 5 or --abatement."
)
_ONE_FUTURE = "--abatement follows one plan, and with Futures there are several. On Settings, set Use futures to no."
_NO_BASELINE = (
    "--abatement compares a scenario with the baseline. On Scenarios, add a second one, and mark the Baseline."
)


def sweep(
    workbook: options.Workbook,
    vary: Vary = None,
    grid: Grid = False,
    frontier: Plans = None,
    abatement: Abatement = False,
    output: options.Output = None,
    json_path: options.JsonPath = None,
    scenario: options.Scenarios = None,
    method: options.Method = None,
    solver: options.Solver = None,
    gap: options.Gap = None,
    time_limit: options.TimeLimit = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    quiet: options.Quiet = False,
) -> None:
    """Ask "what if?": plan again for other inputs, and weigh cost against CO2. A stopped sweep resumes."""
    from mecp_cli.api import check_jobs
    from mecp_cli.cli.saving import PatientSaved
    from mecp_cli.runners.cluster import Cluster
    from mecp_cli.runners.local import Local
    from mecp_cli.sweep.findings import Sweep
    from mecp_cli.sweep.sweeper import Sweeper
    from mecp_cli.sweep.variations import Options, addresses, checked_variations, combinations, read_vary
    from mecp_cli.workbook.reader import parse_book

    book = parse_book(workbook)
    study = book.study()
    named = (*scenario, *[study.baseline] * abatement) if scenario else ()
    chosen = Options(named, method, solver, gap, time_limit)
    output = output or workbook.with_name(f"{workbook.stem}_sweep.xlsx")
    check_outputs(workbook, output, json_path)
    check_jobs(jobs)
    if len(chosen.cases(study)) < 2 and abatement:
        raise InputError(_NO_BASELINE)
    if abatement and any(case.futures for case in study.cases):
        raise InputError(_ONE_FUTURE)
    wanted = combinations(read_vary(vary) if vary else list(book.variations.items()), grid=grid)
    if not wanted and not frontier and not abatement:
        raise InputError(_NOTHING_TO_DO)
    variations = checked_variations(book, study, wanted, chosen)
    problems = [problem for variation in variations for problem in variation.problems]
    if vary and book.variations:
        problems.append(Problem("note", "Sweep", None, "This sheet is not used, since --vary is given."))
    show_problems(problem for problem in (*study.problems, *problems) if not quiet or problem.level != "note")

    saved = PatientSaved(output.with_name(f"{output.stem}_runs"))
    try:
        with ExitStack() as stack:
            workers = stack.enter_context(Local(jobs))
            runner = workers if scheduler is None else stack.enter_context(Cluster(scheduler))
            sweeper = Sweeper(study, chosen, saved, runner, _teller(quiet))
            with showing_progress(quiet) as show:
                bases = sweeper.bases(workers.jobs, show)
            scenarios = sweeper.vary(bases, variations, frontier)
            for baseline in (each for each in bases if abatement and each.case.name == study.baseline):
                steps = (sweeper.abatement(each, baseline, workers.jobs) for each in bases)
                scenarios = [replace(each, abatement=own) for each, own in zip(scenarios, steps, strict=True)]
    except KeyboardInterrupt:
        err.print(f"Stopped. {saved.account()} Give the same command again to go on.")
        raise typer.Exit(INTERRUPTED) from None
    with finishing_despite_ctrl_c():
        own_values = {address: book.value_at(address) for address in addresses(wanted)}
        status = _finish(Sweep(study, wanted, own_values, scenarios, problems), output, json_path, quiet)
    raise typer.Exit(status)


def _teller(quiet: bool) -> Callable[["Finished"], None]:
    def tell(run: "Finished") -> None:
        gap = "" if run.answer.gap is None else f", gap {run.answer.gap:.2%}"
        time = "saved earlier" if run.was_saved else f"{run.answer.seconds:.0f} s"
        if not quiet:
            out.print(f"[{run.done}/{run.known}] {run.label}: {run.answer.status}{gap} ({time})")

    return tell


def _finish(found: "Sweep", output: Path, json_path: Path | None, quiet: bool) -> int:
    """Write and tell the results, and give the exit status."""
    from mecp_cli.report.sweep.words import key_messages
    from mecp_cli.report.sweep.writer import sweep_report_bytes
    from mecp_cli.sweep.json_result import sweep_json

    deliveries = deliver(found.study.path, sweep_json(found), json_path, output, partial(sweep_report_bytes, found))
    for scenario in () if quiet else found.scenarios:
        out.print(f"\n{scenario.name}", *key_messages(found, scenario), sep="\n  ")
    problems = [Problem("error", None, None, f"{name}: {answer.reason}") for name, answer in found.without_plan]
    for name, answer in found.answers:
        problems += [Problem("warning", None, None, f"{name}: {text}") for text in answer.caveats]
    show_problems(problems)
    show_deliveries(deliveries, quiet)
    if any(each.cause for each in deliveries):
        return options.BAD_INPUT
    return options.NO_PLAN if found.without_plan or any(answer.has_flaws for _, answer in found.answers) else 0
