"""A weather file's clock, checked against the sun in its own irradiance.

On clear days the light is centred on solar noon, which gives the time to within some ten minutes. Global = direct ×
cos(zenith) + diffuse gives it to the minute, but only counts where it agrees: some files have a right clock and a
direct irradiance that was computed for the wrong moment.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.times.clocks import Ints
from mecp_cli.series.weather.epw import Site

_CLOSE = 0.05
"""The largest misfit, as a share of the global irradiance, at which the three fields are taken to agree."""
_FEWEST_MINUTES = 10
"""Hourly means of a sun that moves do not give the time more closely."""
_ROUGH_MINUTES = 20
"""Haze or a horizon moves the middle of a clear day's light by less."""
_UNSTEADY_MINUTES = 45
_PARTS = 12


@dataclass(frozen=True)
class SunClock:
    """The light of each row belongs `late` minutes after the middle of the hour that the file gives it.

    `steady` is false if that differs within the year, as with summer time.
    """

    late: int
    steady: bool = True


def read_sun_clock(site: Site, ghi: Array, dni: Array, dhi: Array) -> SunClock | None:
    """None if there is too little light to tell. NaN is a missing value."""
    lit = np.nan_to_num(ghi)
    if np.count_nonzero(lit) < HOURS_A_YEAR / 10:
        return None
    hours = np.arange(HOURS_A_YEAR)
    fortnights = np.array_split(lit.reshape(-1, 24), 2 * _PARTS)
    clear = np.concatenate([np.tile(days.max(axis=0), len(days)) for days in fortnights])
    rough = _by_middle(site, clear, hours)
    parts = [part for part in np.array_split(hours, _PARTS) if np.count_nonzero(lit[part]) > len(part) / 10]
    fits = [_by_sum(site, ghi, dni, dhi, part, rough) for part in parts]
    found = [fit for fit in fits if fit is not None]
    if 2 * len(found) > len(parts) and abs(np.median(found) - rough) < 0.75 * _ROUGH_MINUTES:
        late = round(float(np.median(found)))
        return SunClock(late if abs(late) >= _FEWEST_MINUTES else 0, _is_steady(found))
    late = 30 * round(rough / 30) if abs(rough) >= _ROUGH_MINUTES else 0
    return SunClock(late, _is_steady([rough + _wrapped(_by_middle(site, clear, part) - rough) for part in parts]))


def cos_zenith(site: Site, hours: Array) -> Array:
    """At `hours` since New Year on the file's clock, by Spencer's series, to within about a minute of time.

    pvlib does the same for PV yield, but is slow to load, and air temperature needs the check too.
    """
    angle = 2 * np.pi * (hours - site.utc_offset_h - 12) / HOURS_A_YEAR
    declination = 0.006918 + sum(
        a * np.cos(k * angle) + b * np.sin(k * angle)
        for k, a, b in ((1, -0.399912, 0.070257), (2, -0.006758, 0.000907), (3, -0.002697, 0.00148))
    )
    latitude = np.radians(site.latitude)
    overhead = np.cos(latitude) * np.cos(declination) * np.cos(_hour_angle(site, hours))
    return np.asarray(np.maximum(np.sin(latitude) * np.sin(declination) + overhead, 0))


def _hour_angle(site: Site, hours: Array) -> Array:
    utc = hours - site.utc_offset_h
    angle = 2 * np.pi * (utc - 12) / HOURS_A_YEAR
    equation_of_time = 0.0000075 + sum(
        a * np.cos(k * angle) + b * np.sin(k * angle)
        for k, a, b in ((1, 0.001868, -0.032077), (2, -0.014615, -0.040849))
    )
    return np.asarray(np.radians(15 * (utc - 12) + site.longitude) + equation_of_time)


def _by_middle(site: Site, ghi: Array, hours: Ints) -> float:
    """The minutes by which the middle of the light comes before solar noon."""
    middle = np.angle(np.sum(ghi[hours] * np.exp(1j * _hour_angle(site, hours.astype(float) + 0.5))))
    return float(-middle / (2 * np.pi) * 1440)


def _by_sum(site: Site, ghi: Array, dni: Array, dhi: Array, hours: Ints, near: float) -> int | None:
    """The minutes at which the three fields agree, if they do and direct light is strong enough to tell."""
    hours = hours[~np.isnan(ghi + dni + dhi)[hours] & (np.nan_to_num(ghi[hours]) > 0)]
    beam = ghi[hours] - dhi[hours]
    if beam.sum() <= 0.1 * ghi[hours].sum():
        return None
    tried = round(near) + np.arange(-90, 91)
    misfit = np.abs(dni[hours] * cos_zenith(site, hours + 0.5 + tried[:, None] / 60) - beam).sum(axis=1)
    return int(tried[misfit.argmin()]) if misfit.min() < _CLOSE * ghi[hours].sum() else None


def _is_steady(minutes: Sequence[float]) -> bool:
    """One odd month is let pass at either end."""
    return len(minutes) < 4 or bool(np.ptp(np.sort(minutes)[1:-1]) < _UNSTEADY_MINUTES)


def _wrapped(minutes: float) -> float:
    return (minutes + 720) % 1440 - 720
