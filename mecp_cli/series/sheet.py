"""The `Demands` and `Profiles` sheets as 8,760-hour arrays on one calendar.

`read_series` never raises for what a sheet holds. The caller judges the names: one in `uses` that is not on the sheet
is simply absent from `columns`, and a header that is not in `uses` is listed in `others` and not read.
`Time` (or a date and a time column) is optional; `Notes`, `Remarks`, `Comments` and `Help` columns are free text.

Hour 0 starts on 1 January at 00:00, local standard (winter) time, and there is no 29 February.
Loose files go through the same steps (`table`, `layouts`, `timeline`, `year`) in `mecp_cli.series.loose`.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import Problem
from mecp_cli.series.cells import Grid, cell_name, name_key, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.hours.year import Year, place_on_year
from mecp_cli.series.options import Options
from mecp_cli.series.tables.layouts import read_readings
from mecp_cli.series.tables.table import find_table
from mecp_cli.series.times.timeline import to_standard_time
from mecp_cli.series.units import UnitError, split_header
from mecp_cli.series.uses import Use, scale_for
from mecp_cli.series.words import FREE_TEXT


@dataclass(frozen=True)
class SeriesSheet:
    """`uses` says what each name that may head a column stands for. Names match whatever their case and spacing."""

    name: str
    grid: Grid
    uses: Mapping[str, Use]


@dataclass(frozen=True)
class Header:
    """`name` is the header as typed, without its `unit`; `cell` is where it stands, such as `B1`."""

    name: str
    unit: str | None
    cell: str

    def place(self, hour: int) -> str:
        return self.cell


@dataclass(frozen=True, eq=False)
class Column:
    """8,760 finite values in the unit of the column's `Use`.

    `cell_of(hour)` names the cell behind that hour: the largest reading if there are several, and the nearest
    if the hour was filled. A column that is not `ok` has an error in `problems`, and zeros as its values.
    """

    header: Header
    values: Array
    cell_of: Callable[[int], str]
    ok: bool = True


@dataclass(frozen=True, eq=False)
class SeriesSet:
    """`columns` and `others` have an entry for every sheet, by its name.

    `clock` is a zone whose clock changes the first sheet's stamps show. It may have another offset from UTC.
    """

    calendar_year: int
    columns: Mapping[str, Mapping[str, Column]]
    others: Mapping[str, Sequence[Header]]
    problems: tuple[Problem, ...]
    clock: ZoneInfo | None


def read_series(
    sheets: Sequence[SeriesSheet], first_year: int, calendar_year: int | None = None, zone: ZoneInfo | None = None
) -> SeriesSet:
    """Demands comes first. The calendar is `calendar_year`, else that of the first sheet, else `first_year`."""
    problems: list[Problem] = []
    columns: dict[str, dict[str, Column]] = {sheet.name: {} for sheet in sheets}
    others: dict[str, list[Header]] = {sheet.name: [] for sheet in sheets}
    years = {}
    for sheet in sheets:
        options = Options(year=calendar_year, zone=zone, in_workbook=True)
        with suppress(Refused):
            year = _read_sheet(sheet, options, Findings(sheet.name, problems), columns[sheet.name], others[sheet.name])
            if year:
                years[sheet.name] = year
                calendar_year = calendar_year or year.measured_in
        calendar_year = calendar_year or first_year
    _warn_of_unaligned_rows(years, problems)
    first = years.get(sheets[0].name) if sheets else None
    return SeriesSet(calendar_year or first_year, columns, others, tuple(problems), first.clock if first else None)


def _read_sheet(
    sheet: SeriesSheet, options: Options, findings: Findings, columns: dict[str, Column], others: list[Header]
) -> Year | None:
    """Fills `columns` and `others` as far as the sheet can be read."""
    names = {name_key(name): name for name in sheet.uses}
    table = find_table(sheet.grid, options, findings, lambda header: name_key(_split(header, names)[0]) in names)
    if table is None:
        return None
    if table.header_row is None:
        findings.refuse("The sheet has no header row. Type a name above each column.", table.rows[0], 0)
    scales = {}
    read = []
    for column, text in table.headers.items():
        header = Header(*_split(text, names), cell_name(table.header_row, column))
        name = names.get(name_key(header.name))
        if column in table.time.columns or (name is None and name_key(header.name) in FREE_TEXT):
            continue
        if name is None:
            others.append(header)
        elif name in columns:
            message = f"{quoted(header.name)} also heads column {columns[name].header.cell}."
            findings.add("error", f"{message} Add the two up, or remove one.", table.header_row, column)
        else:
            columns[name] = Column(header, np.zeros(HOURS_A_YEAR), header.place, ok=False)
            try:
                scales[column] = scale_for(header.unit, sheet.uses[name])
                read.append(name)
            except UnitError as error:
                findings.add("error", str(error), table.header_row, column)
    for column in table.unnamed:
        findings.add("error", "This column has values but no header. Name it, or delete it.", table.header_row, column)
    if not read:
        return None
    readings = to_standard_time([read_readings([(table, scales)])], options, findings)
    year = place_on_year(readings, read, options, findings)
    for name, hours in zip(read, year.columns, strict=True):
        if hours is not None:
            columns[name] = Column(columns[name].header, hours.values, hours.cell_of)
    return year


def _split(header: str, names: Mapping[str, str]) -> tuple[str, str | None]:
    """Its name and unit. Brackets may also be part of a name that is known."""
    return (header, None) if name_key(header) in names else split_header(header)


def _warn_of_unaligned_rows(years: Mapping[str, Year], problems: list[Problem]) -> None:
    """A sheet without `Time` starts on 1 January, even if its rows were meant to lie beside those of another."""
    turned = next((name for name, year in years.items() if year.starts_midyear), None)
    for name, year in years.items():
        if turned and year.measured_in is None:
            message = (
                f"The sheet has no Time column, so its first row is taken as 1 January, while {turned} starts on "
                "another day. If the rows of both sheets belong side by side, add a Time column here."
            )
            problems.append(Problem("warning", name, None, message))
