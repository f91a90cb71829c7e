"""A given plant that falls short: by how much, in which hours, and what its units could give in the worst."""

from mecp_cli.case.inputs import Case
from mecp_cli.case.weather import in_its_weather, weathers
from mecp_cli.plan.outcome import Solution
from mecp_cli.report.context import Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.amounts import quantity
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Entry, Row, write_table
from mecp_cli.report.verification.claims import of_year
from mecp_cli.results.energy import power_unit
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.shortage import WorstHour, worst_hours
from mecp_cli.words import day_of

_TENTHS = style.number_format(1)


def write_shortfall(report: Report) -> None:
    scenarios = [each for each in report.results.scenarios if each.solution.flaws]
    if not scenarios:
        return
    lead = "The plant was given, and run so as to leave the least demand unserved. What it leaves is in no cost."
    page = report.client_page("Shortfall", "where a given plant is not enough", lead)
    page.widen(1, 30.0)
    for scenario in scenarios:
        page.heading(scenario.name)
        for warning in scenario.outcome.warnings:
            page.paragraph(warning, style.SERIOUS)
        page.gap()
        for weather, (_, solution) in zip(weathers(scenario.case), scenario.solution.in_each_weather, strict=True):
            for worst in worst_hours(weather.case, solution):
                _worst_hour(page, weather.case, worst)
            _years(page, scenario, solution)
    page.finish()


def _worst_hour(page: Page, case: Case, worst: WorstHour) -> None:
    found = worst.shortfall
    unit = power_unit(case.carrier(found.carrier).unit)
    text = (
        f"{found.carrier} in its worst hour, {day_of(found.hour)} {found.year} at {found.hour % 24:02}:00: "
        f"the demand is {quantity(worst.demand_kw, unit, 4)}, and {quantity(found.kw, unit, 3)} are lacking."
    )
    page.paragraph(in_its_weather(case, text), style.KEY_MESSAGE)
    columns = [Column("Supply"), Column("Installed", style.YEAR), Column("Units", style.WHOLE)]
    columns += [Column(f"{name} ({unit})", _TENTHS) for name in ("Rated", "Could give in that hour", "Gives")]
    rows = [Row([x.name, x.installed, x.units, x.rated, x.could_give, x.gives]) for x in worst.suppliers]
    write_table(page, columns, rows or [Row(["Nothing supplies it"], style.MUTED)])


def _years(page: Page, scenario: Scenario, solution: Solution) -> None:
    """In the weather of that solution."""
    case = scenario.case
    assert solution.flaws is not None
    rows = []
    for found in solution.flaws.shortfalls:
        y = years_of(case).index(found.year)
        totals = solution.years[y]
        carrier = case.carrier(found.carrier)
        unserved = float(totals.unserved[case.carrier_index[carrier.name]])
        claim = of_year(scenario.name, y, "unserved", carrier.name) if solution is scenario.solution else None
        amount = Entry(unserved, style.number_format(1, carrier.unit), tag=claim)
        lacking = Entry(found.kw, style.number_format(1, power_unit(carrier.unit)))
        when = f"{day_of(found.hour, short=True)} {found.hour % 24:02}:00"
        rows.append(Row([carrier.name, found.year, totals.unserved_hours, amount, lacking, when]))
    columns = [Column("Demand"), Column("Year", style.YEAR), Column("Hours with any demand short", style.WHOLE)]
    columns += [Column(name, style.GENERAL) for name in ("Unserved", "At worst", "When")]
    if rows:
        write_table(page, columns, rows)
