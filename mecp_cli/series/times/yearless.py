"""Stamps that belong to no one year: those of a simulation, with none, and of a typical year, with many."""

from dataclasses import replace

import numpy as np

from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Ints, year_of
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.stamps import NO_YEAR

_PLAIN_YEAR = 2021
_LEAP_YEAR = 2020


def on_one_calendar(times: Readings, options: Options) -> Readings:
    """Such stamps are put in a year that has their days, and the others are left as they are."""
    month = times.start.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)
    within = times.start - _first_minute(month)
    is_yearless = year_of(int(np.median(times.start))) == NO_YEAR
    if times.counted or not (is_yearless or _is_typical(month)):
        return times
    # The rows may start in any month, and the last stamp may be the next New Year.
    turns = np.r_[0, np.cumsum(-np.round(np.diff(month % 12) / 20).astype(np.int64))]
    turns -= turns.min()
    leap_day = (month % 12 == 1) & (within >= 28 * DAY)
    first = _LEAP_YEAR - int(turns[leap_day][0]) if leap_day.any() else _PLAIN_YEAR
    told = options.year if is_yearless and options.clock == "wall" else None
    written = _first_minute(((told or first) + turns - 1970) * 12 + month % 12) + within
    if np.ptp(written) > 367 * DAY:
        message = "The times have no year, and run over more than one. Keep one year; a simulation's design days"
        times.refuse(f"{message} come before it and must go.")
    if not is_yearless:
        years = np.unique(month // 12) + 1970
        span = f"{len(years)} years, {years[0]} to {years[-1]}"
        times.add("note", f"The months come from {span}, and are read as one typical year.")
    return replace(times, start=written, has_year=told is not None)


def _first_minute(month: Ints) -> Ints:
    return month.astype("datetime64[M]").astype("datetime64[m]").astype(np.int64)


def _is_typical(month: Ints) -> bool:
    """Each of the twelve months is there once, and the year jumps twice or more between them."""
    months, counts = np.unique(month, return_counts=True)
    months = months[counts > counts.max() / 4]  # not the hours that a change of zone takes over a month's edge
    return len(months) == len(np.unique(months % 12)) == 12 and bool((np.diff(months) > 1).sum() >= 2)
