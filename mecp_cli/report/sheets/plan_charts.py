"""The plans that the client's pages do not show, as charts: purchases, yearly costs and plant in service."""

from mecp_cli.report.context import BEFORE_TAX, Report
from mecp_cli.report.plan_plots import in_service_plots, purchases_plots, yearly_costs_plot


def write_plan_charts(report: Report) -> None:
    if not (others := [each for each in report.results.scenarios if each is not report.verdict.best]):
        return
    page = report.page(
        "Plan charts",
        "the other scenarios' purchases and costs",
        "A technology has the same colour in every chart.",
        money=BEFORE_TAX,
        width=150.0,
        landscape=False,
    )
    for scenario in others:
        start, whose = page.row, f"{scenario.name}: "
        plots = [
            *purchases_plots(report, scenario, {f"{whose}Purchases": scenario.solution.plan}),
            yearly_costs_plot(report, f"{whose}Yearly costs", scenario),
            *in_service_plots(report, whose, scenario),
        ]
        page.heading(scenario.name)
        page.charts(report.charts.draw(*plots), rows=14)
        page.keep_together(start, min(page.row - 1, start + 32))
    page.finish(fill=len(others) == 1)
