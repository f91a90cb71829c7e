"""How a demand is spread over the year's hours, before it is scaled to each bill. Arrays are 365 days by 24 hours."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.bills import bdew
from mecp_cli.series.bills.coverage import Span
from mecp_cli.series.bills.site_calendar import SiteCalendar
from mecp_cli.series.times.clocks import DAYS

_HEATED_BELOW_C = 15.0
_OFF_SEASON_DAYS = 55
"""About two bills: enough to even out a holiday."""
_OFF_SEASON_SHARE = 0.4
"""Bills show an off season if the weather calls for less than this share of the year's mean in them."""
_BALANCE_C, _USUAL_BALANCE_C = range(10, 25), 18
_FEWEST_TO_FIT = 6
_SOFTNESS_K = 2.0
"""Rooms start to need cooling over a few degrees, so that a mild month's bill does not fall on its one warm hour."""
_RIVALS = ("mixed", "hospital", "workshop")
"""Bills can tell how much weekends and holidays take off: some, next to none, or most. They tell no more."""
_CLEARLY_BETTER = 0.7
"""Twelve bills are weak evidence, so a rival must leave under this share of the usual type's misfit."""
_FEWEST_WITH_WEATHER = 300
"""Monthly bills for heat or cooling show the weather, which drowns the week. Daily amounts show both."""
_CAMPUS_KW = 5000
"""A mean load beyond one building's. Such a site usually runs round the clock."""
_MILD_C, _WARM_C = 8.0, 25.0


@dataclass(frozen=True)
class Building:
    """The names of its BDEW profiles."""

    electricity: str
    heat: str


BUILDINGS = {
    "mixed": Building("G25", "GHD"),
    "office": Building("G25", "GKO"),
    "school": Building("G25", "GKO"),
    "housing": Building("H25", "MFH"),
    "hospital": Building("G3", "GBH"),
    "care-home": Building("G3", "GBH"),
    "hotel": Building("G2", "GBH"),
    "retail": Building("G4", "GHA"),
    "supermarket": Building("G3", "GHA"),
    "sports-hall": Building("G2", "GBD"),
    "industry": Building("G3", "GMK"),
    "workshop": Building("G1", "GMK"),
}


@dataclass(frozen=True, eq=False)
class Shape:
    """`base` is needed in any weather, as hot water is. `from_bills` says that the bills gave its share.

    `in_air` gives what `by_weather` would be in other air, if it follows the air at all.
    """

    base: Array
    by_weather: Array
    from_bills: bool = False
    in_air: Callable[[Array], Array] | None = None

    @property
    def whole(self) -> Array:
        return self.base + self.by_weather

    def whole_in(self, air_c: Array) -> Array:
        return self.whole if self.in_air is None else self.base + self.in_air(air_c)

    def following(self, rooms: Callable[[Array], Array], air_c: Array) -> "Shape":
        """Its `by_weather` is a multiple of what the `rooms` need in this air."""
        times = self.by_weather.sum() / rooms(air_c).sum()
        return replace(self, in_air=lambda other_c: times * rooms(other_c))


