"""Cost and CO2 for each demand, with the sums that prove them."""

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row, figure, write_table
from mecp_cli.report.plots import lcoe_plots
from mecp_cli.report.verification.claims import of_plan
from mecp_cli.results.scenario import Scenario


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
    rows: list[Row] = []
    for scenario in report.results.scenarios:
        rows += (_row(report, scenario, name) for name, share in scenario.carriers.items() if share.lcoe is not None)
        cost = figure(scenario.solution.present_cost, of_plan(scenario.name, "present cost"))
        co2_t = figure(scenario.energy.total_co2_t, of_plan(scenario.name, "co2 t"))
        rows.append(Row([scenario.name, "All demands", None, None, cost, None, None, co2_t], style.TOTAL))
    write_table(page, columns, rows)
    page.charts(report.charts.draw(*lcoe_plots(report)), across=1, rows=15)
    page.finish(fill=True)


def _row(report: Report, scenario: Scenario, name: str) -> Row:
    share = scenario.carriers[name]
    unit = report.units[name]
    figures = {
        "lcoe": (share.lcoe, report.lcoe_format(name, f"{report.currency}/{unit}")),
        "present demand": (share.present_demand, style.number_format(0, unit)),
        "present cost": (share.present_cost, None),
        "co2 a unit": (share.co2_per_kwh, style.number_format(3, f"kg/{unit}")),
        "demand": (share.demand, style.number_format(0, unit)),
        "co2 t": (share.co2_kg / 1000, None),
    }
    cells = (figure(value, of_plan(scenario.name, kind, name), number) for kind, (value, number) in figures.items())
    return Row([scenario.name, name, *cells])
