"""Where the report came from, and every input used."""

from mecp_cli import __version__
from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.inputs import write_inputs, write_origin
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.kit.text import decimals_for
from mecp_cli.report.verification.record import FORMAT_VERSION
from mecp_cli.results.financing import has_finance
from mecp_cli.results.input_curves import series_figures


def write_assumptions(report: Report) -> None:
    page = report.page(
        "Assumptions",
        "every input used",
        "Values in grey italics were left blank in the input and took their default. A column that is empty in every "
        "row is left out.",
        money=BEFORE_TAX,
        landscape=False,
    )
    write_origin(page, report.results.study, f"mecp {__version__}, report format {FORMAT_VERSION}")
    _as_run(report, page)
    write_inputs(page, report.results.study, by_paper=report.by_paper)
    _series(report, page)
    page.finish()


def _as_run(report: Report, page: Page) -> None:
    page.heading("Settings as run", "With Changes and the command's options applied. These override the tables below.")
    with_finance = any(map(has_finance, report.cases))
    columns = [
        Column("Scenario"),
        Column("First year", style.YEAR),
        Column("Years", style.WHOLE),
        Column("Discount rate", style.FINE_PERCENT),
        *(Column(header, style.FINE_PERCENT) for header in ("Inflation", "Tax rate") if with_finance),
        Column("Method", style.GENERAL),
        Column("Solver", style.GENERAL),
        Column("Target gap", style.FINE_PERCENT),
        Column("Time limit (s)", style.GENERAL),
        Column("Time taken (s)", "#,##0.0"),
    ]
    rows = []
    for outcome in report.results.outcomes:
        used = outcome.case.settings
        plan = [used.first_year, used.years, used.discount_rate, *[used.inflation, used.tax_rate] * with_finance]
        search = [used.target_gap, used.time_limit_s, outcome.seconds]
        rows.append(Row([outcome.case.name, *plan, used.method, used.solver, *search]))
    write_table(page, columns, rows)


def _series(report: Report, page: Page) -> None:
    rows = [
        Row([name, *(Entry(value, style.number_format(min(decimals_for(abs(value), 4), 4))) for value in values)])
        for name, values in series_figures(report.cases)
    ]
    if rows:
        page.heading("Hourly series", "Over their 8,760 hours, before growth and yearly factors. Demands are in kW.")
        headers = ("Annual sum", "Lowest", "Mean", "Highest")
        write_table(page, [Column("Series", widest=26.0), *(Column(each, style.GENERAL) for each in headers)], rows)
