"""Mending a schedule, improving it, and proving its cost, by the dispatch MILP."""

import time
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.dispatch.milp import WindowMilps, cut_into_windows
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.milp import Effort
from mecp_cli.solvers.program import Index

_SECONDS_A_WINDOW = 10.0
_FINEST = 1e-3
"""The share of a year's cost to which its windows are solved at least."""


@dataclass(frozen=True)
class Polish:
    """Solve windows of `hours` until the year is within `tolerance` of its bound, or it is `deadline`.

    With `prove` they raise the bound too.
    """

    tolerance: float
    hours: int
    nodes: int
    prove: bool = False
    deadline: float = np.inf

    def effort(self, plant: PlantProgram, cost: float, clock: Clock) -> Effort:
        timeline = plant.model.timeline
        gap = min(self.tolerance, _FINEST * abs(cost)) * min(self.hours / timeline.hours, 1.0) / 4
        effort = Effort(timeline.case.settings.solver, gap, self.nodes, _SECONDS_A_WINDOW, stopped=(clock.stopped,))
        return replace(effort, seconds=min(effort.seconds, clock.seconds_left()))


def mend(plant: PlantProgram, milps: WindowMilps, hours: int) -> bool:
    """Find schedules for the windows that fall short, up to the first that has none. False if none can exist."""
    timeline = plant.model.timeline
    if timeline.hours <= hours:
        return milps.improve(np.arange(timeline.hours)).bound < np.inf
    while len(failing := plant.column_hour[plant.falls_short(milps.x) & (plant.column_hour >= 0)]):
        period = np.searchsorted(timeline.edges, failing.min(), "right")
        first, end = timeline.edges[period - 1 : period + 1]
        for length in (hours, 3 * hours):
            around = first + np.unique((failing.min() - first - length // 2 + np.arange(length)) % (end - first))
            if milps.improve(around).x is not None:
                break
        else:
            return milps.gain(around) < np.inf
    return True


def improve(plant: PlantProgram, milps: WindowMilps, polish: Polish, bound: float) -> float:
    """Returns the year's bound, which starts as that of the LP. The windows that lose most come first."""
    timeline = plant.model.timeline
    if timeline.hours <= polish.hours:
        return max(bound, milps.improve(np.arange(timeline.hours)).bound + plant.model.constant)

    def is_close() -> bool:
        cost = plant.cost @ milps.x + plant.model.constant
        return bool(cost - bound <= polish.tolerance or time.monotonic() > polish.deadline)

    def worst_first(first_hour: int) -> list[Index]:
        loss = milps.loss()
        pieces = sorted(cut_into_windows(timeline, polish.hours, first_hour), key=lambda hours: -loss[hours].sum())
        return [hours for hours in pieces if loss[hours].sum() > 1e-9 * abs(bound)]

    calm = int(np.bincount(np.arange(timeline.hours) % 24, milps.loss()).argmin())
    for first_hour in (calm, calm + polish.hours // 2):
        for hours in worst_first(first_hour):
            if is_close():
                return bound
            milps.improve(hours)
    for hours in worst_first(calm) if polish.prove else ():
        if is_close():
            break
        bound += milps.gain(hours)
    return bound
