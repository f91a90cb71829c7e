"""The pro forma in nominal money. Its formulas restate `results/financing.py`, whose values they store."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import isnan
from textwrap import fill

from mecp_cli.case.inputs import Settings
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Restriction, Value
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, figure, write_table
from mecp_cli.report.kit.text import column_letters
from mecp_cli.report.verification.claims import Claim, of_date, of_plan
from mecp_cli.results.business import SMALLEST_MONEY
from mecp_cli.results.financing import NO_DEBT, Financing, annuity, has_finance, nominal_rate
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import listing

COVER = "0.00"
TERMS = {
    "Loan share": style.PERCENT,
    "Loan rate": style.FINE_PERCENT,
    "Loan years": style.WHOLE,
    "Tax rate": style.PERCENT,
    "Nominal discount rate": style.FINE_PERCENT,
}
A_SHARE = Restriction("decimal", 0, 1, "Type a share from 0% to 100%.")
RESTRICTIONS = (A_SHARE, A_SHARE, Restriction("integer", 1, 60, "Type a whole number from 1 to 60."), A_SHARE)
# The formulas below go by these letters. Column A is the year.
OWN = {
    "B": "Investment", "C": "Yearly costs", "D": "Residual value", "E": "Tax credit", "F": "Depreciation",
    "G": "Loan drawn", "H": "Interest", "I": "Debt service", "J": "Debt left", "K": "Tax saved",
    "L": "Cash flow to equity",
}  # fmt: skip
AGAINST = {"M": "Saving in yearly costs", "N": "Extra debt service", "O": "Gain to equity", "P": "Gain so far"}


@dataclass(frozen=True)
class _Terms:
    """The cells of one set of terms, and a formula that is true while they are as written."""

    share: str
    rate: str
    years: str
    tax: str
    discount: str
    payment: str
    as_written: str


def write_pro_forma(report: Report) -> None:
    results = report.results
    if not any(has_finance(scenario.case) for scenario in results.scenarios):
        return
    page = report.page(
        "Pro forma",
        "loans and cash flow to equity",
        "Change a yellow cell and this sheet follows; the plans and the other sheets do not. To change inflation, "
        "solve again.",
        money=f"Money is in {report.currency}, nominal (with inflation). Cash flow to equity is after tax.",
    )
    terms = _write_terms(report, page)
    scenarios = sorted(results.scenarios, key=lambda scenario: scenario.name != results.study.baseline)
    others = [scenario for scenario in scenarios if scenario.name != results.study.baseline]
    if others:
        page.heading(
            f"Against {results.study.baseline}",
            "Debt cover is a year's saving in yearly costs, before tax, over its extra debt service. Where the gain "
            "to equity changes sign more than once, Excel's IRR may be one of several: go by the NPV.",
        )
    results_row = page.row
    page.row += len(others) + 2 * bool(others)
    first_rows: dict[str, int] = {}
    for scenario in scenarios:
        _write_flows(report, page, scenario, terms[scenario.name], first_rows)
    if others:
        end, page.row = page.row, results_row
        columns = [Column("Scenario", widest=24.0), Column("Equity IRR", style.PERCENT)]
        columns += [Column("Equity NPV", style.DASHED), _narrow("Lowest debt cover", COVER)]
        write_table(page, columns, [_result(report, each, terms, first_rows[each.name]) for each in others])
        page.row = end
    page.finish()


def _given(settings: Settings) -> tuple[float, ...]:
    return settings.loan_share, settings.loan_rate, settings.loan_years, settings.tax_rate, nominal_rate(settings)


def _write_terms(report: Report, page: Page) -> dict[str, _Terms]:
    """One column for all scenarios that have the same terms."""
    groups: dict[tuple[float, ...], list[Scenario]] = {}
    for scenario in report.results.scenarios:
        groups.setdefault(_given(scenario.case.settings), []).append(scenario)
    page.heading("Terms")
    first, terms, payments, columns = page.row + 1, dict[str, _Terms](), [], [Column("Term")]
    for column, (given, scenarios) in enumerate(groups.items(), 2):
        cells = [f"${column_letters(column)}${first + row}" for row in range(len(TERMS) + 1)]
        same = ",".join(
            f"ROUND({cell}*1000000,0)={round(value * 1e6)}" for cell, value in zip(cells[:4], given, strict=False)
        )
        share, rate, years, tax, discount, payment = cells
        own = _Terms(share, rate, years, tax, discount, payment, same)
        terms |= {scenario.name: own for scenario in scenarios}
        claim = of_plan(scenarios[0].name, "yearly payment")
        payments.append(
            Entry(annuity(scenarios[0].case.settings), "0.0000", tag=claim, formula=f"-PMT({rate},{years},1)")
        )
        names = "All scenarios" if len(groups) == 1 else listing((scenario.name for scenario in scenarios), 3)
        columns.append(Column(names, style.GENERAL))
        page.sheet.restrictions |= {(first + row, column): rule for row, rule in enumerate(RESTRICTIONS)}
    rows = []
    for row, (name, number) in enumerate(TERMS.items()):
        claims = {given: of_plan(scenarios[0].name, name.lower()) for given, scenarios in groups.items()}
        rows.append(Row([name, *(Entry(given[row], number, style.INPUT, claim) for given, claim in claims.items())]))
    write_table(page, columns, [*rows, Row(["Yearly payment on 1", *payments])])
    return terms


def _write_flows(report: Report, page: Page, scenario: Scenario, terms: _Terms, first_rows: dict[str, int]) -> None:
    """Notes its first row in `first_rows`, which has the baseline's already."""
    baseline, versus = report.results.study.baseline, report.results.financing(scenario.name)
    lead = (
        f"Inflation is {100 * scenario.case.settings.inflation:.4g}% a year. A row has the purchases of its year and "
        "the costs of the year before. The last row repays the debt left. With Residual value it sells the plant: "
        "the book value is written off, and the tax credit for the life left goes back."
    )
    if isinstance(versus, Financing):
        lead += f" The last five columns are against {baseline}."
    page.heading(scenario.name, lead)
    first = first_rows[scenario.name] = page.row + 1
    columns = [Column("Start of year", style.YEAR), *map(_narrow, OWN.values())]
    rows = list(_own_cells(scenario, terms, first))
    if isinstance(versus, Financing):
        columns += [*map(_narrow, AGAINST.values()), _narrow("Debt cover", COVER)]
        against = _cells_against(scenario.name, versus, first, first_rows[baseline])
        rows = [own + more for own, more in zip(rows, against, strict=True)]
    write_table(page, columns, map(Row, rows))


