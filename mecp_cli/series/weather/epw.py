"""An EnergyPlus weather (EPW) file as hourly arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.cells import Grid, cell_at, clean, is_blank, quoted
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.hours.year import place_on_year
from mecp_cli.series.numbers import number_in
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, plain_minutes
from mecp_cli.series.times.dates import days_from_parts
from mecp_cli.series.times.readings import Readings


@dataclass(frozen=True)
class Field:
    """A field of the hourly lines. The format writes `missing` or more where there is no value."""

    name: str
    column: int
    lowest: float
    missing: float


AIR_C = Field("air temperature", 6, -90, 99.9)
GLOBAL_W_M2 = Field("global irradiance", 13, 0, 9999)
DIRECT_W_M2 = Field("direct irradiance", 14, 0, 9999)
DIFFUSE_W_M2 = Field("diffuse irradiance", 15, 0, 9999)
LIGHT = (GLOBAL_W_M2, DIRECT_W_M2, DIFFUSE_W_M2)
WIND_M_S = Field("wind speed", 21, 0, 999)


@dataclass(frozen=True)
class Site:
    name: str
    latitude: float
    longitude: float
    utc_offset_h: float
    altitude_m: float
    country: str = ""
    region: str = ""


def is_weather(grid: Grid) -> bool:
    first = next((row for row in grid if not all(map(is_blank, row))), ())
    has_periods = any(clean(cell_at(row, 0)).upper() == "DATA PERIODS" for row in grid[:30])
    return clean(cell_at(first, 0)).upper() == "LOCATION" and has_periods


def read_site(grid: Grid, findings: Findings) -> Site:
    row = next(r for r, line in enumerate(grid) if clean(cell_at(line, 0)))
    latitude, longitude, offset, altitude = _numbers(grid, [row], range(6, 10), findings)[0].tolist()
    if abs(latitude) > 90 or abs(longitude) > 180 or abs(offset) > 14 or not -500 < altitude < 9000:
        findings.refuse("The latitude, longitude, time zone or altitude is impossible. Download the file again.", row)
    name, region, country = (clean(cell_at(grid[row], column)) for column in range(1, 4))
    return Site(quoted(name), latitude, longitude, offset, altitude, country, region)


def read_fields(grid: Grid, fields: Sequence[Field], options: Options, findings: Findings) -> list[Array]:
    """8,760 values of each field, in the file's standard time. The years of a typical year's months are ignored."""
    readings = _readings(grid, fields, findings)
    hours = place_on_year(readings, [field.name for field in fields], options, findings).columns
    if None in hours:
        raise Refused(findings.problems)
    return [column.values for column in hours if column]


def read_light(grid: Grid) -> list[Array] | None:
    """Global, direct and diffuse irradiance with NaN where one is missing, or None if they cannot be read."""
    try:
        readings = _readings(grid, LIGHT, Findings("", []))
    except Refused:
        return None
    minutes, leap_day = plain_minutes(readings.start)
    light = np.full((HOURS_A_YEAR, len(LIGHT)), np.nan)
    light[minutes[~leap_day] // 60 % HOURS_A_YEAR] = readings.values[~leap_day]
    return list(light.T)


def _readings(grid: Grid, fields: Sequence[Field], findings: Findings) -> Readings:
    start = next(r for r, row in enumerate(grid) if clean(cell_at(row, 0)).upper() == "DATA PERIODS") + 1
    rows = [r for r in range(start, len(grid)) if not all(map(is_blank, grid[r]))]
    if not rows:
        findings.refuse("The weather file has no hourly lines. Download it again.")
    columns = [field.column for field in fields]
    times, values = np.hsplit(_numbers(grid, rows, [1, 2, 3, *columns], findings), [3])
    for wrong in np.flatnonzero(((times < 1) | (times > (12, 31, 24))).any(axis=1)):
        findings.refuse("The month, day or hour is impossible. Download the file again.", rows[wrong])
    values[(values < [field.lowest for field in fields]) | (values >= [field.missing for field in fields])] = np.nan
    month, day, hour = times.astype(np.int64).T
    year = np.full_like(day, 2004 if ((month == 2) & (day == 29)).any() else 2001)
    written = days_from_parts(year, month, day, rows, 1, findings) * DAY + (hour - 1) * 60
    places = np.broadcast_to(columns, values.shape)
    readings = Readings.stamped(written, rows, findings, values=values, columns=places, has_year=False)
    return replace(readings, minutes=np.full_like(written, 60), failed=[False] * len(fields))


def _numbers(grid: Grid, rows: Sequence[int], columns: Sequence[int], findings: Findings) -> Array:
    numbers = np.array([[number_in(cell_at(grid[row], column)) for column in columns] for row in rows])
    for r, c in np.argwhere(np.isnan(numbers)):
        findings.refuse(f"Field {columns[c] + 1} is not a number, so the file is damaged. Download it again.", rows[r])
    return numbers
