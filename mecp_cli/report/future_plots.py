"""The charts that set a scenario's futures side by side."""

from mecp_cli.report.context import SCENARIO_COLOURS, Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Tag
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.kit.text import shortened
from mecp_cli.report.plots import LONGEST_LABEL, THE_END, money_scale, so_far, tags_along
from mecp_cli.report.verification.claims import of_plan
from mecp_cli.results.hourly import Key
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.scenario import Scenario


def cost_by_future_plot(report: Report, prospect: Prospect) -> Plot:
    baseline = report.whole.prospects.get(report.whole.study.baseline)
    shown = {"The plan": (prospect, style.TEAL)}
    if baseline and prospect.against(baseline):
        shown = {shortened(baseline.name, LONGEST_LABEL): (baseline, SCENARIO_COLOURS[0])} | shown
    scale, unit = money_scale(report, [each.solution.present_cost for each in prospect.scenarios])
    traces = []
    for name, (own, colour) in shown.items():
        tags = [Tag(of_plan(each.name, "present cost"), scale) for each in own.scenarios]
        traces.append(Trace(name, [each.solution.present_cost / scale for each in own.scenarios], colour, tags=tags))
    branches = prospect.outcome.branches
    traces.append(Trace("If it were known today", [each.own.cost / scale for each in branches], style.LIGHT_TEAL))
    names = [shortened(each.future, LONGEST_LABEL) for each in branches]
    return Plot("columns", "Cost in each future", "Future", names, unit, traces, step=1, labelled=len(names) <= 3)


def co2_by_future_plot(prospect: Prospect) -> Plot:
    years = years_of(prospect.case)
    traces = [
        Trace(name, each.energy.co2_t, colour, tags=tags_along(each.name, "year", Key("co2 t"), len(years)))
        for name, each, colour in _charted(prospect)
    ]
    return Plot("lines", "CO2 by year", "Year", years, "tonnes", traces)


def cost_so_far_by_future_plot(report: Report, prospect: Prospect) -> Plot:
    scale, unit = money_scale(report, [each.solution.present_cost for each in prospect.scenarios])
    traces = []
    for name, each, colour in _charted(prospect):
        values, tags = so_far(
            each.name, "date", Key("cumulative discounted"), each.ledger.cash.cumulative_discounted, scale
        )
        traces.append(Trace(name, values, colour, tags=tags))
    return Plot("lines", "Cost so far, discounted", "Start of year", [*years_of(prospect.case), THE_END], unit, traces)


def _charted(prospect: Prospect) -> list[tuple[str, Scenario, str]]:
    """As many as have colours: spread from the cheapest to the dearest, and in their own order."""
    colours = SCENARIO_COLOURS[1:]
    by_cost = sorted(prospect.scenarios, key=lambda each: each.solution.present_cost)
    kept = {by_cost[round(k * (len(by_cost) - 1) / (len(colours) - 1))] for k in range(len(colours))}
    pairs = [pair for pair in zip(prospect.outcome.branches, prospect.scenarios, strict=True) if pair[1] in kept]
    return [
        (shortened(branch.future, LONGEST_LABEL), each, colour)
        for (branch, each), colour in zip(pairs, colours, strict=False)
    ]
