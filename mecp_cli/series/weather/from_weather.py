"""PV yield and heat-pump COP from a weather file."""

import math
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.files.sources import Source
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import UNDATED_YEAR, Series
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import standard_offset
from mecp_cli.series.times.zones import utc_name
from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.sun_clock import read_sun_clock
from mecp_cli.words import counted

KELVIN = 273.15
APPROACH_K = 5.0
HIGHEST_COP = 8.0
POWER_A_KELVIN = -0.004
_FARTHEST_ZONE_H = 3.5
"""Clocks in western China are three hours off the sun, and none are further."""


@dataclass(frozen=True)
class Panels:
    """`azimuth` is in degrees clockwise from north; None faces the equator."""

    tilt: float = 30.0
    azimuth: float | None = None
    losses: float = 0.14


@dataclass(frozen=True)
class HeatPump:
    """An air-source machine that heats, or cools, water to `supply_c`."""

    cooling: bool
    supply_c: float
    carnot_share: float = 0.5


def read_weather(source: Source, device: Panels | HeatPump, options: Options, problems: list[Problem]) -> Series:
    """Findings are added to `problems`; with an error among them, raises InputError."""
    findings = Findings(source.name, problems, source.separator)
    try:
        stated = epw.read_site(source.grid, findings)
        site, local_offset_h = _true_clock(source, stated, options, findings)
        if isinstance(device, Panels):
            name, use, (values, how) = "PV yield", Use("yield"), _pv(source, site, device, options, findings)
        else:
            name = "Cooling COP" if device.cooling else "COP"
            use, (values, how) = Use("efficiency"), _heat_pump(source, device, options, findings)
    except Refused:
        raise InputError(problems) from None
    year = options.year or UNDATED_YEAR
    if options.year is None:
        findings.add("note", f"A weather file has no year, so the rows are dated {year}. --year sets another.")
    if options.zone and standard_offset(options.zone, year) != 60 * stated.utc_offset_h:
        findings.add("note", f"Times were moved to the standard time of {options.zone.key}.")
    rows_offset_h = site.utc_offset_h if options.file_zone else _nearest_hour(site.utc_offset_h, stated.utc_offset_h)
    whole, part = divmod(local_offset_h - rows_offset_h, 1)
    values = (1 - part) * np.roll(values, int(whole)) + part * np.roll(values, int(whole) + 1)
    where = f"{source.name}: weather of {site.name} at latitude {site.latitude:g}, longitude {site.longitude:g}"
    return Series(name, use, values, year, [f"{where}; {how}"])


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
    light = epw.read_light(source.grid, findings)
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


def cop(air_c: Array, pump: HeatPump) -> Array:
    """`carnot_share` × T / (T_condenser − T_evaporator), from 1 to 8.

    T is the condenser's for heating and the evaporator's for cooling. Each lies 5 K beyond its water or air.
    """
    side = -1 if pump.cooling else 1
    useful_k = pump.supply_c + side * APPROACH_K + KELVIN
    lift_k = side * (pump.supply_c - air_c) + 2 * APPROACH_K
    return np.clip(pump.carnot_share * useful_k / np.maximum(lift_k, 1e-6), 1, HIGHEST_COP)


def _heat_pump(source: Source, pump: HeatPump, options: Options, findings: Findings) -> tuple[Array, str]:
    (air_c,) = epw.read_fields(source.grid, [epw.AIR_C], options, findings)
    return cop(air_c, pump), (
        f"air from {air_c.min():.1f} to {air_c.max():.1f} °C; water {'cooled' if pump.cooling else 'heated'} to "
        f"{pump.supply_c:g} °C at {pump.carnot_share:.0%} of the Carnot COP"
    )


def _pv(source: Source, site: epw.Site, panels: Panels, options: Options, findings: Findings) -> tuple[Array, str]:
    """Hay-Davies sky, reflection at the glass, Faiman cell temperature and PVWatts power; the sun at mid-hour."""
    try:
        import pvlib
    except ImportError:
        raise InputError(
            "PV yield from a weather file needs the pvlib package, which is not installed. Install it with "
            "'python -m pip install pvlib', or download an hourly PV series from PVGIS and give that file."
        ) from None
    import pandas as pd

    fields = [epw.GLOBAL_W_M2, epw.DIRECT_W_M2, epw.DIFFUSE_W_M2, epw.AIR_C, epw.WIND_M_S]
    ghi, dni, dhi, air_c, wind = epw.read_fields(source.grid, fields, options, findings)
    first = pd.Timestamp(f"{UNDATED_YEAR}-01-01 00:30", tz="UTC") - pd.Timedelta(minutes=round(60 * site.utc_offset_h))
    times = pd.date_range(first, periods=HOURS_A_YEAR, freq="h")
    sun = pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude, site.altitude_m)
    azimuth = panels.azimuth if panels.azimuth is not None else 180.0 if site.latitude >= 0 else 0.0
    if panels.tilt > 0 and np.cos(np.radians(azimuth)) * np.sign(site.latitude) > 0.5:
        message = f"An azimuth of {azimuth:g} faces away from the sun here: 0 is north, 90 east, 180 south, 270 west."
        findings.add("warning", message)
    zenith, sun_azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    above_air = pvlib.irradiance.get_extra_radiation(times).to_numpy()
    plane = pvlib.irradiance.get_total_irradiance(
        panels.tilt, azimuth, zenith, sun_azimuth, dni, ghi, dhi, dni_extra=above_air, albedo=0.2, model="haydavies"
    )
    through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(panels.tilt, azimuth, zenith, sun_azimuth))
    cell_c = pvlib.temperature.faiman(plane["poa_global"], air_c, wind)
    absorbed = plane["poa_direct"] * through_glass + plane["poa_diffuse"]
    power = pvlib.pvsystem.pvwatts_dc(absorbed, cell_c, 1.0, POWER_A_KELVIN)
    return np.maximum(np.nan_to_num(power), 0) * (1 - panels.losses), (
        f"{ghi.sum() / 1000:,.1f} kWh/m2 a year on the horizontal; panels at tilt {panels.tilt:g} and azimuth "
        f"{azimuth:g} (180 is south), with {panels.losses * 100:g}% losses"
    )
