"""The cost of a tonne for each technology: a table, and the marginal abatement cost curve."""

from collections.abc import Sequence

import numpy as np

from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import to_digits
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.table import Column, Row, write_table
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.sweep.abatement import AbatementStep

_BARS = 200
"""The curve is made of so many thin columns, since Excel has none of different widths."""
_LEAD = (
    "Each step adds one technology as the plan buys it, and takes out what the plant can then spare. The next step is "
    "always the one with the cheapest tonne. A negative cost is a saving. Tonnes are not discounted. Caps, outages and "
    "any other inputs in which a scenario differs from the baseline come in with its last step."
)


def write_abatement(report: SweepReport) -> None:
    scenarios = [each for each in report.sweep.scenarios if each.abatement]
    if not scenarios:
        return
    page = report.page("Abatement", "what a tonne costs, by technology", _LEAD, money=report.basis)
    columns = [
        Column("Technology"),
        report.in_currency("Extra present cost", style.SIGNED),
        Column("CO2 avoided (t)", style.DASHED),
        Column(f"Cost of a tonne ({report.currency}/t)", style.WHOLE),
    ]
    colours = style.palette(step.technology for each in scenarios for step in each.abatement or ())
    for scenario in scenarios:
        steps = scenario.abatement or []
        start = page.row
        page.heading(f"From {report.sweep.study.baseline} to {scenario.name}")
        total = AbatementStep("In all", sum(each.cost for each in steps), sum(each.co2_kg for each in steps))
        write_table(page, columns, [*(_row(each, style.CELL) for each in steps), _row(total, style.TOTAL)])
        if avoiding := [each for each in steps if each.cost_per_t is not None]:
            page.charts(report.charts.draw(_curve(report, scenario.name, avoiding, colours)), across=1, rows=16)
        page.keep_together(start, page.row)
    page.finish()


def _row(step: AbatementStep, look: style.Look) -> Row:
    a_tonne = "Avoids none" if step.cost_per_t is None else step.cost_per_t
    return Row([step.technology, step.cost, -step.co2_kg / 1000.0, a_tonne], look)


def _curve(report: SweepReport, name: str, steps: Sequence[AbatementStep], colours: dict[str, str]) -> Plot:
    """A step is as wide as the tonnes that it avoids."""
    ends = np.cumsum([-each.co2_kg / 1000.0 for each in steps])
    width = ends[-1] / _BARS
    starts = width * np.arange(_BARS)
    place = np.searchsorted(ends, starts + width / 2)
    traces = [
        Trace(each.technology, np.where(place == k, each.cost_per_t or 0.0, 0.0), colours[each.technology])
        for k, each in enumerate(steps)
    ]
    labels = [f"{to_digits(tonnes, 3):,.10g}" for tonnes in starts]
    title = f"The cost of a tonne: {name}"
    return Plot("stacked", title, "CO2 avoided over the plan, t", labels, f"{report.currency}/t", traces, step=25)
