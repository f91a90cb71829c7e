"""The first year's bills month by month, to hold against real invoices."""

from collections.abc import Sequence

from mecp_cli.case.bills import Bill, all_peak_charges, has_bill
from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.plots import money_scale, side_by_side
from mecp_cli.report.verification.claims import Claim
from mecp_cli.results.bills import bill_parts, billed_kw, month_key, of_the_year, peak_cost, year_key
from mecp_cli.results.full_year import full_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import MONTHS

CENTS, TENTHS = '#,##0.00;-#,##0.00;"–"', '#,##0.0;-#,##0.0;"–"'


def write_bills(report: Report) -> None:
    results = report.results
    scenarios = sorted(results.scenarios, key=lambda scenario: scenario.name != results.study.baseline)
    bills = [
        (scenario, carrier, bill)
        for scenario in scenarios
        if (whole := full_year(scenario.solution))
        for carrier, bill in zip(scenario.case.carriers, whole.years[0].bills, strict=False)
        if has_bill(carrier) and (bill.bought.any() or bill.total.any())
    ]
    if not bills:
        return
    lead = (
        "Hold the baseline's against real invoices before trusting the rest. Peaks are hourly means, unless the "
        "demand's quarter-hours are given. Yearly charges are spread in twelfths."
    )
    if results.on_weeks:
        lead += " Under the paper's method these are the bills of the full-year check, not those of its weeks."
    page = report.page("Bills", "the first year, month by month", lead, money=BEFORE_TAX, width=138.0, landscape=False)
    for scenario, carrier, bill in bills:
        _write_bill(report, page, scenario, carrier, bill)
    page.gap()
    page.charts(report.charts.draw(_by_month(report, bills)), rows=18)
    page.finish(fill=True)


def _by_month(report: Report, bills: Sequence[tuple[Scenario, Carrier, Bill]]) -> Plot:
    totals = dict[str, Array]()
    for scenario, _, bill in bills:
        totals[scenario.name] = totals.get(scenario.name, 0.0) + bill.total
    (scale, unit), months = money_scale(report, list(totals.values())), [name[:3] for name in MONTHS]
    values = {name: dict(zip(months, own / scale, strict=True)) for name, own in totals.items()}
    return side_by_side(report, "All bills, less sales", "Month", unit, values)


def _write_bill(report: Report, page: Page, scenario: Scenario, carrier: Carrier, bill: Bill) -> None:
    rate, parts = "kW" if carrier.unit == "kWh" else f"{carrier.unit}/h", bill_parts(carrier, bill)
    columns = {
        "bought": Column(f"Bought ({carrier.unit})", style.DASHED),
        "peak": Column(f"Peak ({rate})", TENTHS),
        "bill": report.in_currency("Bill less sales" if bill.sales.any() else "Total", CENTS),
        "sales": report.in_currency("Less income from sales", CENTS),
    }
    for charge in all_peak_charges(carrier):
        columns[billed_kw(charge.name)] = Column(f"{charge.name}, billed ({rate})", TENTHS)
        columns[peak_cost(charge.name)] = report.in_currency(charge.name, CENTS)
    shown = [part for part in parts if (part in columns and part != "sales") or parts[part].any()]

    def cell(part: str, value: float, key: Key) -> Entry:
        claim = Claim(scenario.name, "year", 0, key) if scenario.solution.on_whole_year else None
        return Entry(value, look=style.TOTAL if part == "bill" else None, tag=claim)

    rows = [
        Row([name, *(cell(part, parts[part][month], month_key(part, carrier, month)) for part in shown)])
        for month, name in enumerate(MONTHS)
    ]
    in_all = (cell(part, of_the_year(part, parts[part]), year_key(part, carrier)) for part in shown)
    year = Row(["Year", *in_all], style.TOTAL)
    headers = [columns.get(part) or report.in_currency(part.capitalize(), CENTS) for part in shown]
    page.heading(f"{scenario.name}: {carrier.name} in {scenario.case.settings.first_year}")
    write_table(page, [Column("Month"), *headers], [*rows, year])
