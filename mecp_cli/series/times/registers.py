"""A meter's rising register as the use in each step. The rise is taken in standard time, and over all files at once."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.series.findings import moment
from mecp_cli.series.hours.gaps import MOST_FILLED, fill_gaps
from mecp_cli.series.options import LONGEST_GAP_HOURS, Options
from mecp_cli.series.times.clocks import Ints
from mecp_cli.series.times.logs import once_each
from mecp_cli.series.times.readings import Readings
from mecp_cli.words import counted, listing

_STEP_OF_LOG = 5


def rises(readings: Readings, options: Options) -> Readings:
    """Mean use an hour. Where the register went unread, its known rise is shared out over the hours between."""
    step = _STEP_OF_LOG if readings.is_log else int(np.gcd.reduce(np.r_[60, readings.minutes]))
    if len(np.unique(readings.stamp[readings.has_value])) < 2:
        readings.refuse("A register needs two readings or more to show any use. Export the whole year.")
    readings = once_each(readings.take(readings.has_value), options)
    edges = np.arange(readings.stamp[0] // step * step, readings.stamp[-1] + step, step)
    readings.add("note", "The values are meter readings; each step gets the rise since the row before.")
    use = np.column_stack([_use(readings, series, edges, options) for series in range(len(readings.scales))])
    behind = np.minimum(np.searchsorted(readings.stamp, edges[1:]), len(readings.stamp) - 1)
    return replace(readings.take(behind), start=edges[:-1], minutes=np.diff(edges), values=use * 60 / step)


def question_registers(readings: Readings, options: Options) -> None:
    """Amounts that hardly ever fall, and rise by ever other sums, are a register and not the use in each step."""
    for series, scale in enumerate(readings.scales):
        values = readings.values[:, series]
        rise = np.diff(values[~np.isnan(values)])
        up = rise[rise > 0]
        if len(up) <= max(2 if scale.a_step else 20, 50 * (rise < 0).sum()):
            continue
        message = "These values keep rising, as a meter's register does."
        if not options.in_workbook and (scale.a_step or not scale.given) and up.std() > 1e-3 * up.mean():
            readings.refuse(f"{message} Add --cumulative.", series=series)
        if len(up) > 1000 or scale.a_step:
            cure = options.cure("Pass them through mecp series with --cumulative.", "If it is one, add --cumulative.")
            readings.add("warning", f"{message} {cure}", series=series)


def refuse_fall(readings: Readings, series: int) -> None:
    for before in np.flatnonzero(np.diff(readings.values[:, series]) < 0):
        message = (
            "The meter reading falls here. If the meter was changed or started again, add its last reading to all "
            "later ones. If this one reading is wrong, delete it."
        )
        readings.refuse(message, before + 1, series)


def _use(readings: Readings, series: int, edges: Ints, options: Options) -> Array:
    readings = readings.take(~np.isnan(readings.values[:, series]))
    times = readings.stamp
    if len(times) < 2:
        return np.full(len(edges) - 1, np.nan)
    refuse_fall(readings, series)
    use = np.diff(np.interp(edges, times, readings.values[:, series], left=np.nan, right=np.nan))
    step = int(edges[1] - edges[0])
    apart = np.diff(times)
    unread = np.flatnonzero(apart > 60)
    spans = {k: slice((times[k] - edges[0]) // step, -((edges[0] - times[k + 1]) // step)) for k in unread}
    measured = use.copy()
    for span in spans.values():
        measured[span] = np.nan
    shared = unread[apart[unread] <= 60 * options.longest_gap_hours]
    too_many = apart[shared].sum() > MOST_FILLED * np.ptp(times) and options.longest_gap_hours <= LONGEST_GAP_HOURS
    if not shared.size or np.isnan(measured).all() or too_many:
        return measured
    usual = fill_gaps(measured, 60 // step)
    for span in map(spans.__getitem__, shared):
        weights = usual[span] if usual[span].sum() > 0 else np.ones_like(usual[span])
        measured[span] = np.nansum(use[span]) * weights / weights.sum()
    hours = counted(round(float(apart[shared].sum()) / 60, 2), "hour")
    dates = listing([f"{moment(times[k])} to {moment(times[k + 1])}" for k in shared], 20)
    message = (
        f"The register was not read for {hours}: {dates}. Its rise in that time is known and was kept; how it is "
        "shared among the hours is estimated from the readings around them or a week away."
    )
    readings.add("warning", message, shared[0] + 1, series)
    return measured
