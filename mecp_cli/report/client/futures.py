"""The plan in each future: its cost, its regret, and how the futures' own first steps would fare."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mecp_cli.plan.outcome import Branch
from mecp_cli.report.client.futures_headline import about_the_uncertainty, at_least
from mecp_cli.report.client.options import write_differences
from mecp_cli.report.client.words import steps_words
from mecp_cli.report.context import STATUS, Report, as_expected
from mecp_cli.report.future_plots import cost_so_far_by_future_plot
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.verification.claims import Sum, of_plan
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.scenario import Scenario

COLUMNS = 7
_ACROSS = 5
"""Futures in one table of first steps."""


def write_futures(report: Report, best: Scenario) -> None:
    prospect = report.prospect
    assert prospect is not None
    lead = "Costs over the plan are discounted, and include bills, upkeep and all purchases."
    about = "costs and regrets, and other first steps"
    page = report.client_page("Futures", about, lead, money=report.basis, of_all_futures=True)
    for column in range(1, COLUMNS + 1):
        page.widen(column, 24.0 if column == 1 else 14.0)
    _in_each_future(report, page, prospect)
    page.paragraph(about_the_uncertainty(report, prospect))
    page.gap()
    if not prospect.outcome.has_flaws:
        _first_steps(report, page, prospect)
    if len(report.whole.outcomes) > 1:
        _scenarios(report, page, prospect)
    if len(prospect.case.members) > 1:
        _members(report, page, prospect)
    page.charts(report.charts.draw(cost_so_far_by_future_plot(report, prospect)), across=1, rows=14)
    page.finish(fill=True)


def _in_each_future(report: Report, page: Page, prospect: Prospect) -> None:
    lead = (
        "The regret is what the plan costs more than the best one found for that future, had it been known today. "
        "Against a plan that has not been found, it could reach the figure beside it."
    )
    page.heading(
        f"{prospect.name} in each future" if len(report.whole.outcomes) > 1 else "The plan in each future", lead
    )
    baseline = report.whole.prospects.get(report.whole.study.baseline)
    versus = prospect.against(baseline)
    money = ["Cost over the plan", "Regret", "Regret at most", *["Saving on the baseline"] * bool(versus)]
    columns = [Column("Future", widest=26.0), Column("Probability", "0%"), *map(report.in_currency, money)]
    rows = []
    for k, (branch, scenario) in enumerate(zip(prospect.outcome.branches, prospect.scenarios, strict=True)):
        cost = report.rounded_of_plan(scenario.solution.present_cost, of_plan(scenario.name, "present cost"))
        most = "Not known" if branch.most_regret is None else at_least(report, branch.most_regret)
        cells: list[Value | Entry] = [
            branch.future,
            branch.probability,
            cost,
            report.precision.of_plan(branch.regret),
            most,
        ]
        if versus and baseline:
            pair = baseline.scenarios[k], scenario
            claim = Sum(tuple(of_plan(each.name, "present cost") for each in pair), (1.0, -1.0))
            cells.append(report.rounded_of_plan(pair[0].solution.present_cost - scenario.solution.present_cost, claim))
        rows.append(Row([*cells, report.rounded(scenario.energy.total_co2_t, of_plan(scenario.name, "co2 t"))]))
    regret = sum(each.probability * each.regret for each in prospect.outcome.branches)
    cells = ["Expected", 1.0, _expected_cost(report, prospect), report.precision.of_plan(regret), None]
    cells += [_saving(report, prospect)] * bool(versus)
    rows.append(Row([*cells, _expected_co2(report, prospect)], style.TOTAL))
    write_table(page, [*columns, Column("CO2 over the plan (t)", style.WHOLE)], rows)


def _first_steps(report: Report, page: Page, prospect: Prospect) -> None:
    branches = prospect.outcome.branches
    year = prospect.case.settings.branching_year
    lead = (
        f"What each future costs more than with its own plan, if the steps before {year} were taken for another and "
        "the best is made of them afterwards. The first row was run through every hour. The others are estimates."
    )
    page.heading(f"Each future's own first step in the others ({report.currency})", lead)
    steps = {"The plan's": [each.solution.present_cost for each in branches]}
    steps |= {f"That for {own.future}": [each.own.after_own_steps[own.future] for each in branches] for own in branches}
    for start in range(0, len(branches), _ACROSS):
        shown = slice(start, start + _ACROSS)
        is_last = start + _ACROSS >= len(branches)
        columns = [Column(f"In {shortened(each.future, 40)}", style.DASHED) for each in branches[shown]]
        rows: list[Row] = []
        for name, costs in steps.items():
            extras = [cost - each.own.cost for cost, each in zip(costs, branches, strict=True)]
            cells = [*extras[shown], *[_expected(extras, branches)] * is_last]
            look = replace(style.TOTAL, fill=style.PALE_TEAL) if not rows else style.CELL
            rows.append(Row([name, *(_extra(report, each) for each in cells)], look))
        write_table(
            page, [Column("First step", widest=26.0), *columns, *[Column("Expected", style.DASHED)] * is_last], rows
        )
    page.heading(f"What each future's own plan buys before {year}")
    for branch in branches:
        early = [step for step in steps_of(branch.case, branch.own.plan) if step.year < year]
        page.span(1, 1, branch.future, style.STRONG)
        page.span(2, COLUMNS, steps_words(early), style.CELL)
        page.row += 1
    page.gap()


def _expected(extras: Sequence[float], branches: Sequence[Branch]) -> float:
    return (
        math.inf
        if math.inf in extras
        else sum(each.probability * extra for each, extra in zip(branches, extras, strict=True))
    )


def _extra(report: Report, money: float) -> Value:
    if not math.isfinite(money):
        return "Not known" if math.isnan(money) else "Does not work"
    return report.precision.of_plan(money)


def _scenarios(report: Report, page: Page, best: Prospect) -> None:
    page.heading("The scenarios")
    money = "Expected cost", "In its cheapest future", "In its dearest future", "Expected saving on the baseline"
    columns = [
        Column("Scenario", widest=26.0),
        *map(report.in_currency, money),
        Column("Expected CO2 (t)", style.WHOLE),
    ]
    rows = []
    for outcome in report.whole.outcomes:
        prospect = report.whole.prospects.get(outcome.case.name)
        if prospect is None:
            rows.append(Row([outcome.case.name, STATUS[outcome.status]], style.SERIOUS))
            continue
        by_cost = sorted(prospect.scenarios, key=lambda each: each.solution.present_cost)
        ends = (
            report.rounded_of_plan(each.solution.present_cost, of_plan(each.name, "present cost"))
            for each in (by_cost[0], by_cost[-1])
        )
        is_winner = prospect is best and not report.verdict.too_close
        look = replace(style.TOTAL, fill=style.PALE_TEAL) if is_winner else style.CELL
        figures = _expected_cost(report, prospect), *ends, _saving(report, prospect), _expected_co2(report, prospect)
        rows.append(Row([prospect.name, *figures], style.SERIOUS if outcome.has_flaws else look))
    write_table(page, columns, rows)
    rivals = [
        each for rival in report.verdict.rivals for each in report.whole.prospects.values() if rival in each.scenarios
    ]
    write_differences(report, page, [(each.name, each.outcome) for each in rivals], COLUMNS)


def _members(report: Report, page: Page, prospect: Prospect) -> None:
    lead = "Alone, each member would face the same futures. The page Community has the likeliest one."
    page.heading("The members, as expected over the futures", lead)
    figures = {"Cost": "present_cost", "Alone": "alone_cost", "Fair cost": "fair_cost", "Pays a year": "payment"}
    rows = []
    for name, account in prospect.members.items():
        amounts = (getattr(account, each) for each in figures.values())
        rows.append(Row([name, *("Not known" if each is None else report.precision(each) for each in amounts)]))
    write_table(page, [Column("Member", widest=26.0), *map(report.in_currency, figures)], rows)


def _expected_cost(report: Report, prospect: Prospect) -> Entry:
    return report.rounded_of_plan(prospect.outcome.present_cost, as_expected(prospect, "present cost"))


def _expected_co2(report: Report, prospect: Prospect) -> Entry:
    return report.rounded(prospect.outcome.co2_kg / 1000.0, as_expected(prospect, "co2 t"))


def _saving(report: Report, prospect: Prospect) -> Entry:
    baseline = report.whole.prospects.get(report.whole.study.baseline)
    versus = prospect.against(baseline)
    if baseline is None or versus is None:
        return Entry("Baseline" if prospect is baseline else "Not compared")
    return report.rounded_of_plan(versus.npv, as_expected(baseline, "present cost", less=prospect))
