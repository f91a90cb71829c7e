"""The figures by which a user can tell that a series is the one meant, and doubts about it."""

import datetime as dt

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.problems import Problem
from mecp_cli.series.loose import Series
from mecp_cli.series.times.clocks import dates_of
from mecp_cli.words import counted, day_of

_SPIKE = 5


def hour_starts(year: int) -> list[dt.datetime]:
    """The 8,760 hours of `year`, without 29 February."""
    return [dt.datetime.combine(date, dt.time(hour)) for date in dates_of(year) for hour in range(24)]


def figures(series: Series) -> str:
    values = series.values
    use = series.use
    unit = f" {series.unit}" if series.unit else "" if use is None or use.kind == "efficiency" else f" {use.unit}"
    peak = f"{_figure(values.max())}{unit} on {_when(values.argmax())}"
    if use and use.kind in ("load", "yield"):
        a_size = f"{values.sum():,.1f} kWh/{unit.partition('/')[2]}"
        total = f"{values.sum():,.0f} {use.carrier_unit}" if use.kind == "load" else a_size
        return f"{total} a year; peak {peak}"
    negative = f"; {counted(int((values < 0).sum()), 'hour')} below zero" if values.min() < 0 else ""
    return f"mean {_figure(values.mean())}{unit}; lowest {_figure(values.min())}; highest {peak}{negative}"


def doubts(series: Series) -> list[Problem]:
    """What is legal and probably wrong. `mecp check` looks again, with the whole workbook in view."""
    values = series.values
    kind = series.use and series.use.kind
    messages = []
    if not values.any():
        messages.append("Every value is zero. Check that this is the right column.")
    if kind == "load" and _follows_the_sun(values):
        messages.append("This looks like the output of a PV plant. To get its yield, give the plant's size with --kwp.")
    elif kind in ("load", "yield") and values.min() < 0:
        messages.append(
            f"The value is below zero in {counted(int((values < 0).sum()), 'hour')}, and lowest on "
            f"{_when(values.argmin())}. Check for export to the grid, or a code for a missing reading."
        )
    if kind == "load" and values.max() > _SPIKE * np.quantile(values, 0.995) > 0:
        messages.append(
            f"The peak on {_when(values.argmax())} is over {_SPIKE} times any usual hour, and would size "
            "the plant. Check that it is not a fault of the meter."
        )
    if kind == "yield" and values.max() > 1.2:
        messages.append("The yield is over 1.2 kW a kWp. Check the unit and the plant's size (--unit, --kwp).")
    return [Problem("warning", None, None, message) for message in messages]


def _follows_the_sun(values: Array) -> bool:
    """Nothing, or a little standby use, on every night, and output on almost every day of the week."""
    days = values.reshape(-1, 24)
    nights = days[:, [0, 1, 2, 23]]
    is_dark = nights.max() <= 0 and values.min() >= -0.05 * values.max()
    return bool(is_dark and (days[:, 10:15].max(axis=1) > 0).mean() > 0.9)


def _figure(value: float) -> str:
    return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.5g}"


def _when(hour: np.intp) -> str:
    return f"{day_of(int(hour), short=True)} {hour % 24:02}:00"
