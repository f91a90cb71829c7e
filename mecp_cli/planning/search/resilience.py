"""What the outages add to a plan's cost: the search goes on without them, from that plan and with its other cuts."""

from contextlib import suppress

import numpy as np

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Infeasible
from mecp_cli.plan.outcome import relative_gap
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.planning.search.rounds import Rounds
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.clock import OutOfTime

_ROUNDS = 2


def resilience_cost(search: Search, decomposition: Decomposition) -> tuple[float, float] | None:
    """The best plan's cost less that of one without the outages, and the wider of their gaps in money.

    None if that search gets no bound in time.
    """
    plain = _without_outages(search)
    try:
        with suppress(OutOfTime):
            resumed = Decomposition(plain.master, plain.oracle, decomposition.centre)
            plain.raise_bound(resumed.optimum(plain.run.clock).value)
            rounds = Rounds(plain, resumed)
            rounds.try_neighbours()  # so that standby plant counts even where the gap would hide it
            rounds.run(_ROUNDS)
    except Infeasible:
        return None
    if plain.proven_bound is None or search.proven_bound is None:
        return None
    return search.cost - plain.cost, max(search.cost - search.proven_bound, plain.cost - plain.proven_bound)


def _without_outages(search: Search) -> Search:
    """Its target is the gap that the search with them had to reach, or did."""
    assert search.best is not None
    stages = [stage for stage in search.oracle.stages if stage.subproblems.outage is None]
    counts = np.zeros(len(search.master.problem.subproblems), bool)
    for stage in stages:
        counts[stage.numbers] = True
    master = Master(search.master.problem)
    master.add(cut for cut in search.master.cuts if counts[cut.subproblem])
    return Search(
        search.run.aside(),
        search.investment,
        PlantOracle(stages),
        master,
        search.evaluator.without_outages(),
        max(search.target_gap, min(relative_gap(search.cost, search.bound), 1.0)),
        search.best.without_outages(),
        guesses=[cut for cut in search.guesses if counts[cut.subproblem]],
        failures=[cut for cut in search.failures if counts[cut.subproblem]],
        integer_cuts=[cut for cut in search.integer_cuts if counts[cut.subproblem]],
    )
