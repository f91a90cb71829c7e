"""Hourly balances in a winter and a summer week, and the load on single units."""

from itertools import groupby

from mecp_cli.report.context import Report, week_label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import Key
from mecp_cli.results.operation import Balance, UnitLoads, sample_operation
from mecp_cli.results.scenario import Scenario

TRADE_COLOURS = {"bought": "A9B1BC", "sold": "566170", "dumped": "E3D9C6"}
LEVEL_COLOUR = "E0218A"
MOST_UNITS = 10
DAY_TITLE = "Day, hour by hour"


def write_operation(report: Report) -> None:
    page = report.page(
        "Operation",
        "hourly charts, winter and summer",
        "The weeks that stand for most of winter and of summer. Supply is above zero; what goes to devices, "
        "stores, sales or the dump is below. Together they equal the demand.",
        width=190.0,
    )
    for scenario in report.results.scenarios:
        operation = sample_operation(scenario)
        if operation.balances:
            page.heading(f"{scenario.name} in {operation.year}")
        by_carrier = [list(pair) for _, pair in groupby(operation.balances, lambda balance: balance.carrier)]
        pairs_first = (each for pair in sorted(by_carrier, key=len, reverse=True) for each in pair)
        page.charts(report.charts.draw(*(_balance(report, scenario, each) for each in pairs_first)), rows=17)
        if operation.unit_loads:
            page.heading(
                f"{scenario.name} in {operation.year}: load on single units",
                "In the week in which a technology makes most. Running units of one model and age share equally.",
            )
            page.charts(report.charts.draw(*(_units(report, scenario, each) for each in operation.unit_loads)), rows=17)
    page.finish()


def _balance(report: Report, scenario: Scenario, balance: Balance) -> Plot:
    unit = balance.carrier.unit
    traces = [_flow(report, key, balance) for key in balance.flows]
    traces.append(Trace("Demand", balance.demand, style.INK, "line"))
    if balance.level is not None:
        traces.append(Trace("In store", balance.level, LEVEL_COLOUR, "second"))
    title = f"{balance.carrier.name}: {week_label(scenario.solution.weeks, balance.week)}"
    days = _days(len(balance.demand))
    return Plot("stacked", title, DAY_TITLE, days, power_unit(unit), traces, f"In store, {unit}", step=24)


def _flow(report: Report, key: Key, balance: Balance) -> Trace:
    if not key.name:
        return Trace(key.kind.capitalize(), balance.flows[key], TRADE_COLOURS[key.kind])
    name = key.name if key.kind == "supply" else f"To {key.name}"
    return Trace(name, balance.flows[key], report.technology_colours[key.name])


def _units(report: Report, scenario: Scenario, units: UnitLoads) -> Plot:
    colour, loads = report.technology_colours[units.technology], list(units.loads.items())[:MOST_UNITS]
    shades = (0.0, 0.55, -0.45, 0.8, -0.2, 0.3, -0.7, 0.68, -0.33, 0.15)
    traces = [
        Trace(name, load, style.lighter(colour, shade)) for (name, load), shade in zip(loads, shades, strict=False)
    ]
    some = "" if len(loads) == len(units.loads) else f", {len(loads)} of {len(units.loads)} units"
    title = f"{units.technology}{some}: {week_label(scenario.solution.weeks, units.week)}"
    unit = next(each.size_unit for each in scenario.energy.technologies if each.name == units.technology)
    return Plot("stacked", title, DAY_TITLE, _days(len(loads[0][1])), unit, traces, step=24)


def _days(hours: int) -> list[str]:
    """Only a day's first hour is labelled, since not every program can be told to skip labels."""
    return [" " if hour % 24 else str(hour // 24 + 1) for hour in range(hours)]
