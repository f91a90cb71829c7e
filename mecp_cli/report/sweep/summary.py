"""The first sheet: what the sweep found, on one printed page."""

from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.report.sweep.plots import frontier_chart, tornado
from mecp_cli.report.sweep.words import key_messages
from mecp_cli.sweep.findings import ScenarioSweep
from mecp_cli.words import counted

COLUMNS, MOST_SCENARIOS = 7, 4


def write_summary(report: SweepReport) -> Page:
    """Written last, since it lists the other sheets. The scenario with the lowest base cost leads."""
    sweep, page = report.sweep, Page(report.book, "Summary", "", width=110.0, landscape=False)
    for column in range(1, COLUMNS + 1):
        page.widen(column, 20.0 if column == 1 else 13.0)
    report.masthead(
        page,
        f"{shortened(sweep.study.project, 150)}: what if?",
        f"{report.basis} The base plan is the best found for the workbook's own "
        "inputs. Regret is what keeping it costs over a plan made for the variation.",
        COLUMNS,
    )
    if missing := len(sweep.without_plan):
        page.paragraph(
            f"{counted(missing, 'run')} gave no plan. The figures below leave that out: see Warnings.", style.SERIOUS
        )
    if doubts := sweep.warning_count:
        page.paragraph(f"Read the {counted(doubts, 'warning')} on the Warnings sheet first.", style.WARNING)
    page.gap()
    ranked = sweep.ranked
    for scenario in ranked[:MOST_SCENARIOS]:
        _scenario(report, page, scenario, leads=scenario is ranked[0])
    if rest := len(ranked[MOST_SCENARIOS:]):
        page.paragraph(f"The other sheets have {counted(rest, 'more scenario')}.", style.SMALL)
    _trust(report, page)
    _contents(report, page)
    page.finish(one_page=True)
    return page


def _scenario(report: SweepReport, page: Page, scenario: ScenarioSweep, *, leads: bool) -> None:
    page.heading(shortened(scenario.name, 150))
    first, *rest = key_messages(report.sweep, scenario)
    page.paragraph(first, style.KEY_MESSAGE if leads else style.BODY)
    for text in rest:
        page.paragraph(text)
    page.gap()
    if leads:
        page.charts([*tornado(report, scenario), *frontier_chart(report, scenario)], across=1, rows=14)


def _trust(report: SweepReport, page: Page) -> None:
    page.heading("How far to trust it")
    gap = report.sweep.largest_gap
    if gap is not None:
        page.paragraph(
            f"The largest known gap is {gap:.2%}: a better plan could save at most that share of the run's cost. "
            "A difference that the gaps could explain is marked, and should not be read as an effect."
        )
    basis = "Costs are those of all 8,760 hours of every year."
    if report.by_paper:
        basis = "Costs by the paper's method are those of each run's representative weeks."
    page.paragraph(
        f"{basis} Each variation is planned as if it were known from the start, and says nothing of how likely it is."
    )
    page.gap()


def _contents(report: SweepReport, page: Page) -> None:
    page.heading("Contents")
    for other in report.contents:
        page.cell(1, other.sheet.title, style.LINK)
        page.link(1, other.sheet.title)
        page.span(2, None, other.about, style.LEAD)
        page.row += 1
