"""The steps by which each plan was found."""

from collections import defaultdict

from mecp_cli.plan.outcome import Outcome
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row
from mecp_cli.report.plots import side_by_side


def write_iterations(report: Report) -> None:
    blocks = [
        [
            Row([outcome.case.name, step.number, step.step, step.seconds, step.cost, step.best_cost, step.lower_bound])
            for step in outcome.iterations
        ]
        for outcome in report.results.outcomes
    ]
    if not any(blocks):
        return
    lead = "Costs are present costs. A cost is blank where the step had no working plan."
    if report.by_paper:
        lead += " Those of the paper's method are costs on its representative weeks."
    page = report.page("Iterations", "how each plan was found", lead, money=report.basis)
    columns = [
        Column("Scenario"),
        Column("Step", style.WHOLE),
        Column("What was done", widest=60.0),
        Column("Time (s)", "#,##0.0"),
        report.in_currency("This step's plan"),
        report.in_currency("Best plan so far"),
        report.in_currency("Lower bound"),
    ]
    report.long_table(page, columns, blocks, frozen=2)
    seconds = {outcome.case.name: _seconds_by_step(outcome) for outcome in report.results.outcomes}
    page.charts(report.charts.draw(side_by_side(report, "Where the time went", "What was done", "seconds", seconds)))
    page.finish(fill=True)


def _seconds_by_step(outcome: Outcome) -> dict[str, float]:
    """Each counts from the end of the step before."""
    seconds, before = defaultdict[str, float](float), 0.0
    for step in outcome.iterations:
        seconds[step.step] += step.seconds - before
        before = step.seconds
    return seconds
