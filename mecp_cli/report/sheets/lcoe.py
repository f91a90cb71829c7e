"""Cost and CO2 for each demand, with the sums that prove them."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row
from mecp_cli.report.plots import lcoe_plots


def write_lcoe(report: Report) -> None:
    if not report.demands:
        return
    saves = any(measure.saving for case in report.cases for measure in case.measures)
    page = report.page(
        "LCOE",
        "cost and CO2 of each demand",
        "Each demand bears the bills, plant and upkeep behind the energy that reaches it. LCOE times discounted "
        "demand adds up to the present cost. CO2 is traced the same way, without discounting."
        + " Demand is counted before measures save any, so that all scenarios are compared on the same service."
        * saves,
        money=report.basis,
        landscape=False,
    )
    columns = [
        Column("Scenario"),
        Column("Demand"),
        Column("LCOE", style.GENERAL),
        Column("Discounted demand", style.WHOLE),
        report.in_currency("Present cost"),
        Column("CO2 a unit", style.GENERAL),
        Column("Demand over the plan", style.WHOLE),
        Column("CO2 (t)", style.WHOLE),
    ]
    rows = []
    for scenario in report.results.scenarios:
        for name, share in scenario.carriers.items():
            if share.lcoe is not None:
                unit = report.units[name]
                lcoe = Entry(share.lcoe, report.lcoe_format(name, f"{report.currency}/{unit}"))
                co2 = Entry(share.co2_per_kwh, style.number_format(3, f"kg/{unit}"))
                present, demand = (
                    Entry(each, style.number_format(0, unit)) for each in (share.present_demand, share.demand)
                )
                rows.append(
                    Row([scenario.name, name, lcoe, present, share.present_cost, co2, demand, share.co2_kg / 1000])
                )
        cost, co2_t = scenario.solution.present_cost, scenario.energy.total_co2_t
        rows.append(Row([scenario.name, "All demands", None, None, cost, None, None, co2_t], style.TOTAL))
    report.table(page, columns, rows)
    page.charts(report.charts.draw(*lcoe_plots(report)), across=1, rows=15)
    page.finish(fill=True)
