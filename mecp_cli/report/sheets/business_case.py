"""Each scenario against the baseline: the key figures, and the savings they come from."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Entry, figure, write_facts, write_table
from mecp_cli.report.kit.text import column_letters
from mecp_cli.report.plan_plots import saving_plots
from mecp_cli.report.sheets.money_tables import date_columns, date_rows, keys_in_use
from mecp_cli.report.verification.claims import of_plan
from mecp_cli.results.business import BusinessCase, Figure
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario

_RANGE = (("NPV at least, by both gaps", "npv low"), ("NPV at most, by both gaps", "npv high"))


def write_business_case(report: Report) -> None:
    results = report.results
    others = [scenario for scenario in results.scenarios if scenario.name != results.study.baseline]
    if not results.business_cases:
        return
    page = report.page(
        "Business case",
        "NPV, IRR and payback",
        f"Each scenario against the baseline, {results.study.baseline}. A saving is the baseline's cost less the "
        "scenario's: money saved is positive and extra spending negative.",
        money=report.basis,
    )
    items = keys_in_use(case.savings.items for case in results.business_cases.values())
    for scenario in others:
        versus = results.versus_baseline[scenario.name]
        page.heading(f"{scenario.name} against {results.study.baseline}")
        if isinstance(versus, str):
            page.paragraph(f"{versus}, so there is no business case.")
            page.gap()
            continue
        _key_figures(report, page, scenario, versus)
        page.charts(report.charts.draw(*saving_plots(report, f"{scenario.name}: ", scenario, versus)), rows=18)
        _savings(report, page, scenario, versus, items)
    page.finish()


def _key_figures(report: Report, page: Page, scenario: Scenario, versus: BusinessCase) -> None:
    years = style.number_format(1, "years")
    tonnes = style.number_format(0, "t")
    a_tonne = style.number_format(1, f"{report.currency}/t")

    def fact(value: Figure, kind: str, number: str) -> Entry:
        return figure(value, of_plan(scenario.name, kind), number)

    facts = {
        "Net present value (NPV)": fact(versus.npv, "npv", report.money),
        **{
            name: fact(npv, kind, report.money)
            for (name, kind), npv in zip(_RANGE, versus.npv_range or (), strict=False)
        },
        **({"NPV on the full year": Entry(versus.full_year_npv, report.money)} if report.results.on_weeks else {}),
        "Saving, not discounted": fact(versus.savings.undiscounted, "undiscounted saving", report.money),
        "Discount rate": fact(scenario.case.settings.discount_rate, "discount rate", style.FINE_PERCENT),
        "Internal rate of return (IRR)": fact(versus.irr, "irr", style.PERCENT),
        "Simple payback": fact(versus.payback_years, "payback", years),
        "Discounted payback": fact(versus.discounted_payback_years, "discounted payback", years),
        "CO2 avoided": fact(versus.co2_avoided_t, "co2 avoided", tonnes),
        "Cost of a tonne avoided (negative: it saves money too)": fact(
            versus.cost_per_t_avoided, "cost a tonne avoided", a_tonne
        ),
    }
    write_facts(page, facts, label_to=5, value_to=8)


def _savings(report: Report, page: Page, scenario: Scenario, versus: BusinessCase, items: list[Key]) -> None:
    columns = date_columns(report, items, "Net saving")
    letter, first = column_letters(len(items) + 3), page.row + 4  # under the heading, its lead, a gap and the header
    last, rate = first + len(versus.savings.factors) - 1, f"{100 * scenario.case.settings.discount_rate:.10g}%"
    page.heading(
        f"{scenario.name}: savings by date",
        f"To check in Excel: NPV is {letter}{first} + NPV({rate}, {letter}{first + 1}:{letter}{last}), "
        f"and IRR is IRR({letter}{first}:{letter}{last}).",
    )
    write_table(page, columns, date_rows(scenario.case, "saving", versus.savings, items))
    page.keep_together(first, last)
