"""From the master's choice to a tidy plan in whole units. Nothing here touches the lower bound."""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master, MasterLp
from mecp_cli.investment.rules import with_steady_reserves
from mecp_cli.investment.slots import site_scale_kw
from mecp_cli.investment.tidy import (
    Charges,
    bought_seldom,
    in_few_years,
    in_fewer_units,
    regrouped,
    shortlist,
    with_charges,
    with_unit_charge,
)
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition


def propose(decomposition: Decomposition, search: Search, centre: Array, tidiness: float, effort: int) -> Array | None:
    """Units by offer, tidied for about the share `tidiness` of the allowed gap. None if the steering leaves none.

    The plan `centre` is gathered into few years, and a MILP picks among the variants that fit its purchases. A second,
    far smaller one weeds out lines and variants: with their switches the first would take five times as long.
    """
    master, run = decomposition.master, decomposition.run
    purchases, size = master.purchases, len(master.purchases)
    is_whole = np.allclose(centre, centre.round(), atol=1e-6)
    charges = Charges.within(tidiness * search.allowed / master.money, purchases, centre)
    kept = np.flatnonzero(bought_seldom(purchases, centre) & (is_whole and tidiness > TUNING.tidiness[-1]))
    free = master.with_steering(decomposition.region.around(centre, *TUNING.around_proposal), search.steering)
    near = replace(free, upper=np.r_[np.minimum(free.upper[:size], _generous(master, centre)), free.upper[size:]])
    lp = MasterLp(master, free, decomposition.cuts_near([centre]))
    for program in (near.fixed(kept, centre[kept].round()), near, free):
        if (point := lp.solve(program, run.clock)) is not None:
            break
    else:
        return None
    thin = in_few_years(master, lp, program, point, charges, run.clock)
    offers = shortlist(purchases, thin.x, point.reduced[:size], program.cost[:size], charges)
    offers |= np.isclose(centre, centre.round()) & (centre > 0.5)
    offers = offers & (program.upper[:size] > 0) | (program.lower[:size] > 0)
    known = [cut for plan in search.known_plans(master)[-6:] for cut in master.strongest(plan, 1)]
    cuts = master.by_year([*lp.binding, *master.strongest(thin.x, 4), *master.strongest(centre, 2), *known])
    allowance = run.effort(0.03 * search.allowed / master.money, TUNING.nodes * 2 ** min(effort, 4), 0.1)
    guess = replace(allowance, aim="guess")
    program = with_steady_reserves(with_integer_cuts(master, program, search.integer_cuts), master.rules)
    hint = centre.round() if is_whole else None
    x = solve_whole(master, with_unit_charge(program, purchases, charges), offers, cuts, guess, hint, 2).x
    if x is None:
        wide = with_integer_cuts(master, free, search.integer_cuts)
        x = solve_whole(master, wide, offers | purchases.needed, cuts, replace(allowance, gap=5 * allowance.gap)).x
        return None if x is None else in_fewer_units(purchases, x)
    offers, cuts = regrouped(purchases, x) & (program.upper[:size] > 0), np.r_[cuts, master.strongest(x, 3)]
    tidy = with_charges(program, purchases, offers, x, charges)
    tidier = solve_whole(master, tidy, offers, cuts, replace(guess, nodes=guess.nodes // 20), x[:size], 1).x
    return in_fewer_units(purchases, x if tidier is None else tidier)


def _generous(master: Master, x: Array) -> Array:
    """By offer, more units than a plan like `x` could want. Far beyond `x` the cuts flatter."""
    purchases, most = master.purchases, np.zeros(len(master.purchases))
    for technology in set(purchases.technology):
        own = purchases.technology == technology
        largest = max((x * purchases.size)[own & purchases.serving(y)].sum() for y in master.years)
        most[own] = np.ceil((1.5 * largest + 0.25 * site_scale_kw(master.case)) / purchases.size[own]) + 1.0
    return most