def _narrow(header: str, number: str = style.DASHED) -> Column:
    """Seventeen columns fit a page only with their headers on several lines."""
    return Column(fill(header, 10, break_long_words=False), number)


def _live(
    scenario: str, date: int, kind: str, value: Value, formula: str | None, look: style.Look | None = None
) -> Entry:
    return replace(figure(value, of_date(scenario, date, kind, "nominal"), look=look), formula=formula)


def _own_cells(scenario: Scenario, terms: _Terms, first: int) -> Iterator[list[Entry]]:
    flows, settings = scenario.pro_forma, scenario.case.settings
    given = {Key(name.replace("_", " ")): values for name, values in vars(flows.accounts).items()}
    last = first + settings.years + 1
    years, drawn = f"$A${first}:$A${last}", f"$G${first}:$G${last}"
    for date, r in enumerate(range(first, last + 1)):
        running = f'SUMIFS({drawn},{years},"<"&A{r},{years},">="&(A{r}-{terms.years}))'
        service = f"J{r - 1}+H{r}" if r == last else f"{terms.payment}*{running}"
        debt = f"J{r - 1}+H{r}-I{r}+G{r}"
        live = partial(_live, scenario.name, date)
        yield [
            Entry(settings.first_year + date),
            *(Entry(values[date], tag=Claim(scenario.name, "nominal", date, key)) for key, values in given.items()),
            live("loan drawn", flows.drawn[date], f"{terms.share}*B{r}"),
            live("interest", flows.interest[date], f"{terms.rate}*J{r - 1}" if date else None),
            live("debt service", flows.debt_service[date], service if date else None),
            live("debt", flows.debt[date], f"IF(ABS({debt})<{SMALLEST_MONEY},0,{debt})" if date else f"G{r}"),
            live("tax saved", flows.tax_saved[date], f"{terms.tax}*(C{r}+F{r}+H{r}-D{r})"),
            live("to equity", flows.to_equity[date], f"D{r}+E{r}+G{r}+K{r}-B{r}-C{r}-I{r}", style.TOTAL),
        ]


def _cells_against(scenario: str, versus: Financing, first: int, baseline_first: int) -> Iterator[list[Entry]]:
    for date, (cover, so_far) in enumerate(zip(versus.debt_cover, versus.cumulative, strict=True)):
        r, b, is_last = first + date, baseline_first + date, date == len(versus.debt_cover) - 1
        ratio = None if is_last else f'IF(N{r}>{SMALLEST_MONEY},M{r}/N{r},"–")'
        live = partial(_live, scenario, date)
        yield [
            live("saving", versus.saving[date], f"C{b}-C{r}"),
            live("extra debt service", versus.debt_service[date], f"I{r}-I{b}"),
            live("gain", versus.to_equity[date], f"L{r}-L{b}", style.TOTAL),
            live("gain so far", so_far, f"SUM(O{first}:O{r})"),
            live("debt cover", "–" if isnan(cover) else cover, ratio),
        ]


def _result(report: Report, scenario: Scenario, terms: dict[str, _Terms], first: int) -> Row:
    versus = report.results.financing(scenario.name)
    if isinstance(versus, str):
        return Row([scenario.name, versus])
    own, baseline, last = terms[scenario.name], terms[report.results.study.baseline], first + len(versus.saving) - 1
    gains, so_far, covers = (f"{letter}{first}:{letter}{last}" for letter in "OPQ")
    guess = 0.1 if isinstance(versus.equity_irr, str) else versus.equity_irr
    rate = f'IFERROR(IRR({gains},{round(guess, 4):.10g}),IFERROR(IRR({gains}),"No rate fits"))'
    irr = f'IF(MIN({so_far})<-{SMALLEST_MONEY},{rate},"No outlay")'
    if isinstance(versus.equity_irr, str):  # Excel would give a number where we know that it means nothing
        irr = f'IF(AND({",".join(dict.fromkeys([own.as_written, baseline.as_written]))}),"{versus.equity_irr}",{irr})'
    figures = {
        "equity irr": (versus.equity_irr, irr),
        "equity npv": (versus.equity_npv, f"O{first}+NPV({own.discount},O{first + 1}:O{last})"),
        "lowest debt cover": (versus.lowest_debt_cover, f'IF(COUNT({covers})>0,MIN({covers}),"{NO_DEBT}")'),
    }
    cells = (
        replace(figure(value, of_plan(scenario.name, kind)), formula=formula)
        for kind, (value, formula) in figures.items()
    )
    return Row([scenario.name, *cells], style.TOTAL)
