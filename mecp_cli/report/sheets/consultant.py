"""The first working sheet: the exact figures, how far they are proven, and the contents."""

from dataclasses import replace

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.plan.outcome import Outcome
from mecp_cli.report.client.words import given_and_optimised
from mecp_cli.report.context import STATUS, Report, as_expected
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, figure, write_table
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.sheets.cautions import LOOKS
from mecp_cli.report.verification.claims import of_plan
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.full_year import full_year
from mecp_cli.results.prospect import Prospect
from mecp_cli.words import counted, listing

NAME = "For the consultant"
COLUMNS = 7
MOST_CAUTIONS, MOST_LCOES = 6, 5


def write_consultant(report: Report, place: int) -> None:
    """Written after the sheets that it lists, and put in that `place` among them."""
    page = Page(report.book, NAME, "", width=126.0, landscape=False)
    for column in range(1, COLUMNS + 1):
        page.widen(column, 24.0 if column == 1 else 13.0)
    lead = "The sheets before this one are the client's, and their figures are rounded. From here on they are exact."
    if report.whole.by_future:
        lead += (
            " Investment plan, Cash flows and Yearly costs have every future, and the others only the likeliest. "
            "Gaps and bounds are those of all futures together."
        )
    page.title(NAME, f"{lead} {report.basis}")
    if report.results.scenarios:
        _scenarios(report, page)
    _trust(report, page)
    for title, listed in (("The client's pages", report.contents[:place]), ("Working sheets", report.contents[place:])):
        if listed:
            _contents(page, title, listed)
    page.finish(one_page=True)
    report.pages.insert(place, page)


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
            saving = Entry(versus.npv, tag=of_plan(name, "npv"))
        cost = Entry(scenario.solution.present_cost, tag=of_plan(name, "present cost"))
        lcoes = [
            figure(getattr(scenario.carriers.get(demand), "lcoe", None), of_plan(name, "lcoe", demand))
            for demand in demands
        ]
        co2 = figure(scenario.energy.total_co2_t, of_plan(name, "co2 t"))
        look = replace(style.TOTAL, fill=style.PALE_TEAL) if scenario is report.verdict.best else style.CELL
        rows.append(Row([name, cost, saving, co2, *lcoes], look))
    rows += (_expected_row(report, each) for each in report.whole.prospects.values())
    write_table(page, columns, rows)


def _expected_row(report: Report, prospect: Prospect) -> Row:
    baseline = report.whole.prospects.get(report.whole.study.baseline)
    versus = prospect.against(baseline)
    cost = Entry(prospect.outcome.present_cost, tag=as_expected(prospect, "present cost"))
    saving = Entry("Baseline" if prospect is baseline else "Not compared")
    if versus and baseline:
        saving = Entry(versus.npv, tag=as_expected(baseline, "present cost", less=prospect))
    co2 = Entry(prospect.outcome.co2_kg / 1000.0, tag=as_expected(prospect, "co2 t"))
    return Row([f"{prospect.name}: mean over the futures", cost, saving, co2], style.TOTAL)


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
    write_table(
        page,
        columns,
        [_trust_row(report, *each) for each in zip(report.whole.outcomes, report.results.outcomes, strict=True)],
    )
    for scenario in report.results.scenarios[:MOST_CAUTIONS]:
        page.paragraph(f"{scenario.name}: {given_and_optimised(scenario.case)}", style.SMALL)
    cautions = [caution for caution in report.verdict.cautions if caution.level in ("Serious", "Warning")]
    for caution in cautions[:MOST_CAUTIONS]:
        page.paragraph(shortened(f"{caution.about}: {caution.text}", 360), LOOKS[caution.level])
    if len(cautions) > MOST_CAUTIONS:
        page.paragraph(f"{len(cautions) - MOST_CAUTIONS} more like these are on the sheet Warnings.", style.WARNING)
    notes = sum(caution.level == "Note" for caution in report.verdict.cautions)
    if notes:
        page.paragraph(f"The sheet Warnings lists {counted(notes, 'note')} on how the input was read or repaired.")
    elif not cautions:
        page.paragraph("There are no warnings.")
    page.gap()


def _origin_of_costs(report: Report) -> str | None:
    on_weeks = [scenario.name for scenario in report.results.on_weeks]
    whole = "come from running the plant through all 8,760 hours of every year, in order."
    gap = "No plan that its scenario allows is cheaper by more than the gap."
    weeks = (
        "come from representative weeks. The full-year check runs the plan through every hour of every year, in "
        "order; minimum loads give way in it only where no schedule is found that keeps them."
    )
    if not on_weeks:
        return f"Costs {whole} {gap}" if report.results.scenarios else None
    if len(on_weeks) == len(report.results.scenarios):
        return f"Costs {weeks}"
    return f"The costs of {listing(on_weeks, 3)} {weeks} The other costs {whole} {gap}"


def _trust_row(report: Report, whole: Outcome, outcome: Outcome) -> Row:
    scenario = report.results.scenario(outcome.case.name)
    look = {"solved": None, "time_limit": style.WARNING, "stalled": style.WARNING}.get(outcome.status, style.SERIOUS)
    start: list[str | Entry] = [whole.case.name, Entry(STATUS[outcome.status], look=look)]
    if scenario is None:
        return Row(start)
    gap = figure("Not known" if outcome.gap is None else outcome.gap, of_plan(scenario.name, "gap"))
    full = full_year(scenario.solution)
    if full is None:
        return Row([*start, gap, "Weeks only"])
    claim = of_plan(scenario.name, "unserved") if scenario.solution.on_whole_year else None
    unserved = figure(full.unserved_kwh, claim, style.number_format(int(scenario.falls_short)))
    figures = [*start, gap, figure(HOURS_A_YEAR * len(full.years), of_plan(scenario.name, "hours")), unserved]
    if report.results.on_weeks:
        return Row([*figures, full.present_cost, scenario.solution.week_error])
    return Row([*figures, "Not known" if outcome.lower_bound is None else outcome.lower_bound])


def _contents(page: Page, title: str, pages: list[Page]) -> None:
    page.heading(title)
    for listed in pages:
        page.span(1, 2, listed.sheet.title, style.LINK)
        page.link(1, listed.sheet.title)
        page.span(3, None, listed.about, style.LEAD)
        page.row += 1
    page.gap()
