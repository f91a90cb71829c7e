"""The plant over the years: when each lot is bought and how long it serves, and what is taken out."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mecp_cli.case.inputs import Link
from mecp_cli.report.client.endings import SAVING, Ended, ended
from mecp_cli.report.client.words import name_of, size_of
from mecp_cli.report.context import BEFORE_TAX, Report, spent_on, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.plan_plots import in_service_plots
from mecp_cli.results.board.branches import split_lots
from mecp_cli.results.board.steps import Lot, lots_of
from mecp_cli.results.scenario import Scenario

LABELS = {"Plant": 19.0, "Size": 13.0, "Bought": 9.0, "Outlay": 13.0}
BARS_WIDTH = 60.0
RIGHT = replace(style.CELL, align="right", wrap=False)
BRANCH = replace(style.GROUP, fill=style.PALE_TEAL)
BESIDE_THE_BARS = '#,##0"  ";-#,##0"  ";"–  "'


def write_roadmap(report: Report, best: Scenario) -> None:
    lots = lots_of(best.case, best.solution.plan, by_site=True)
    endings = list(ended(report, best))
    if not lots and not endings:
        return
    page = _page(report, best, lots)
    _bars(report, page, best, lots)
    page.gap()
    if endings:
        page.heading("What to take out, and what that saves", SAVING)
        _endings(report, page, endings)
        page.gap()
    plots = report.charts.draw(*in_service_plots(report, "", best))
    page.charts(plots, across=1 if len(lots) + len(endings) < 24 else 2, rows=12)
    page.finish(fill=True)


def write_branching_roadmap(report: Report, best: Scenario) -> None:
    prospect = report.prospect
    assert prospect is not None
    year = prospect.case.settings.branching_year
    shared, own = split_lots(prospect, by_site=True)
    endings = {each: list(ended(report, each)) for each in prospect.scenarios}
    lots = [*shared, *(lot for each in own.values() for lot in each)]
    if not lots and not any(endings.values()):
        return
    page = _page(report, best, lots)
    page.paragraph(f"Before {year}: the same in every future", BRANCH)
    _bars(report, page, prospect.likeliest, shared, year)
    _endings(report, page, [each for each in endings[prospect.likeliest] if each.year < year])
    for branch, scenario in zip(prospect.outcome.branches, prospect.scenarios, strict=True):
        later = [each for each in endings[scenario] if each.year >= year]
        if year > prospect.case.settings.last_year and not own[scenario]:
            continue
        page.gap()
        page.keep_together(page.row, page.row + len(own[scenario]) + len(later))
        page.paragraph(f"From {year}, if the future is {branch.future} ({branch.probability:.0%})", BRANCH)
        _bars(report, page, scenario, own[scenario])
        _endings(report, page, later)
        if not own[scenario] and not later:
            page.paragraph("Nothing more.", style.CELL)
    if any(endings.values()):
        page.gap()
        page.paragraph(f"Beside what is taken out stands its saving. {SAVING}", style.SMALL)
    page.finish()


def _page(report: Report, best: Scenario, lots: Sequence[Lot]) -> Page:
    years = years_of(best.case)
    lead = "Each bar runs from a purchase to the end of its life, or of the plan."
    lead += " Pale bars are plant that already stands." * any(not lot.is_bought for lot in lots)
    is_crossed = any(priced.line.years_cut for lot in lots for priced in lot.lines)
    lead += " A cross marks the year in which units are scrapped." * is_crossed
    about = "what is bought and taken out when"
    page = report.client_page("Roadmap", about, lead, money=BEFORE_TAX, of_all_futures=True)
    for column, width in enumerate([*LABELS.values(), *[BARS_WIDTH / len(years)] * len(years)], 1):
        page.set_width(column, width)
    if lots:
        page.sheet.printing.repeated_row = page.row
        _header(report, page, years)
    return page


def _bars(report: Report, page: Page, scenario: Scenario, lots: Sequence[Lot], before: float = math.inf) -> None:
    """Only retirements `before` that year are shown."""
    order = list(dict.fromkeys(lot.technology for lot in lots))
    for site in (*(each.name for each in scenario.case.sites), None):
        own = [lot for lot in lots if lot.variant.site == site]
        if own and scenario.case.sites:
            page.keep_together(page.row, page.row + len(own))
            page.paragraph(site or "Links", style.GROUP)
        for lot in sorted(own, key=lambda lot: order.index(lot.technology)):
            _bar(report, page, scenario, lot, before)


def _endings(report: Report, page: Page, endings: Sequence[Ended]) -> None:
    for each in endings:
        page.span(1, len(LABELS) - 1, each.sentence, style.CELL)
        page.span(len(LABELS), len(LABELS), each.saving.value, replace(RIGHT, number=report.money), each.saving.tag)
        page.row += 1


def _header(report: Report, page: Page, years: list[int]) -> None:
    for column, name in enumerate(LABELS, 1):
        look = style.HEADER if column == 1 else replace(style.HEADER, align="right")
        page.span(column, column, f"{name} ({report.currency})" if name == "Outlay" else name, look)
    step = _years_a_label(years)
    for y in range(0, len(years), step):
        last = min(y + step, len(years))
        text = str(years[y]) if (last - y) * BARS_WIDTH / len(years) > 6.5 else None
        page.span(len(LABELS) + 1 + y, len(LABELS) + last, text, replace(style.HEADER, size=9, wrap=False))
    page.row += 1


def _years_a_label(years: list[int]) -> int:
    return next(step for step in (1, 2, 5, 10) if step * BARS_WIDTH / len(years) > 6.5 or step == 10)


def _bar(report: Report, page: Page, best: Scenario, lot: Lot, before: float) -> None:
    years = years_of(best.case)
    page.span(1, 1, lot.variant.name if isinstance(lot.variant, Link) else name_of(lot), style.CELL)
    page.span(2, 2, size_of(lot), RIGHT)
    page.span(3, 3, lot.installed, replace(RIGHT, number=style.YEAR))
    outlay = report.rounded(lot.investment, spent_on(best, [lot]))
    page.span(4, 4, outlay.value, replace(RIGHT, number=BESIDE_THE_BARS), outlay.tag)
    colour = style.lighter(report.technology_colours[lot.technology], 0.0 if lot.is_bought else 0.6)
    lines = [each.line for each in lot.lines]
    scrapped = {line.last_year + 1 for line in lines if line.years_cut and line.last_year + 1 < before}
    last_year = max(line.last_year if line.last_year + 1 < before else line.end_of_life for line in lines)
    for y, year in enumerate(years):
        look = style.Look(rule=style.RULE, divider=None if y % _years_a_label(years) else style.RULE)
        if lot.installed <= year <= last_year:
            look = style.Look(fill=colour, rule=style.WHITE)
        page.sheet.put(page.row, len(LABELS) + 1 + y, "×" if year in scrapped else None, replace(look, wrap=False))
    page.row += 1
