"""`Demands` and `Profiles`: telling the series reader what each column is for, and keeping what it finds."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from zoneinfo import ZoneInfo

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Grid, cell_name, clean, name_key, quoted
from mecp_cli.series.sheet import Column, Header, SeriesSheet, read_series
from mecp_cli.series.times.zones import find_zone
from mecp_cli.series.units import split_header
from mecp_cli.series.uses import Kind, Use, use_of
from mecp_cli.workbook.names import by_key, hint
from mecp_cli.workbook.records import Findings, Row, Source, Tables
from mecp_cli.workbook.schema import CARRIERS, DEMANDS, DEVICES, PROFILES, SETTINGS

_KINDS: dict[str, Kind] = {
    "Price": "price",
    "Export price": "price",
    "CO2": "co2",
    "Efficiency": "efficiency",
    "Alternative efficiency": "efficiency",
    "Profile": "yield",
}


@dataclass(frozen=True, eq=False)
class Hourly:
    """`demands` go by their carrier's name. `unread` names the sheets whose columns are not known."""

    calendar_year: int
    zone: ZoneInfo | None
    demands: Mapping[str, Source]
    profiles: tuple[Source, ...]
    unread: frozenset[str]


def read_hourly(grids: Mapping[str, Grid], tables: Tables, changed: Iterable[Tables], findings: Findings) -> Hourly:
    """`changed` are the tables as the scenarios and the sweep have them, for the profiles that only they name."""
    settings, zone = tables.settings, _zone(tables.settings, findings)
    loads = {row["Carrier"]: Use("load", row["Unit"] or "kWh") for row in tables[CARRIERS] if row["Carrier"]}
    uses = {DEMANDS.name: loads, PROFILES.name: _profile_uses((tables, *changed), settings["Currency"])}
    sheets = [SeriesSheet(name, grids[name], uses[name]) for name in uses if name in grids]
    first_year = _year(settings, "First year") or 2001
    found = read_series(sheets, first_year, _year(settings, "Calendar year"), zone)
    findings.add(*found.problems)
    demands = {
        name: _source(DEMANDS.name, column, loads[name]) for name, column in found.columns.get(DEMANDS.name, {}).items()
    }
    profiles = [
        _source(PROFILES.name, column, uses[PROFILES.name][name])
        for name, column in found.columns.get(PROFILES.name, {}).items()
    ]
    if spare := found.others.get(PROFILES.name):
        profiles += _read_spare(grids[PROFILES.name], spare, found.calendar_year, zone)
    if not profiles:
        profiles = _still_to_paste(grids.get(PROFILES.name, ()), uses[PROFILES.name])
    if CARRIERS.name not in tables.unread:
        for header in found.others.get(DEMANDS.name, ()):
            cure = hint(header.name, list(loads), "Or add it to Carriers.")
            findings.add(Problem("error", DEMANDS.name, header.cell, f"{quoted(header.name)} is not a carrier. {cure}"))
    failed = {problem.sheet for problem in findings.problems if problem.level == "error"}
    unread = {name for name in uses if name in failed and not found.columns.get(name) and not found.others.get(name)}
    if not demands and DEMANDS.name not in failed and not tables.unread & {DEMANDS.name, CARRIERS.name}:
        message = "There is no demand. Head a column with a carrier's name, and paste a year of hourly kW below it."
        findings.add(Problem("error", DEMANDS.name, "B1", message))
    return Hourly(found.calendar_year, zone, demands, tuple(profiles), frozenset(unread))


def _year(settings: Row, header: str) -> int | None:
    """Only a usable year: the settings have not been checked yet."""
    year = settings[header]
    return int(year) if year is not None and SETTINGS[header].valid.holds(year) else None


def _zone(settings: Row, findings: Findings) -> ZoneInfo | None:
    try:
        return find_zone(settings["Time zone"]) if settings["Time zone"] else None
    except InputError as error:
        findings.error(settings, "Time zone", str(error))
        return None


def _profile_uses(versions: Iterable[Tables], currency: str | None) -> dict[str, Use]:
    uses: dict[str, tuple[str, Use]] = {}
    for tables in versions:
        for row in (*tables[CARRIERS], *tables[DEVICES]):
            unit = (row["Unit"] if row.sheet is CARRIERS else None) or "kWh"
            for header in _KINDS:
                if header in row.entries and isinstance(row[header], str):
                    name = split_header(row[header])[0]  # a drop-down gives the whole header, unit and all
                    uses.setdefault(name_key(name), (name, Use(_KINDS[header], unit, currency)))
    return dict(uses.values())


def _read_spare(grid: Grid, headers: Iterable[Header], calendar_year: int, zone: ZoneInfo | None) -> list[Source]:
    """Columns that nothing names. A sweep may, so they are read, and their faults kept until then."""
    uses = {header.name: (header.unit and use_of(header.unit)) or Use("efficiency") for header in headers}
    found = read_series([SeriesSheet(PROFILES.name, grid, uses)], calendar_year, calendar_year, zone)
    sources = [_source(PROFILES.name, column, uses[name]) for name, column in found.columns[PROFILES.name].items()]
    return [replace(source, problems=_concerning(source, found.problems)) for source in sources]


def _still_to_paste(grid: Grid, uses: Mapping[str, Use]) -> list[Source]:
    """The named columns of a sheet that has only its header, as the template has: told once, not by each device."""
    wanted, sources = by_key(uses), []
    for c, header in enumerate(grid[0] if len(grid) == 1 else ()):
        if name := wanted.get(name_key(split_header(clean(header))[0])):
            message = f"{quoted(name)} has no values. Paste a year of them here, or remove the rows that name it."
            problem = Problem("error", PROFILES.name, cell_name(1, c), message)
            sources.append(Source(name, PROFILES.name, cell_name(0, c), None, None, problems=(problem,)))
    return sources


def _concerning(source: Source, problems: tuple[Problem, ...]) -> tuple[Problem, ...]:
    letters = (source.cell or "").rstrip("0123456789")
    own = tuple(problem for problem in problems if (problem.cell or "").rstrip("0123456789") == letters)
    return problems if source.values is None and all(problem.level != "error" for problem in own) else own


def _source(sheet: str, column: Column, use: Use) -> Source:
    header = column.header
    unit = use.unit if header.unit else None
    if not column.ok:
        return Source(header.name, sheet, header.cell, unit, None)
    column.values.flags.writeable = False
    cells = tuple(map(column.cell_of, range(HOURS_A_YEAR)))
    return Source(header.name, sheet, header.cell, unit, column.values, cells=cells)
