"""Each scenario's costs by date, ready for Excel's NPV."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit.table import Column
from mecp_cli.report.sheets.money_tables import date_columns, date_rows, keys_in_use


def write_cash_flows(report: Report) -> None:
    page = report.page(
        "Cash flows",
        "costs by date, discounted and not",
        "Costs are positive, and income from sales negative. Investment is paid at the start of its year, energy and "
        "maintenance at its end, and residual value is credited a year after the plan ends. "
        "Present cost is the first total + NPV(rate, the rest).",
        money=report.basis,
    )
    scenarios = report.whole.in_all_futures
    items = keys_in_use(scenario.ledger.cash.items for scenario in scenarios)
    blocks = [list(date_rows(each.case, "date", each.ledger.cash, items, [each.name])) for each in scenarios]
    report.long_table(page, [Column("Scenario"), *date_columns(report, items, "Total")], blocks, frozen=3)
    page.finish()
