"""One year of the plan in pictures: its flows, its months, its hours by duration, its stores and its hardest weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.report.balance_plots import HOW_TO_READ, SECOND_COLOUR, TRADE_COLOURS, balance_plot, levels_plot
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import quantity
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.sankey import Band, Node, sankey
from mecp_cli.results.board.flows import CARRIER, DEVICE, FROM, TO, Flows, energy_flows
from mecp_cli.results.board.year import HOURS_A_BAR, CarrierYear, ShownWeek, carrier_years
from mecp_cli.results.hourly import Key
from mecp_cli.results.operation import shown_year, store_levels
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import MONTHS, day_of, in_a_sentence, joined

BARS_A_LABEL = 25
STORES_NET = "A store shows what it gives less what it takes."
BY_DURATION = (
    f"The hours are sorted from the highest demand to the lowest, and each bar is the mean of {HOURS_A_BAR}. "
    f"{HOW_TO_READ} {STORES_NET}"
)


def write_energy(report: Report, best: Scenario) -> None:
    """Representative weeks cannot tell the months or a store's year, so their duration curves join the flows."""
    y = shown_year(best)
    year, carriers = best.case.settings.first_year + y, list(carrier_years(best, y))
    if not carriers:
        return
    page = _flows(report, energy_flows(best, y), year)
    if best.solution.on_whole_year:
        _months(report, page, carriers, year)
        _durations_and_stores(report, best, carriers, y)
    else:
        page.heading("By duration", f"From the sample weeks. {BY_DURATION}")
        page.charts(report.charts.draw(*_durations(report, carriers)), rows=13)
    page.finish(fill=True)
    _hardest_weeks(report, carriers, f"{'week' if best.solution.on_whole_year else 'sample week'} of {year}")


def _flows(report: Report, flows: Flows, year: int) -> Page:
    lead = (
        f"The energy of {year}, from where it comes to where it goes. A device gives less than it takes by its "
        "losses, or more by what it draws from its surroundings. What feeds back, as a store does, stands twice."
    )
    if flows.left_out:
        lead += f" The diagram is in kWh, and so leaves out {joined(map(in_a_sentence, flows.left_out))}."
    page = report.client_page("Energy flows", "where a year's energy comes from and goes", lead)
    if flows.links:
        page.drawing(f"Energy flows in {year}", partial(sankey, _bands(report, flows)), rows=21)
        page.gap()
    return page


def _months(report: Report, page: Page, carriers: Sequence[CarrierYear], year: int) -> None:
    page.heading("Month by month", f"{HOW_TO_READ} {STORES_NET}")
    months = [name[0] for name in MONTHS] if len(carriers) > 1 else [name[:3] for name in MONTHS]
    plots = (
        balance_plot(report, each.monthly, each.monthly.carrier.name, f"Month of {year}", months, 1, energy=True)
        for each in carriers
    )
    page.charts(report.charts.draw(*plots), rows=13)


def _bands(report: Report, flows: Flows) -> list[Band]:
    """A carrier that is only bought, or only needed, is one node with that purchase or demand."""
    links, names = dict(flows.links), dict[Key, str]()
    for pool in dict.fromkeys(key for link in flows.links for key in link if key.kind == CARRIER):
        arriving, leaving = ([link for link in links if link[side] == pool] for side in (1, 0))
        if arriving == [(Key("bought", pool.name), pool)] and leaving:
            names[pool] = f"{pool.name} bought"
            del links[arriving[0]]
        elif leaving == [(pool, Key("demand", pool.name))] and arriving:
            names[pool] = f"{pool.name} demand"
            del links[leaving[0]]
    nodes = {key: _node(report, key, names.get(key), flows) for link in links for key in link}
    return [
        Band(nodes[source], nodes[target], kwh, nodes[target if source.kind == CARRIER else source].colour)
        for (source, target), kwh in links.items()
    ]


def _node(report: Report, key: Key, name: str | None, flows: Flows) -> Node:
    taken, given = (sum(kwh for link, kwh in flows.links.items() if link[side] == key) for side in (1, 0))
    if key.kind in (DEVICE, FROM, TO):
        name, colour = {FROM: "From ", TO: "To "}.get(key.kind, "") + key.name, report.technology_colours[key.name]
    else:
        name = name or (key.name if key.kind == CARRIER else f"{key.name} {key.kind}")
        colour = TRADE_COLOURS.get(key.kind, style.NAVY)
    return Node(name, quantity(given or taken, "kWh", 3), colour, name == f"{key.name} demand")


def _durations(report: Report, carriers: Sequence[CarrierYear]) -> Iterator[Plot]:
    hours = [f"{passed:,}" for passed in range(0, HOURS_A_YEAR, HOURS_A_BAR)]
    for curve in (each.by_duration for each in carriers):
        yield balance_plot(report, curve, f"{curve.carrier.name} by duration", "Hours", hours, BARS_A_LABEL)


def _durations_and_stores(report: Report, best: Scenario, carriers: Sequence[CarrierYear], y: int) -> None:
    levels = report.charts.draw(*(levels_plot(report, each) for each in store_levels(best, y)))
    lead = f"In {best.case.settings.first_year + y}. {BY_DURATION}"
    page = report.client_page("Through the year", "who supplies how many hours, and the stores", lead)
    across = 1 if len(carriers) + len(levels) <= 3 else 2
    page.charts(report.charts.draw(*_durations(report, carriers)), across, rows=13)
    if levels:
        page.heading("What the stores hold")
        page.charts(levels, across, rows=12)
    page.finish(fill=True)


def _hardest_weeks(report: Report, carriers: Sequence[CarrierYear], week: str) -> None:
    lead = (
        f"For each carrier, the {week} in which most is needed beyond what comes without fuel. {HOW_TO_READ} "
        "The right axis has the price where it changes by the hour, and else what is in store."
    )
    page = report.client_page("Hardest week", "the plant hour by hour, beside the price", lead, money=BEFORE_TAX)
    page.charts(report.charts.draw(*(_week(report, each.hardest) for each in carriers)), across=1, rows=15)
    if len(carriers) == 1:
        page.heading("The easiest week, to compare")
        page.charts(report.charts.draw(_week(report, carriers[0].easiest)), rows=15)
    page.finish(fill=True)


def _week(report: Report, week: ShownWeek) -> Plot:
    balance, hours = week.balance, len(week.balance.demand)
    days = [day_of((week.first_hour or 0) + hour, short=True) for hour in range(0, hours, 24)]
    when = f"{days[0]} to {days[-1]}"
    if week.first_hour is None:
        when, days = "a mean week", [f"Day {day + 1}" for day in range(len(days))]
    shown = balance if week.priced is None else replace(balance, level=None)
    labels = [days[hour // 24] for hour in range(hours)]
    plot = balance_plot(report, shown, f"{balance.carrier.name}: {when}", "Hour by hour", labels, 24)
    if week.priced is None or week.price is None:
        return plot
    price = Trace(f"{week.priced.name} price", week.price, SECOND_COLOUR, "second")
    return replace(plot, traces=[*plot.traces, price], second_title=f"{report.currency}/{week.priced.unit}")
