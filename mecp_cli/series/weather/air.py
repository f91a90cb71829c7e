"""A year of air temperature, from a weather file or from a table of hourly readings."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import cell_at, column_letters, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import Series, read_loose
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.tables.choice import Choice, choices
from mecp_cli.series.tables.table import Table, find_table
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.from_weather import open_weather
from mecp_cli.words import listing

_UNITS = {
    "°C": (r"celsius|(?:°|º|deg\w*[ _]?|[(\[_])c\b|℃", 1.0, 0.0),
    "°F": (r"fahrenheit|(?:°|º|deg\w*[ _]?|[(\[_])f\b|℉", 1 / 1.8, 32.0),
    "K": (r"kelvin|[(\[]k[)\]]", 1.0, 273.15),
}
"""How each is written in a header, a degree of it in kelvin, and its value at 0 °C."""
_AIR = r"\bair\b|outdoor|outside|ambient|dry.?bulb|t2m|2m|luft|au(?:ss|ß)en|estern"
_NOT_AIR = r"dew|wet|soil|ground|supply|return|flow|indoor|room|water|apparent|feel"
_COLDEST_C, _HOTTEST_C = -70, 58


@dataclass(frozen=True, eq=False)
class Air:
    """`origin` names the weather in a note, and `read` is as for a series. Only a weather file knows its `site`."""

    celsius: Array
    origin: str
    read: Sequence[str]
    site: epw.Site | None = None


def read_air(source: Source, year: int, options: Options, problems: list[Problem]) -> Air:
    """That of `year`, if the file has several. Raises Refused or InputError."""
    findings = Findings(source.name, problems, source.separator)
    if epw.is_weather(source.grid):
        weather = open_weather(source, replace(options, year=year), findings)
        celsius = weather.in_local_time(weather.fields(epw.AIR_C)[0])
        told = f"{weather.where}; air from {celsius.min():.1f} to {celsius.max():.1f} °C"
        return Air(celsius, f"the weather file of {weather.site.name}", [told], weather.stated)
    table = _table(source, findings)
    column = _column(table, findings)
    try:
        series, own = _read(source, column, year, options)
    except InputError:
        if options.clock:
            raise
        series, own = _read(_once_each(source, table), column, year, replace(options, clock="standard"))
        message = "Its clock changes are unclear, so times were taken as written, and a repeated hour only once."
        findings.add("note", f"{message} An hour matters little to a day's temperature.")
    problems += own
    if series.in_utc:
        findings.refuse("The times are in UTC. Add the site's --time-zone, such as Europe/Rome.")
    unit = _unit(column.header)
    _, size, zero = _UNITS[unit or "°C"]
    celsius = (series.values - zero) * size
    span = f"from {celsius.min():.1f} to {celsius.max():.1f} °C"
    if not _COLDEST_C < celsius.min() <= celsius.max() < _HOTTEST_C:
        findings.refuse(
            f"The air would be {span}. End the column's header in (°C), (°F) or (K), and clear codes for a missing "
            "reading, such as -999."
        )
    if unit is None:
        findings.add("warning", f"{quoted(column.header)} has no unit, and was read as °C. Check that air {span} fits.")
    read = [f"{line.replace(', in -', '')}; air {span}" for line in series.read]
    return Air(celsius, f"the air temperatures of {quoted(source.name)}", read)


def _unit(header: str) -> str | None:
    return next((unit for unit, (written, *_) in _UNITS.items() if re.search(written, header, re.IGNORECASE)), None)


def _read(source: Source, column: Choice, year: int, options: Options) -> tuple[Series, list[Problem]]:
    def of_year(wanted: int | None) -> tuple[Series, list[Problem]]:
        request, problems = Request([column_letters(column.column)], unit="-", name="Air temperature"), list[Problem]()
        return read_loose([source], request, replace(options, year=wanted), problems), problems

    latest = of_year(None)
    with suppress(InputError):
        return latest if latest[0].year == year else of_year(year)
    return latest


def _once_each(source: Source, table: Table) -> Source:
    """Without the second pass of each autumn's repeated hour. More repeats than that are left to be refused."""
    stamps = {row: [cell_at(table.grid[row], column) for column in table.time.columns] for row in table.rows}
    again = {row for before, row in pairwise(table.rows) if stamps[row] == stamps[before]}
    if len(again) > 1 + len(table.rows) // HOURS_A_YEAR:
        return source
    return replace(source, grid=[() if r in again else row for r, row in enumerate(source.grid)])


def _table(source: Source, findings: Findings) -> Table:
    table = None
    with suppress(Refused):
        table = find_table(source.grid, Findings(source.name, [], source.separator))
    if table is None or len(table.rows) < 300:
        findings.refuse("This is not a year of hourly weather. Give an EPW file, or a table of time and temperature.")
    return table


def _column(table: Table, findings: Findings) -> Choice:
    found = choices(table)
    named = [each for each in found if _unit(each.header) or re.search("temp|t2m|dry.?bulb", each.header, re.I)]
    named = named or [each for each in found if len(found) == 1 and each.unit is None]
    likely = [each for each in named if not re.search(_NOT_AIR, each.header, re.IGNORECASE)]
    likely = [each for each in likely if re.search(_AIR, each.header, re.IGNORECASE)] or likely
    if len(likely) != 1:
        names = listing([quoted(each.header) for each in likely or found], 12)
        message = f"It is not clear which of {names} is the outdoor air. Head that column Air temperature (°C)."
        findings.refuse(message, table.header_row)
    return likely[0]
