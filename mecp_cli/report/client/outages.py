"""The outages that each plan rides through: what they add to its cost, and how long the site would last."""

from dataclasses import replace
from itertools import product

import numpy as np

from mecp_cli.report.balance_plots import DAYS, DAYS_A_LABEL, TRADE_COLOURS, balance_plot
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import in_words, to_digits
from mecp_cli.report.kit.book import Tag, Value
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.verification.claims import Claim
from mecp_cli.results.hourly import Key
from mecp_cli.results.operation import Balance, outage_balances
from mecp_cli.results.resilience import Endurance, OutageTest
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import counted, day_of, listing

LONGEST_CHART_H = 744


def write_outages(report: Report) -> None:
    scenarios = [scenario for scenario in report.results.scenarios if scenario.outages]
    if not scenarios:
        return
    page = report.client_page(
        "Outages",
        "what the plan rides through",
        "Every year's plant serves the critical demand through each outage, from its stated start. The tightest year "
        "is the one whose plant has least to spare. How long the site would last from other starts is for the first "
        "year, and is not guaranteed in later ones.",
        money=report.basis,
    )
    for scenario in scenarios:
        page.paragraph(resilience_words(report, scenario), style.KEY_MESSAGE)
        page.gap()
        _tests(report, page, scenario)
        _demands(report, page, scenario)
        for test in scenario.outages:
            hourly = outage_balances(scenario, test) if test.outage.hours <= LONGEST_CHART_H else []
            plots = [_balance(report, scenario, test, each) for each in hourly]
            page.charts(report.charts.draw(*plots, *map(_endurance, filter(None, [test.endurance]))), rows=14)
    page.finish(fill=True)


def resilience_words(report: Report, scenario: Scenario) -> str:
    outages = (f"{test.outage.name} ({counted(test.outage.hours, 'hour')})" for test in scenario.outages)
    text, added = (
        f"In every year, {scenario.name} rides through {listing(outages, 3)}.",
        scenario.solution.resilience_cost,
    )
    if added is None:
        return f"{text} What that adds to its cost is not known."
    gap = scenario.solution.resilience_margin
    margin = f", give or take {in_words(to_digits(gap, 2), report.currency)}" if gap >= 0.5 else ""
    if added < 0.5:
        return f"{text} That adds next to nothing to its cost{margin}."
    return f"{text} That adds roughly {in_words(to_digits(added, 2), report.currency)} to its cost{margin}."


def _tests(report: Report, page: Page, scenario: Scenario) -> None:
    columns = [
        Column("Outage", widest=20.0),
        Column("Out", widest=18.0),
        Column("Start", style.GENERAL),
        Column("Hours", style.WHOLE),
        Column("Tightest year", style.YEAR),
        Column("Starts from which it lasts that long", style.PERCENT),
        Column("Shortest it lasts (h)", style.WHOLE),
        Column("From", style.GENERAL),
        Column("Median (h)", style.WHOLE),
    ]
    rows = []
    for test in scenario.outages:
        outage, year = test.outage, scenario.case.settings.first_year + test.hours.y
        out = ", ".join(sorted(outage.carriers) + sorted(outage.technologies))
        rows.append(Row([outage.name, out, _when(outage.first_hour), outage.hours, year, *_lasting(test.endurance)]))
    write_table(page, columns, rows)


def _demands(report: Report, page: Page, scenario: Scenario) -> None:
    columns = [Column("Outage", widest=20.0), Column("Demand", widest=18.0)]
    columns += [
        Column(each, style.GENERAL) for each in ("Critical demand in its hours", "Other demand, shed in the test")
    ]
    rows = []
    for test, carrier in product(scenario.outages, (each for each in scenario.case.carriers if each.demand_kw)):
        cells = []
        for kind in ("critical demand", "unserved"):
            amount = round(test.total(kind, carrier.name))
            claim = Claim(scenario.name, "outage", scenario.outages.index(test), Key(kind, carrier.name))
            tag = Tag(claim, step=report.precision.step_of(amount) + 1.0)  # it is rounded twice
            cells.append(Entry(report.precision(amount), style.number_format(0, carrier.unit), tag=tag))
        rows.append(Row([test.outage.name, carrier.name, *cells]))
    write_table(page, columns, rows)


def _lasting(endurance: Endurance | None) -> list[Value]:
    if endurance is None:
        return ["Not known"]
    most = endurance.outage.horizon_h
    shortest, median = (
        f"{most:,} or more" if hours >= most else hours for hours in (endurance.shortest, endurance.median)
    )
    share = int(1000 * endurance.share_lasting) / 1000  # never shown as 100% while a start fails
    return [share, shortest, _when(endurance.worst_start) if endurance.shortest < most else None, median]


def _when(hour: int) -> str:
    return f"{day_of(hour, short=True)} {hour % 24:02}:00"


def _balance(report: Report, scenario: Scenario, test: OutageTest, balance: Balance) -> Plot:
    outage, name = test.outage, balance.carrier.name
    step = next((step for step in (1, 3, 6, 12, 24, 48) if outage.hours <= 12 * step), 96)
    labels = [str(hour) for hour in range(outage.hours)]
    title = f"{outage.name} in {scenario.case.settings.first_year + test.hours.y}: {name}"
    plot = balance_plot(report, balance, title, f"Hours from {_when(outage.first_hour)}", labels, step)
    critical = [Trace("Critical", test.hours[Key("critical demand", name)], style.RED, "line")]
    return replace(plot, traces=[*plot.traces, *critical * (balance.carrier.critical_share < 1)])


def _endurance(endurance: Endurance) -> Plot:
    outage, (shortest, longest) = endurance.outage, endurance.daily_range
    traces = [
        Trace("The outage", np.full(len(shortest), outage.hours), TRADE_COLOURS["bought"]),
        Trace("Best start", longest, style.LIGHT_TEAL),
        Trace("Worst start", shortest, style.NAVY),
    ]
    title, unit = f"{outage.name}: how long the site would last", f"hours, up to {outage.horizon_h:,}"
    return Plot("lines", title, "Day of its start, in the first year", DAYS, unit, traces, step=DAYS_A_LABEL)
