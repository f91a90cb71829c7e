"""The plan in each weather year."""

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Case
from mecp_cli.case.weather import weathers
from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import quantity
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.verification.claims import Claim, of_plan
from mecp_cli.results.energy import power_unit
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario


def write_weather(report: Report, best: Scenario) -> None:
    if not best.case.weather_years:
        return
    every = weathers(best.case)
    lead = (
        "Each year's plant was run through every weather. Costs, energy and CO2 in this report are means over them. "
        f"Hourly figures, the trials of purchases and the controller are of the weather {every[0].name}."
    )
    page = report.client_page("Weather", "the plan in each weather year", lead, money=report.basis)
    page.heading("If every year had this weather", "One with no share of the years must only be served.")
    columns = [Column("Weather"), Column("Share of the years", "0%"), report.in_currency("Cost over the plan")]
    rows = []
    for w, (weather, (_, own)) in enumerate(zip(every, best.solution.by_weather, strict=True)):
        cost = report.rounded_of_plan(own.present_cost, Claim(best.name, "weather", w, Key("present cost")))
        tonnes = sum(year.co2_kg for year in own.years) / 1000.0
        rows.append(
            Row(
                [
                    weather.name,
                    weather.share,
                    cost,
                    report.rounded(tonnes, Claim(best.name, "weather", w, Key("co2 t"))),
                ]
            )
        )
    cost = report.rounded_of_plan(best.solution.present_cost, of_plan(best.name, "present cost"))
    co2 = report.rounded(best.energy.total_co2_t, of_plan(best.name, "co2 t"))
    rows.append(Row(["The mean", 1.0, cost, co2], style.TOTAL))
    write_table(page, [*columns, Column("CO2 over the plan (t)", style.WHOLE)], rows)
    page.heading(f"The demands in {best.case.settings.first_year}")
    columns = [Column("Demand"), Column("Weather"), Column("In the year", style.GENERAL), Column("Peak", style.GENERAL)]
    rows = []
    for name in (name for name in best.case.kinds if best.case.of_all_sites(name).demand_kw):
        unit = report.units[name]
        demands = [_demand_kw(each.case, name) for each in every]
        is_alike = all(np.array_equal(kw, demands[0]) for kw in demands)
        for weather, kw in zip(every, demands[:1] if is_alike else demands, strict=False):
            amounts = Entry(quantity(kw.sum(), unit, 3)), Entry(quantity(kw.max(), power_unit(unit), 3))
            rows.append(Row([name, "All" if is_alike else weather.name, *amounts]))
    write_table(page, columns, rows)
    page.finish()


def _demand_kw(case: Case, kind: str) -> Array:
    rate = case.of_all_sites(kind).demand_kw
    assert rate is not None
    return rate.over(0, case.series, HOURS_A_YEAR)
