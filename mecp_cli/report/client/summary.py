"""The first sheet, for someone who will read nothing else."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mecp_cli.report.client import futures_headline, headline
from mecp_cli.report.client.community import gain_words
from mecp_cli.report.client.endings import ended
from mecp_cli.report.client.outages import resilience_words
from mecp_cli.report.client.words import name_of, place_of, purpose, size_and_units, step_words, steps_words
from mecp_cli.report.context import Report, spent_on
from mecp_cli.report.future_plots import co2_by_future_plot, cost_by_future_plot
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.style import Look
from mecp_cli.report.kit.table import Entry
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.plan_plots import saving_plots, yearly_costs_plot
from mecp_cli.report.plots import co2_plot
from mecp_cli.results.board.branches import split_lots
from mecp_cli.results.board.steps import Lot, Step, invested, steps_from, steps_of
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.verdict import TWINS, Caution
from mecp_cli.words import counted

COLUMNS, WIDTH = 6, 114.0
MOST_SERIOUS, MOST_REMARKS, MOST_LOTS, MOST_STEPS = 3, 4, 7, 3
MOST_FUTURES = 5
ROOM_FOR_TWO = 29  # rows of text that leave room for one chart above the other
TILE = Look(fill=style.PALE, align="center", divider=style.WHITE, colour=style.GREY, size=9)
TILE_FIGURE = replace(TILE, size=17, bold=True, colour=style.NAVY)


def write_summary(report: Report) -> Page:
    page, best = Page(report.book, "Summary", "", width=WIDTH, landscape=False), report.verdict.best
    for column in range(1, COLUMNS + 1):
        page.widen(column, WIDTH / COLUMNS)
    report.masthead(page, shortened(report.results.study.project, 150), _span(report), COLUMNS)
    serious = [caution for caution in report.verdict.cautions if caution.level == "Serious"]
    for caution in serious[:MOST_SERIOUS]:
        page.paragraph(shortened(f"{caution.about}: {caution.text}", 600), style.SERIOUS)
    if len(serious) > MOST_SERIOUS:
        page.paragraph(f"{len(serious) - MOST_SERIOUS} more like these are on the sheet Warnings.", style.SERIOUS)
    if best is None:
        page.paragraph("No scenario has a plan.", style.KEY_MESSAGE)
    else:
        (_plan_for_futures if report.prospect else _plan)(report, page, best)
        _closing(report, page, best)
    page.finish(one_page=True, fill=True)
    report.tag_quotations(page)
    return page


def _span(report: Report) -> str:
    if not report.cases:
        return "Energy plan"
    settings = (report.verdict.best.case if report.verdict.best else report.cases[0]).settings
    return f"Energy plan for {settings.first_year} to {settings.last_year}"


def _plan(report: Report, page: Page, best: Scenario) -> None:
    steps = steps_of(best.case, best.solution.plan)
    page.add_height(6.0)
    page.paragraph(headline.answer(report, best, steps), style.KEY_MESSAGE)
    option = " The page Options has a simpler plan too." * bool(best.solution.simpler)
    page.paragraph(headline.standing(report, best) + option, style.LEAD)
    page.gap(4.0)
    _tiles(page, headline.tiles(report, best, steps))
    if text := " ".join(headline.about_the_saving(report, best)):
        page.paragraph(text)
        page.gap(4.0)
    if len(best.members) > 1:
        page.paragraph(f"{gain_words(report, best)} The page Community has each member's part.")
        page.gap(4.0)
    if steps:
        _what_to_build(report, page, best, steps)
    _what_to_end(report, page, best)
    money = yearly_costs_plot(report, "Running costs by year", best, invested=False)
    if report.versus:
        money = saving_plots(report, "", best, report.versus)[0]
    across = 1 if page.row + 2 * len(remarks_on(report, best)) <= ROOM_FOR_TWO else 2
    page.charts(report.charts.draw(money, co2_plot(report, report.compared)), across, rows=13)


def _plan_for_futures(report: Report, page: Page, best: Scenario) -> None:
    prospect = report.prospect
    assert prospect is not None
    settings = prospect.case.settings
    shared, own = split_lots(prospect)
    steps = steps_from(shared)
    page.add_height(6.0)
    page.paragraph(futures_headline.answer(report, prospect, steps), style.KEY_MESSAGE)
    page.paragraph(futures_headline.standing(report, prospect), style.LEAD)
    page.gap(4.0)
    _tiles(page, futures_headline.tiles(report, prospect, steps))
    page.paragraph(f"{futures_headline.about_the_uncertainty(report, prospect)} The page Futures has more.")
    page.gap(4.0)
    if steps:
        _what_to_build(report, page, prospect.likeliest, steps, "And then, in every future")
    _what_to_end(report, page, prospect.likeliest, settings.branching_year)
    if any(map(steps_from, own.values())):
        page.heading(f"What to do from {min(settings.branching_year, settings.last_year)}, by the future that holds")
        for branch, (scenario, lots) in list(zip(prospect.outcome.branches, own.items(), strict=True))[:MOST_FUTURES]:
            outlay = report.rounded(invested(steps_from(lots)), spent_on(scenario, lots))
            priced_row(report, page, branch.future, steps_words(steps_from(lots)), outlay, (2, COLUMNS))
        if len(own) > MOST_FUTURES:
            page.paragraph(f"The page Roadmap has {len(own) - MOST_FUTURES} more.", style.SMALL)
        page.gap()
    page.charts(report.charts.draw(cost_by_future_plot(report, prospect), co2_by_future_plot(prospect)), 2, rows=13)


def _closing(report: Report, page: Page, best: Scenario) -> None:
    _remarks(report, page, best)
    page.heading("How far to trust it")
    page.paragraph(headline.trust(report, best))
    rate = f"{100 * best.case.settings.discount_rate:.4g}%"
    basis = f"Figures are rounded. {report.basis} The discount rate is {rate} a year."
    page.paragraph(basis + " Outlays and bills are before tax." * report.is_taxed, style.SMALL)


def _tiles(page: Page, tiles: Sequence[headline.Tile]) -> None:
    for row in (tiles[:3], tiles[3:]):
        for part, look in (("name", TILE), ("figure", TILE_FIGURE), ("note", TILE)):
            for place, tile in enumerate(row):
                page.span(2 * place + 1, 2 * place + 2, getattr(tile, part), look)
            page.row += 1
        page.gap(3.0)
    page.gap(4.0)


def _what_to_build(report: Report, page: Page, best: Scenario, steps: list[Step], then: str = "And later") -> None:
    def outlay(*lots: Lot) -> Entry:
        return report.rounded(sum(lot.investment for lot in lots), spent_on(best, lots))

    first, *later = steps
    page.heading(f"What to build {'now' if first.year == best.case.settings.first_year else f'in {first.year}'}")
    listed = len(first.lots) if len(first.lots) <= MOST_LOTS else MOST_LOTS - 1
    for lot in first.lots[:listed]:
        page.span(2, 3, size_and_units(lot), style.CELL)
        priced_row(
            report,
            page,
            name_of(lot),
            ", ".join(filter(None, (purpose(best.case, lot.variant), place_of(lot)))),
            outlay(lot),
            (4, COLUMNS),
        )
    if (rest := Step(first.year, first.lots[listed:])).lots:
        priced_row(report, page, "Smaller items", shortened(step_words(rest), 240), outlay(*rest.lots), (2, COLUMNS))
    page.gap(4.0)
    if later:
        page.heading(then)
    listed = len(later) if len(later) <= MOST_STEPS + 1 else MOST_STEPS
    for step in later[:listed]:
        priced_row(report, page, str(step.year), shortened(step_words(step), 240), outlay(*step.lots), (2, COLUMNS))
    if others := later[listed:]:
        text = f"Purchases on {counted(len(others), 'more date')}: see the page Roadmap."
        in_all = outlay(*(lot for step in others for lot in step.lots))
        priced_row(report, page, f"{others[0].year} to {others[-1].year}", text, in_all, (2, COLUMNS))
    page.gap()


def _what_to_end(report: Report, page: Page, best: Scenario, before: float = math.inf) -> None:
    endings = [each for each in ended(report, best) if each.year < before]
    if not endings:
        return
    page.heading("What to take out, and the upkeep or fixed charges that this saves")
    for each in endings[:MOST_STEPS]:
        priced_row(report, page, str(each.year), each.sentence, each.saving, (2, COLUMNS))
    if endings[MOST_STEPS:]:
        page.paragraph(f"The page Roadmap has {len(endings) - MOST_STEPS} more.", style.SMALL)
    page.gap()


def priced_row(report: Report, page: Page, name: str, text: str, amount: Entry, columns: tuple[int, int]) -> None:
    """The text runs from the first of the `columns` up to the second, which has the amount."""
    page.span(1, 1, name, style.STRONG)
    page.span(columns[0], columns[1] - 1, text, style.CELL)
    look = replace(style.CELL, align="right", number=report.money, wrap=False)
    page.cell(columns[1], amount.value, look, tag=amount.tag)
    page.row += 1


def remark(page: Page, caution: Caution, *, named: bool, ending: str = "") -> None:
    text = shortened(f"{caution.about}: " * named + (caution.for_client or ""), 420) + ending
    page.paragraph(text, style.WARNING if caution.level == "Warning" else style.CELL)


def remarks_on(report: Report, best: Scenario) -> list[Caution]:
    """What the first page tells: of the best plan, of its twins, and of the inputs."""
    twins = [each.wider.name for each in report.verdict.twins if each.narrower is best]
    others = {each.name for each in report.results.scenarios} - {best.name}
    return [
        each
        for each in report.verdict.cautions
        if each.for_client and (each.about not in others or (each.about in twins and each.topic == TWINS))
    ]


def _remarks(report: Report, page: Page, best: Scenario) -> None:
    remarks, names = remarks_on(report, best), {each.name for each in report.results.scenarios} - {best.name}
    if remarks or best.outages:
        page.heading("Keep in mind")
    if best.outages:
        page.paragraph(shortened(resilience_words(report, best), 360))
    for each in remarks[:MOST_REMARKS]:
        remark(page, each, named=each.about in names)
    if len(remarks) > MOST_REMARKS:
        page.paragraph(f"The sheet Warnings has {len(remarks) - MOST_REMARKS} more.", style.SMALL)
    page.gap(4.0)
