"""The tornado and the frontier."""

from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Chart, Plot, Trace
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.sweep.context import SweepReport
from mecp_cli.sweep.findings import ScenarioSweep, Swing
from mecp_cli.sweep.variations import as_typed

MOST_BARS = 12
_DEARER = "C8642B"


def tornado(report: SweepReport, scenario: ScenarioSweep) -> list[Chart]:
    swings = scenario.swings(report.sweep.own_values)[:MOST_BARS][::-1]  # bars are drawn from the bottom up
    traces = [
        Trace("Lower than the base", [swing.down for swing in swings], style.TEAL),
        Trace("Higher than the base", [swing.up for swing in swings], _DEARER),
    ]
    title, unit = f"What moves the cost: {scenario.name}", f"Change in present cost, {report.currency}"
    return report.charts.draw(Plot("bars", title, "Input", [_bar(each) for each in swings], unit, traces, step=1))


def _bar(swing: Swing) -> str:
    ends = dict.fromkeys(as_typed(run.changes[swing.address]) for run in (swing.lowest, swing.highest))
    doubt = "" if swing.is_clear or swing.up == swing.down else ", may be noise"
    return f"{shortened(swing.address, 40)} ({shortened(' | '.join(ends), 24)}){doubt}"


def frontier_chart(report: SweepReport, scenario: ScenarioSweep) -> list[Chart]:
    points = scenario.frontier.points if scenario.frontier else []
    if len(points) < 2:
        return []
    costs, tonnes = [point.cost for point in points], [round(point.co2_t, 2) for point in points]
    title, unit = f"Cost against CO2: {scenario.name}", f"Present cost, {report.currency}"
    trace = Trace("Plans", costs, style.TEAL)
    return report.charts.draw(Plot("xy", title, "CO2 over the whole plan, t", tonnes, unit, [trace]))
