"""Each scenario's plan as charts: purchases, plant in service and yearly costs."""

from collections.abc import Iterator

from mecp_cli.report.context import BEFORE_TAX, Report, label, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.charts import Plot, Trace
from mecp_cli.report.plots import money_scale
from mecp_cli.results.energy import MEASURES
from mecp_cli.results.scenario import Scenario

PART_SHADES = {"peak charges": -0.35, "fixed charges": 0.35, "sales": 0.65}


def write_plan_charts(report: Report) -> None:
    page = report.page(
        "Plan charts",
        "purchases, capacity and costs",
        "A technology has the same colour in every chart.",
        money=BEFORE_TAX,
        width=180.0,
    )
    for scenario in report.results.scenarios:
        start = page.row
        page.heading(scenario.name)
        page.charts(report.charts.draw(*_plots(report, scenario)), rows=15)
        page.keep_together(start, min(page.row - 1, start + 34))
    page.finish()


def _plots(report: Report, scenario: Scenario) -> Iterator[Plot]:
    years, technologies, colours = years_of(scenario.case), scenario.energy.technologies, report.technology_colours
    scale, unit = money_scale(report, [each.investment for each in technologies])
    bought = [Trace(each.name, each.investment / scale, colours[each.name]) for each in technologies]
    yield Plot("stacked", f"{scenario.name}: purchases", "Year", years, unit, bought)

    scale, unit = money_scale(report, [scenario.ledger.yearly_total])
    costs = [
        Trace(label(key), values / scale, style.lighter(report.item_colour(key), PART_SHADES.get(key.kind, 0.0)))
        for key, values in scenario.ledger.yearly.items()
    ]
    yield Plot("stacked", f"{scenario.name}: yearly costs", "Year", years, unit, costs)

    for kind in dict.fromkeys((each.is_store, each.size_unit) for each in technologies if each.size_unit != MEASURES):
        sizes = [Trace(t.name, t.size, colours[t.name]) for t in technologies if (t.is_store, t.size_unit) == kind]
        title = f"{scenario.name}: {'storage' if kind[0] else 'capacity'} in service"
        yield Plot("stacked", title, "Year", years, kind[1], sizes)
