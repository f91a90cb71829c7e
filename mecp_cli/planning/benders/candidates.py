"""Which plan to schedule next. Scheduling is the dearest step, so a proposal is first tried on a few years."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.tidy import Charges, in_fewer_units
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.feedback import margins
from mecp_cli.planning.benders.proof import choose_again, has_few_offers
from mecp_cli.planning.benders.proposal import propose
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition


def next_plan(decomposition: Decomposition, search: Search, effort: int) -> Array | None:
    """The first tidy plan that holds and promises to close the gap, or else the cheapest; None if it is no gain."""
    master, allowed = decomposition.master, search.allowed
    if not len(master.purchases):
        return search.centre
    loss = min(search.best.cost - search.best.relaxed_cost, 0.5 * allowed) if search.best else 0.1 * allowed
    levels, found = list(TUNING.tidiness[min(effort, 1) :][:2]), list[Array]()
    for turn in range(3 * TUNING.proposals):
        if search.choice.x is not None and (turn or not master.serves(search.choice.x)):
            search = replace(search, choice=choose_again(decomposition, search, effort))
        if (units := propose(decomposition, search, levels[0], effort)) is None:
            break
        holds, aim = _holds(decomposition, units, allowed), max(search.bound, search.choice.bound) + allowed - loss
        if master.serves(units) and search.times_polished(master.purchases.plan(units)) < 0:
            if holds and master.estimate(units) <= aim or decomposition.run.in_a_hurry:
                return units
            found.append(units)
        levels, search = levels[holds:], replace(search, steering=(*search.steering, *margins(master, units)))
        if not levels or turn + 1 >= TUNING.proposals and any(map(master.serves, found)):
            break
    if has_few_offers(decomposition) and (effort or not found) and search.choice.x is not None:
        return in_fewer_units(master.purchases, search.choice.x)
    cheapest = min(found, key=lambda units: (not master.serves(units), master.estimate(units)), default=units)
    if cheapest is None or search.best is None:
        return cheapest
    # At first only a plan that would close the gap is worth its schedules; later, less will do.
    excess = (search.cost - search.bound - allowed) * (decomposition.run.seconds < decomposition.run.seconds_left)
    return (
        cheapest
        if search.cost - master.estimate(cheapest) - loss > max(0.1 * allowed, excess) / max(effort, 1)
        else None
    )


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


def _holds(decomposition: Decomposition, units: Array, allowed: float) -> bool:
    """Whether the plan costs what its cuts promise. Its tightest years are probed, and more while they surprise."""
    master, promised, at_once = decomposition.master, decomposition.master.estimate(units), 2 * TUNING.years_a_round
    years = np.arange(len(master.years))
    spent = np.bincount(master.purchases.y, units * master.purchases.price, len(years))
    tightness = np.r_[spent[1:], np.inf] + 1e-9 * (years % 3 == 1)  # plant ages and demand grows until a purchase
    order = np.argsort(-tightness, kind="stable").tolist()
    for first in range(0, len(years), at_once):
        failing, surprise = decomposition.probe(
            dict.fromkeys(sorted(order[first : first + at_once]), units), "cuts" if first else "check"
        )
        if failing or not master.serves(units) or master.estimate(units) - promised > 0.3 * allowed:
            return False
        if surprise <= 0.5 * allowed or decomposition.run.in_a_hurry:
            break
    return True
