"""The charts that set scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.report.context import Report, label
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.text import shortened
from mecp_cli.results.scenario import Scenario

LONGEST_LABEL, CAP_COLOUR = 28, "F2B8B5"


def money_scale(report: Report, amounts: Sequence[Array | float]) -> tuple[float, str]:
    """What to divide by so that an axis has short numbers, and the unit that results."""
    largest = max((float(np.nanmax(np.abs(amount))) for amount in amounts), default=0.0)
    for scale, word in ((1e6, "million "), (1e3, "thousand ")):
        if largest >= 2 * scale:
            return scale, word + report.currency
    return 1.0, report.currency


def present_cost_plot(report: Report) -> Plot:
    scenarios = report.results.scenarios
    items = [scenario.ledger.cash.present_items for scenario in scenarios]
    scale, unit = money_scale(report, [scenario.solution.present_cost for scenario in scenarios])
    traces = [
        Trace(label(key), [each.get(key, 0.0) / scale for each in items], report.item_colour(key))
        for key in dict.fromkeys(key for each in items for key in each)
    ]
    names = [shortened(scenario.name, LONGEST_LABEL) for scenario in scenarios]
    return Plot("stacked", "Present cost, by kind", "Scenario", names, unit, traces)


def total_cost_plot(report: Report) -> Plot:
    cash = {scenario.name: scenario.ledger.cash for scenario in report.results.scenarios}
    scale, unit = money_scale(report, [flows.undiscounted for flows in cash.values()])
    totals = {name: [flows.present_value / scale, flows.undiscounted / scale] for name, flows in cash.items()}
    traces = [Trace(name, values, report.scenario_colours[name]) for name, values in totals.items()]
    return Plot(
        "columns",
        "Cost of the whole plan",
        "Basis",
        ["Discounted", "Not discounted"],
        unit,
        traces,
        labelled=len(traces) < 6,
    )


def lcoe_plots(report: Report) -> list[Plot]:
    """Cost and CO2 for each demand; carriers with different units get different charts."""
    plots = []
    for unit in dict.fromkeys(report.units[name] for name in report.demands):
        names = [name for name in report.demands if report.units[name] == unit]
        for title, top, field in (
            ("Levelised cost", report.currency, "lcoe"),
            ("CO2 of each demand", "kg", "co2_per_kwh"),
        ):
            values = {
                scenario.name: {name: getattr(scenario.carriers.get(name), field, np.nan) for name in names}
                for scenario in report.results.scenarios
            }
            plots.append(side_by_side(report, title, "Demand", f"{top}/{unit}", values))
    return plots


def side_by_side(
    report: Report, title: str, x_title: str, unit: str, values: Mapping[str, Mapping[str, float]]
) -> Plot:
    """Columns for each scenario's `values`, by what they have."""
    names = list(dict.fromkeys(name for own in values.values() for name in own))
    traces = [
        Trace(scenario, np.array([own.get(name) for name in names], float), report.scenario_colours[scenario])
        for scenario, own in values.items()
    ]
    labels = [shortened(name, LONGEST_LABEL) for name in names]
    return Plot("columns", title, x_title, labels, unit, traces, step=1, labelled=len(traces) * len(names) <= 9)


def co2_plot(report: Report, scenarios: Sequence[Scenario]) -> Plot:
    """With any cap of the last of them."""
    curves = {scenario.name: scenario.energy.co2_t for scenario in scenarios}
    plot, settings = _by_year(report, "CO2 by year", "Year", "tonnes", curves), scenarios[-1].case.settings
    if len(plot.x) != settings.years:
        return plot
    cap = Trace("Cap", np.where(np.isfinite(settings.co2_cap_t), settings.co2_cap_t, np.nan), CAP_COLOUR)
    if len(report.cases) == 1:
        return replace(plot, traces=[cap, replace(plot.traces[0], name="The plan")])
    return replace(plot, traces=[replace(cap, name=f"Cap of {scenarios[-1].name}"), *plot.traces])


def cumulative_cost_plot(report: Report) -> Plot:
    curves = {scenario.name: scenario.ledger.cash.cumulative_discounted for scenario in report.results.scenarios}
    scale, unit = money_scale(report, list(curves.values()))
    scaled = {name: curve / scale for name, curve in curves.items()}
    return _by_year(report, "Cost so far, discounted", "Start of year", unit, scaled)


def _by_year(report: Report, title: str, x_title: str, unit: str, curves: Mapping[str, Array]) -> Plot:
    """One line a scenario, each from its own first year."""
    starts = {case.name: case.settings.first_year for case in report.cases if case.name in curves}
    first, end = min(starts.values()), max(starts[name] + len(curve) for name, curve in curves.items())
    traces = [
        Trace(
            name,
            np.pad(curve, (starts[name] - first, end - starts[name] - len(curve)), constant_values=np.nan),
            report.scenario_colours[name],
        )
        for name, curve in curves.items()
    ]
    return Plot("lines", title, x_title, list(range(first, end)), unit, traces)
