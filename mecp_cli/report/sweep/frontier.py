"""The plans from the cheapest to the cleanest."""

from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row, write_table
from mecp_cli.report.sweep.context import SweepReport, status
from mecp_cli.report.sweep.plots import frontier_chart
from mecp_cli.report.sweep.words import cleanest
from mecp_cli.sweep.frontier import WEIGHT_OF_CO2, Step

_LEAD = (
    "Each plan is the best found when every tonne carries a notional price, which is left out of the costs shown. "
    f"The cleanest is the plan for a price at which the base plan's CO2 weighs {WEIGHT_OF_CO2} times its cost; a "
    "dearer plan may be cleaner still. Tonnes are not discounted. No plan as clean is cheaper by more than the gap in "
    "money, and within it plans can tie or beat each other."
)


def write_frontier(report: SweepReport) -> None:
    found = {each: each.frontier for each in report.sweep.scenarios if each.frontier and each.frontier.points}
    if not found:
        return
    page, a_tonne = (
        report.page("Frontier", "cost against CO2, and what each further tonne costs", _LEAD, money=report.basis),
        "#,##0.00",
    )
    columns = [
        *(Column("Plan", style.WHOLE), report.in_currency("Present cost"), Column("CO2 (t)", style.WHOLE)),
        *(report.in_currency("Extra cost", style.SIGNED), Column("CO2 avoided (t)", style.DASHED)),
        *(Column(f"{header} ({report.currency}/t)", a_tonne) for header in ("Each further tonne", "Notional price")),
        *(Column("Gap", style.FINE_PERCENT), report.in_currency("Gap in money"), Column("Status"), Column("Note")),
    ]
    for scenario, frontier in found.items():
        steps, start = frontier.steps, page.row
        fewer = f" Distinct plans found: {len(steps)} of {frontier.wanted}." if len(steps) < frontier.wanted else ""
        page.heading(scenario.name, cleanest(frontier, report.currency) + fewer)
        page.charts(frontier_chart(report, scenario), across=1)
        page.keep_together(start, page.row)
        write_table(page, columns, [_row(number, step) for number, step in enumerate(steps, 1)])
    page.finish()


def _row(number: int, step: Step) -> Row:
    point, answer = step.point, step.point.answer
    note = "A cleaner plan costs no more" if step.dominated else None if point.price_per_t else "The base plan"
    figures = point.cost, point.co2_t, step.extra_cost, step.avoided_t, step.cost_per_further_t, point.price_per_t
    look = style.MUTED if step.dominated else style.CELL
    return Row([number, *figures, answer.gap, answer.open_money, status(answer), note], look)
