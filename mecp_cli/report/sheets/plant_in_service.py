"""The rated size of each technology in each year."""

from collections.abc import Mapping

from mecp_cli.case.inputs import Yearly
from mecp_cli.report.context import Report, years_of
from mecp_cli.report.kit import style
from mecp_cli.report.kit.table import Column, Entry, Row, figure
from mecp_cli.report.verification.claims import of_technology, of_year

Kind = tuple[str, str, bool]
"""A technology, the unit of its size, and whether it stores."""


def write_plant_in_service(report: Report) -> None:
    scenarios = report.results.scenarios
    sizes = [
        {(each.name, each.size_unit, each.is_store): each.size for each in s.energy.technologies} for s in scenarios
    ]
    order = list(report.technology_colours)
    kinds = sorted({kind for each in sizes for kind in each}, key=lambda kind: (order.index(kind[0]), kind[1:]))
    if not kinds:
        return
    page = report.page(
        "Plant in service",
        "size by technology and year",
        "Rated main output of devices and rated capacity of stores, before ageing. Measures are counted.",
    )
    columns = [Column("Scenario"), Column("Year", style.YEAR)]
    for kind in kinds:
        whole = not any((each[kind] % 1).any() for each in sizes if kind in each)
        columns.append(Column(f"{kind[0]} ({kind[1]})", style.DASHED if whole else style.number_format(1)))
    blocks = [
        [
            Row([scenario.name, year, *(_size(scenario.name, y, kind, size) for kind in kinds)])
            for y, year in enumerate(years_of(scenario.case))
        ]
        for scenario, size in zip(scenarios, sizes, strict=True)
    ]
    report.long_table(page, columns, blocks, frozen=2)
    page.finish()


def _size(scenario: str, y: int, kind: Kind, sizes: Mapping[Kind, Yearly]) -> Entry:
    technology, unit, is_store = kind
    claim = of_year(scenario, y, of_technology("size", unit, is_store), technology)
    return figure(sizes[kind][y] if kind in sizes else 0.0, claim)
