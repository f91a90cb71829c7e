"""What the outages add to a plan's cost: the search goes on without them, from that plan and with its other cuts."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.investment.whole_units import solve_whole
from mecp_cli.plan.outcome import allowed_gap, relative_gap
from mecp_cli.planning.benders.candidates import tried
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_PRECISION = 0.02  # of the allowed gap


def without_outages(case: Case, search: Search) -> Case:
    """Its target is the gap that the search with them had to reach, or did."""
    gap = max(case.settings.target_gap, min(relative_gap(search.cost, search.bound), 1.0))
    return replace(case, outages=(), settings=replace(case.settings, target_gap=gap))


def resumed(case: Case, search: Search) -> Search:
    """The best plan still works in this `case`, which has no outages, but the bound no longer holds."""
    assert search.best is not None
    best = replace(search.best, case=case, years=[replace(year, outages={}) for year in search.best.years])
    return Search(
        search.centre,
        allowed_gap(case.settings.target_gap, best.cost),
        steering=tuple(cut for cut in search.steering if not cut.outage),
        integer_cuts=tuple(cut for cut in search.integer_cuts if not cut.outage),
    ).with_schedules(best)


def trim(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Schedule the best plan less the units that no longer pay, so that these count even if the gap would hide them."""
    assert search.best is not None
    master, worthwhile = decomposition.master, _PRECISION * search.allowed
    units, program = master.purchases.units(search.best.plan), master.with_steering(master.base, search.steering)
    program = replace(program, upper=np.r_[units, program.upper[len(units) :]])
    for _ in range(TUNING.rounds if units.any() else 0):
        effort = decomposition.run.effort(worthwhile / master.money, TUNING.nodes, 0.1)
        x = solve_whole(master, program, units > 0, master.strongest(units, 3), effort, units).x
        if x is None or master.estimate(fewer := x[: len(units)].round()) > master.estimate(units) - worthwhile:
            return
        if tried(decomposition, fewer) < master.estimate(units) - worthwhile:
            yield search.with_schedules(decomposition.schedule(master.purchases.plan(fewer)))
            return
