"""The first sheet: the client's questions, answered on one printed page."""

from dataclasses import replace

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.plan.outcome import Outcome
from mecp_cli.report.context import STATUS, Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.kit.text import money_words, shortened
from mecp_cli.report.plots import co2_plot, present_cost_plot
from mecp_cli.report.sheets.investment_plan import units_and_size
from mecp_cli.report.sheets.outages import resilience_words
from mecp_cli.report.verification.record import Claim
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.full_year import full_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario
from mecp_cli.words import counted, listing

COLUMNS = 7
MOST_CAUTIONS, MOST_PURCHASES, MOST_LCOES = 3, 9, 5


def write_summary(report: Report) -> Page:
    """Written last, since it lists the other sheets."""
    page = Page(report.book, "Summary", "", width=126.0, landscape=False)
    best = report.verdict.best
    for column in range(1, COLUMNS + 1):
        page.widen(column, 24.0 if column == 1 else 13.0)
    page.title(shortened(report.results.study.project, 150), _basis(report))
    page.paragraph(_answer(report), style.KEY_MESSAGE)
    if best is not None and best.outages:
        page.paragraph(shortened(resilience_words(report, best), 360))
    _cautions(report, page, "Serious", style.SERIOUS)
    page.gap()
    if best is not None:
        _scenarios(report, page)
        page.charts(report.charts.draw(present_cost_plot(report), co2_plot(report)), rows=14)
        _first_purchases(report, page, best)
    _trust(report, page)
    _contents(report, page)
    page.finish(one_page=True)
    return page


def _basis(report: Report) -> str:
    if not report.cases:
        return "Energy plan"
    settings = (report.verdict.best.case if report.verdict.best else report.cases[0]).settings
    return (
        f"Energy plan for {settings.first_year} to {settings.last_year}. {report.basis} "
        f"Present cost is all spending, discounted at {100 * settings.discount_rate:.4g}% a year."
    )


def _answer(report: Report) -> str:
    best, rivals, results = report.verdict.best, report.verdict.rivals, report.results
    if best is None:
        return "No scenario has a plan."
    cost = money_words(best.solution.present_cost, report.currency)
    period = counted(best.case.settings.years, "year")
    if len(rivals) == 1:
        text = f"{best.name} has a present cost of {cost} over {period}."
    else:
        among = "" if len(rivals) == len(results.scenarios) else " of the scenarios that can be ranked"
        text = f"{best.name} costs least{among}: a present cost of {cost} over {period}."
    if close := report.verdict.too_close:
        text += f" {listing(close, 3)} may be as cheap: the difference is too small to rank them."
    versus = results.versus_baseline[best.name]
    if isinstance(versus, BusinessCase):
        return f"{text} {_saving(report, versus, best.name if close else 'it')}"
    if best.name == results.study.baseline and len(rivals) > 1:
        lead = money_words(report.verdict.lead or 0.0, report.currency)
        subject = best.name if close else "It"
        return f"{text} {subject} is the baseline; the next cheapest, {rivals[1].name}, costs {lead} more."
    return text


def _saving(report: Report, versus: BusinessCase, subject: str) -> str:
    amount = money_words(abs(versus.npv), report.currency)
    if versus.npv_share is not None:
        amount += f" ({abs(versus.npv_share):.1%})"
    text = f"Against {report.results.study.baseline}, {subject} " + (
        f"saves {amount}" if versus.npv >= 0 else f"costs {amount} more"
    )
    if abs(versus.co2_avoided_t) >= 0.5:
        text += (
            f" and emits {abs(versus.co2_avoided_t):,.0f} tonnes {'less' if versus.co2_avoided_t > 0 else 'more'} CO2"
        )
    text += "."
    if not isinstance(versus.payback_years, str):
        text += f" The extra outlay is paid back in {versus.payback_years:.1f} years."
    if versus.other_inputs:
        text += " The two scenarios also differ in prices or demands: see the warnings."
    return text


def _cautions(report: Report, page: Page, level: str, look: style.Look) -> None:
    cautions = [caution for caution in report.verdict.cautions if caution.level == level]
    for caution in cautions[:MOST_CAUTIONS]:
        page.paragraph(shortened(f"{caution.about}: {caution.text}", 360), look)
    if len(cautions) > MOST_CAUTIONS:
        page.paragraph(f"{len(cautions) - MOST_CAUTIONS} more like these are on the sheet Warnings.", look)


def _scenarios(report: Report, page: Page) -> None:
    page.heading("Cost and CO2 by scenario", "LCOE is what one unit of a demand costs, with plant and upkeep included.")
    demands = report.demands[:MOST_LCOES]
    columns = [
        Column("Scenario", widest=28.0),
        report.in_currency("Present cost"),
        report.in_currency("Saving on the baseline"),
        Column("CO2 over the plan (t)", style.WHOLE),
        *(
            Column(f"{name} LCOE ({report.currency}/{report.units[name]})", report.lcoe_format(name))
            for name in demands
        ),
    ]
    rows = []
    for scenario in report.results.scenarios:
        name, versus = scenario.name, report.results.versus_baseline[scenario.name]
        saving = Entry("Baseline" if name == report.results.study.baseline else "Not compared")
        if isinstance(versus, BusinessCase):
            saving = Entry(versus.npv, tag=Claim(name, "plan", 0, Key("npv")))
        cost = Entry(scenario.solution.present_cost, tag=Claim(name, "plan", 0, Key("present cost")))
        lcoes = [getattr(scenario.carriers.get(demand), "lcoe", None) for demand in demands]
        look = replace(style.TOTAL, fill=style.PALE_TEAL) if scenario is report.verdict.best else style.CELL
        rows.append(Row([name, cost, saving, scenario.energy.total_co2_t, *lcoes], look))
    report.table(page, columns, rows)


