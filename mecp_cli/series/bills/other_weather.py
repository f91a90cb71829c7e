"""An hourly demand for heat or cooling in other weather, by the building that its months' sums show."""

import numpy as np

from mecp_cli.case.inputs import DAYS_A_MONTH, Array
from mecp_cli.series.bills import shapes
from mecp_cli.series.bills.coverage import Span
from mecp_cli.series.bills.site_calendar import SiteCalendar

_FOLLOWS = 0.8
"""The correlation from which the demand's cold and warm spells are taken to be those of the weather file."""


def in_other_weather(kw: Array, is_heat: bool, calendar: SiteCalendar, usual_c: Array, other_c: Array) -> Array:
    """Each hour is scaled as the model's is, or each month where the hours were measured in yet other weather."""
    by_day = kw.reshape(-1, 24)
    months = np.split(np.arange(len(by_day)), np.cumsum(DAYS_A_MONTH)[:-1])
    spans = [Span(float(by_day[days].sum()), days, days) for days in months]
    model = shapes.heat if is_heat else shapes.cooling
    shape = model(shapes.BUILDINGS["mixed"], calendar, usual_c.reshape(-1, 24), spans)
    usual = shape.whole
    other = shape.whole_in(other_c.reshape(-1, 24))
    if _follows(by_day.sum(axis=1), shapes.scaled(shape, spans).whole.sum(axis=1)):
        return kw * (other / usual).ravel()
    factors = [other[days].sum() / usual[days].sum() for days in months]
    return kw * np.repeat(factors, 24 * np.array(DAYS_A_MONTH))


def _follows(kwh: Array, modelled: Array) -> bool:
    """Over a week, which evens out the working days, and apart from the season."""

    def spells(daily: Array) -> Array:
        week, season = (np.mean([np.roll(daily, k) for k in range(-half, half + 1)], axis=0) for half in (3, 17))
        return week - season

    one, other = spells(kwh), spells(modelled)
    return bool(one @ other > _FOLLOWS * np.linalg.norm(one) * np.linalg.norm(other))
