"""A weather file on the site's own clock, and the series that a model of a device makes from it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Problem
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings
from mecp_cli.series.loose import UNDATED_YEAR, Series
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import standard_offset
from mecp_cli.series.times.zones import utc_name
from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.sun_clock import read_sun_clock
from mecp_cli.words import counted

_FARTHEST_ZONE_H = 3.5
"""Clocks in western China are three hours off the sun, and none are further."""


@dataclass(frozen=True, eq=False)
class Weather:
    """`site` has the UTC offset that the rows really keep, `stated` the file's own. Local time is `ahead_h` later."""

    source: Source
    stated: epw.Site
    site: epw.Site
    ahead_h: float
    options: Options
    findings: Findings
    _read: dict[epw.Field, Array] = field(default_factory=dict)

    @property
    def where(self) -> str:
        site = self.site
        return f"{self.source.name}: weather of {site.name} at latitude {site.latitude:g}, longitude {site.longitude:g}"

    def fields(self, *fields: epw.Field) -> list[Array]:
        if new := [each for each in fields if each not in self._read]:
            values = epw.read_fields(self.source.grid, new, self.options, self.findings)
            self._read.update(zip(new, values, strict=True))
        return [self._read[each] for each in fields]

    def in_local_time(self, values: Array) -> Array:
        whole, part = divmod(self.ahead_h, 1)
        return (1 - part) * np.roll(values, int(whole)) + part * np.roll(values, int(whole) + 1)


@dataclass(frozen=True, eq=False)
class Modelled:
    """`values` are by the rows of the weather file. `how` tells what was assumed."""

    name: str
    use: Use
    values: Array
    how: str
    unit: str | None = None


Model = Callable[[Weather], Modelled]


def air_temperature(weather: Weather) -> Modelled:
    (air_c,) = weather.fields(epw.AIR_C)
    return Modelled("Air temperature", Use("efficiency"), air_c, "dry-bulb temperature", "°C")


def read_weather(source: Source, models: Sequence[Model], options: Options, problems: list[Problem]) -> list[Series]:
    """A series for each model. Findings are added to `problems`; with an error among them, raises InputError."""
    findings = Findings(source.name, problems, source.separator)
    weather = open_weather(source, options, findings)
    made = [model(weather) for model in models]
    year = options.year or UNDATED_YEAR
    if options.year is None:
        findings.add("note", f"A weather file has no year, so the rows are dated {year}. --year sets another.")
    series = []
    for each in made:
        values = weather.in_local_time(each.values)
        read = [f"{weather.where}; {each.how}"]
        series.append(Series(each.name, each.use, values, year, read, unit=each.unit, zone=options.zone))
    return series


def open_weather(source: Source, options: Options, findings: Findings) -> Weather:
    stated = epw.read_site(source.grid, findings)
    site, local_offset_h = _true_clock(source, stated, options, findings)
    if options.zone and standard_offset(options.zone, options.year or UNDATED_YEAR) != 60 * stated.utc_offset_h:
        findings.add("note", f"Times were moved to the standard time of {options.zone.key}.")
    rows_offset_h = site.utc_offset_h if options.file_zone else _nearest_hour(site.utc_offset_h, stated.utc_offset_h)
    return Weather(source, stated, site, local_offset_h - rows_offset_h, options, findings)


def _true_clock(source: Source, stated: epw.Site, options: Options, findings: Findings) -> tuple[epw.Site, float]:
    """The site with the UTC offset that its rows really keep, and the offset of the local time that is wanted."""
    year = options.year or UNDATED_YEAR
    local = standard_offset(options.zone, year) / 60 if options.zone else stated.utc_offset_h
    if abs((local - stated.longitude / 15 + 12) % 24 - 12) > _FARTHEST_ZONE_H:
        message = f"{utc_name(round(60 * local))} is not the local time at longitude {stated.longitude:g}."
        findings.refuse(
            f"{message} Give the site's zone with --time-zone, or correct the longitude (west is minus).", 0
        )
    site = stated
    if zone := options.file_zone:
        site = replace(stated, utc_offset_h=(standard_offset(zone.rule, year) if zone.rule else zone.offset) / 60)
    light = epw.read_light(source.grid)
    clock = read_sun_clock(site, *light) if light else None
    taken = utc_name(round(60 * site.utc_offset_h))
    if clock is None:
        message = f"The file has too little irradiance to check its clock by, so it is taken as {taken}."
        findings.add("note", f"{message} --file-zone gives another.")
    elif not clock.steady and not zone:
        findings.refuse(
            "By the file's own irradiance, its clock changes during the year, as with summer time. Download it in "
            f'standard time, or add --file-zone "{taken}" to take it as it is.'
        )
    elif clock.late:
        side = "later" if clock.late > 0 else "earlier"
        message = f"By the file's own irradiance, each row is {abs(clock.late)} minutes {side} than {taken} makes it."
        if zone:
            findings.add("warning", f"{message} It was left so, as --file-zone says.")
            return site, local
        site = replace(site, utc_offset_h=site.utc_offset_h - clock.late / 60)
        hours = abs(_nearest_hour(site.utc_offset_h, stated.utc_offset_h) - stated.utc_offset_h)
        moved = f", and the rows were moved {counted(hours, 'hour')} {side}" if hours else ""
        cure = f'To take the file at its word, add --file-zone "{taken}".'
        findings.add("warning", f"{message} The sun was placed by the irradiance{moved}. {cure}")
    return site, local


def _nearest_hour(true_offset_h: float, stated_offset_h: float) -> float:
    """A row stays in its hour unless its true time lies in another."""
    hours = true_offset_h - stated_offset_h
    return stated_offset_h + math.copysign(math.ceil(abs(hours) - 0.55), hours)
