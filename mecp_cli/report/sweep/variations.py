"""The sheets on the variations: every run, the inputs by their effect, and the early purchases."""

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.sweep.context import SweepReport, status
from mecp_cli.report.sweep.plots import tornado
from mecp_cli.report.sweep.words import reading
from mecp_cli.results.json_result import Json
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.findings import EARLY_YEARS, EarlyPurchase, Estimate, Run, Swing
from mecp_cli.sweep.variations import as_typed, described


def write_runs(report: SweepReport) -> None:
    lead = (
        "The true change lies between From and To, and the true regret between the two regrets. Figures in grey "
        "italics could come from the gaps alone. Keeping the base plan means the same purchases in the same years, "
        "run as well as they can be."
    )
    if report.by_paper:
        lead += " By the paper's method that is in the representative weeks; it is not replayed on the full year."
    page = report.page(
        "Runs", "each variation's best plan, the cost of keeping the base plan, and the gaps", lead, money=report.basis
    )
    columns = [
        *(Column("Scenario", widest=18.0), Column("Variation", widest=32.0), Column("Status")),
        *(report.in_currency("Best plan found"), Column("Gap", style.FINE_PERCENT), Column("CO2 (t)", style.WHOLE)),
        *(report.in_currency(header, style.SIGNED) for header in ("Change from base", "From", "To")),
        *(report.in_currency(header) for header in ("Base plan kept", "Regret", "Regret at most")),
        Column("Reading", widest=34.0),
    ]
    rows = []
    for scenario in report.sweep.scenarios:
        rows.append(Row([scenario.name, "Base run", *_figures(scenario.base)], style.TOTAL))
        rows += [_run(run) for run in scenario.runs]
    write_table(page, columns, rows, frozen=2)
    page.finish()


def _figures(answer: Answer) -> list[Value | Entry]:
    return [status(answer), *((answer.cost, answer.gap, answer.co2_t) if answer.has_plan else (None,) * 3)]


def _run(run: Run) -> Row:
    effect, regret = run.effect, run.regret
    kept = Entry("Fails", look=style.WARNING) if run.breaks_base_plan else run.answer.kept
    change = [_estimate(effect), effect.low if effect else None, effect.high if effect else None]
    keeping = [kept, _estimate(regret), regret.high if regret else None]
    return Row([run.case.name, described(run.changes), *_figures(run.answer), *change, *keeping, reading(run)])


def _estimate(estimate: Estimate | None) -> Entry | None:
    return Entry(estimate.value, look=None if estimate.is_clear else style.MUTED) if estimate else None


def write_sensitivity(report: SweepReport) -> None:
    swings = {scenario: scenario.swings(report.sweep.own_values) for scenario in report.sweep.scenarios}
    if not any(swings.values()):
        return
    lead = "How far each input moves the best plan's present cost. Grey italics could come from the gaps alone."
    if any(len(changes) > 1 for changes in report.sweep.variations):
        lead += " In this grid, the other inputs stay as in the run nearest to the base, and their effect is included."
    page = report.page("Sensitivity", "the inputs in order of their effect on cost", lead, money=report.basis)
    columns = [
        *(Column("Input"), Column("In the workbook", style.GENERAL)),
        *(Column("Cheapest with"), report.in_currency("Change", style.SIGNED)),
        *(Column("Dearest with"), report.in_currency("Change", style.SIGNED)),
    ]
    for scenario, own in swings.items():
        if own:
            start = page.row
            page.heading(scenario.name)
            page.charts(tornado(report, scenario), across=1)
            page.keep_together(start, page.row)
            write_table(page, columns, [_swing(report, swing) for swing in own])
    page.finish()


def _swing(report: SweepReport, swing: Swing) -> Row:
    cells: list[Value | Entry] = [swing.address, report.sweep.own_values[swing.address]]
    for run in (swing.lowest, swing.highest):
        values = described(run.changes) if len(run.changes) > 1 else as_typed(run.changes[swing.address])
        cells += [values, _estimate(run.effect)]
    return Row(cells)


def write_early_purchases(report: SweepReport) -> None:
    scenarios = [scenario for scenario in report.sweep.scenarios if scenario.planned]
    rows = [_early(scenario.name, purchase) for scenario in scenarios for purchase in scenario.early_purchases]
    if not rows:
        return
    page = report.page(
        "Early purchases",
        "what is bought early in every future, and what depends on it",
        f"The rated size bought in the first {EARLY_YEARS} years, committed purchases included, over the base plan and "
        "the best plan of each variation. Plans within the gap of each other may differ in what they buy.",
    )
    sizes = [Column(header, style.DASHED) for header in ("Base plan", "Least", "Most", "Plans that buy it", "Plans")]
    write_table(page, [Column("Scenario"), Column("Technology"), Column("Unit"), *sizes, Column("Bought in")], rows)
    page.finish()


def _early(scenario: str, each: EarlyPurchase) -> Row:
    figures = each.base, each.least, each.most, each.plans_with_it, each.plans
    verdict, look = ("Every future", style.TOTAL) if each.is_common else ("Some futures", style.CELL)
    return Row([scenario, each.technology, each.unit, *figures, verdict], look)


def write_purchases(report: SweepReport) -> None:
    rows = []
    for scenario in report.sweep.scenarios:
        plans = [("Base run", scenario.base), *((described(run.changes), run.answer) for run in scenario.runs)]
        steps = enumerate(scenario.frontier.steps if scenario.frontier else (), 1)
        for name, answer in (*plans, *((f"Frontier plan {k}", step.point.answer) for k, step in steps)):
            lines = answer.entry["purchases"] or ()
            bought = [[scenario.name, name, line["year"], line["variant"], _amount(answer, line)] for line in lines]
            rows += [Row(cells, ends_block=cells is bought[-1]) for cells in bought]
    if not rows:
        return
    page = report.page("Purchases", "what every plan buys, and when", "Filter by run to see one plan.")
    columns = [Column("Scenario"), Column("Run", widest=60.0), Column("Year", style.YEAR), Column("Variant")]
    write_table(page, [*columns, Column("Units or size", style.WHOLE)], rows, frozen=0)
    page.finish()


def _amount(answer: Answer, purchase: Json) -> Entry:
    size = answer.free_size(purchase["variant"], purchase["year"])
    return Entry(purchase["units"]) if size is None else Entry(size[0], style.size_format(*size))
