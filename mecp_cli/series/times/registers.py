"""A meter's rising register as the use in each step. The rise is taken in standard time, and over all files at once."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import Findings, moment
from mecp_cli.series.hours.gaps import MOST_FILLED, fill_gaps
from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
from mecp_cli.series.times import logs
from mecp_cli.series.times.clocks import Ints
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing


def rises(readings: Readings, options: Options, findings: Findings) -> Readings:
    """Mean use an hour. Where the register went unread, its known rise is shared out over the hours between."""
    step = logs.STEP if readings.uneven else int(np.gcd.reduce(np.concatenate([[60], readings.minutes])))
    if not readings.has_value.any():
        return readings
    readings, instant = logs.in_order(readings.take(readings.has_value), options)
    if len(instant) < 2:
        findings.refuse("A register needs two readings or more to show any use. Export the whole year.")
    edges = logs.grid(int(instant[0]), int(instant[-1]), step, findings)
    findings.add("note", "The values are meter readings; each step gets the rise since the row before.")
    use = [_use(readings, series, instant, edges, options) for series in range(readings.values.shape[1])]
    behind = np.minimum(np.searchsorted(instant, edges[1:]), len(instant) - 1)
    return logs.on_grid(readings, behind, edges, np.column_stack(use) * 60 / step)


def refuse_register(readings: Readings, name: str, series: int) -> None:
    """Amounts that hardly ever fall, and rise by ever other sums, are a register and not the use in each step."""
    values = readings.values[:, series]
    rise = np.diff(values[~np.isnan(values)])
    up = rise[rise > 0]
    if readings.amounts[series] and len(up) > max(1000, 50 * (rise < 0).sum()) and up.std() > 1e-3 * up.mean():
        source, row, column = readings.where(0, series)
        source.refuse(f"{name} keeps rising, as a meter's register does. Add --cumulative.", row, column)


def _use(readings: Readings, series: int, instant: Ints, edges: Ints, options: Options) -> Array:
    read = np.flatnonzero(~np.isnan(readings.values[:, series]))
    if len(read) < 2:
        return np.full(len(edges) - 1, np.nan)
    times, level, step = instant[read], readings.values[read, series], int(edges[1] - edges[0])
    if (fell := np.flatnonzero(np.diff(level) < 0)).size:
        source, row, column = readings.where(read[fell[0] + 1], series)
        message = (
            "The meter reading falls here. If the meter was changed or started again, add its last reading to all "
            "later ones. If this one reading is wrong, delete it."
        )
        source.refuse(message, row, column)
    use = np.diff(np.interp(edges, times, level, left=np.nan, right=np.nan))
    apart = np.diff(times)
    unread = np.flatnonzero(apart > 60)
    spans = [slice((times[k] - edges[0]) // step, -((edges[0] - times[k + 1]) // step)) for k in unread]
    measured = use.copy()
    for span in spans:
        measured[span] = np.nan
    shared = apart[unread] <= 60 * options.longest_gap_hours
    too_many = apart[unread[shared]].sum() > MOST_FILLED * (times[-1] - times[0])
    if not shared.any() or np.isnan(measured).all() or (too_many and options.longest_gap_hours <= LONGEST_GAP_HOURS):
        return measured
    usual = fill_gaps(measured, 60 // step)
    for span in (span for span, is_shared in zip(spans, shared, strict=True) if is_shared):
        weights = usual[span] if usual[span].sum() > 0 else np.ones_like(usual[span])
        measured[span] = np.nansum(use[span]) * weights / weights.sum()
    _tell_unread(readings, series, read, times, unread[shared])
    return measured


def _tell_unread(readings: Readings, series: int, read: Ints, times: Ints, unread: Ints) -> None:
    hours = counted(round(float(np.diff(times)[unread].sum()) / 60, 2), "hour")
    dates = listing([f"{moment(times[k])} to {moment(times[k + 1])}" for k in unread], 20)
    source, row, column = readings.where(read[unread[0] + 1], series)
    message = (
        f"The register was not read for {hours}: {dates}. Its rise in that time is known and was kept; how it is "
        "shared among the hours is estimated from the readings around them or a week away."
    )
    source.add("warning", message, row, column)
