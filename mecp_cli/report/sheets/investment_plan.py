"""What to buy, when, and for how much."""

from collections.abc import Iterator

from mecp_cli.case.inputs import Case, Measure
from mecp_cli.case.uses import is_freely_sized
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.plan_plots import purchases_plots
from mecp_cli.report.verification.claims import Claim
from mecp_cli.report.verification.record import CHOSEN, FREELY_SIZED
from mecp_cli.results.energy import size_unit
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import PricedLine
from mecp_cli.results.scenario import Scenario

ORIGINS = {"chosen": CHOSEN, "existing": "Existing", "committed": "Committed", "renewal": "Like for like"}


def write_investment_plan(report: Report) -> None:
    page = report.page(
        "Investment plan",
        "what to buy, and when",
        "A unit serves from the start of its year to the end of its last year. Investment includes installation "
        "and fixed investment, is after grants and is not discounted. Existing plant is already paid for.",
        money=BEFORE_TAX,
    )
    scenarios = report.results.scenarios
    with_grants = any(priced.grant for scenario in scenarios for priced in scenario.ledger.lines)
    columns = [
        Column("Scenario"),
        Column("Year", style.YEAR),
        Column("Technology"),
        Column("Variant"),
        Column("Units", style.WHOLE),
        Column("Size in all", style.WHOLE),
        Column("Last year", style.YEAR),
        Column("Origin"),
        report.in_currency("Investment"),
        report.in_currency("Residual value"),
        *([report.in_currency("Paid by grants")] if with_grants else []),
    ]
    report.long_table(page, columns, [list(_rows(scenario, with_grants)) for scenario in scenarios], frozen=2)
    if best := report.verdict.best:
        plots = purchases_plots(report, best, {f"{best.name}: Purchases": best.solution.plan})
        page.charts(report.charts.draw(*plots))
    page.finish(fill=True)


def _units_and_size(case: Case, priced: PricedLine) -> tuple[Value, Entry]:
    """As a buyer speaks of a line: of no units where it is sized freely, and of no size where it is a measure."""
    variant, units = priced.line.variant, priced.line.units
    if isinstance(variant, Measure):
        return units, Entry("Measure")
    size = Entry(priced.size, style.size_format(priced.size, size_unit(case, variant)))
    return FREELY_SIZED if is_freely_sized(variant) else units, size


def _rows(scenario: Scenario, with_grants: bool) -> Iterator[Row]:
    def tagged(number: int, kind: str, value: Value, number_format: str | None = None) -> Entry:
        return Entry(value, number_format, tag=Claim(scenario.name, "line", number, Key(kind)))

    if not scenario.ledger.lines:
        yield Row([scenario.name, None, "No plant"], style.MUTED)
    for number, priced in enumerate(scenario.ledger.lines):
        line = priced.line
        units, size = _units_and_size(scenario.case, priced)
        cells: list[Value | Entry] = [
            scenario.name,
            tagged(number, "installed", line.installed),
            line.variant.technology,
            tagged(number, "variant", line.variant.name),
            tagged(number, "units", units),
            size if isinstance(line.variant, Measure) else tagged(number, "size", size.value, size.number),
            tagged(number, "last year", line.last_year),
            tagged(number, "origin", ORIGINS[line.origin]),
            tagged(number, "investment", priced.investment),
            tagged(number, "residual value", priced.residual_value),
        ]
        yield Row([*cells, *([tagged(number, "grant", priced.grant)] if with_grants else [])])
