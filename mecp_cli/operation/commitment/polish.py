"""Improving a schedule, and proving its cost, by the dispatch MILP."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.windows import Windows, cut_into_windows
from mecp_cli.operation.relaxation import SLACK_NOISE, Relaxation
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.solvers.milp import Effort
from mecp_cli.solvers.program import Index


@dataclass(frozen=True)
class Polish:
    """Solve windows of `hours` as MILPs, until the year is within `tolerance` of its bound or it is `deadline`.

    With `prove` they raise the bound too.
    """

    tolerance: float
    hours: int
    nodes: int
    prove: bool
    deadline: float


def polished(relaxation: Relaxation, x: Array, polish: Polish) -> tuple[Array, float]:
    """A schedule at least as good as `x`, and the year's bound."""
    model, root, bound = relaxation.model, relaxation.best, relaxation.bound
    objective = relaxation.objective(root.cap_value)
    count = model.timeline.hours / polish.hours
    gap = min(polish.tolerance, 1e-3 * abs(root.cost)) / count / 4
    effort = Effort(model.case.settings.solver, gap, polish.nodes, 10.0, stopped=(relaxation.clock.stopped,))

    def allowance() -> Effort:
        return replace(effort, seconds=min(effort.seconds, relaxation.clock.seconds_left()))

    windows = Windows(model, objective, root.vertex, allowance)
    x = x.copy()
    if model.timeline.hours <= polish.hours:
        bound = max(bound, windows.all_at_once(x, model.program.cost))
    else:
        bound += _by_windows(relaxation, windows, x, polish)
    return x, bound


def _by_windows(relaxation: Relaxation, windows: Windows, x: Array, polish: Polish) -> float:
    """Improve `x` in place, and return the rise of the bound. The windows that lose most come first."""
    timeline, gain = relaxation.model.timeline, 0.0

    def worst_first(first_hour: int) -> Iterator[Index]:
        loss, pieces = windows.loss(x), cut_into_windows(timeline, polish.hours, first_hour)
        for hours in sorted(pieces, key=lambda hours: -loss[hours].sum()):
            failing = relaxation.shortfall(x) > 0
            close = (
                relaxation.cost(x) - relaxation.bound - gain <= polish.tolerance or time.monotonic() > polish.deadline
            )
            if loss[hours].sum() <= 1e-9 * abs(relaxation.bound) or (close and not failing) or gain == np.inf:
                return
            yield hours

    def fails_in(hours: Index) -> bool:
        buses = relaxation.model.buses.values()
        return any(len(s) and x[s[hours]].max() > SLACK_NOISE for bus in buses for s in (bus.unserved, bus.surplus))

    calm = (
        int(windows.loss(x)[: timeline.hours // 24 * 24].reshape(-1, 24).sum(axis=0).argmin())
        if timeline.hours >= 24
        else 0
    )
    try:
        for first_hour in (calm, calm + polish.hours // 2):
            for hours in worst_first(first_hour):
                if relaxation.shortfall(x) and not fails_in(hours):
                    continue
                windows.improve(x, hours)
                if fails_in(hours):
                    gain = np.inf if windows.gain(x, hours) == np.inf else gain
                    break
        for hours in worst_first(calm) if polish.prove and not relaxation.shortfall(x) else ():
            gain += windows.gain(x, hours)
    except OutOfTime:
        if relaxation.shortfall(x):
            raise
    return gain
