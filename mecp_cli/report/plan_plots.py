"""Charts of one plan over its years: purchases, costs, savings and plant in service."""

from collections.abc import Iterator, Mapping

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.plan.plant import Plan
from mecp_cli.report.context import Report, label, technology_claim, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import readable
from mecp_cli.report.kit.book import Tag, Value
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.plots import THE_END, money_scale, so_far, tags_along
from mecp_cli.report.verification.claims import Claim, Sum
from mecp_cli.results.board.steps import steps_of
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.energy import MEASURES
from mecp_cli.results.hourly import Key
from mecp_cli.results.ledger import INVESTMENT
from mecp_cli.results.scenario import Scenario

PART_SHADES = {"peak charges": -0.35, "fixed charges": 0.35}


def purchases_plots(report: Report, scenario: Scenario, plans: Mapping[str, Plan]) -> Iterator[Plot]:
    """One for each plan, under its title, and all in one unit."""
    years = years_of(scenario.case)
    steps = {title: steps_of(scenario.case, plan) for title, plan in plans.items()}
    scale, unit = money_scale(report, [step.investment for each in steps.values() for step in each])
    for title, own in steps.items():
        spent = {name: np.zeros(len(years)) for name in report.technology_colours}
        for lot in (lot for step in own for lot in step.lots):
            spent[lot.technology][years.index(lot.installed)] += lot.investment / scale
        claimed = len(years) if plans[title] is scenario.solution.plan else 0
        traces = []
        for name, values in spent.items():
            tags = tags_along(scenario.name, "year", Key("invested", name), claimed, scale)
            traces.append(Trace(name, values, report.technology_colours[name], tags=tags))
        yield Plot("stacked", title, "Year", years, unit, traces)


def yearly_costs_plot(report: Report, title: str, scenario: Scenario, *, invested: bool = True) -> Plot:
    items = {key: values for key, values in scenario.ledger.yearly.items() if invested or key != INVESTMENT}
    scale, unit = money_scale(report, list(items.values()))
    costs = []
    for key, values in items.items():
        colour = style.lighter(report.item_colour(key), PART_SHADES.get(key.kind, 0.0))
        tags = tags_along(scenario.name, "year", key, len(values), scale)
        costs.append(Trace(label(key), values / scale, colour, tags=tags))
    return Plot("stacked", title, "Year", years_of(scenario.case), unit, costs)


def in_service_plots(report: Report, whose: str, scenario: Scenario) -> Iterator[Plot]:
    """One for devices and one for stores, and more where sizes have other units. `whose` begins their titles."""
    technologies, colours = scenario.energy.technologies, report.technology_colours
    for kind in dict.fromkeys((each.is_store, each.size_unit) for each in technologies if each.size_unit != MEASURES):
        alike = [each for each in technologies if (each.is_store, each.size_unit) == kind]
        scale, unit = readable(max(each.largest_size for each in alike), kind[1])
        sizes = []
        for each in alike:
            tags = [Tag(technology_claim(scenario, each, "size", y), scale) for y in range(len(each.size))]
            sizes.append(Trace(each.name, each.size / scale, colours[each.name], tags=tags))
        title = f"{whose}{'Storage' if kind[0] else 'Capacity'} in service"
        yield Plot("stacked", title, "Year", years_of(scenario.case), unit, sizes)


def saving_plots(report: Report, whose: str, scenario: Scenario, versus: BusinessCase) -> list[Plot]:
    """Against the baseline: the saving so far, and each date's by kind."""
    savings = versus.savings
    years: list[Value] = [*years_of(scenario.case), THE_END]
    scale, unit = money_scale(report, [savings.cumulative, *savings.items.values()])

    def trace(name: str, curve: Array, colour: str, key: Key) -> Trace:
        values, tags = so_far(scenario.name, "saving", key, curve, scale)
        return Trace(name, values, colour, tags=tags)

    def part(key: Key, flows: Array) -> Trace:
        end = len(years) - 1
        last = Sum(tuple(Claim(scenario.name, "saving", date, key) for date in range(end, len(flows))))
        tags = [*tags_along(scenario.name, "saving", key, end, scale), Tag(last, scale)]
        return Trace(label(key), np.r_[flows[:end], flows[end:].sum()] / scale, report.item_colour(key), tags=tags)

    curves = [
        trace("Not discounted", savings.cumulative, style.TEAL, Key("cumulative")),
        trace("Discounted", savings.cumulative_discounted, style.NAVY, Key("cumulative discounted")),
    ]
    parts = [part(key, flows) for key, flows in savings.items.items()]
    return [
        Plot("lines", f"{whose}Saving so far", "Start of year", years, unit, curves),
        Plot("stacked", f"{whose}Savings by date", "Start of year", years, unit, parts),
    ]
