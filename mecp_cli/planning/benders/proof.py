"""The master problem in whole units, for the lower bound and for the plant to try next."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import scipy.sparse as sp

from mecp_cli.investment.by_year import rent_plant, rents
from mecp_cli.investment.master import MasterLp
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan


def has_few_offers(decomposition: Decomposition) -> bool:
    return bool(decomposition.master.purchases.needed.sum() <= TUNING.few_offers)


def in_whole_units(decomposition: Decomposition, search: Search, effort: int) -> Choice:
    """It stops once the best plan is proven. An offer whose reduced cost alone would prove it is left out."""
    master, purchases, relaxed = decomposition.master, decomposition.master.purchases, decomposition.optimum()
    size, enough = len(purchases), min((search.enough - master.offset) / master.money, 1e15)
    known = [*search.proposals, *search.choices, *([purchases.units(search.best.plan)] if search.best else [])]
    hint = min(filter(master.serves, known), key=master.estimate, default=None)
    offers = purchases.needed & (relaxed.reduced[:size] < enough - relaxed.objective + 1e-6)
    few = has_few_offers(decomposition)
    allowance = decomposition.run.effort(0.05 * search.allowed / master.money, _nodes(effort + 2 * few))
    answer = solve_whole(
        master,
        with_integer_cuts(master, master.base, search.integer_cuts),
        offers if hint is None else offers | (hint > 0),
        decomposition.cuts_near([relaxed.x, *known], 3),
        replace(allowance, enough=enough),
        hint,
        passes=30 if few else 1,
    )
    if answer.bound == np.inf and not search.best:
        raise NoPlan
    return Choice(None if answer.x is None else answer.x[:size].round(), master.present_cost(min(answer.bound, enough)))


def bounds_by_year(decomposition: Decomposition, search: Search, effort: int) -> Iterator[float]:
    """Rising bounds from whole plant rented year by year. Between them, the plants of some years are probed."""
    master, run, bound = decomposition.master, decomposition.run, -np.inf
    rent = rents(master, decomposition.optimum())
    gaps = 0.03 * search.allowed / master.money * master.discount / master.discount.sum()
    for _ in range(TUNING.rounds):
        efforts = [replace(run.effort(gap, _nodes(effort + 2), 0.02), branching_only=True) for gap in gaps]
        years = run.map(operator.call, [partial(rent_plant, master, y, rent[y], efforts[y]) for y in master.years])
        known = [year for year in years if np.isfinite(year.least)]
        rows = sp.vstack([sp.csr_matrix((0, len(master.base.cost))), *(year.costs for year in known)], format="csr")
        program = master.base.with_rows(rows, np.array([year.least for year in known]))
        point = MasterLp(master, program, decomposition.cuts_near([search.centre])).solve(program, run.clock)
        if point is None or any(year.least == np.inf for year in years):
            raise NoPlan
        before, bound = bound, master.present_cost(point.objective)
        yield bound
        wanted = min(search.enough - bound, search.allowed)
        stalest = decomposition.stalest_years(2 * TUNING.years_a_round)
        plants = {y: units for y in stalest if (units := years[y].units) is not None}
        if bound - before < 0.25 * wanted or search.bound - bound > search.allowed:
            return
        if not plants or decomposition.probe(plants)[1] < 2.0 * wanted:
            return


def _nodes(effort: int) -> int:
    return int(1.5 * TUNING.nodes * 3 ** min(effort, 8))
