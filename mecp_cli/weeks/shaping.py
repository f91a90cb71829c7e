"""The hours of a representative week: measured or averaged, then scaled to the sums of the blocks it stands for."""

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.weeks.grouping import Group, Grouping
from mecp_cli.weeks.week import HOURS_A_WEEK, MONTH_OF_HOUR, Week, block_hours, measured_week

_MOST_STRETCH = 3.0


def shape_weeks(case: Case, grouping: Grouping) -> tuple[Week, ...]:
    return tuple(shape_week(case, group) for group in grouping)


def shape_week(case: Case, group: Group) -> Week:
    """Demands and yields keep their sums; prices and efficiencies stay as they were."""
    if len(group.members) == 1:
        return measured_week(case, group.members[0], group.role)
    spans = [block_hours(block) for block in group.members]
    scaled, series = _energy_series(case), {}
    for name, values in case.series.items():
        centroid = np.mean([values[span][:HOURS_A_WEEK] for span in spans], axis=0)
        shape = centroid if group.block is None else values[block_hours(group.block)][:HOURS_A_WEEK]
        if name in scaled:
            hours = np.concatenate([values[span] for span in spans])
            far = abs(shape.mean()) * _MOST_STRETCH < abs(hours.mean())  # such as a week with no cooling in it
            shape = _with_mean(centroid if far else shape, hours.mean(), hours.max())
        series[name] = shape
    months = np.zeros((12, HOURS_A_WEEK), bool)
    months[[MONTH_OF_HOUR[span.start + HOURS_A_WEEK // 2] for span in spans]] = True
    weight = sum(span.stop - span.start for span in spans) / HOURS_A_WEEK
    return Week(group.role, group.block, group.members, weight, HOURS_A_WEEK, series, months)


def _energy_series(case: Case) -> set[str | None]:
    demands = [carrier.demand_kw for carrier in case.carriers]
    yields = [device.profile for device in case.devices if device.input is None]
    return {rate.series for rate in demands + yields if rate}


def _with_mean(shape: Array, mean: float, peak: float) -> Array:
    """Scale to a mean, holding at `peak` the hours that would pass it."""
    scaled = shape.copy()
    while (missing := mean * len(shape) - scaled.sum()) and abs(missing) > 1e-13 * abs(mean) * len(shape):
        free = scaled < peak if missing > 0 else np.ones(len(shape), bool)
        if scaled[free].sum() > 0:
            scaled[free] = np.minimum(scaled[free] * (1.0 + missing / scaled[free].sum()), peak)
        elif free.any():
            scaled[free] += missing / free.sum()
        else:
            break
    return scaled
