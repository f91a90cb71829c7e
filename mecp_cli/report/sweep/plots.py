"""The tornado and the frontier: the kit's charts, turned on their side or drawn as points."""

from typing import Any

from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.sweep.findings import ScenarioSweep, Swing
from mecp_cli.sweep.variations import as_typed

MOST_BARS = 12
_DEARER = "C8642B"


def tornado(report: SweepReport, scenario: ScenarioSweep) -> list[Any]:
    swings = scenario.swings(report.sweep.own_values)[:MOST_BARS][::-1]  # bars are drawn from the bottom up
    traces = [
        Trace("Lower than the base", [swing.down for swing in swings], style.TEAL),
        Trace("Higher than the base", [swing.up for swing in swings], _DEARER),
    ]
    title, unit = f"What moves the cost: {scenario.name}", f"Change in present cost, {report.currency}"
    charts = report.charts.draw(Plot("stacked", title, "Input", [_bar(each) for each in swings], unit, traces, step=1))
    for chart in charts:
        chart.type, chart.x_axis.title = "bar", None
        chart.x_axis.axPos, chart.y_axis.axPos, chart.x_axis.majorTickMark = "l", "b", "none"
        chart.y_axis.title.tx.rich.bodyPr.rot = 0
    return charts


def _bar(swing: Swing) -> str:
    ends = dict.fromkeys(as_typed(run.changes[swing.address]) for run in (swing.lowest, swing.highest))
    doubt = "" if swing.is_clear or swing.up == swing.down else ", may be noise"
    return f"{shortened(swing.address, 40)} ({shortened(' | '.join(ends), 24)}){doubt}"


def frontier_chart(report: SweepReport, scenario: ScenarioSweep) -> list[Any]:
    points = scenario.frontier.points if scenario.frontier else []
    if len(points) < 2:
        return []
    costs, tonnes = [point.cost for point in points], [round(point.co2_t, 2) for point in points]
    title, unit = f"Cost against CO2: {scenario.name}", f"Present cost, {report.currency}"
    trace = Trace("Plans", costs, style.TEAL)
    charts = report.charts.draw(Plot("xy", title, "CO2 over the whole plan, t", tonnes, unit, [trace]))
    for chart in charts:
        chart.legend = None
        chart.series[0].marker.symbol, chart.series[0].marker.size = "circle", 7
        for axis in (chart.x_axis, chart.y_axis):
            axis.scaling.min = axis.scaling.max = None
    return charts
