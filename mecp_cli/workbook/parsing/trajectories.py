"""`Trajectories`: named values by year."""

import math
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Yearly
from mecp_cli.series.cells import Cell, Grid, Percent, is_blank, name_key, quoted
from mecp_cli.series.numbers import Mark, read_number
from mecp_cli.workbook.parsing.conversions import is_per_cent
from mecp_cli.workbook.parsing.layout import Layout, find_layout
from mecp_cli.workbook.parsing.quantities import in_unit, mark_among, read_quantity
from mecp_cli.workbook.parsing.tables import layout_entry, question_fractions
from mecp_cli.workbook.records import Entry, Findings, Quantity, Source
from mecp_cli.workbook.schema import TRAJECTORIES
from mecp_cli.workbook.schema.fields import YEAR

PER_CENT_CELLS = "share"
"""The unit of a trajectory whose cells are all shown as per cent."""


def read_trajectories(grid: Grid, currency: str | None, findings: Findings) -> list[Source] | None:
    """None where the sheet cannot be read."""
    layout = find_layout(TRAJECTORIES, grid, findings)
    if layout is None or "Year" in layout.misspelt:
        return None
    years = _read_years(layout, findings) if layout.rows else []
    mark = mark_among(cell for column in layout.own.values() for cell in layout.cells(column))
    return [_read_column(name, layout, years, mark, currency, findings) for name in layout.own]


def by_year(source: Source, years: range, is_cap: bool) -> Yearly:
    """Straight lines between the given years. A cap does not hold before its first year, nor from a `none` on."""
    assert source.values is not None
    line = np.interp(years, source.years, source.values)
    latest = source.values[np.clip(np.searchsorted(source.years, years, side="right") - 1, 0, None)]
    values = np.where(np.isfinite(line), line, latest)
    return np.where(np.less(years, source.years[0]), math.inf, values) if is_cap else values


def _read_years(layout: Layout, findings: Findings) -> list[int | None]:
    years: list[int | None] = []
    seen: dict[float, Entry] = {}
    for r in layout.rows:
        entry = layout_entry(layout, r, TRAJECTORIES["Year"], None, findings)
        year = entry.value
        if year is not None and not (YEAR.holds(year) and year == int(year)):
            findings.at(entry, f"Year is {year:g}. Type a calendar year, such as 2030.")
            year = None
        elif year is not None and seen.setdefault(year, entry) is not entry:
            findings.at(entry, f"The year {year:g} is also in {seen[year].cell}. Put its values in one row.")
        years.append(year and int(year))
    return years


def _read_column(
    name: str, layout: Layout, years: list[int | None], mark: Mark | None, currency: str | None, findings: Findings
) -> Source:
    column = layout.own[name]
    cells = layout.cells(column)
    question_fractions(TRAJECTORIES.name, column.unit, cells, findings)
    mark = mark_among(cells) or mark
    errors = findings.errors
    filled = sorted((k for k, cell in enumerate(cells) if not is_blank(cell)), key=lambda k: years[k] or 0)
    places = [layout.place(layout.rows[k], column) for k in filled]
    points = [_read_point(cells[k], mark, place, findings) for k, place in zip(filled, places, strict=True)]
    own = [point.unit for point in points if isinstance(point, Quantity)]
    unit = column.unit.text if column.unit else next(iter(own), None)
    values = []
    for point, place in zip(points, places, strict=True):
        if own and not column.unit and point not in (0, math.inf) and not isinstance(point, Quantity):
            cure = "Type one here too, or end the header with it."
            findings.at(place, f"Other cells of {quoted(name)} have a unit. {cure}")
        with findings.telling(place):
            values.append(in_unit(point, unit or "", currency))
    given = tuple(years[k] or 0 for k in filled)
    if findings.errors > errors or 0 in given:
        return Source(name, TRAJECTORIES.name, column.cell, unit, None)
    if unit and is_per_cent(unit):
        values = [value if isinstance(value, Percent) else value / 100 for value in values]
        unit = PER_CENT_CELLS
    elif not unit and values and all(isinstance(value, Percent) for value in values):
        unit = PER_CENT_CELLS
    source = Source(name, TRAJECTORIES.name, column.cell, unit, np.array(values, float), given, unit_in_cells=bool(own))
    return replace(source, place=places.__getitem__)


def _read_point(cell: Cell, mark: Mark | None, place: Entry, findings: Findings) -> float | Quantity:
    if isinstance(cell, str) and name_key(cell) == "none":
        return math.inf
    with findings.telling(place):
        return read_quantity(cell, mark) or read_number(cell, mark)
    return 0.0