def _first_purchases(report: Report, page: Page, best: Scenario) -> None:
    first = best.first_purchases
    if not first:
        page.heading("What to buy first")
        page.paragraph(f"{best.name} buys nothing.")
        page.gap()
        return
    year, later = first[0].line.installed, len(best.ledger.purchases) - len(first)
    lead = f"{best.name} starts with {money_words(best.first_investment, report.currency)} in {year}."
    if later:
        total = money_words(best.ledger.investment, report.currency)
        lead += f" With {counted(later, 'later purchase')}, it invests {total} in all."
    page.heading("What to buy first", lead)
    columns = [
        Column("Variant", widest=28.0),
        Column("Technology", style.GENERAL),
        Column("Units", style.WHOLE),
        Column("Size in all", style.WHOLE),
        report.in_currency("Investment"),
        Column("Serves until", style.YEAR),
    ]
    rows = []
    by_cost = sorted(first, key=lambda priced: -priced.investment)
    listed = len(first) if len(first) <= MOST_PURCHASES else MOST_PURCHASES - 1
    for priced in by_cost[:listed]:
        line = priced.line
        units, size = units_and_size(best.case, priced)
        rows.append(Row([line.variant.name, line.variant.technology, units, size, priced.investment, line.last_year]))
    if rest := by_cost[listed:]:
        rows.append(
            Row([f"{len(rest)} smaller purchases", None, None, None, sum(priced.investment for priced in rest)])
        )
    report.table(
        page, columns, [*rows, Row([f"Total in {year}", None, None, None, best.first_investment], style.TOTAL)]
    )


def _trust(report: Report, page: Page) -> None:
    page.heading("How far to trust it", _origin_of_costs(report))
    on_weeks = [report.in_currency("Present cost, full year"), Column("Weeks against full year", style.SIGNED_PERCENT)]
    columns = [
        Column("Scenario", widest=28.0),
        Column("Result", style.GENERAL),
        Column("Gap", style.FINE_PERCENT),
        Column("Hours checked", style.WHOLE),
        Column("Demand unserved (kWh)", style.WHOLE),
        *(on_weeks if report.results.on_weeks else [report.in_currency("No plan costs less than")]),
    ]
    report.table(page, columns, [_trust_row(report, outcome) for outcome in report.results.outcomes])
    _cautions(report, page, "Warning", style.WARNING)
    notes = sum(caution.level == "Note" for caution in report.verdict.cautions)
    if notes:
        page.paragraph(f"The sheet Warnings lists {counted(notes, 'note')} on how the input was read or repaired.")
    elif not report.verdict.cautions:
        page.paragraph("There are no warnings.")
    page.gap()


def _origin_of_costs(report: Report) -> str | None:
    on_weeks = [scenario.name for scenario in report.results.on_weeks]
    whole = "come from running the plant through all 8,760 hours of every year, in order."
    gap = "No plan is cheaper by more than the gap."
    weeks = (
        "come from representative weeks. The full-year check runs the plan through every hour of every year, in "
        "order; minimum loads give way in it only where no schedule is found that keeps them."
    )
    if not on_weeks:
        return f"Costs {whole} {gap}" if report.results.scenarios else None
    if len(on_weeks) == len(report.results.scenarios):
        return f"Costs {weeks}"
    return f"The costs of {listing(on_weeks, 3)} {weeks} The other costs {whole} {gap}"


def _trust_row(report: Report, outcome: Outcome) -> Row:
    scenario = report.results.scenario(outcome.case.name)
    look = {"solved": None, "time_limit": style.WARNING, "stalled": style.WARNING}.get(outcome.status, style.SERIOUS)
    start: list[str | Entry] = [outcome.case.name, Entry(STATUS[outcome.status], look=look)]
    if scenario is None:
        return Row(start)
    gap, full = Entry("Not known" if outcome.gap is None else outcome.gap), full_year(scenario.solution)
    if full is None:
        return Row([*start, gap, "Weeks only"])
    unserved = Entry(full.unserved_kwh, style.number_format(int(scenario.falls_short)))
    figures = [*start, gap, HOURS_A_YEAR * len(full.years), unserved]
    if report.results.on_weeks:
        return Row([*figures, full.present_cost, scenario.solution.week_error])
    return Row([*figures, "Not known" if outcome.lower_bound is None else outcome.lower_bound])


def _contents(report: Report, page: Page) -> None:
    page.heading("Contents")
    half = -(-len(report.contents) // 2)
    for row in range(half):
        for (first, last), listed in zip(((1, 3), (4, None)), report.contents[row::half], strict=False):
            page.span(first, last, f"{listed.sheet.title}: {listed.about}", style.LINK)
            page.link(first, listed.sheet.title)
        page.row += 1
