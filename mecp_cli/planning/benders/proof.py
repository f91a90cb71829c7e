"""The master problem in whole units, for the lower bound and for the plant to try next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from mecp_cli.investment.by_year import Rented, rent_plant, rents
from mecp_cli.investment.master import MasterLp
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan


def has_few_offers(decomposition: Decomposition) -> bool:
    return bool(decomposition.master.purchases.needed.sum() <= TUNING.few_offers)


def in_whole_units(decomposition: Decomposition, search: Search, effort: int, needed: float = np.inf) -> Choice:
    """It stops at the bound `needed`, or one that proves the best plan. An offer whose reduced cost alone gives such a
    bound is left out."""
    master, purchases, relaxed = decomposition.master, decomposition.master.purchases, decomposition.optimum()
    size, enough = len(purchases), min((min(needed, search.enough) - master.offset) / master.money, 1e15)
    known, hint = search.known_plans(master), search.cheapest_known(master, None)
    offers = purchases.needed & (relaxed.reduced[:size] < enough - relaxed.objective + 1e-6)
    few = has_few_offers(decomposition)
    allowance = decomposition.run.effort(0.05 * search.allowed / master.money, _nodes(effort + 2 * few))
    answer = solve_whole(
        master,
        with_integer_cuts(master, master.base, search.integer_cuts),
        offers if hint is None else offers | (hint > 0),
        decomposition.cuts_near([relaxed.x, *known], 3),
        replace(allowance, enough=enough, aim="point" if few else "bound"),
        hint,
        passes=30 if few else 1,
    )
    if answer.bound == np.inf and not search.best and needed == np.inf:
        raise NoPlan
    bound = master.present_cost(min(answer.bound, enough))
    if answer.x is None:
        return Choice(None, np.inf, bound)
    return Choice(answer.x[:size].round(), master.estimate(answer.x.round()), bound)


def bound_by_year(decomposition: Decomposition, search: Search, effort: int) -> float:
    """From whole plant rented year by year."""
    master, years = decomposition.master, _rented(decomposition, search, effort, decomposition.master.years).values()
    known = [year for year in years if np.isfinite(year.least)]
    rows = sp.vstack([sp.csr_matrix((0, len(master.base.cost))), *(year.costs for year in known)], format="csr")
    program = master.base.with_rows(rows, np.array([year.least for year in known]))
    point = MasterLp(master, program, decomposition.cuts_near([search.centre])).solve(program, decomposition.run.clock)
    if point is None or any(year.least == np.inf for year in years):
        raise NoPlan
    return master.present_cost(point.objective)


def probe_rented_plants(decomposition: Decomposition, search: Search, effort: int) -> None:
    """Benders iterations on some years' best whole plants, until the cuts are tight at them."""
    for turn in range(2 * TUNING.rounds):
        some = decomposition.master.years[turn % 4 :: 4] or decomposition.master.years
        for _ in range(TUNING.splices):
            years = _rented(decomposition, search, effort, some)
            plants = {y: year.units for y, year in years.items() if year.units is not None}
            if decomposition.splice_years(plants) < 0.3 * search.allowed:
                break
        if not plants or decomposition.run.in_a_hurry:
            return
        failing, surprise = decomposition.probe(plants, 2 * TUNING.years_a_round)
        if not failing and surprise <= 0.4 * search.allowed / (1 + effort):
            return


def _rented(decomposition: Decomposition, search: Search, effort: int, years: Sequence[int]) -> dict[int, Rented]:
    master, run = decomposition.master, decomposition.run
    rent = rents(master, decomposition.optimum())
    gaps = 0.03 * search.allowed / master.money * master.discount / master.discount.sum()

    def best(y: int) -> Rented:
        allowance = replace(run.effort(gaps[y], _nodes(effort + 2), 0.02), aim="branching")
        return rent_plant(master, y, rent[y], allowance)

    return dict(zip(years, run.map(best, years), strict=True))


def _nodes(effort: int) -> int:
    return int(1.5 * TUNING.nodes * 3 ** min(effort, 8))
