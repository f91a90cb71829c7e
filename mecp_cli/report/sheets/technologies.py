"""What each technology of a plan does, and what those left out would have to cost."""

from collections.abc import Iterator
from functools import partial

from mecp_cli.report.client.words import price_unit, why_not_bought
from mecp_cli.report.context import BEFORE_TAX, Report, technology_claim
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Tag, Value
from mecp_cli.report.kit.charts import Plot
from mecp_cli.report.kit.table import Column, Entry, Row, figure
from mecp_cli.report.kit.text import decimals_for
from mecp_cli.report.plots import money_scale, side_by_side
from mecp_cli.report.sheets.measures import write_measures
from mecp_cli.results.break_even import BreakEven, Offer
from mecp_cli.results.scenario import Scenario


def write_technologies(report: Report) -> None:
    blocks = [list(_in_use(report, scenario)) for scenario in report.results.scenarios]
    if not any(scenario.energy.technologies for scenario in report.results.scenarios):
        return
    page = report.page(
        "Technologies",
        "output and full-load hours, and what measures save",
        "Yearly figures are means over the years in service. For a store, output is what it gives back, and cycles "
        "are that over its rated capacity.",
        money=BEFORE_TAX,
    )
    columns = [
        Column("Scenario"),
        Column("Technology"),
        Column("Supplies"),
        Column("Output a year", style.WHOLE),
        Column("Full-load hours or cycles a year", style.WHOLE),
        Column("Curtailed a year (kWh)", style.DASHED),
        Column("Largest size in service", style.WHOLE),
        Column("Years in service", style.WHOLE),
        report.in_currency("Investment"),
    ]
    if any(blocks):
        report.long_table(page, columns, blocks)
    write_measures(report, page)
    page.charts(report.charts.draw(*_plots(report)))
    page.finish(fill=True)


def _plots(report: Report) -> tuple[Plot, Plot]:
    scenarios = report.results.scenarios
    scale, money = money_scale(report, [each.total_investment for s in scenarios for each in s.energy.technologies])
    spent: dict[str, dict[str, Entry]] = {scenario.name: {} for scenario in scenarios}
    hours: dict[str, dict[str, Entry]] = {scenario.name: {} for scenario in scenarios}
    for scenario in scenarios:
        for each in scenario.energy.technologies:
            claim = partial(technology_claim, scenario, each)
            spent[scenario.name][each.name] = figure(each.total_investment / scale, Tag(claim("investment"), scale))
            if each.made and not each.is_store:
                hours[scenario.name][each.name] = figure(each.full_load, Tag(claim("full load")))
    return (
        side_by_side(report, "Investment over the plan", "Technology", money, spent),
        side_by_side(report, "Full-load hours", "Technology", "hours a year", hours),
    )


def _in_use(report: Report, scenario: Scenario) -> Iterator[Row]:
    for each in scenario.energy.technologies:
        claim = partial(technology_claim, scenario, each)
        use_format = style.number_format(1, "cycles") if each.is_store else style.number_format(0, "h")
        once = [
            figure(each.full_load, claim("full load"), use_format),
            figure(each.curtailed, claim("curtailed")),
            figure(each.largest_size, claim("largest size"), style.size_format(each.largest_size, each.size_unit)),
            figure(each.years_in_service, claim("years")),
            figure(each.total_investment, claim("investment")),
        ]
        for carrier, made in each.made.items():
            output = figure(made, claim(f"{carrier} made"), style.number_format(0, report.units[carrier]))
            yield Row([scenario.name, each.name, carrier, output, *once])
            once = []


def write_not_bought(report: Report) -> None:
    scenarios = report.results.scenarios
    blocks = [[_left_out(report, scenario, each) for each in scenario.break_evens] for scenario in scenarios]
    if not any(blocks):
        return
    page = report.page(
        "Not bought",
        "the price at which it would pay",
        "Technologies that were allowed and not bought. The break-even price is an estimate: what one more unit would "
        "save at the plan's hourly values, with maintenance following the price. It values each technology alone, "
        "so it misses those that only pay together. To confirm one, solve again at that price.",
        money="Prices are real and before grants; what a unit earns and costs is weighed after any tax.",
    )
    columns = [
        Column("Scenario"),
        Column("Technology"),
        Column("First year on sale", style.YEAR),
        Column("Price then", style.WHOLE),
        Column("Break-even price then", style.WHOLE),
        Column("Year closest to paying", style.YEAR),
        Column("Price in that year", style.WHOLE),
        Column("Break-even price in that year", style.WHOLE),
        Column("Price or reason", widest=50.0),
    ]
    report.long_table(page, columns, blocks, frozen=2)
    shares = {
        scenario.name: {b.technology: 100.0 * max(b.nearest.share, 0.0) for b in scenario.break_evens if b.nearest}
        for scenario in scenarios
    }
    title = "Break-even price in the year closest to paying"
    page.charts(report.charts.draw(side_by_side(report, title, "Technology", "% of its price", shares)))
    page.finish(fill=True)


def _price(price: float, unit: str) -> Entry:
    return Entry(price, style.number_format(min(decimals_for(price, 3), 2), unit))


def _left_out(report: Report, scenario: Scenario, found: BreakEven) -> Row:
    def cells(offer: Offer | None) -> list[Value | Entry]:
        if offer is None:
            return [None] * 3
        unit = price_unit(report, scenario.case, offer.variant)
        pays_at = _price(offer.break_even_price, unit) if offer.share > 0 else Entry("None")
        return [offer.year, _price(offer.price, unit), pays_at]

    reading = why_not_bought(report, scenario.case, found)
    return Row([scenario.name, found.technology, *cells(found.first), *cells(found.nearest), reading])