def electricity(building: Building, calendar: SiteCalendar, air_c: Array | None) -> Shape:
    """Where January is the warm season, the German year is turned by half."""
    is_south = air_c is not None and air_c[:31].mean() > air_c[181:212].mean()
    days = (np.arange(DAYS) + DAYS // 2 * is_south) % DAYS
    hours = calendar.in_standard_time(bdew.electricity(building.electricity, days, calendar.weekdays))
    return Shape(hours, np.zeros_like(hours))


def heat(building: Building, calendar: SiteCalendar, air_c: Array | None, spans: Sequence[Span]) -> Shape:
    def by_hour(felt_c: Array) -> Array:
        return calendar.in_standard_time(bdew.heat_by_hour(building.heat, felt_c, calendar.weekdays))

    if air_c is None:
        hours = by_hour(np.full(DAYS, _MILD_C))
        return Shape(hours, np.zeros_like(hours))
    coldest_c = min(_felt(air_c).min(), 0.0)

    def rooms(air_c: Array) -> Array:
        """BDEW's curve levels off in frost, and a building's losses do not. Past the coldest billed day they count."""
        felt_c = _felt(air_c)
        beyond = np.maximum((_HEATED_BELOW_C - felt_c) / (_HEATED_BELOW_C - coldest_c), 1.0)
        by_day = beyond * bdew.heat_by_day(building.heat, np.maximum(felt_c, coldest_c))[0]
        return by_day[:, None] * by_hour(felt_c)

    _, usual_water = bdew.heat_by_day(building.heat, _felt(air_c))
    water = by_hour(np.full(DAYS, _WARM_C))
    return (_split(water, rooms(air_c), spans) or Shape(usual_water * water, rooms(air_c))).following(rooms, air_c)


def cooling(building: Building, calendar: SiteCalendar, air_c: Array | None, spans: Sequence[Span]) -> Shape:
    """Degree hours times the building's activity, above the balance temperature that suits the bills best."""
    activity = electricity(building, calendar, air_c).base
    if air_c is None:
        return Shape(activity, np.zeros_like(activity))

    def above(balance_c: float) -> Shape:
        def rooms(air_c: Array) -> Array:
            warmth_c = (air_c + _felt(air_c)[:, None]) / 2
            return activity * np.logaddexp(0, (warmth_c - balance_c) / _SOFTNESS_K)

        kw = rooms(air_c)
        return (_split(np.ones_like(kw), kw, spans) or Shape(np.zeros_like(kw), kw)).following(rooms, air_c)

    def misfit(shape: Shape) -> float:
        billed, made = np.array([span.kwh for span in spans]), _by_bill(shape.whole, spans)
        return float(np.square(made * billed.sum() / made.sum() - billed).sum())

    return min(map(above, _BALANCE_C if len(spans) >= _FEWEST_TO_FIT else [_USUAL_BALANCE_C]), key=misfit)


def likeliest_building(
    shape_of: Callable[[Building], Shape], calendar: SiteCalendar, spans: Sequence[Span], is_electric: bool
) -> str:
    """The type whose working days, holidays and weather best explain how each bill differs from its two neighbours."""
    billed = np.array([span.kwh for span in spans])
    usual = "hospital" if is_electric and billed.sum() > _CAMPUS_KW * 24 * DAYS else "mixed"
    if len(spans) < (_FEWEST_TO_FIT if is_electric else _FEWEST_WITH_WEATHER):
        return usual

    def unexplained(hours: Array) -> float:
        made = _by_bill(hours, spans)
        level = billed / made
        kwh = (level - (np.roll(level, 1) + np.roll(level, -1)) / 2) * made
        return round(float(np.linalg.norm(kwh) / billed.sum()), 9)

    def misfit(name: str) -> float:
        """A profile's seasons are Germany's, and need not be the site's."""
        shape = shape_of(BUILDINGS[name])
        week = np.array([shape.base[calendar.weekdays == day].mean(axis=0) for day in range(7)])
        least = min(unexplained(shape.whole), unexplained(week[calendar.weekdays] + shape.by_weather))
        return least * _CLEARLY_BETTER if name == usual else least

    return min([usual, *(name for name in _RIVALS if name != usual)], key=misfit)


def scaled(shape: Shape, spans: Sequence[Span]) -> Shape:
    """Each bill's days add up to that bill."""
    factors = np.zeros((DAYS, 1))
    for span, made in zip(spans, _by_bill(shape.whole, spans), strict=True):
        factors[span.days] = span.kwh / made
    return Shape(shape.base * factors, shape.by_weather * factors, shape.from_bills)


def _felt(air_c: Array) -> Array:
    """A building lags the weather: (T_today + T_yesterday / 2 + ... / 4 + ... / 8) / 1.875, as BDEW has it."""
    return np.asarray(sum(np.roll(air_c.mean(axis=1), ago) / 2**ago for ago in range(4)) / 1.875)


def _by_bill(hours: Array, spans: Sequence[Span]) -> Array:
    daily = hours.sum(axis=1)
    return np.array([daily[span.billed].sum() for span in spans])


def _split(base: Array, by_weather: Array, spans: Sequence[Span]) -> Shape | None:
    """The mix of the two that meets both the off season's bills and the whole year's. None without an off season."""
    bills = np.column_stack([_by_bill(base, spans), _by_bill(by_weather, spans), [span.kwh for span in spans]])
    order = np.argsort(bills[:, 1] / bills[:, 0], kind="stable")
    enough = np.searchsorted(np.cumsum([len(spans[k].billed) for k in order]), _OFF_SEASON_DAYS) + 1
    off, year = bills[order[:enough]].sum(axis=0), bills.sum(axis=0)
    base_off, weather_off, billed_off = off / year
    if weather_off > _OFF_SEASON_SHARE * base_off:
        return None
    share = np.clip((billed_off - weather_off) / (base_off - weather_off), 0, 1)
    return Shape(share * base / year[0], (1 - share) * by_weather / year[1], from_bills=True)
