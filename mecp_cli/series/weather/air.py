"""A year of air temperature, from a weather file or from a table of hourly or daily readings."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import cell_at, column_letters, quoted
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import Series, read_loose
from mecp_cli.series.numbers import decimal_mark, number_in
from mecp_cli.series.options import Options
from mecp_cli.series.parts import Request
from mecp_cli.series.tables.choice import Choice, choices
from mecp_cli.series.tables.row_times import read_dates
from mecp_cli.series.tables.table import Table, find_table
from mecp_cli.series.times.clocks import DAYS, plain_day
from mecp_cli.series.times.stamps import date_stamp
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.from_weather import open_weather
from mecp_cli.words import counted, listing

_UNITS = {
    "°C": (r"celsius|(?:°|º|deg\w*[ _]?|[(\[_])c\b|℃", 1.0, 0.0),
    "°F": (r"fahrenheit|(?:°|º|deg\w*[ _]?|[(\[_])f\b|℉", 1 / 1.8, 32.0),
    "K": (r"kelvin|[(\[]k[)\]]", 1.0, 273.15),
}
"""How each is written in a header, a degree of it in kelvin, and its value at 0 °C."""
_TEMPERATURE = r"temp|t2m|dry.?bulb|^t_?(?:avg|mean|max|min)"
_AIR = r"\bair\b|outdoor|outside|ambient|dry.?bulb|t2m|2m|luft|au(?:ss|ß)en|estern"
_NOT_AIR = r"dew|wet|soil|ground|supply|return|flow|indoor|room|water|apparent|feel"
_EXTREME = r"max|high|min|low"
_MOST_DAYS_MISSING = 14
_COLDEST_C, _HOTTEST_C = -70, 58


@dataclass(frozen=True, eq=False)
class Air:
    """`origin` names the weather in a note, and `read` is as for a series. Only a weather file knows its `site`."""

    celsius: Array
    origin: str
    read: Sequence[str]
    site: epw.Site | None = None


def read_air(source: Source, middle: dt.date, options: Options, problems: list[Problem]) -> Air:
    """That of the year around `middle`, if the file has several. Raises Refused or InputError."""
    findings = Findings(source.name, problems, source.separator)
    if epw.is_weather(source.grid):
        weather = open_weather(source, replace(options, year=middle.year), findings)
        celsius = weather.in_local_time(weather.fields(epw.AIR_C)[0])
        told = f"{weather.where}; air from {celsius.min():.1f} to {celsius.max():.1f} °C"
        return Air(celsius, f"the weather file of {weather.site.name}", [told], weather.stated)
    table = _table(source, options, findings)
    columns = _columns(table)
    if _is_daily(table):
        values = _by_day(table, columns, middle)
        read = [f"{source.name}: a temperature a day, under {' and '.join(map(str, columns))}"]
    else:
        series = _by_hour(source, table, columns[0], middle.year)
        values = series.values
        read = list(series.read)
    unit = _unit(columns[0].header)
    _, size, zero = _UNITS[unit or "°C"]
    celsius = (values - zero) * size
    span = f"from {celsius.min():.1f} to {celsius.max():.1f} °C"
    if not _COLDEST_C < celsius.min() <= celsius.max() < _HOTTEST_C:
        findings.refuse(
            f"The air would be {span}. End the column's header in (°C), (°F) or (K), and clear codes for a missing "
            "reading, such as -999."
        )
    if unit is None:
        message = f"{quoted(columns[0].header)} has no unit, and was read as °C."
        findings.add("warning", f"{message} Check that air {span} fits.")
    read = [f"{line.replace(', in -', '')}; air {span}" for line in read]
    return Air(celsius, f"the air temperatures of {quoted(source.name)}", read)


def _unit(header: str) -> str | None:
    return next((unit for unit, (written, *_) in _UNITS.items() if re.search(written, header, re.IGNORECASE)), None)


def _is_daily(table: Table) -> bool:
    if table.time.clock is not None or table.time.slots:
        return False
    stamps = list(map(date_stamp, table.column(table.time.date)[:48])) if table.time.date is not None else []
    return len({stamp and stamp.date for stamp in stamps}) >= 0.9 * len(stamps)


def _by_day(table: Table, columns: Sequence[Choice], middle: dt.date) -> Array:
    """Each day's temperature stands for all its hours. Of several years, each date takes the nearest to `middle`."""
    readings = []
    for cells in (table.column(choice.column) for choice in columns):
        mark = table.options.decimal or decimal_mark(cells) or "."
        readings.append([number_in(cell, mark) for cell in cells])
    dates = read_dates(table).astype("datetime64[D]").tolist()
    if len(set(dates)) < 0.9 * len(dates):
        table.refuse("Many days are given twice. Keep the rows of one station.", table.header_row)
    farthest_first = sorted(zip(dates, np.mean(readings, axis=0), strict=True), key=lambda row: -abs(row[0] - middle))
    usable = ((date, value) for date, value in farthest_first if np.isfinite(value) and f"{date:%m-%d}" != "02-29")
    known = {plain_day(date) % DAYS: value for date, value in usable}
    if missing := DAYS - len(known):
        if missing > _MOST_DAYS_MISSING:
            table.refuse(f"{missing} days of the year have no temperature. Give a whole year.")
        table.add("note", f"The temperature of {counted(missing, 'day')} was filled in from the days around.")
    return np.interp(np.arange(DAYS), list(known), list(known.values()), period=DAYS).repeat(24)


