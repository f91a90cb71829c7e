"""What each technology of a plan does."""

from collections.abc import Iterator
from functools import partial

from mecp_cli.report.context import BEFORE_TAX, Report, technology_claim
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.charts import Plot
from mecp_cli.report.kit.table import Column, Entry, Row, figure
from mecp_cli.report.plots import money_scale, side_by_side
from mecp_cli.report.sheets.measures import write_measures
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
