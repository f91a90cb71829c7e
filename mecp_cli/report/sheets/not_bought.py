"""What a small plant of each technology that is left out would save and cost."""

from mecp_cli.report.client.purchases import price_unit, sample_size, why_not_bought
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.kit.text import decimals_for
from mecp_cli.report.plots import side_by_side
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.trials import NotBought


def write_not_bought(report: Report) -> None:
    scenarios = report.results.scenarios
    blocks = [[_row(report, scenario, each) for each in scenario.not_bought] for scenario in scenarios]
    if not any(blocks):
        return
    page = report.page(
        "Not bought",
        "the price at which it would pay",
        "Technologies that were allowed and not bought. A small plant of each was added to the plan, in the first year "
        "in which it is on sale. That year was scheduled again, free of caps, and audited. Other sizes and years, and "
        "technologies that pay only together, may differ. To confirm a price, solve again with it.",
        money="Prices are real and before grants; the cost of owning is spread over its years, after any tax.",
    )
    columns = [
        Column("Scenario"),
        Column("Technology"),
        Column("Year", style.YEAR),
        Column("Tried"),
        report.in_currency("Saves in that year"),
        report.in_currency("Costs a year to own"),
        Column("Price", style.WHOLE),
        Column("Break-even price", style.WHOLE),
        Column("Price or reason", widest=50.0),
    ]
    report.long_table(page, columns, blocks, frozen=2)
    shares = {
        scenario.name: {x.technology: 100.0 * max(x.sample.share, 0.0) for x in scenario.not_bought if x.sample}
        for scenario in scenarios
    }
    page.charts(report.charts.draw(side_by_side(report, "Break-even price", "Technology", "% of its price", shares)))
    page.finish(fill=True)


def _row(report: Report, scenario: Scenario, found: NotBought) -> Row:
    cells: list[Value | Entry] = [None] * 6
    if sample := found.sample:
        unit = price_unit(report, scenario.case, sample.line.variant)
        pays_at = _price(sample.break_even_price, unit) if sample.share > 0 else Entry("None")
        tried = sample.line.installed, sample_size(scenario.case, sample)
        cells = [*tried, sample.saves, sample.yearly_cost, _price(sample.price, unit), pays_at]
    return Row([scenario.name, found.technology, *cells, why_not_bought(report, scenario.case, found)])


def _price(price: float, unit: str) -> Entry:
    return Entry(price, style.number_format(min(decimals_for(price, 3), 2), unit))
