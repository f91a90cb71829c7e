"""Stamps that belong to no one year: those of a simulation, with none, and of a typical year, with many."""

from dataclasses import replace

import numpy as np

from mecp_cli.series.findings import Findings
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Ints, year_of
from mecp_cli.series.times.readings import Times
from mecp_cli.series.times.stamps import NO_YEAR

_PLAIN_YEAR, _LEAP_YEAR = 2021, 2020


def on_one_calendar(times: Times, rows: Ints, options: Options, findings: Findings) -> Times:
    """Such stamps are put in a year that has their days, and the others are left as they are."""
    month = times.written.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)
    within = times.written - _first_minute(month)
    is_yearless = year_of(int(np.median(times.written))) == NO_YEAR
    if not is_yearless and not _is_typical(month, within):
        return times
    # The rows may start in any month, and the last stamp may be the next New Year.
    turns = np.r_[0, np.cumsum(-np.round(np.diff(month % 12) / 20).astype(np.int64))]
    turns -= turns.min()
    leap_day = (month % 12 == 1) & (within >= 28 * DAY)
    first = _LEAP_YEAR - int(turns[leap_day][0]) if leap_day.any() else _PLAIN_YEAR
    is_dated = is_yearless and options.clock == "wall" and options.year is not None
    written = _first_minute(((options.year if is_dated and options.year else first) + turns - 1970) * 12 + month % 12)
    written += within
    if np.ptp(written) > 367 * DAY:
        message = "The times have no year, and run over more than one. Keep one year; a simulation's design days"
        findings.refuse(f"{message} come before it and must go.", rows[0], times.column)
    if not is_yearless:
        years = np.unique(month // 12) + 1970
        message = (
            f"The months come from {len(years)} years, {years[0]} to {years[-1]}, and are read as one typical year."
        )
        findings.add("note", message, rows[0], times.column)
    return replace(times, written=written, has_year=is_dated)


def _first_minute(month: Ints) -> Ints:
    return month.astype("datetime64[M]").astype("datetime64[m]").astype(np.int64)


def _is_typical(month: Ints, within: Ints) -> bool:
    """Each of the twelve months is there once, and the year jumps twice or more between them."""
    months = np.unique(month[within >= DAY])
    if len(months) != 12 or len(np.unique(months % 12)) != 12:
        return False
    return bool((np.diff(months) > 1).sum() >= 2)
