"""A simpler plan beside the cheapest, on the page Options."""

from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, dates_of, technologies_of
from mecp_cli.report.client.summary import priced_row
from mecp_cli.report.client.words import step_words
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_words, to_digits
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Entry
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import counted, joined


def write_simpler(report: Report, page: Page, best: Scenario, simpler: Solution, columns: int) -> None:
    cheapest = best.solution.plan
    cost = best.solution.present_cost
    extra = report.precision.of_plan(simpler.present_cost - cost)
    more = "about the same"
    if extra:
        more = f"{in_words(extra, report.currency)} ({to_digits(100 * extra / abs(cost), 2):g}%) more"
    dropped = [name for name in technologies_of(cheapest) if name not in technologies_of(simpler.plan)]
    page.heading("A simpler plan")
    page.paragraph(
        f"With {_contrast(simpler.plan, cheapest)}, the plan would cost {more}."
        + f" It buys no {joined(dropped, 'or')}." * bool(dropped),
        style.KEY_MESSAGE,
    )
    for step in steps_of(best.case, simpler.plan):
        outlay = Entry(report.precision(step.investment))
        priced_row(report, page, str(step.year), step_words(step), outlay, (2, columns))
    tonnes = in_words(report.precision(sum(year.co2_kg for year in simpler.years) / 1000.0), "t")
    page.paragraph(f"It too was run through every hour of every year, and audited. It emits {tonnes} of CO2.")
    page.gap()


def _contrast(simpler: Plan, cheapest: Plan) -> str:
    if len(technologies_of(simpler)) == len(technologies_of(cheapest)):
        return f"purchases on {counted(len(dates_of(simpler)), 'date')} in place of {len(dates_of(cheapest))}"
    return f"{_counts(simpler)} in place of {_counts(cheapest)}"


def _counts(plan: Plan) -> str:
    count = len(technologies_of(plan))
    return f"{count} technolog{'y' if count == 1 else 'ies'} on {counted(len(dates_of(plan)), 'date')}"
