"""The yield of a wind turbine."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.from_weather import Modelled, Weather

_MAST_M, _SHEAR = 10.0, 1 / 7
_CUT_IN_M_S, _RATED_M_S, _CUT_OUT_M_S = 3.0, 11.5, 25.0
"""Assumed, for a turbine built for inland winds."""


@dataclass(frozen=True)
class Turbine:
    """`mean_m_s` is the year's mean wind at the hub, where a wind atlas or a mast gives it."""

    hub_m: float = 100.0
    mean_m_s: float | None = None
    losses: float = 0.1

    def __call__(self, weather: Weather) -> Modelled:
        """Power grows with the cube of the speed from cut-in to rated, and holds until cut-out."""
        (measured,) = weather.fields(epw.WIND_M_S)
        if not measured.any():
            weather.findings.refuse("The weather file has no wind. Use another, or a series from Renewables.ninja.")
        speed = measured * (self.mean_m_s / measured.mean() if self.mean_m_s else (self.hub_m / _MAST_M) ** _SHEAR)
        if self.mean_m_s is None:
            weather.findings.add(
                "warning",
                f"The wind at the hub, {speed.mean():.1f} m/s on average, is estimated from a 10 m mast elsewhere, "
                "and the yield goes with its cube. Give the site's own mean with --mean-wind, from a wind atlas.",
            )
        share = np.clip((speed**3 - _CUT_IN_M_S**3) / (_RATED_M_S**3 - _CUT_IN_M_S**3), 0, 1) * (speed < _CUT_OUT_M_S)
        hub = "the hub" if self.mean_m_s else f"{self.hub_m:g} m"
        how = f"mean wind of {speed.mean():.1f} m/s at {hub}; a generic turbine with {100 * self.losses:g}% losses"
        return Modelled("Wind yield", Use("yield"), share * (1 - self.losses), how, "kW/kW")
