"""What each calendar year costs, with every bill in its parts."""

from collections.abc import Iterator

from mecp_cli.report.context import BEFORE_TAX, Report, label, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.sheets.money_tables import keys_in_use
from mecp_cli.report.verification.claims import Claim, of_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario


def write_yearly_costs(report: Report) -> None:
    page = report.page(
        "Yearly costs",
        "each year's spending, bill by bill",
        "By calendar year, not discounted. Investment is after grants; sales are negative. "
        "Purchases include price steps. Residual value is on the sheet Cash flows.",
        money=BEFORE_TAX,
    )
    scenarios = report.whole.in_all_futures
    items = keys_in_use(scenario.ledger.yearly for scenario in scenarios)
    columns = [
        Column("Scenario"),
        Column("Year", style.YEAR),
        *(report.in_currency(label(item)) for item in items),
        report.in_currency("Total"),
    ]
    report.long_table(page, columns, [list(_rows(scenario, items)) for scenario in scenarios], frozen=2)
    page.finish()


def _rows(scenario: Scenario, items: list[Key]) -> Iterator[Row]:
    name, yearly, totals = scenario.name, scenario.ledger.yearly, scenario.ledger.yearly_total
    for y, year in enumerate(years_of(scenario.case)):
        amounts = [Entry(yearly[key][y], tag=Claim(name, "year", y, key)) if key in yearly else None for key in items]
        yield Row([name, year, *amounts, Entry(totals[y], look=style.TOTAL, tag=of_year(name, y, "total"))])
