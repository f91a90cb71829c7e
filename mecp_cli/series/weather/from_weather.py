"""PV yield and heat-pump COP from a weather file."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.problems import InputError, Problem
from mecp_cli.series.findings import Findings, Refused
from mecp_cli.series.loose import UNDATED_YEAR, Series, Source
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import standard_offset
from mecp_cli.series.times.timeline import utc_name
from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw

KELVIN = 273.15
APPROACH_K = 5.0
HIGHEST_COP = 8.0
POWER_A_KELVIN = -0.004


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
        site = epw.read_site(source.grid, findings)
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
    if options.zone and (shift := standard_offset(options.zone, year) / 60 - site.utc_offset_h):
        whole, part = divmod(shift, 1)
        values = (1 - part) * np.roll(values, int(whole)) + part * np.roll(values, int(whole) + 1)
        findings.add("note", f"Times were moved from {utc_name(round(site.utc_offset_h * 60))} to {options.zone.key}.")
    where = f"{source.name}: weather of {site.name} at latitude {site.latitude:g}, longitude {site.longitude:g}"
    return Series(name, use, values, year, [f"{where}; {how}"])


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
