"""A quick schedule: rounded in the way that suits the plant, and brought within the first cap."""

from collections.abc import Hashable
from itertools import count

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.decisions import is_committed
from mecp_cli.operation.commitment.mixing import Mix
from mecp_cli.operation.commitment.rounding import Rounding
from mecp_cli.operation.duals import Duals, read_duals
from mecp_cli.operation.model import CAP_WEIGHT, Operation
from mecp_cli.operation.months import join, settled
from mecp_cli.operation.relaxation import SLACK_NOISE, Relaxation
from mecp_cli.operation.shadow_price import CAP_NOISE
from mecp_cli.solvers.program import SolverError

_FAR = 2.0  # times the tolerance: a miss of the cap that is worth more needs other units to run
_STALE = 0.15  # of the tolerance: what last year's decisions may lose beyond fresh ones


def rounded_by_months(months: Relaxation, tolerance: float, hasty: bool) -> tuple[Array, Duals | None] | None:
    """A working schedule for the year that the months make up, if they have one. In haste, also one over the cap."""
    try:
        if not join(months):
            return None
        x, cap_duals = rounded(months, tolerance, hasty)
    except SolverError:  # with its levels fixed, a month may have no solution
        return None
    is_over = months.over_cap(x) > CAP_NOISE
    if is_over and hasty:
        return settled(months, x), cap_duals
    return None if is_over or months.shortfall(x) else (settled(months, x), None)


def rounded(relaxation: Relaxation, tolerance: float, hasty: bool) -> tuple[Array, Duals | None]:
    """Round at the shadow price of the cap, and then meet it. Where that is far off, round at another price.

    In haste the cap is given up once it is seen to cost more than the `tolerance`: other plant is found sooner. That
    goes by the price of the rounding, as prices tried with its decisions held can avoid little.
    """
    model, mix = relaxation.model, Mix(relaxation, tolerance)
    for turn in count():
        price = relaxation.cap_value
        rounding = (_committed if turn else _committed_as_before)(relaxation, mix, tolerance)
        if not model.priced_cap:
            break
        over = relaxation.over_cap(relaxation.vertex.x)
        if turn or abs(over) * price <= _FAR * tolerance or len(relaxation.lp.parts) == 1:
            _towards_the_cap(relaxation, rounding, mix, tolerance / 4)
        if mix.cost_of_the_cap() <= tolerance / 2 or turn and mix.cost_of_the_cap() < np.inf:
            break
        relaxation.lp.set_bounds(model.program.lower, model.program.upper)
        dearest = relaxation.dearest_cap
        is_dear = hasty and turn and mix.cost_of_the_excess(price) > tolerance
        if is_dear or price >= dearest and mix.within_the_cap() is None:
            relaxation.at_cap_value(dearest)
            return mix.at_price(dearest), read_duals(model, relaxation.lp.duals_at(model.capped), 1.0, ray=True)
        factor = 1.0 + 0.2 * 3.0**turn
        higher = min(factor * max(price, relaxation.best.cap_value, 0.25 * model.timeline.dearest_kwh), dearest)
        relaxation.at_cap_value(higher if over > CAP_NOISE else price / factor)
    x = mix.within_the_cap()
    assert x is not None
    return x, _over_other_caps(relaxation, x)


def _committed_as_before(relaxation: Relaxation, mix: Mix, tolerance: float) -> Rounding:
    """With last year's decisions, where the plant is the same and they lose little more than they did then."""
    lp, root, before, plant = relaxation.lp, relaxation.vertex, relaxation.commitment, _plant(relaxation.model)
    if before is not None and before.plant == plant:
        statuses, rounding, most = lp.statuses(root), Rounding(relaxation), root.cost + before.loss + _STALE * tolerance
        if rounding.resume(before, most):
            mix.add(rounding.finish())
            if relaxation.vertex.cost <= most:
                relaxation.commitment = rounding.commitment(plant, before.loss)
                return rounding
        relaxation.return_to(root, statuses)
    rounding = _committed(relaxation, mix, tolerance)
    relaxation.commitment = rounding.commitment(plant, relaxation.vertex.cost - root.cost)
    return rounding


def _plant(model: Operation) -> Hashable:
    """Equal for models with the same columns, and the same units to commit."""
    committed = [(each.key, each.units.device, each.units.count) for each in filter(is_committed, model.devices)]
    return tuple(model.columns), len(model.program.cost), tuple(committed)


def _committed(relaxation: Relaxation, mix: Mix, tolerance: float) -> Rounding:
    """Hour by hour, which is quick; where that loses too much, here or in a like year, around the stores first."""
    lp, root, rounding = relaxation.lp, relaxation.vertex, Rounding(relaxation)
    if relaxation.cycling and rounding.cycle_stores():
        mix.add(rounding.finish())
        return rounding
    statuses = lp.statuses(root)
    mix.add(rounding.finish())
    if not relaxation.model.banks or relaxation.vertex.cost - root.cost <= tolerance:
        return rounding
    first, again = relaxation.vertex, Rounding(relaxation)
    at_first = lp.statuses(first)
    relaxation.return_to(root, statuses)
    if again.cycle_stores():
        mix.add(again.finish())
        if relaxation.vertex.cost < first.cost:
            relaxation.cycling = True
            return again
    relaxation.return_to(first, at_first)
    lp.set_bounds(rounding.lower, rounding.upper)
    return rounding


def _towards_the_cap(relaxation: Relaxation, rounding: Rounding, mix: Mix, tolerance: float) -> None:
    """With these decisions: a price that takes the year to the other side of the cap, and then a point between."""
    price, x, least = relaxation.cap_value, relaxation.vertex.x, 0.1 * relaxation.model.timeline.dearest_kwh
    is_over = relaxation.over_cap(x) > CAP_NOISE
    for factor in (1.3, 2.5):
        if mix.cost_of_the_cap() <= tolerance:
            return
        relaxation.at_cap_value(factor * max(price, least) if is_over else price / factor)
        mix.add(other := rounding.finish())
        if is_over != (relaxation.over_cap(other) > CAP_NOISE):
            if mix.cost_of_the_cap() > tolerance:
                with relaxation.held_at_the_cap(x, other):
                    if (between := rounding.finish_if_possible()) is not None:
                        mix.add(between)
            return


def _over_other_caps(relaxation: Relaxation, x: Array) -> Duals | None:
    model = relaxation.model
    if not any(x[slack[0]] > SLACK_NOISE for slack in model.over_caps.values()):
        return None
    return read_duals(model, relaxation.lp.duals_at(model.slack_cost / CAP_WEIGHT), 0.0, ray=True)
