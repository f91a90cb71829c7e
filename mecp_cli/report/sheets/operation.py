"""Hourly balances in a winter and a summer week, the stores' levels through the year, and the load on single units."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.page import Page
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import Key
from mecp_cli.results.operation import Balance, Operation, StoreLevels, UnitLoads, sample_operation
from mecp_cli.results.scenario import Scenario
from mecp_cli.weeks.week import HOURS_A_WEEK
from mecp_cli.words import day_of

TRADE_COLOURS = {"bought": "A9B1BC", "sold": "566170", "dumped": "E3D9C6", "unserved": "F2B8B5"}
LEVEL_COLOUR = "E0218A"
MOST_UNITS = 10
DAY_TITLE = "Day, hour by hour"
DAYS_A_LABEL = 61


def write_operation(report: Report) -> None:
    lead = (
        "A week in January and a week in July. Supply is above zero; what goes to devices, stores, sales or the dump "
        "is below. Together they equal the demand."
    )
    if report.results.on_weeks:
        lead += " For the paper's method they are the weeks that stand for most of those seasons."
    page = report.page("Operation", "hourly charts, winter and summer", lead, width=190.0)
    for scenario in report.results.scenarios:
        _scenario(report, page, scenario)
    page.finish()


def _scenario(report: Report, page: Page, scenario: Scenario) -> None:
    operation = sample_operation(scenario)
    name = f"{scenario.name} in {operation.year}"
    if operation.balances:
        page.heading(name)
    by_carrier = [list(pair) for _, pair in groupby(operation.balances, lambda balance: balance.carrier)]
    pairs_first = (each for pair in sorted(by_carrier, key=len, reverse=True) for each in pair)
    page.charts(report.charts.draw(*(_balance(report, operation, each) for each in pairs_first)), rows=17)
    if operation.store_levels:
        page.heading(
            f"{name}: stores through the year",
            "Each day's highest and lowest level. The year's last hour leads into its first.",
        )
        page.charts(report.charts.draw(*(_levels(report, each) for each in operation.store_levels)), rows=17)
    if operation.unit_loads:
        page.heading(
            f"{name}: load on single units",
            "In the week in which a technology makes most. Running units of one model and age share equally.",
        )
        plots = (_units(report, scenario, operation, each) for each in operation.unit_loads)
        page.charts(report.charts.draw(*plots), rows=17)


def _balance(report: Report, operation: Operation, balance: Balance) -> Plot:
    when, days = _labels(operation, balance.week)
    return balance_plot(report, balance, f"{balance.carrier.name}: {when}", DAY_TITLE, days, 24)


def balance_plot(report: Report, balance: Balance, title: str, x_title: str, x: Sequence[str], step: int) -> Plot:
    unit = balance.carrier.unit
    traces = [_flow(report, key, balance) for key in balance.flows]
    traces.append(Trace("Demand", balance.demand, style.INK, "line"))
    if balance.level is not None:
        traces.append(Trace("In store", balance.level, LEVEL_COLOUR, "second"))
    return Plot("stacked", title, x_title, x, power_unit(unit), traces, f"In store, {unit}", step=step)


def _flow(report: Report, key: Key, balance: Balance) -> Trace:
    if not key.name:
        return Trace(key.kind.capitalize(), balance.flows[key], TRADE_COLOURS[key.kind])
    name = key.name if key.kind == "supply" else f"To {key.name}"
    return Trace(name, balance.flows[key], report.technology_colours[key.name])


def _levels(report: Report, levels: StoreLevels) -> Plot:
    colour, days = report.technology_colours[levels.technology], range(len(levels.highest))
    traces = [
        Trace("Capacity", np.full(len(days), levels.capacity), TRADE_COLOURS["bought"]),
        Trace("Lowest", levels.lowest, style.lighter(colour, -0.45)),
        Trace("Highest", levels.highest, colour),
    ]
    dates = [day_of(24 * day, short=True) for day in days]
    title = f"{levels.technology}: {levels.carrier.name} in store"
    return Plot("lines", title, "Day by day", dates, levels.carrier.unit, traces, step=DAYS_A_LABEL)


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
    """Words for a week, and its hours. Only a day's first is labelled, since not every program can skip labels."""
    week = operation.weeks[w]
    first = (week.block or 0) * HOURS_A_WEEK
    dates = [day_of(first + hour, short=True) for hour in range(0, week.hours, 24)]
    if week.role == "year":
        when, days = f"{dates[0]} to {dates[-1]}", [date.split()[0] for date in dates]
    else:
        when = f"week {w + 1}" + ("" if week.block is None else f", from {dates[0]}")
        days = [str(day + 1) for day in range(len(dates))]
    return when, [" " if hour % 24 else days[hour // 24] for hour in range(week.hours)]
