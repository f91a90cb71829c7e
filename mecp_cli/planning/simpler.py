"""An option for the board: a plan with clearly fewer technologies and purchase dates, and about what it costs more.

The master problem does without one of them after another, wherever that costs little. Its answer is tried on the hours
of a few years and never scheduled, so its cost is an estimate. Nothing here touches the reported plan or its bound.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master, MasterLp, Point
from mecp_cli.investment.whole_units import solve_whole
from mecp_cli.plan.outcome import SimplerPlan, Solution
from mecp_cli.plan.plant import Plan, dates_of, technologies_of
from mecp_cli.planning.benders.trials import tried
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.solvers.program import Mask, SolverError

_A_TECHNOLOGY, _A_DATE, _MOST_EXTRA = 0.02, 0.007, 0.1
"""Shares of the present cost: what doing without one is worth, and the most that the option may cost more."""
_FEWEST_DROPPED = 2
_TRIALS, _ROUNDS, _NODES = 3, 2, 50
"""A trial solves some years, and ends early if one fails. Rounds of spliced cuts come before the first."""


def simpler_plan(decomposition: Decomposition, solution: Solution) -> SimplerPlan | None:
    """None where no such plan is found within these few trials and the time limit."""
    master, run, scale = decomposition.master, decomposition.run, abs(solution.present_cost)
    best = master.purchases.units(solution.plan)
    if _parts(solution.plan) - _parts(master.purchases.fixed) < 2 + _FEWEST_DROPPED:
        return None
    run.begin("Looking for a simpler plan")
    with suppress(OutOfTime, SolverError):
        lp = MasterLp(master, master.base, decomposition.cuts_near([best]))
        for trial in range(_TRIALS):
            for left in reversed(range(1 if trial else _ROUNDS + 1)):
                if (found := _thinned(decomposition, lp, best, scale)) is None:
                    return None
                offers, point = found
                if not left or decomposition.splice(point.x[: len(best)], 4) < 0.3 * _A_DATE * scale:
                    break
            effort = run.effort(0.3 * _A_DATE * scale / master.money, _NODES, 0.1)
            if (x := solve_whole(master, master.base, offers, point.binding, effort).x) is None:
                return None
            plan = master.purchases.plan(units := x[: len(best)].round())
            if not _is_clearly_simpler(plan, solution.plan):
                return None
            if (extra := tried(decomposition, units) - master.estimate(best)) < np.inf:
                return SimplerPlan(plan, max(extra, 0.0)) if extra <= _MOST_EXTRA * scale else None
    return None


def _thinned(decomposition: Decomposition, lp: MasterLp, best: Array, scale: float) -> tuple[Mask, Point] | None:
    """The offers that are left, with their optimum in fractional units. The least used goes first."""
    master, purchases = decomposition.master, decomposition.master.purchases

    def optimum(offers: Mask) -> Point | None:
        upper = master.base.upper.copy()
        upper[: len(offers)] *= offers
        return lp.solve(replace(master.base, upper=upper), decomposition.run.clock)

    offers = _offers(master, best)
    if (point := optimum(offers)) is None:
        return None
    groups = [(purchases.technology == name, _A_TECHNOLOGY) for name in sorted(set(purchases.technology[offers]))]
    groups += [(purchases.y == y, _A_DATE) for y in np.unique(purchases.y[offers])]
    for group, worth in sorted(groups, key=lambda each: purchases.cost @ (best * each[0])):
        fewer = optimum(offers & ~group)
        if fewer is not None and (fewer.objective - point.objective) * master.money <= worth * scale:
            offers, point = offers & ~group, fewer
    return offers, point


def _offers(master: Master, best: Array) -> Mask:
    """The plan's own variants: on its own dates, and when a unit bought in the first year would wear out."""
    purchases, bought = master.purchases, best > 0
    on_a_date = np.isin(purchases.y, purchases.y[bought]) | (purchases.y % purchases.life == 0)
    return np.isin(purchases.variant, purchases.variant[bought]) & on_a_date


def _parts(plan: Plan) -> int:
    return len(technologies_of(plan)) + len(dates_of(plan))


def _is_clearly_simpler(plan: Plan, than: Plan) -> bool:
    return len(dates_of(plan)) <= len(dates_of(than)) and _parts(than) - _parts(plan) >= _FEWEST_DROPPED
