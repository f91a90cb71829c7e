"""An air-source heat pump or chiller in each hour's air: its COP, and the output that is left in the cold."""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.uses import Use
from mecp_cli.series.weather import epw
from mecp_cli.series.weather.from_weather import Modelled, Weather
from mecp_cli.words import counted

KELVIN = 273.15
APPROACH_K = 5.0
HIGHEST_COP = 8.0
RATED_AIR_C = 7.0
"""Data sheets give the output at this air temperature (EN 14511)."""

Curve = tuple[tuple[float, float], ...]
"""Points of air and supply temperature, coldest air first. Straight lines join them, and the ends hold beyond."""


@dataclass(frozen=True)
class HeatPump:
    """It heats, or cools, water to `supply_c`."""

    cooling: bool
    supply_c: float | Curve
    carnot_share: float = 0.5

    def __call__(self, weather: Weather) -> Modelled:
        (air_c,) = weather.fields(epw.AIR_C)
        if isinstance(self.supply_c, tuple):
            water = ", ".join(f"{supply:g} °C in air of {air:g} °C" for air, supply in self.supply_c) + ","
        else:
            water = f"{self.supply_c:g} °C"
        how = (
            f"air from {air_c.min():.1f} to {air_c.max():.1f} °C; water {'cooled' if self.cooling else 'heated'} to "
            f"{water} at {self.carnot_share:.0%} of the Carnot COP"
        )
        return Modelled("Cooling COP" if self.cooling else "COP", Use("efficiency"), cop(air_c, self), how)


def cop(air_c: Array, pump: HeatPump) -> Array:
    """`carnot_share` × T / (T_condenser − T_evaporator), from 1 to 8.

    T is the condenser's for heating and the evaporator's for cooling. Each lies 5 K beyond its water or air.
    """
    supply_c = np.interp(air_c, *np.transpose(pump.supply_c)) if isinstance(pump.supply_c, tuple) else pump.supply_c
    side = -1 if pump.cooling else 1
    useful_k = supply_c + side * APPROACH_K + KELVIN
    lift_k = side * (supply_c - air_c) + 2 * APPROACH_K
    return np.clip(pump.carnot_share * useful_k / np.maximum(lift_k, 1e-6), 1, HIGHEST_COP)


@dataclass(frozen=True)
class ColdOutput:
    """The share of rated output: 1 − `loss_a_kelvin` × (7 °C − air), at most 1, and 0 below `lowest_air_c`."""

    loss_a_kelvin: float = 0.025
    lowest_air_c: float = -20.0

    def __call__(self, weather: Weather) -> Modelled:
        (air_c,) = weather.fields(epw.AIR_C)
        share = np.clip(1 - self.loss_a_kelvin * (RATED_AIR_C - air_c), 0, 1) * (air_c >= self.lowest_air_c)
        how = (
            f"output falls by {100 * self.loss_a_kelvin:g}% a kelvin in air below {RATED_AIR_C:g} °C, and stops below "
            f"{self.lowest_air_c:g} °C; lowest {share.min():.0%}, with {counted(int((share == 0).sum()), 'hour')} off"
        )
        return Modelled("Heat pump output", Use("yield"), share, how, "kW/kW")
