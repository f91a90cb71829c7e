"""The first seconds: a warm start on a sample of days, and a plan that works."""

import numpy as np

from mecp_cli.benders.loop import Decomposition, Pace
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Infeasible
from mecp_cli.case.inputs import Array, Store
from mecp_cli.next_planning.evaluation import Care
from mecp_cli.next_planning.sample import sample_of_days
from mecp_cli.next_planning.search.choosing import Chooser
from mecp_cli.next_planning.search.scheduling import schedule, with_margin
from mecp_cli.next_planning.search.state import Search
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import Week

_PLAIN_TRIES = 6
_WIDE_MARGIN = 0.1
"""By so much a first plan keeps clear of the cuts that the whole year adds."""
_ROUGH_GAP = 0.03
"""The first plan is chosen as for this target gap, whatever the user's is."""


def warm_start(search: Search, year: Week, start: Array) -> Array:
    """Returns a point near the optimum. On the way it schedules a plan, unless there is one."""
    sample = sample_of_days(year) if TUNING.warm_start and len(search.investment.offers) else None
    if sample is None:
        return start
    run = search.run
    run.begin("Sizing the plant on a sample of days")
    oracle = search.oracle.on_sample(run, search.investment, sample)
    decomposition = Decomposition(Master(search.master.problem), oracle, start)
    try:
        if search.best is None and TUNING.plain_first:
            _plain_plan(search, decomposition)
        run.begin("Sizing the plant on a sample of days")
        list(decomposition.descend(Pace(*TUNING.sample_pace), run.clock))
        for tries in range(TUNING.first_tries):
            if search.best is None or (run.is_in_a_hurry and not tries):
                _sample_plan(search, decomposition)
    except Infeasible:
        pass  # The sample proves nothing. The whole year will tell.
    search.master.add(_true_cuts(search, decomposition))
    return decomposition.centre


def _plain_plan(search: Search, decomposition: Decomposition) -> None:
    """The least plant without stores that serves the peaks. It is quick to schedule, and mostly works."""
    is_plain = np.array([not isinstance(variant, Store) for variant, _ in search.investment.offers.pairs])
    chooser = _rough_chooser(search, decomposition)
    weights = search.master.problem.weights
    for _ in range(_PLAIN_TRIES):
        units = chooser.propose(TUNING.first_nodes, None, is_plain)
        if units is None:
            return
        known = len(decomposition.master.cuts)
        chooser.try_out(units)
        if chooser.score(units) < np.inf:
            schedule(search, units, Care.HASTY)
            return
        if all(weights[cut.subproblem] for cut in decomposition.master.cuts[known:]):
            return  # More than the peaks is at stake, and the least plant would be too close to the edge.


def _sample_plan(search: Search, decomposition: Decomposition) -> None:
    """The sample's best plan is tried on a few whole years, and scheduled if it serves them."""
    units = _rough_chooser(search, decomposition).propose(TUNING.first_nodes, None)
    if units is None or units.tobytes() in search.scheduled:
        return
    known = len(search.master.cuts)
    x = search.investment.point(units)
    states = search.master.problem.states(x)
    cuts = search.oracle.cuts(states, search.master.recourse(x), is_solved=True)
    search.master.add(cuts)
    wider = with_margin(cuts, states, _WIDE_MARGIN)
    decomposition.master.add(wider)
    if not wider:
        schedule(search, units, Care.HASTY)
    decomposition.master.add(cut for cut in search.master.cuts[known:] if cut.is_feasibility)


def _rough_chooser(search: Search, decomposition: Decomposition) -> Chooser:
    return Chooser(search, decomposition, TUNING.tidiness[0], _ROUGH_GAP * 1e3 * search.master.problem.money)


def _true_cuts(search: Search, decomposition: Decomposition) -> list[Cut]:
    """Those of the outages and the peaks."""
    weights = search.master.problem.weights
    known = set(search.master.cuts)
    return [cut for cut in decomposition.master.cuts if not weights[cut.subproblem] and cut not in known]
