"""The choices before the board: the scenarios, how sure their differences are, and what each buys."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mecp_cli.plan.outcome import Outcome
from mecp_cli.report.client.endings import ended
from mecp_cli.report.client.headline import payback_tag, payback_words
from mecp_cli.report.client.quotes import write_quotes
from mecp_cli.report.client.simpler import write_simpler
from mecp_cli.report.client.summary import remark, remarks_on
from mecp_cli.report.client.words import steps_words
from mecp_cli.report.context import STATUS, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_words
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.plan_plots import purchases_plots
from mecp_cli.report.plots import cumulative_cost_plot, present_cost_plot
from mecp_cli.report.verification.claims import of_plan, of_year
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.business import BusinessCase, npv_range
from mecp_cli.results.ledger import INVESTMENT
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.verdict import TWINS, Caution
from mecp_cli.words import listing

COLUMNS, MOST_REMARKS, MOST_ENDINGS = 7, 6, 3
ON_ONE_PAGE = 4
"""With more scenarios, the charts have a page of their own."""


def write_options(report: Report, best: Scenario) -> None:
    simpler = best.solution.simpler
    several = len(report.results.outcomes) > 1
    if not several and not simpler:
        return
    lead = "Costs over the plan are discounted, and include bills, upkeep and all purchases."
    page = report.client_page("Options", "the scenarios, and a simpler plan", lead, money=report.basis)
    for column in range(1, COLUMNS + 1):
        page.widen(column, 22.0 if column == 1 else 14.0)
    if several:
        _scenarios(report, page, best)
        write_differences(report, page, [(each.name, each.outcome) for each in report.verdict.rivals], COLUMNS)
        _purchases(report, page)
        write_quotes(report, page, COLUMNS)
        _remarks(report, page, best)
    if simpler:
        write_simpler(report, page, best, simpler, COLUMNS)
    if several:
        rows = 12 if len(report.results.outcomes) <= ON_ONE_PAGE else 22
        page.charts(report.charts.draw(present_cost_plot(report), cumulative_cost_plot(report)), across=1, rows=rows)
    elif simpler:
        plans = {"The cheapest plan: purchases": best.solution.plan, "The simpler plan: purchases": simpler.plan}
        page.charts(report.charts.draw(*purchases_plots(report, best, plans)), across=1)
    page.finish(fill=True)


def _scenarios(report: Report, page: Page, best: Scenario) -> None:
    page.heading("The scenarios")
    money = "Outlay in the first year", "All purchases", "Cost over the plan", "Saving on the baseline"
    columns = [
        Column("Scenario", widest=24.0),
        *map(report.in_currency, money),
        Column("Payback", style.GENERAL),
        Column("CO2 over the plan (t)", style.WHOLE),
    ]
    winner = None if report.verdict.too_close else best
    rows = []
    for outcome in report.results.outcomes:
        scenario = report.results.scenario(outcome.case.name)
        look = replace(style.TOTAL, fill=style.PALE_TEAL) if scenario is winner else style.CELL
        cells = _figures(report, scenario) if scenario else [None, None, STATUS[outcome.status]]
        fails = scenario is None or scenario.falls_short or scenario.years_over_cap
        rows.append(Row([outcome.case.name, *cells], style.SERIOUS if fails else look))
    write_table(page, columns, rows)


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


def write_differences(report: Report, page: Page, rivals: Sequence[tuple[str, Outcome]], columns: int) -> None:
    """Against the first."""
    (name, best), *others = rivals
    if not others:
        return
    lead = "Each plan is proven to be near the cheapest of its scenario. The range allows for what is left open."
    page.heading(f"Against {name}", lead)
    for name, other in others:
        page.span(1, 1, name, style.STRONG)
        page.span(2, columns, _difference(report, best, other), style.CELL)
        page.row += 1
    page.gap()


def _difference(report: Report, best: Outcome, other: Outcome) -> str:
    more = report.precision.of_plan(other.objective - best.objective)
    text = f"{in_words(abs(more), report.currency)} {'more' if more > 0 else 'less'}" if more else "About the same"
    ours, theirs = ((each.objective, each.lower_bound) for each in (best, other))
    within = npv_range(*ours, *theirs)
    if within is None:
        return f"{text}. No range is known, so the two cannot be ranked for sure."
    step = report.precision.step
    low = step * math.floor(within[0] / step + 1e-6)
    high = step * math.ceil(within[1] / step - 1e-6)
    if within[0] < -1e-6 * abs(best.objective):
        return f"{text}: from {in_words(-low)} less to {in_words(high)} more. Too close to call."
    return f"{text}: from {in_words(low + 0.0)} to {in_words(high)} more." if high > low else f"{text}."


def _purchases(report: Report, page: Page) -> None:
    page.heading("What each scenario buys")
    for scenario in report.results.scenarios:
        said = [steps_words(steps_of(scenario.case, scenario.solution.plan))]
        said += [each.sentence for each in ended(report, scenario)][:MOST_ENDINGS]
        page.span(1, 1, scenario.name, style.STRONG)
        page.span(2, COLUMNS, " ".join(said), style.CELL)
        page.row += 1
    page.gap()


def _remarks(report: Report, page: Page, best: Scenario) -> None:
    """Each topic once, and none that the first page has."""
    told = {each.topic or each.text for each in remarks_on(report, best)}
    alike = [each.wider.name for each in report.verdict.twins]
    topics: dict[str, list[Caution]] = {}
    for each in report.verdict.cautions:
        is_its_own = each.topic == TWINS or each.level == "Warning" or each.about not in alike
        if each.for_client and is_its_own and each.about != best.name:
            topics.setdefault(each.text if each.topic in ("", TWINS) else each.topic, []).append(each)
    new = [own for topic, own in topics.items() if topic not in told and own[0] not in remarks_on(report, best)]
    if new:
        page.heading("Keep in mind")
    for first, *others in new[:MOST_REMARKS]:
        likewise = f" Likewise in {listing(each.about for each in others)}." * bool(others)
        remark(page, first, named=True, ending=likewise)
    if new:
        page.gap()
