"""A meter that is read once a day, or less often, has no hours to give. Its days are handed on as bills."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.files.sources import DailyAmounts, Source
from mecp_cli.series.findings import FOR_BILLS
from mecp_cli.series.options import Options
from mecp_cli.series.times.clocks import DAY, Ints, as_datetime
from mecp_cli.series.times.readings import Readings
from mecp_cli.series.times.registers import refuse_fall

ABOUT_A_DAY = 20 * 60


def refuse_days(readings: Readings, options: Options) -> None:
    """Raises DailyAmounts. A log may repeat a register's last reading in every row until the next."""
    is_daily = readings.minutes == DAY
    if is_daily.any() and not is_daily.all():
        message = "These readings are a day or more apart, and those of other files are not. Export them all alike."
        readings.refuse(message, is_daily.argmax())
    readings = readings.take(np.flatnonzero(~np.isnan(readings.values).any(axis=1)))
    values = readings.values.sum(axis=1)
    if options.cumulative:
        changes = readings.stamp[1:][np.diff(values) != 0]
        is_held = len(changes) > 1 and np.median(np.diff(changes)) >= ABOUT_A_DAY
        if len(changes) and (is_held or is_daily.any()):
            _from_register(readings, changes)
    elif len(values) > 1 and is_daily.any():
        is_midnight = readings.marks == "end" or readings.offset is not None
        days = (readings.start + DAY // 2 * is_midnight) // DAY - (readings.marks == "end")
        if np.median(np.diff(days)) > 1:
            readings.refuse(f"The amounts are days apart. Give a row for each, under From and To. {FOR_BILLS}")
        _hand_on(readings, days, days, values)


def _from_register(readings: Readings, changes: Ints) -> None:
    """A day runs from one reading to the next, and has the date on which most of it lies."""
    for series in range(len(readings.scales)):
        refuse_fall(readings, series)
    usual_time = np.bincount(changes % DAY).argmax()
    is_read = np.isin(readings.stamp, changes) | (readings.stamp % DAY == usual_time) | (readings.minutes == DAY)
    is_read[0] = True
    days = (readings.stamp - usual_time + DAY // 2) // DAY + (usual_time > DAY // 2)
    read = np.flatnonzero(is_read)
    read = read[np.r_[np.diff(days[read]) > 0, True]]
    rises = np.diff(readings.values[read].sum(axis=1))
    _hand_on(readings.take(read[1:]), days[read[:-1]], days[read[1:]] - 1, rises)


def _hand_on(readings: Readings, firsts: Ints, lasts: Ints, amounts: Array) -> None:
    dates = ([as_datetime(day * DAY) for day in days] for days in (firsts, lasts))
    header = ("From", "To", f"Use ({readings.scales[0].use.carrier_unit})")
    places = ["the header", *map(readings.place, range(len(amounts)))]
    grid = [header, *zip(*dates, amounts.tolist(), strict=True)]
    raise DailyAmounts(Source(readings.sources[0].source, grid, None, places))
