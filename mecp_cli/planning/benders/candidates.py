"""Which plan to schedule next. Scheduling is the dearest step, so a proposal is first tried on a few years."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.tidy import Charges, in_fewer_units
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.feedback import margins
from mecp_cli.planning.benders.proof import has_few_offers, in_whole_units
from mecp_cli.planning.benders.proposal import propose
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_CLOSE = 3.0  # in a feasibility cut's scale, about per cent


def next_plan(decomposition: Decomposition, search: Search, effort: int) -> Array | None:
    """The first tidy plan that promises to close the gap, or else the cheapest; None if it is no gain."""
    master, run, allowed = decomposition.master, decomposition.run, search.allowed
    if not len(master.purchases):
        return search.centre
    loss = min(search.best.cost - search.best.relaxed_cost, 0.5 * allowed) if search.best else 0.15 * allowed
    found, units, offered = list[tuple[float, Array]](), None, search.proposals
    for _ in range(3 * TUNING.proposals):
        aim = max(search.bound, master.estimate(search.centre)) + allowed - loss
        offered = offered or proposals(decomposition, search, effort + (len(found) > 2), afresh=not found)
        if not (new := [x for x in offered if search.times_polished(master.purchases.plan(x)) < 0]):
            units = offered[-1] if offered else units
            break
        units = next((x for x in new if master.estimate(x) <= aim - 0.25 * allowed), min(new, key=master.estimate))
        promised, expected = master.estimate(units), tried(decomposition, units)
        if expected <= aim or expected < np.inf and run.in_a_hurry:
            return units
        found += [(expected, units)] if expected < np.inf else []
        if len(found) >= TUNING.proposals or expected - promised < 0.1 * allowed:
            break
        steering = (*search.steering, *margins(master, units))
        search, offered = replace(search, steering=steering, proposals=(*search.proposals, units)), ()
    if has_few_offers(decomposition) and (effort and search.best or not found) and search.choices:
        x = in_whole_units(decomposition, search, effort).x
        return in_fewer_units(master.purchases, search.choices[-1] if x is None else x)
    costs = [max(cost, master.estimate(x)) if master.serves(x) else np.inf for cost, x in found]
    cheapest = found[int(np.argmin(costs))][1] if found else units
    if cheapest is None or search.best is None:
        return cheapest
    # At first only a plan that would close the gap is worth its schedules; later, less will do.
    excess = (search.cost - search.bound - allowed) * (run.seconds < run.seconds_left)
    gain = search.cost - min(costs, default=master.estimate(cheapest)) - loss
    return cheapest if gain > max(0.1 * allowed, excess) / max(effort, 1) else None


def proposals(decomposition: Decomposition, search: Search, effort: int, *, afresh: bool = True) -> tuple[Array, ...]:
    """Two plans made side by side, the tidier first.
    They start from the cheapest whole plan known, where the cuts are tight; the first `afresh` from the fractional one.
    """
    levels = TUNING.tidiness[min(effort, 1) :][:2]
    known = search.cheapest_known(decomposition.master, search.centre)
    starts = zip((search.centre if afresh else known, known), levels, strict=True)
    made = decomposition.run.map(lambda start: propose(decomposition, search, *start, effort), list(starts))
    return tuple(units for units in made if units is not None)


def repaired(decomposition: Decomposition, search: Search, units: Array) -> Array | None:
    """The plan with the least added that meets the cuts, so that most of its years need no new schedules."""
    master, purchases, allowed = decomposition.master, decomposition.master.purchases, search.allowed
    program = master.with_steering(master.base, search.steering)
    program.lower[: len(units)] = units
    new_year = Charges.within(TUNING.tidiness[0] * allowed / master.money, purchases, units).year
    program.cost[: len(units)] += new_year * ~np.isin(purchases.y, purchases.y[units > 0])
    program = with_integer_cuts(master, program, [cut for cut in search.integer_cuts if cut.cost == np.inf])
    effort = decomposition.run.effort(0.02 * allowed / master.money, TUNING.nodes, 0.1)
    x = solve_whole(master, program, purchases.needed | (units > 0), master.strongest(units, 3), effort).x
    return None if x is None or master.estimate(x) > search.cost else x[: len(units)].round()


def tried(decomposition: Decomposition, units: Array) -> float:
    """What the plan is likely to cost, from probes of a few years; infinite if one of them fails.

    Where plans have failed before, the years that come closest to a feasibility cut are among them.
    """
    decomposition.splice(units, 2)
    master, promised, count = decomposition.master, decomposition.master.estimate(units), 2 * TUNING.years_a_round
    breach = np.full(len(master.years), -np.inf)
    np.maximum.at(breach, master.y[~master.for_cost], master.demanded(units)[~master.for_cost])
    peaks = (breach > -_CLOSE) & (breach >= np.r_[-np.inf, breach[:-1]]) & (breach > np.r_[breach[1:], -np.inf])
    tight = sorted(np.flatnonzero(peaks).tolist(), key=lambda y: -breach[y])[: min(2 * decomposition.failures, count + 2)]
    failing, surprise = decomposition.probe(dict.fromkeys(master.years, units), count, "check", tight)
    if failing or not master.serves(units):
        return np.inf
    decomposition.splice(units, 2)
    return max(promised + surprise, master.estimate(units))
