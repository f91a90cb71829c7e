"""The charts that set scenarios side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.report.context import Report, label
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.table import Entry, figure
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.verification.claims import Claim, of_plan
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario

LONGEST_LABEL, CAP_COLOUR = 28, "F2B8B5"
THE_END = "End"


def money_scale(report: Report, amounts: Sequence[Array | float]) -> tuple[float, str]:
    """What to divide by so that an axis has short numbers, and the unit that results."""
    largest = max((float(np.nanmax(np.abs(amount))) for amount in amounts), default=0.0)
    for scale, word in ((1e6, "million "), (1e3, "thousand ")):
        if largest >= 2 * scale:
            return scale, word + report.currency
    return 1.0, report.currency


def tags_along(scenario: str, scope: str, key: Key, count: int, scale: float = 1.0) -> list[Tag]:
    """For a trace over a scenario's years or dates."""
    return [Tag(Claim(scenario, scope, at, key), scale) for at in range(count)]


def present_cost_plot(report: Report) -> Plot:
    scenarios = report.results.scenarios
    items = [scenario.ledger.cash.present_items for scenario in scenarios]
    scale, unit = money_scale(report, [scenario.solution.present_cost for scenario in scenarios])
    traces = []
    for key in dict.fromkeys(key for each in items for key in each):
        tags = [Tag(Claim(scenario.name, "present", 0, key), scale) for scenario in scenarios]
        traces.append(
            Trace(label(key), [each.get(key, 0.0) / scale for each in items], report.item_colour(key), tags=tags)
        )
    names = [shortened(scenario.name, LONGEST_LABEL) for scenario in scenarios]
    return Plot("stacked", "Present cost, by kind", "Scenario", names, unit, traces)


def total_cost_plot(report: Report) -> Plot:
    cash = {scenario.name: scenario.ledger.cash for scenario in report.results.scenarios}
    scale, unit = money_scale(report, [flows.undiscounted for flows in cash.values()])
    traces = []
    for name, flows in cash.items():
        values = [flows.present_value / scale, flows.undiscounted / scale]
        tags = [Tag(of_plan(name, kind), scale) for kind in ("present cost", "undiscounted cost")]
        traces.append(Trace(name, values, report.scenario_colours[name], tags=tags))
    bases = ["Discounted", "Not discounted"]
    return _few(
        report, Plot("columns", "Cost of the whole plan", "Basis", bases, unit, traces, labelled=len(traces) < 6)
    )


def _few(report: Report, plot: Plot) -> Plot:
    """Of a plot with a trace for each scenario: the baseline and the cheapest, as many as have colours."""
    traces = [trace for trace in plot.traces if trace.name in report.charted]
    if len(traces) == len(plot.traces):
        return plot
    return replace(plot, title=f"{plot.title}: the baseline and the cheapest", traces=traces)


def lcoe_plots(report: Report) -> list[Plot]:
    """Cost and CO2 for each demand; carriers with different units get different charts."""
    plots = []
    for unit in dict.fromkeys(report.units[name] for name in report.demands):
        names = [name for name in report.demands if report.units[name] == unit]
        for title, top, field, kind in (
            ("Levelised cost", report.currency, "lcoe", "lcoe"),
            ("CO2 of each demand", "kg", "co2_per_kwh", "co2 a unit"),
        ):
            values = {
                scenario.name: {
                    name: figure(
                        getattr(scenario.carriers.get(name), field, None), Tag(of_plan(scenario.name, kind, name))
                    )
                    for name in names
                }
                for scenario in report.results.scenarios
            }
            plots.append(side_by_side(report, title, "Demand", f"{top}/{unit}", values))
    return plots


def side_by_side(
    report: Report, title: str, x_title: str, unit: str, values: Mapping[str, Mapping[str, float | Entry]]
) -> Plot:
    """Columns for each scenario's `values`, by what they have."""
    names = list(dict.fromkeys(name for own in values.values() for name in own))
    traces = []
    for scenario, own in values.items():
        points = [own.get(name) for name in names]
        entries = [point if isinstance(point, Entry) else Entry(point) for point in points]
        tags = [entry.tag if isinstance(entry.tag, Tag) else None for entry in entries]
        numbers = np.array([entry.value for entry in entries], float)
        traces.append(Trace(scenario, numbers, report.scenario_colours[scenario], tags=tags))
    labels = [shortened(name, LONGEST_LABEL) for name in names]
    is_sparse = len(traces) * len(names) <= 9
    return _few(report, Plot("columns", title, x_title, labels, unit, traces, step=1, labelled=is_sparse))


def co2_plot(report: Report, scenarios: Sequence[Scenario]) -> Plot:
    """With any cap of the last of them."""
    curves = {scenario.name: scenario.energy.co2_t for scenario in scenarios}
    tagged = {name: (curve, tags_along(name, "year", Key("co2 t"), len(curve))) for name, curve in curves.items()}
    plot = _by_year(report, "CO2 by year", "Year", "tonnes", tagged)
    settings = scenarios[-1].case.settings
    if len(plot.x) != settings.years:
        return plot
    tags = tags_along(scenarios[-1].name, "year", Key("co2 cap t"), settings.years)
    cap = Trace("Cap", np.where(np.isfinite(settings.co2_cap_t), settings.co2_cap_t, np.nan), CAP_COLOUR, tags=tags)
    if len(report.cases) == 1:
        return replace(plot, traces=[cap, replace(plot.traces[0], name="The plan")])
    return replace(plot, traces=[replace(cap, name=f"Cap of {scenarios[-1].name}"), *plot.traces])


def cumulative_cost_plot(report: Report) -> Plot:
    curves = {scenario.name: scenario.ledger.cash.cumulative_discounted for scenario in report.results.scenarios}
    scale, unit = money_scale(report, list(curves.values()))
    tagged = {name: so_far(name, "date", Key("cumulative discounted"), curve, scale) for name, curve in curves.items()}
    plot = _by_year(report, "Cost so far, discounted", "Start of year", unit, tagged)
    return replace(plot, x=[*plot.x[:-1], THE_END])


def so_far(scenario: str, scope: str, key: Key, curve: Array, scale: float) -> tuple[Array, list[Tag]]:
    """At the start of each year and at the end of the plan, which has all that falls later."""
    tags = tags_along(scenario, scope, key, len(curve), scale)
    return np.delete(curve, -2) / scale, [*tags[:-2], tags[-1]]


def _by_year(
    report: Report, title: str, x_title: str, unit: str, curves: Mapping[str, tuple[Array, list[Tag]]]
) -> Plot:
    """One line a scenario, each from its own first year."""
    starts = {case.name: case.settings.first_year for case in report.cases if case.name in curves}
    first = min(starts.values())
    end = max(starts[name] + len(curve) for name, (curve, _) in curves.items())
    traces = []
    for name, (curve, tags) in curves.items():
        before = starts[name] - first
        values = np.pad(curve, (before, end - starts[name] - len(curve)), constant_values=np.nan)
        traces.append(Trace(name, values, report.scenario_colours[name], tags=[*[None] * before, *tags]))
    return _few(report, Plot("lines", title, x_title, list(range(first, end)), unit, traces))
