"""The steps by which each plan was found."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row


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
    page.finish()
