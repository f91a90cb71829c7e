"""Finding and filling the gaps in a year of equal steps. The year is a ring: 31 December is next to 1 January."""

from typing import NamedTuple

import numpy as np

from mecp_cli.case.inputs import Array

STRAIGHT_HOURS = 3
MOST_FILLED = 0.05


class Gap(NamedTuple):
    first: int
    length: int


def find_gaps(values: Array) -> list[Gap]:
    """Each run of NaN. A run across the year's end is one gap."""
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False))
    gaps = [Gap(first, stop - first) for first, stop in edges.reshape(-1, 2).tolist()]
    if len(gaps) > 1 and np.isnan(values[[0, -1]]).all():
        return [*gaps[1:-1], Gap(gaps[-1].first, gaps[-1].length + gaps[0].length)]
    return gaps


def fill_gaps(values: Array, steps_an_hour: int) -> Array:
    """A short gap is bridged by a straight line. A longer one gets the mean of the same hours a week before and after.

    Where those are missing too, it looks a week further each time.
    """
    size = len(values)
    known = np.flatnonzero(~np.isnan(values))
    filled = np.interp(np.arange(size), known, values[known], period=size) if len(known) < size else values
    for first, length in find_gaps(values):
        if length <= STRAIGHT_HOURS * steps_an_hour:
            continue
        steps = np.arange(first, first + length) % size
        for weeks in range(1, 27):
            shift = weeks * 168 * steps_an_hour
            sides = np.stack([values[(steps - shift) % size], values[(steps + shift) % size]])
            found = ~np.isnan(sides).all(axis=0)
            filled[steps[found]] = np.nanmean(sides[:, found], axis=0)
            steps = steps[~found]
            if not steps.size:
                break
    return filled
