"""`Trajectories`: named values by year."""

import math

import numpy as np

from mecp_cli.case.inputs import Yearly
from mecp_cli.series.cells import Cell, Grid, Percent, cell_name, is_blank, name_key, quoted
from mecp_cli.series.numbers import Mark, NumberError, read_number
from mecp_cli.workbook.parsing.conversions import in_unit, is_per_cent
from mecp_cli.workbook.parsing.layout import Column, Layout, find_layout
from mecp_cli.workbook.parsing.quantities import Quantity, mark_among, read_quantity
from mecp_cli.workbook.parsing.tables import question_fractions, read_entry
from mecp_cli.workbook.records import Entry, Findings, Refusal, Source
from mecp_cli.workbook.schema import TRAJECTORIES

PER_CENT_CELLS = "share"
"""The unit of a trajectory whose cells are all shown as per cent."""


def read_trajectories(grid: Grid, currency: str | None, findings: Findings) -> list[Source] | None:
    """None where the sheet cannot be read."""
    layout = find_layout(TRAJECTORIES, grid, findings)
    if layout is None or "Year" in layout.misspelt:
        return None
    years = _read_years(layout, findings) if layout.rows else []
    mark = mark_among(cell for column in layout.own.values() for cell in layout.cells(column))
    return [_read_column(name, column, layout, years, mark, currency, findings) for name, column in layout.own.items()]


def by_year(source: Source, years: range, is_cap: bool) -> Yearly:
    """Straight lines between the given years. A cap does not hold before its first year, nor from a `none` on."""
    assert source.values is not None
    given, values = np.array(source.years), source.values
    plan = np.array(years)
    before = np.clip(np.searchsorted(given, plan, side="right") - 1, 0, None)
    after = np.minimum(before + 1, len(given) - 1)
    result = values[before].copy()
    between = (plan > given[before]) & (after > before) & np.isfinite(values[before]) & np.isfinite(values[after])
    low, high = before[between], after[between]
    result[between] += (values[high] - values[low]) * (plan[between] - given[low]) / (given[high] - given[low])
    return np.where(plan < given[0], math.inf, result) if is_cap else result


def _read_years(layout: Layout, findings: Findings) -> list[int | None]:
    field, column = TRAJECTORIES["Year"], layout.columns["Year"]
    years: list[int | None] = []
    seen: dict[float, str | None] = {}
    for r, cell in zip(layout.rows, layout.cells(column), strict=True):
        place = Entry(None, TRAJECTORIES.name, cell_name(r, column.index))
        year = read_entry(field, cell, place, None, findings).value
        if year is not None and not (field.valid.holds(year) and year == int(year)):
            findings.at(place, f"Year is {year:g}. Type a calendar year, such as 2030.")
            year = None
        elif year in seen:
            findings.at(place, f"The year {year:g} is also in {seen[year]}. Put its values in one row.")
            year = None
        elif year is not None:
            seen[year] = place.cell
        years.append(None if year is None else int(year))
    return years


def _read_column(
    name: str,
    column: Column,
    layout: Layout,
    years: list[int | None],
    mark: Mark | None,
    currency: str | None,
    findings: Findings,
) -> Source:
    cells = layout.cells(column)
    question_fractions(TRAJECTORIES.name, column.unit, cells, findings)
    mark, errors = mark_among(cells) or mark, findings.errors
    points = []
    for r, year, cell in zip(layout.rows, years, cells, strict=True):
        if not is_blank(cell):
            place = Entry(None, TRAJECTORIES.name, cell_name(r, column.index))
            points.append((year or 0, _read_point(cell, mark, place, findings), place.cell or ""))
    points.sort(key=lambda point: point[0])
    own = [value.unit for _, value, _ in points if isinstance(value, Quantity)]
    unit = column.unit.text if column.unit else next(iter(own), None)
    values = []
    for _, value, at in points:
        try:
            if own and not column.unit and value not in (0, math.inf) and not isinstance(value, Quantity):
                raise Refusal(
                    f"Other cells of {quoted(name)} have a unit. Type one here too, or end the header with it."
                )
            values.append(in_unit(value, unit or "", currency))
        except Refusal as refusal:
            findings.at(Entry(None, TRAJECTORIES.name, at), str(refusal))
    if findings.errors > errors or any(year == 0 for year, _, _ in points):
        return Source(name, TRAJECTORIES.name, column.cell, unit, None)
    if unit and is_per_cent(unit):
        values, unit = [value if isinstance(value, Percent) else value / 100 for value in values], PER_CENT_CELLS
    elif not unit and values and all(isinstance(value, Percent) for value in values):
        unit = PER_CENT_CELLS
    given, places = tuple(year for year, _, _ in points), tuple(cell for _, _, cell in points)
    return Source(
        name, TRAJECTORIES.name, column.cell, unit, np.array(values, float), given, places, unit_in_cells=bool(own)
    )


def _read_point(cell: Cell, mark: Mark | None, place: Entry, findings: Findings) -> float | Quantity:
    if isinstance(cell, str) and name_key(cell) == "none":
        return math.inf
    try:
        return read_quantity(cell, mark) or read_number(cell, mark)
    except NumberError as error:
        findings.at(place, str(error))
        return 0.0
