"""Hourly balances in a winter and a summer week, the stores' levels through the year, and the load on single units."""

from itertools import groupby

from mecp_cli.report.balance_plots import HOW_TO_READ, balance_plot, levels_plot
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.page import Page
from mecp_cli.results.operation import Balance, Operation, UnitLoads, sample_operation, shown_year, store_levels
from mecp_cli.results.scenario import Scenario
from mecp_cli.weeks.week import HOURS_A_WEEK
from mecp_cli.words import day_of

MOST_UNITS = 10
DAY_TITLE = "Day, hour by hour"


def write_operation(report: Report) -> None:
    lead = f"A week in January and a week in July. {HOW_TO_READ}"
    if report.results.on_weeks:
        lead += " For the paper's method they are the weeks that stand for most of those seasons."
    page = report.page("Operation", "hourly charts, winter and summer", lead, width=150.0, landscape=False)
    for scenario in report.results.scenarios:
        _scenario(report, page, scenario)
    page.finish(fill=len(report.results.scenarios) == 1)


def _scenario(report: Report, page: Page, scenario: Scenario) -> None:
    operation = sample_operation(scenario)
    name = f"{scenario.name} in {operation.year}"
    if operation.balances:
        page.heading(name)
    by_carrier = [list(pair) for _, pair in groupby(operation.balances, lambda each: each[1].carrier)]
    pairs_first = (each for pair in sorted(by_carrier, key=len, reverse=True) for each in pair)
    page.charts(report.charts.draw(*(_balance(report, operation, *each) for each in pairs_first)), rows=14)
    if scenario is not report.verdict.best and (levels := list(store_levels(scenario, shown_year(scenario)))):
        page.heading(f"{name}: stores through the year", "The year's last hour leads into its first.")
        page.charts(report.charts.draw(*(levels_plot(report, each) for each in levels)), rows=14)
    if operation.unit_loads:
        page.heading(
            f"{name}: load on single units",
            "In the week in which a technology makes most. Running units of one model and age share equally.",
        )
        plots = (_units(report, scenario, operation, each) for each in operation.unit_loads)
        page.charts(report.charts.draw(*plots), rows=14)


def _balance(report: Report, operation: Operation, week: int, balance: Balance) -> Plot:
    when, days = _labels(operation, week)
    return balance_plot(report, balance, f"{balance.carrier.name}: {when}", DAY_TITLE, days, 24)


def _units(report: Report, scenario: Scenario, operation: Operation, units: UnitLoads) -> Plot:
    colour, loads = report.technology_colours[units.technology], list(units.loads.items())[:MOST_UNITS]
    shades = (0.0, 0.55, -0.45, 0.8, -0.2, 0.3, -0.7, 0.68, -0.33, 0.15)
    traces = [
        Trace(name, load, style.lighter(colour, shade)) for (name, load), shade in zip(loads, shades, strict=False)
    ]
    some = "" if len(loads) == len(units.loads) else f", {len(loads)} of {len(units.loads)} units"
    when, days = _labels(operation, units.week)
    unit = next(each.size_unit for each in scenario.energy.technologies if each.name == units.technology)
    return Plot("stacked", f"{units.technology}{some}: {when}", DAY_TITLE, days, unit, traces, step=24)


def _labels(operation: Operation, w: int) -> tuple[str, list[str]]:
    """Words for a week, and for its hours."""
    week = operation.weeks[w]
    first = (week.block or 0) * HOURS_A_WEEK
    dates = [day_of(first + hour, short=True) for hour in range(0, week.hours, 24)]
    if week.role == "year":
        when, days = f"{dates[0]} to {dates[-1]}", [date.split()[0] for date in dates]
    else:
        when = f"week {w + 1}" + ("" if week.block is None else f", from {dates[0]}")
        days = [str(day + 1) for day in range(len(dates))]
    return when, [days[hour // 24] for hour in range(week.hours)]
