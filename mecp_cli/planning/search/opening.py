"""The first seconds: a warm start on a sample of days, and a plan that works."""

from dataclasses import replace

import numpy as np

from mecp_cli.benders.loop import Decomposition, Pace
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Infeasible
from mecp_cli.case.inputs import Array, Store
from mecp_cli.planning.evaluation import Care
from mecp_cli.planning.search.choosing import Chooser
from mecp_cli.planning.search.scheduling import schedule
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING

_FIRST_RADIUS = 10.0
_ROUGH_GAP = 0.03
"""The first plan is chosen as for this target gap, whatever the user's is."""


def warm_start(search: Search, start: Array, *, has_rivals: bool = False) -> Array:
    """Returns a point near the optimum. On the way it schedules a plan, unless there is one.

    In a hurry it schedules a better one too, unless the search `has_rivals` to try.
    """
    decomposition = search.sample = search.sample or on_sample(search, start)
    if decomposition is None:
        return start
    run = search.run
    try:
        if search.best is None and TUNING.plain_first:
            plain_plan(search, decomposition)
        run.begin("Sizing the plant on a sample of days")
        for _ in decomposition.descend(Pace(*TUNING.sample_pace), run.clock):
            if search.best is not None and run.is_in_a_hurry:
                break
        if search.best is None or (run.is_in_a_hurry and not has_rivals):
            _first_plan(search, decomposition, None)
    except Infeasible:
        pass  # The sample proves nothing. The whole year will tell.
    search.master.add(_true_cuts(search, decomposition))
    return decomposition.centre


def on_sample(search: Search, start: Array) -> Decomposition | None:
    """None where there is nothing to size, or no sample to take."""
    has_offers = TUNING.warm_start and len(search.investment.offers)
    oracle = search.oracle.on_sample(search.run, search.investment) if has_offers else None
    if oracle is None:
        return None
    search.run.begin("Sizing the plant on a sample of days")
    problem = search.master.problem
    problem = replace(problem, program=search.investment.keeping_purchases(problem.program))
    return Decomposition(Master(problem), oracle, start)


def plain_plan(search: Search, decomposition: Decomposition) -> None:
    is_plain = np.array([not isinstance(variant, Store) for variant, _ in search.investment.offers.pairs])
    _first_plan(search, decomposition, is_plain)


def _first_plan(search: Search, decomposition: Decomposition, plain: Mask | None) -> None:
    """It keeps well clear of the feasibility cuts, so that the first schedules work.

    Among `plain` offers it is the least plant that will do. Without stores that is quick to schedule.
    """
    for _ in range(TUNING.first_tries):
        margin = TUNING.first_margin * 2.0 ** len(search.scheduled)
        for share in (margin, margin / 4.0, 0.0) if plain is None else (margin,):
            allowed = _ROUGH_GAP * 1e3 * search.master.problem.money
            chooser = Chooser(search, decomposition, 0, share, allowed)
            units = chooser.propose(TUNING.first_nodes, None, _FIRST_RADIUS, plain)
            if units is not None:
                break
        else:
            return
        chooser.try_out(units, -np.inf)
        if chooser.score(units) < np.inf and schedule(search, units, Care.HASTY).works:
            decomposition.centre = search.investment.point(units) if plain is not None else decomposition.centre
            return


def _true_cuts(search: Search, decomposition: Decomposition) -> list[Cut]:
    """Those of the outages and the peaks."""
    weights = search.master.problem.weights
    known = set(search.master.cuts)
    return [cut for cut in decomposition.master.cuts if not weights[cut.subproblem] and cut not in known]
