"""The yield of PV panels and of solar collectors."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.loose import UNDATED_YEAR
from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.from_weather import Modelled, Weather

POWER_A_KELVIN = -0.004
COLLECTOR_W_M2 = 700.0
"""The rating by which collectors are usually counted in kW."""
_OPTICAL, _LOSS_W_M2_K, _LOSS_W_M2_K2 = 0.78, 3.5, 0.015
"""Assumed, for a glazed flat plate."""


@dataclass(frozen=True)
class Panels:
    """`azimuth` is in degrees clockwise from north; None faces the equator."""

    tilt: float = 30.0
    azimuth: float | None = None
    losses: float = 0.14

    def __call__(self, weather: Weather) -> Modelled:
        """Faiman cell temperature and PVWatts power."""
        import pvlib

        air_c, wind, *_ = weather.fields(epw.AIR_C, epw.WIND_M_S, *epw.LIGHT)
        on_plane, absorbed, where = _light(weather, self.tilt, self.azimuth)
        cell_c = pvlib.temperature.faiman(on_plane, air_c, wind)
        power = pvlib.pvsystem.pvwatts_dc(absorbed, cell_c, 1.0, POWER_A_KELVIN)
        values = np.maximum(power, 0) * (1 - self.losses)
        return Modelled("PV yield", Use("yield"), values, f"{where}, with {self.losses * 100:g}% losses")


@dataclass(frozen=True)
class Collectors:
    """Flat plates whose fluid is at `fluid_c` on average. `losses` are those of the pipes and the heat exchanger."""

    tilt: float = 30.0
    azimuth: float | None = None
    losses: float = 0.1
    fluid_c: float = 60.0

    def __call__(self, weather: Weather) -> Modelled:
        """The efficiency curve of ISO 9806: η0 × G − a1 × ΔT − a2 × ΔT²."""
        _, absorbed, where = _light(weather, self.tilt, self.azimuth)
        above_air_k = np.maximum(self.fluid_c - weather.fields(epw.AIR_C)[0], 0)
        w_m2 = _OPTICAL * absorbed - _LOSS_W_M2_K * above_air_k - _LOSS_W_M2_K2 * above_air_k**2
        how = f"{where}; flat plates of 0.7 kW a m2 at {self.fluid_c:g} °C, with {self.losses * 100:g}% losses"
        values = np.maximum(w_m2, 0) * (1 - self.losses) / COLLECTOR_W_M2
        return Modelled("Solar heat yield", Use("yield"), values, how, "kW/kW")


def _light(weather: Weather, tilt: float, azimuth: float | None) -> tuple[Array, Array, str]:
    """W/m2 on the plane and behind its glass, by a Hay-Davies sky with the sun at mid-hour, and the plane in words."""
    import pandas as pd
    import pvlib

    site = weather.site
    ghi, dni, dhi = weather.fields(*epw.LIGHT)
    first = pd.Timestamp(f"{UNDATED_YEAR}-01-01 00:30", tz="UTC") - pd.Timedelta(minutes=round(60 * site.utc_offset_h))
    times = pd.date_range(first, periods=HOURS_A_YEAR, freq="h")
    sun = pvlib.solarposition.get_solarposition(times, site.latitude, site.longitude, site.altitude_m)
    azimuth = azimuth if azimuth is not None else 180.0 if site.latitude >= 0 else 0.0
    if tilt > 0 and np.cos(np.radians(azimuth)) * np.sign(site.latitude) > 0.5:
        message = f"An azimuth of {azimuth:g} faces away from the sun here: 0 is north, 90 east, 180 south, 270 west."
        weather.findings.add("warning", message)
    zenith, sun_azimuth = sun["apparent_zenith"].to_numpy(), sun["azimuth"].to_numpy()
    above_air = pvlib.irradiance.get_extra_radiation(times).to_numpy()
    plane = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, zenith, sun_azimuth, dni, ghi, dhi, dni_extra=above_air, albedo=0.2, model="haydavies"
    )
    through_glass = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, azimuth, zenith, sun_azimuth))
    absorbed = plane["poa_direct"] * through_glass + plane["poa_diffuse"]
    where = (
        f"{ghi.sum() / 1000:,.1f} kWh/m2 a year on the horizontal; panels at tilt {tilt:g} and azimuth "
        f"{azimuth:g} (180 is south)"
    )
    return np.nan_to_num(plane["poa_global"]), np.nan_to_num(absorbed), where
