"""A week, and the 52 blocks into which the year is cut."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from mecp_cli.case.inputs import DAYS_A_MONTH, HOURS_A_YEAR, Array, Case, Rate

HOURS_A_WEEK = 168
BLOCKS = 52
MONTH_OF_HOUR = np.repeat(np.arange(12), 24 * np.array(DAYS_A_MONTH))

Role = Literal["typical", "peak", "calendar", "year", "sample"]


def block_hours(block: int) -> slice:
    """The hours of the year in a block. The last block takes the 365th day too, and has 192."""
    return slice(block * HOURS_A_WEEK, HOURS_A_YEAR if block == BLOCKS - 1 else (block + 1) * HOURS_A_WEEK)


@dataclass(frozen=True, eq=False)
class Week:
    """A cycle of hours that stands for some blocks of the year.

    `block` is the one it was measured in (None for a centroid). `weight` is how often it counts: weights times
    hours add up to 8,760. `months[m, h]` tells whether a purchase in hour h counts towards month m's peak.
    A `typical` week is scaled to its blocks' sums. A `peak` week, the `calendar` hours of an outage, the whole `year`
    and a `sample` of its days are as measured.
    """

    role: Role
    block: int | None
    members: tuple[int, ...]
    weight: float
    hours: int
    series: Mapping[str, Array]
    months: NDArray[np.bool_]

    @property
    def hours_of_year(self) -> NDArray[np.intp]:
        """Where it lies in the year; a centroid is put in its first block."""
        return HOURS_A_WEEK * (self.members[0] if self.block is None else self.block) + np.arange(self.hours)

    def values(self, rate: Rate | None, y: int) -> Array:
        """A rate's hourly values in this week of year `y`; zeros for no rate."""
        return np.zeros(self.hours) if rate is None else rate.over(y, self.series, self.hours)


def measured_week(case: Case, block: int, role: Role) -> Week:
    hours = block_hours(block)
    series = {name: values[hours] for name, values in case.series.items()}
    months = MONTH_OF_HOUR[hours] == np.arange(12)[:, None]
    return Week(role, block, (block,), 1.0, hours.stop - hours.start, series, months)


def with_series_of(case: Case, year: Week) -> Week:
    """The whole year, or a cycle of its first hours, in another weather or future."""
    return replace(year, series={name: values[: year.hours] for name, values in case.series.items()})


def whole_year(case: Case) -> Week:
    """All 8,760 hours in their order, the last leading into the first."""
    months = np.arange(12)[:, None] == MONTH_OF_HOUR
    return Week("year", 0, tuple(range(BLOCKS)), 1.0, HOURS_A_YEAR, case.series, months)
