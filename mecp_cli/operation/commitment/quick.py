"""A quick schedule: rounded in the way that suits the plant, and brought within the first cap."""

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.rounding import Rounding
from mecp_cli.operation.duals import Duals, read_duals
from mecp_cli.operation.model import CAP_WEIGHT
from mecp_cli.operation.months import join, settled
from mecp_cli.operation.relaxation import CAP_NOISE, SLACK_NOISE, Relaxation
from mecp_cli.solvers.program import SolverError


def rounded_by_months(months: Relaxation, tolerance: float) -> Array | None:
    """A working schedule for the year that the months make up, if they have one."""
    try:
        x = rounded(months, tolerance)[0] if join(months) else None
    except SolverError:  # with its levels fixed, a month may have no solution
        return None
    if x is None or months.shortfall(x) or months.over_cap(x) > CAP_NOISE:
        return None
    return settled(months, x)


def _committed(relaxation: Relaxation, tolerance: float) -> tuple[Rounding, Array]:
    """Hour by hour, which is quick; where that loses too much, here or in a like year, around the stores first."""
    lp, root, rounding = relaxation.lp, relaxation.vertex, Rounding(relaxation)
    if relaxation.cycling and rounding.cycle_stores():
        return rounding, rounding.finish()
    statuses, x = lp.statuses(root), rounding.finish()
    if not relaxation.model.banks or relaxation.vertex.cost - root.cost <= tolerance:
        return rounding, x
    first, again = relaxation.vertex, Rounding(relaxation)
    relaxation.return_to(root, statuses)
    if again.cycle_stores() and lp.cost @ (cycled := again.finish()) < first.cost:
        relaxation.cycling = True
        return again, cycled
    lp.set_bounds(rounding.lower, rounding.upper)
    return rounding, x


def rounded(relaxation: Relaxation, tolerance: float) -> tuple[Array, Duals | None]:
    """Round at the shadow price of the cap, and then meet it. If those decisions cannot, round at a higher price."""
    model, factor = relaxation.model, 1.5
    while True:
        rounding, x = _committed(relaxation, tolerance)
        value, over = relaxation.cap_value, relaxation.over_cap(x)
        if over <= CAP_NOISE and (not value or -over * value <= tolerance / 2):
            return x, _over_other_caps(relaxation, x)
        if (within := _within_the_cap(relaxation, rounding, x)) is not None:
            return within, None
        relaxation.lp.set_bounds(model.program.lower, model.program.upper)
        relaxation.at_cap_value(min(factor * max(value, 0.25 * model.timeline.dearest_kwh), relaxation.dearest_cap))
        if value >= relaxation.dearest_cap:
            return x, read_duals(model, relaxation.lp.duals_at(model.capped), 1.0, ray=True)
        factor *= factor


def _over_other_caps(relaxation: Relaxation, x: Array) -> Duals | None:
    model = relaxation.model
    if not any(x[slack[0]] > SLACK_NOISE for slack in model.over_caps.values()):
        return None
    return read_duals(model, relaxation.lp.duals_at(model.slack_cost / CAP_WEIGHT), 0.0, ray=True)


def _within_the_cap(relaxation: Relaxation, rounding: Rounding, x: Array) -> Array | None:
    """With the decisions of `x`: a price that takes it to the other side of the cap, and then a point between."""
    value, is_over, found = relaxation.cap_value, relaxation.over_cap(x) > CAP_NOISE, [x]
    for factor in (1.3, 2.5):
        relaxation.at_cap_value(
            factor * max(value, 0.1 * relaxation.model.timeline.dearest_kwh) if is_over else value / factor
        )
        found.append(other := rounding.finish())
        if is_over != (relaxation.over_cap(other) > CAP_NOISE):
            with relaxation.held_at_the_cap(x, other):
                found += [] if (between := rounding.finish_if_possible()) is None else [between]
            break
    within = [each for each in found if relaxation.over_cap(each) <= CAP_NOISE]
    return min(within, key=lambda each: (relaxation.shortfall(each), relaxation.cost(each)), default=None)
