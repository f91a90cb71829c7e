"""Starts and running hours, by variant and year."""

from collections.abc import Iterator

from mecp_cli.report.context import BEFORE_TAX, Report, label
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Row, figure
from mecp_cli.report.verification.claims import of_year
from mecp_cli.results.hourly import Key
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.starts import running_years


def write_starts(report: Report) -> None:
    blocks = [list(_rows(scenario)) for scenario in report.results.scenarios]
    if not any(blocks):
        return
    page = report.page(
        "Starts",
        "starts and running hours",
        "For devices that have a minimum load or pay for starts, all units of a variant together. Where starts are "
        "free, the plan does not try to have few.",
        money=BEFORE_TAX,
        width=110.0,
        landscape=False,
    )
    columns = [
        Column("Scenario"),
        Column("Variant"),
        Column("Year", style.YEAR),
        *(Column(header, style.WHOLE) for header in ("Units in service", "Starts", "Running hours")),
        *(report.in_currency(label(Key(name))) for name in report.results.scenarios[0].solution.years[0].status_costs),
        Column("Hours a start", style.number_format(1)),
    ]
    report.long_table(page, columns, blocks, frozen=3)
    page.finish()


def _rows(scenario: Scenario) -> Iterator[Row]:
    for each in running_years(scenario.case, scenario.solution):
        name, year = each.device.name, scenario.case.settings.first_year + each.y
        figures = {
            "units": each.units,
            "starts": each.starts,
            "running hours": each.hours,
            **each.costs,
            "hours a start": each.hours_a_start,
        }
        cells = (figure(value, of_year(scenario.name, each.y, kind, name)) for kind, value in figures.items())
        yield Row([scenario.name, name, year, *cells])
