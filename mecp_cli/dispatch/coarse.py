"""A slow store's level, kept track of only every few hours.

Its level ties all hours together, so each pivot of the year's LP moves thousands of columns. Adding up the level's rows
over some hours, each weighted by what is kept of it until the last, cancels the levels between. That is a relaxation,
and a close one: such a store cannot move far in the meantime.
"""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.solvers.program import Index, Mask
from mecp_cli.tuning import TUNING


@dataclass(frozen=True, eq=False)
class Merged:
    """Each row is added `weight` times to the row `into`. The `cancelled` columns then have no coefficients left."""

    into: Index
    weight: Array
    cancelled: Mask


def merged_levels(plant: PlantProgram, *, is_coarse: bool) -> Merged:
    merged = Merged(np.arange(len(plant.right)), np.ones(len(plant.right)), np.zeros(len(plant.cost), bool))
    timeline = plant.model.timeline
    if not is_coarse or timeline.periods[0].role != "year":
        return merged
    hours = np.arange(timeline.hours)
    to_go = np.minimum(-(hours + 1) % TUNING.level_hours, hours[::-1])
    for buffer in plant.model.buffers:
        if buffer.is_slow and buffer.level in plant.columns:
            (rows,) = plant.rows[plant.model.rows[buffer.level.name]]
            merged.into[rows] += to_go
            merged.weight[rows] = buffer.keeps**to_go
            merged.cancelled[plant.columns[buffer.level][0]] = to_go > 0
    return merged
