"""A slow store's level, kept track of only once a day while it is far from empty and from full.

Its level ties all hours together, so each pivot of the year's LP moves thousands of columns. Adding up the level's rows
of a day, each weighted by what is kept of it until the last, cancels the levels between. That drops only their bounds.
A solution whose levels keep them all the same is the year's optimum.
"""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.program import SLACK_NOISE, PlantProgram
from mecp_cli.model.statement import Buffer
from mecp_cli.solvers.program import Index, Mask

TightDays = Mapping[Hashable, Mask]
"""By family of stores: the days on which its level is kept track of in every hour."""


@dataclass(frozen=True, eq=False)
class Merged:
    """Each row is added `weight` times to the row `into`. The `cancelled` columns then have no coefficients left."""

    into: Index
    weight: Array
    cancelled: Mask


def merged_levels(plant: PlantProgram, tight: TightDays | None) -> Merged:
    """With None, nothing is merged."""
    merged = Merged(np.arange(len(plant.right)), np.ones(len(plant.right)), np.zeros(len(plant.cost), bool))
    hours = np.arange(plant.model.timeline.hours)
    for family, buffer, place in _slow_stores(plant) if tight is not None else ():
        to_go = 23 - hours % 24
        if tight and family in tight:
            to_go[tight[family][hours // 24]] = 0
        (rows,) = plant.rows[plant.model.rows[buffer.level.name]]
        merged.into[rows] += to_go
        merged.weight[rows] = buffer.keeps**to_go
        merged.cancelled[place] = to_go > 0
    return merged


def fill_levels(plant: PlantProgram, merged: Merged, x: Array) -> bool:
    """Work out the cancelled levels in `x`. True if they keep their bounds."""
    for _, buffer, place in _slow_stores(plant):
        level = x[place]
        stored = buffer.gain * plant.total(x, buffer.charge.name) - buffer.drain * plant.total(x, buffer.discharge.name)
        cancelled = np.flatnonzero(merged.cancelled[place])
        for hour_of_day in range(23):
            hours = cancelled[cancelled % 24 == hour_of_day]
            level[hours] = buffer.keeps * level[hours - 1] + stored[hours]
    levels = x[merged.cancelled]
    return bool(np.all(levels > -SLACK_NOISE) and np.all(levels < plant.upper[merged.cancelled] + SLACK_NOISE))


def tight_days(plant: PlantProgram, x: Array, also: TightDays) -> TightDays:
    """Those on which a store comes nearer to empty or full than it ever moves in a day."""
    tight = dict(also)
    for family, _, place in _slow_stores(plant):
        by_day = x[place].reshape(-1, 24)
        near = np.ptp(by_day, axis=1).max()
        is_near = (by_day.min(axis=1) <= near) | (by_day.max(axis=1) >= plant.upper[place.start] - near)
        tight[family] = is_near | tight.get(family, False)
    return tight


def _slow_stores(plant: PlantProgram) -> Iterator[tuple[Hashable, Buffer, slice]]:
    timeline = plant.model.timeline
    if timeline.periods[0].role == "year" and timeline.hours % 24 == 0:
        for buffer in plant.model.buffers:
            if buffer.is_slow and buffer.level.owner and buffer.level in plant.columns:
                yield buffer.level.owner.family, buffer, plant.columns[buffer.level][0]
