"""A synthetic load in which every hour differs from its neighbours, so that any shift shows."""

import datetime as dt
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

LOAD = np.random.default_rng(0).integers(400, 6000, 8760) / 4
HOUR = dt.timedelta(hours=1)


@cache
def starts(minutes=60, first=dt.datetime(2023, 1, 1), days=365):
    return [first + dt.timedelta(minutes=minutes * k) for k in range(days * 1440 // minutes)]


@cache
def wall(zone, minutes=60, later=0):
    """The zone's wall-clock times for the steps of 2023 in its standard time, each taken `later` minutes on."""
    zone = ZoneInfo(zone)
    standard = dt.timezone(min(zone.utcoffset(dt.datetime(2023, month, 15)) for month in (1, 7)))
    shift = dt.timedelta(minutes=later)
    return [(time + shift).replace(tzinfo=standard).astimezone(zone) for time in starts(minutes)]


def lines(form="{t!s:.16},{v}", header="Time,Load (kW)", times=None, values=LOAD, comma=False):
    """`form` may use the time `t`, the time an hour on `e`, the hour's number from 1 `n` and the value `v`."""
    rows = [
        form.format(t=t, e=t + HOUR, n=t.hour + 1, v=str(v).replace(".", ",") if comma else v)
        for t, v in zip(times or starts(), values.tolist(), strict=True)
    ]
    return rows if header is None else [header, *rows]


def by_day(times, values):
    days = {}
    for time, value in zip(times, values.tolist(), strict=True):
        days.setdefault(time.date(), []).append(value)
    return days


def same(result, times=1):
    assert result.values is not None, result.said
    np.testing.assert_allclose(result.values, LOAD * times, rtol=1e-9)
    return result
