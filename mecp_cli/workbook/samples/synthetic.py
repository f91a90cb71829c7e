"""A synthetic year of a university campus in Ancona, from a fixed seed.

Only the annual sums, the peaks, the day of the heat peak and the cooling season come from the paper. The shapes are
invented: teaching days, weekends, holidays and closures, over made-up weather.
"""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.series.summary import hour_starts

YEAR = 2019
HOLIDAYS = {
    (1, 1): "New Year", (1, 6): "Epiphany", (4, 22): "Easter Monday", (4, 25): "Liberation Day",
    (5, 1): "Labour Day", (6, 2): "Republic Day", (8, 15): "Assumption", (11, 1): "All Saints",
    (12, 8): "Immaculate Conception", (12, 25): "Christmas", (12, 26): "St Stephen",
}  # fmt: skip
STAMPS = hour_starts(YEAR)

_SEED = 2019
_DAY, _HOUR = np.divmod(np.arange(HOURS_A_YEAR), 24)
_LATITUDE, _LONGITUDE, _TILT = 43.6, 13.5, 30.0


@dataclass(frozen=True, eq=False)
class CampusYear:
    electricity_kw: Array
    heat_kw: Array
    cooling_kw: Array
    pv_kw_per_kwp: Array
    collector_kw_per_kw: Array


def campus_year() -> CampusYear:
    random = np.random.RandomState(_SEED)  # the one NumPy stream that never changes between releases
    season = -np.cos(2 * np.pi * (_DAY - 20) / 365)
    clearness = np.clip(0.62 + 0.17 * season + 0.27 * _spells(random, 0.45)[_DAY], 0.05, 1.0)
    swing = (2 + 3 * clearness) * np.cos(2 * np.pi * (_HOUR - 15) / 24)
    temperature = 15.5 + 9.5 * season + 2.2 * np.interp(_DAY + _HOUR / 24, range(365), _spells(random, 0.8)) + swing
    use = _use()
    jitter = 1 + 0.025 * random.standard_normal((3, HOURS_A_YEAR))
    light = _light(clearness, random)
    return CampusYear(
        electricity_kw=_fit(_electricity(use, temperature) * jitter[0], 5e6, 1370),
        heat_kw=_fit(_heat(use, temperature) * jitter[1], 4e6, 4400),
        cooling_kw=_fit(_cooling(use, temperature) * jitter[2], 0.5e6, 1300),
        pv_kw_per_kwp=_pv(light, temperature),
        collector_kw_per_kw=_collector(light, temperature),
    )


def _spells(random: np.random.RandomState, memory: float) -> Array:
    """A value a day with unit spread, each day remembering the one before."""
    values = random.standard_normal(365)
    for day in range(1, 365):
        values[day] = memory * values[day - 1] + (1 - memory**2) ** 0.5 * values[day]
    return values


def _between(first: tuple[int, int], last: tuple[int, int]) -> Array:
    """1 in the hours from one (month, day) to another, both included."""
    return np.array([first <= (stamp.month, stamp.day) <= last for stamp in STAMPS], float)


def _use() -> Array:
    """How full the campus is on each hour's day: 1 on a teaching day, 0 when closed."""
    by_weekday = np.array([(1, 1, 1, 1, 0.9, 0.25, 0)[stamp.weekday()] for stamp in STAMPS])
    holiday = np.array([(stamp.month, stamp.day) in HOLIDAYS for stamp in STAMPS])
    closed = _between((1, 1), (1, 3)) + _between((8, 10), (8, 20)) + _between((12, 24), (12, 31))
    return by_weekday * ~holiday * (1 - closed) * (1 - 0.25 * _between((7, 25), (9, 10)))


def _daily(hours: list[int], levels: list[float]) -> Array:
    return np.interp(_HOUR, hours, levels)


def _electricity(use: Array, temperature: Array) -> Array:
    people = use * _daily([5, 7, 9, 11, 13, 15, 18, 21], [0, 0.25, 0.85, 1, 0.92, 0.97, 0.55, 0])
    fans_and_lights = 0.03 * np.maximum(temperature - 22, 0) + 0.012 * np.maximum(12 - temperature, 0)
    return 0.62 + people * (1 + fans_and_lights)


def _heat(use: Array, temperature: Array) -> Array:
    """Heating runs from November to mid-April, and has to warm cold buildings on the first day after Christmas."""
    running = 0.1 + np.sqrt(use) * _daily([4, 6, 8, 11, 17, 20], [0, 0.9, 1, 0.85, 0.8, 0])
    load = np.maximum(19 - temperature, 1) * running * (1 - _between((4, 16), (10, 31)))
    rebound = _between((1, 4), (1, 4)) * _daily([4, 7, 10, 18, 20], [0, 1.15, 0.95, 0.7, 0])
    return np.maximum(load, rebound * load.max())


def _cooling(use: Array, temperature: Array) -> Array:
    running = 0.04 + use * _daily([6, 9, 17, 20], [0, 1, 1, 0])
    return np.maximum(temperature - 18, 0) * running * _between((7, 1), (9, 30))


def _fit(shape: Array, annual_kwh: float, peak_kw: float) -> Array:
    """The shape, raised to the power that gives this sum under this peak."""
    low, high = 0.2, 5.0
    for _ in range(50):
        power = (low + high) / 2
        values = peak_kw * (shape / shape.max()) ** power
        low, high = (power, high) if values.sum() > annual_kwh else (low, power)
    return values.round(1)


def _light(clearness: Array, random: np.random.RandomState) -> Array:
    """kW a m2 on a south-facing slope, under the sun's true path."""
    declination = np.radians(23.45) * np.sin(2 * np.pi * (_DAY + 285) / 365)
    angle = np.radians(15 * (_HOUR + 0.5 - 12) + _LONGITUDE - 15)

    def facing(latitude: float) -> Array:
        tilt = np.radians(latitude)
        return np.maximum(np.sin(tilt) * np.sin(declination) + np.cos(tilt) * np.cos(declination) * np.cos(angle), 0)

    height = facing(_LATITUDE)
    sky = np.clip(clearness + 0.3 * (1 - clearness) * random.standard_normal(HOURS_A_YEAR), 0, 1)
    beam = 1.353 * 0.7 ** (np.maximum(height, 0.01) ** -0.678) * sky
    return beam * facing(_LATITUDE - _TILT) * (height > 0) + height * (0.25 - 0.15 * sky)


def _pv(light: Array, temperature: Array) -> Array:
    """Scaled to 1,300 kWh a kWp."""
    output = light * (1 - 0.004 * (temperature + 28 * light - 25))
    return (output * 1300 / output.sum()).round(4)


def _collector(light: Array, temperature: Array) -> Array:
    """Flat plates at 65 °C that take in 78% of the light and lose 3 W a m2 and degree, rated at 0.7 kW a m2."""
    return (np.maximum(0.78 * light - 0.003 * (65 - temperature), 0) / 0.7).round(4)
