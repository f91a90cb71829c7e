"""The check that a lower bound is one."""

from mecp_cli.solvers.program import SolverError

BOUND_TOLERANCE = 1e-5
"""As a share of the turnover: ten times the solvers' own tolerance, and a thousandth of the usual target gap."""


class FalseBound(SolverError):
    """A lower bound lies above the cost of a solution that works."""


def checked_bound(bound: float, cost: float, turnover: float) -> float:
    """The bound, less any rounding error that takes it over the cost. More than that is a fault.

    `turnover` is the sum of the cost's terms without their signs, since sales may bring the cost itself close to zero.
    """
    if bound > cost + BOUND_TOLERANCE * max(turnover, 1.0):
        raise FalseBound(f"The lower bound, {bound:,.2f}, is above the cost of a solution that works, {cost:,.2f}.")
    return min(bound, cost)
