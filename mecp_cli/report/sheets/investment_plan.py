"""What to buy, when, and for how much."""

from collections.abc import Collection, Iterator, Sequence

from mecp_cli.case.inputs import Case, Connection, Measure
from mecp_cli.case.uses import is_freely_sized
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.plan_plots import purchases_plots
from mecp_cli.report.verification.claims import Claim
from mecp_cli.report.verification.record import ALREADY, CHOSEN, FREELY_SIZED, NEVER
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
    scenarios = report.whole.in_all_futures
    lines = [priced for scenario in scenarios for priced in scenario.ledger.lines]
    optional = {
        "grant": (report.in_currency("Paid by grants"), any(each.grant for each in lines)),
        "quoted price": (report.in_currency("Quoted price"), any(each.line.price is not None for each in lines)),
        "end of life": (Column("Last year if not scrapped", style.YEAR), any(each.line.years_cut for each in lines)),
    }
    more = {kind: column for kind, (column, is_used) in optional.items() if is_used}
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
        *more.values(),
    ]
    report.long_table(page, columns, [list(_rows(scenario, more)) for scenario in scenarios], frozen=2)
    _connections(page, scenarios)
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


def _rows(scenario: Scenario, more: Collection[str]) -> Iterator[Row]:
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
        optional = {
            "grant": priced.grant,
            "quoted price": None if line.price is None else line.price * line.units,
            "end of life": line.end_of_life if line.years_cut else None,
        }
        yield Row(
            [*cells, *(None if optional[kind] is None else tagged(number, kind, optional[kind]) for kind in more)]
        )


def _connections(page: Page, scenarios: Sequence[Scenario]) -> None:
    rows = [row for scenario in scenarios for row in _connection_rows(scenario)]
    if rows:
        page.heading("Connections", "Each begins or ends at the start of its year. All others stay as they are.")
        columns = [Column("Scenario"), Column("Begins", style.YEAR), Column("Carrier"), Column("Ends", style.YEAR)]
        write_table(page, columns, rows)


def _connection_rows(scenario: Scenario) -> Iterator[Row]:
    case = scenario.case
    settings = case.settings
    listed = {each.carrier: each for each in scenario.solution.plan.connections}
    for carrier in (each for each in case.carriers if each.connection_cost is not None):
        listed.setdefault(carrier.name, Connection(carrier.name, settings.first_year, settings.last_year))
    for number, each in enumerate(listed.values()):
        begins: Value = NEVER if each.first_year > settings.last_year else each.first_year
        cells = {
            "begins": ALREADY if case.carrier(each.carrier).connection_cost is None else begins,
            "carrier": each.carrier,
            "ends": each.last_year + 1 if each.last_year < settings.last_year else NEVER,
        }
        claims = (Claim(scenario.name, "connection", number, Key(kind)) for kind in cells)
        yield Row([scenario.name, *(Entry(x, tag=claim) for x, claim in zip(cells.values(), claims, strict=True))])
