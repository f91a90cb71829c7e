"""The measures that each plan takes, and what they save or add."""

from collections.abc import Iterator
from functools import partial

from mecp_cli.report.context import Report
from mecp_cli.report.kit import style
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.table import Column, Row, figure
from mecp_cli.report.verification.claims import Claim, of_plan
from mecp_cli.results.energy import power_unit
from mecp_cli.results.ledger import INVESTMENT
from mecp_cli.results.measures import measures_taken
from mecp_cli.results.scenario import Scenario


def write_measures(report: Report, page: Page) -> None:
    """A part of the sheet Technologies."""
    blocks = [list(_rows(report, scenario)) for scenario in report.results.scenarios]
    if not any(blocks):
        return
    page.heading("Measures", "A saving lowers the demand in every hour, and counts nowhere as energy made.")
    columns = [
        Column("Scenario"),
        Column("Measure"),
        Column("Carrier"),
        Column("Year", style.YEAR),
        Column("Last year", style.YEAR),
        Column("Saving", style.PERCENT),
        Column("Demand saved a year", style.WHOLE),
        Column("Import limit added", style.WHOLE),
        report.in_currency("Investment"),
    ]
    report.long_table(page, columns, blocks)


def _rows(report: Report, scenario: Scenario) -> Iterator[Row]:
    for each in measures_taken(scenario.case, scenario.solution, scenario.ledger):
        measure = each.measure
        line = each.priced.line
        unit = report.units[measure.carrier]
        claim = partial(of_plan, scenario.name, name=measure.name)
        added_format = style.size_format(measure.import_limit_kw, power_unit(unit))
        figures = [
            figure(measure.saving or None, claim("saving")),
            figure(each.saved or None, claim(f"saved from {line.installed}"), style.number_format(0, unit)),
            figure(measure.import_limit_kw or None, claim("import limit added"), added_format),
            figure(
                each.priced.investment,
                Claim(scenario.name, "line", scenario.ledger.lines.index(each.priced), INVESTMENT),
            ),
        ]
        yield Row([scenario.name, measure.name, measure.carrier, line.installed, line.last_year, *figures])
