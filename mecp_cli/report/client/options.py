"""The choices before the board: the scenarios, and a simpler plan beside the cheapest."""

from dataclasses import replace

from mecp_cli.plan.outcome import SimplerPlan
from mecp_cli.plan.plant import Plan, dates_of, technologies_of
from mecp_cli.report.client.headline import payback_tag, payback_words
from mecp_cli.report.client.summary import priced_row, remark, remarks_on
from mecp_cli.report.client.words import step_words
from mecp_cli.report.context import STATUS, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_words, to_digits
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.plan_plots import purchases_plots
from mecp_cli.report.plots import cumulative_cost_plot, present_cost_plot
from mecp_cli.report.verification.claims import of_plan, of_year
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.ledger import INVESTMENT
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import counted, joined

COLUMNS, MOST_REMARKS = 7, 6


def write_options(report: Report, best: Scenario) -> None:
    simpler, several = best.solution.simpler, len(report.results.outcomes) > 1
    if not several and not simpler:
        return
    lead = "Costs over the plan are discounted, and include bills, upkeep and all purchases."
    page = report.client_page("Options", "the scenarios, and a simpler plan", lead, money=report.basis)
    for column in range(1, COLUMNS + 1):
        page.widen(column, 22.0 if column == 1 else 14.0)
    if several:
        _scenarios(report, page, best)
    if simpler:
        _simpler(report, page, best, simpler)
    if simpler and not several:
        plans = {"The cheapest plan: purchases": best.solution.plan, "The simpler plan: purchases": simpler.plan}
        page.charts(report.charts.draw(*purchases_plots(report, best, plans)), across=1)
    page.finish(fill=True)


def _scenarios(report: Report, page: Page, best: Scenario) -> None:
    page.heading("The scenarios")
    columns = [
        Column("Scenario", widest=24.0),
        *map(
            report.in_currency,
            ("Outlay in the first year", "All purchases", "Cost over the plan", "Saving on the baseline"),
        ),
        Column("Payback", style.GENERAL),
        Column("CO2 over the plan (t)", style.WHOLE),
    ]
    rows = []
    for outcome in report.results.outcomes:
        scenario = report.results.scenario(outcome.case.name)
        look = replace(style.TOTAL, fill=style.PALE_TEAL) if scenario is best else style.CELL
        cells = _figures(report, scenario) if scenario else [None, None, STATUS[outcome.status]]
        fails = scenario is None or scenario.falls_short or scenario.years_over_cap
        rows.append(Row([outcome.case.name, *cells], style.SERIOUS if fails else look))
    write_table(page, columns, rows)
    told = remarks_on(report, best)
    alike = [each.wider.name for each in report.verdict.twins]
    remarks = [each for each in report.verdict.cautions if each.for_client and each not in told]
    remarks = [each for each in remarks if each.is_about_twins or each.level == "Warning" or each.about not in alike]
    for each in remarks[:MOST_REMARKS]:
        remark(page, each, named=True)
    page.gap()
    plots = present_cost_plot(report), cumulative_cost_plot(report)
    page.charts(report.charts.draw(*plots), across=1, rows=12)


def _figures(report: Report, scenario: Scenario) -> list[Value | Entry]:
    name = scenario.name
    versus = report.results.versus_baseline[name]
    saving: list[Value | Entry] = ["Baseline" if scenario is report.baseline else "Not compared", None]
    if isinstance(versus, BusinessCase):
        payback = Entry(payback_words(versus.payback_years), tag=payback_tag(scenario, versus.payback_years))
        saving = [report.rounded_of_plan(versus.npv, of_plan(name, "npv")), payback]
    return [
        report.rounded(scenario.ledger.yearly[INVESTMENT][0], of_year(name, 0, "investment")),
        report.rounded(scenario.ledger.investment, of_plan(name, "investment")),
        report.rounded_of_plan(scenario.solution.present_cost, of_plan(name, "present cost")),
        *saving,
        report.rounded(scenario.energy.total_co2_t, of_plan(name, "co2 t")),
    ]


def _simpler(report: Report, page: Page, best: Scenario, simpler: SimplerPlan) -> None:
    case, cheapest, cost = best.case, best.solution.plan, abs(best.solution.present_cost)
    extra = to_digits(simpler.extra_cost, 2)
    more = "about the same"
    if report.precision.of_plan(extra):
        more = f"roughly {in_words(extra, report.currency)} ({to_digits(100 * extra / cost, 1):g}%) more"
    dropped = [name for name in technologies_of(cheapest) if name not in technologies_of(simpler.plan)]
    page.heading("A simpler plan")
    page.paragraph(
        f"With {_contrast(simpler.plan, cheapest)}, the plan would cost {more}."
        + f" It buys no {joined(dropped, 'or')}." * bool(dropped),
        style.KEY_MESSAGE,
    )
    for step in steps_of(case, simpler.plan):
        priced_row(
            report, page, str(step.year), step_words(step), Entry(report.precision(step.investment)), (2, COLUMNS)
        )
    page.paragraph(
        "This cost is an estimate, and may be too low. Unlike the cheapest plan, this one was tried on the hours of "
        "only a few years and was not audited. Its CO2 may be higher. Have it run as a scenario before choosing it.",
        style.WARNING,
    )
    page.gap()


def _contrast(simpler: Plan, cheapest: Plan) -> str:
    if len(technologies_of(simpler)) == len(technologies_of(cheapest)):
        return f"purchases on {counted(len(dates_of(simpler)), 'date')} in place of {len(dates_of(cheapest))}"
    return f"{_counts(simpler)} in place of {_counts(cheapest)}"


def _counts(plan: Plan) -> str:
    count = len(technologies_of(plan))
    return f"{count} technolog{'y' if count == 1 else 'ies'} on {counted(len(dates_of(plan)), 'date')}"