def _by_hour(source: Source, table: Table, column: Choice, year: int) -> Series:
    try:
        series, own = _read(source, column, year, table.options)
    except InputError:
        if table.options.clock:
            raise
        series, own = _read(_once_each(source, table), column, year, replace(table.options, clock="standard"))
        message = "Its clock changes are unclear, so times were taken as written, and a repeated hour only once."
        table.add("note", f"{message} An hour matters little to a day's temperature.")
    table.findings.problems.extend(own)
    if series.in_utc:
        table.refuse("The times are in UTC. Add the site's --time-zone, such as Europe/Rome.")
    return series


def _read(source: Source, column: Choice, year: int, options: Options) -> tuple[Series, list[Problem]]:
    request = Request([column_letters(column.column)], unit="-", name="Air temperature")

    def of_year(wanted: int | None) -> tuple[Series, list[Problem]]:
        problems: list[Problem] = []
        return read_loose([source], request, replace(options, year=wanted, cumulative=False), problems), problems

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


def _table(source: Source, options: Options, findings: Findings) -> Table:
    table = None
    with suppress(Refused):
        table = find_table(source.grid, options, Findings(source.name, [], source.separator))
    if table is None or len(table.rows) < 300:
        findings.refuse("This is not a year of weather. Give an EPW file, or a table of time and temperature.")
    return replace(table, findings=findings)


def _columns(table: Table) -> list[Choice]:
    """That of the mean; or, of days, the highest and the lowest."""
    found = choices(table)
    named = [each for each in found if _unit(each.header) or re.search(_TEMPERATURE, each.header, re.IGNORECASE)]
    named = named or [each for each in found if len(found) == 1 and each.unit is None]
    likely = [each for each in named if not re.search(_NOT_AIR, each.header, re.IGNORECASE)]
    likely = [each for each in likely if re.search(_AIR, each.header, re.IGNORECASE)] or likely
    means = [each for each in likely if not re.search(_EXTREME, each.header, re.IGNORECASE)]
    if not means and len(likely) == 2 and _is_daily(table):
        return likely
    likely = means if means or _is_daily(table) else likely
    if len(likely) != 1:
        names = listing([quoted(each.header) for each in likely or found], 12)
        message = f"It is not clear which of {names} is the mean outdoor air. Head that column Air temperature (°C)."
        table.refuse(message, table.header_row)
    return likely
