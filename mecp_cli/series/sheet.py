"""The `Demands` and `Profiles` sheets as 8,760-hour arrays on one calendar.

`read_series` never raises for what a sheet holds. The caller judges the names: one in `uses` that is not on the sheet
is simply absent from `columns`, and a header that is not in `uses` is listed in `others` and not read.
`Time` (or a date and a time column) is optional; `Notes`, `Remarks`, `Comments` and `Help` columns are free text.

Hour 0 starts on 1 January at 00:00, local standard (winter) time, and there is no 29 February.
Loose files go through the same steps (`table`, `layouts`, `timeline`, `year`) in `mecp_cli.series.loose`.
"""

from collections.abc import Callable, Mapping, Sequence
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
from mecp_cli.series.tables.table import Table, find_table
from mecp_cli.series.times.timeline import to_standard_time
from mecp_cli.series.units import UnitError, split_header
from mecp_cli.series.uses import Scale, Use, scale_for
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
    others: Mapping[str, tuple[Header, ...]]
    problems: tuple[Problem, ...]
    clock: ZoneInfo | None


def read_series(
    sheets: Sequence[SeriesSheet], first_year: int, calendar_year: int | None = None, zone: ZoneInfo | None = None
) -> SeriesSet:
    """Demands comes first. The calendar is `calendar_year`, else that of the first sheet, else `first_year`."""
    problems: list[Problem] = []
    columns = {}
    others = {}
    years = {}
    for sheet in sheets:
        findings = Findings(sheet.name, problems)
        options = Options(year=calendar_year, zone=zone, in_workbook=True)
        columns[sheet.name], others[sheet.name], year = _read_sheet(sheet, options, findings)
        calendar_year = calendar_year or (year and year.measured_in) or first_year
        if year:
            years[sheet.name] = year
    _warn_of_unaligned_rows(years, problems)
    first = years.get(sheets[0].name) if sheets else None
    return SeriesSet(calendar_year or first_year, columns, others, tuple(problems), first.clock if first else None)


def _read_sheet(
    sheet: SeriesSheet, options: Options, findings: Findings
) -> tuple[dict[str, Column], tuple[Header, ...], Year | None]:
    names = {name_key(name): name for name in sheet.uses}
    try:
        table = find_table(sheet.grid, findings, lambda header: _match(header, names)[0] is not None)
        if table is None:
            return {}, (), None
        wanted, others = _sort_headers(table, names, findings)
    except Refused:
        return {}, (), None
    columns = {name: _failed(header) for name, (_, header) in wanted.items()}
    scales = _scales(wanted, sheet.uses, findings)
    if not scales:
        return columns, others, None
    try:
        by_column = {wanted[name][0]: scale for name, scale in scales.items()}
        readings = read_readings([(table, by_column)], options, findings)
        year = place_on_year(to_standard_time([readings], options, findings), list(scales), options, findings)
    except Refused:
        return columns, others, None
    for name, hours in zip(scales, year.columns, strict=True):
        if hours is not None:
            columns[name] = Column(wanted[name][1], hours.values, hours.cell_of)
    return columns, others, year


def _match(header: str, names: Mapping[str, str]) -> tuple[str | None, str, str | None]:
    """The name in `uses` that the header spells, if any, then the header's own name and unit."""
    if name_key(header) in names:
        return names[name_key(header)], header, None
    name, unit = split_header(header)
    return names.get(name_key(name)), name, unit


def _sort_headers(
    table: Table, names: Mapping[str, str], findings: Findings
) -> tuple[dict[str, tuple[int, Header]], tuple[Header, ...]]:
    if table.header_row is None:
        findings.refuse("The sheet has no header row. Type a name above each column.", table.rows[0], 0)
    wanted: dict[str, tuple[int, Header]] = {}
    others = []
    for column, text in table.headers.items():
        match, name, unit = _match(text, names)
        header = Header(name, unit, cell_name(table.header_row, column))
        if column in table.time.columns or (match is None and name_key(name) in FREE_TEXT):
            continue
        if match is None:
            others.append(header)
        elif match in wanted:
            message = f"{quoted(name)} also heads column {wanted[match][1].cell}. Add the two up, or remove one."
            findings.add("error", message, table.header_row, column)
        else:
            wanted[match] = column, header
    for column in table.unnamed:
        findings.add("error", "This column has values but no header. Name it, or delete it.", table.header_row, column)
    return wanted, tuple(others)


def _scales(wanted: Mapping[str, tuple[int, Header]], uses: Mapping[str, Use], findings: Findings) -> dict[str, Scale]:
    scales = {}
    for name, (_, header) in wanted.items():
        try:
            scales[name] = scale_for(header.unit, uses[name])
        except UnitError as error:
            findings.problems.append(Problem("error", findings.source, header.cell, str(error)))
    return scales


def _failed(header: Header) -> Column:
    return Column(header, np.zeros(HOURS_A_YEAR), lambda hour: header.cell, ok=False)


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
