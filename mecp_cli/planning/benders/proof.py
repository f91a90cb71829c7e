"""The master problem in whole units, for the lower bound and for the plant to try next."""

import operator
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.investment.by_year import rent_plant, rents
from mecp_cli.investment.master import Master, MasterLp
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts, with_whole_fleet
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan
from mecp_cli.solvers.program import Mask


def has_few_offers(decomposition: Decomposition) -> bool:
    return bool(decomposition.master.purchases.needed.sum() <= TUNING.few_offers)


def choose_again(decomposition: Decomposition, search: Search, effort: int) -> Choice:
    """With the cuts as they are now, and the same offers whole as before."""
    if has_few_offers(decomposition):
        return _all_whole(decomposition, search, effort)
    return _some_whole(decomposition, search, search.choice.whole, effort)


def choose_wider(decomposition: Decomposition, search: Search, effort: int) -> Choice:
    """With further lumpy technologies whole, for as long as the MILP can be solved."""
    master, choice, bound = decomposition.master, search.choice, -np.inf
    if has_few_offers(decomposition):
        return _all_whole(decomposition, search, effort)
    if choice.whole.any():
        choice = choose_again(decomposition, search, effort)
    while choice.is_optimal and choice.bound < search.enough:
        whole = choice.whole | _lumpiest(
            master, search.centre if choice.x is None else choice.x, choice.whole, search.allowed / 4**effort
        )
        if (whole == choice.whole).all():
            break
        wider = _some_whole(decomposition, search, whole, effort)
        bound = max(bound, choice.bound, wider.bound)
        if not wider.is_optimal and choice.x is not None:
            break
        choice = wider
    return replace(choice, bound=max(bound, choice.bound))


def bounds_by_year(decomposition: Decomposition, search: Search, effort: int) -> Iterator[float]:
    """Rising bounds from whole plant rented year by year. Between them, the plants of some years are probed."""
    master, run, bound = decomposition.master, decomposition.run, -np.inf
    rent = rents(master, decomposition.optimum())
    gaps = 0.03 * search.allowed / master.money * master.discount / master.discount.sum()
    for _ in range(TUNING.rounds):
        efforts = [replace(run.effort(gap, _nodes(effort), 0.02), branching_only=True) for gap in gaps]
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
    return int(5 * TUNING.nodes * 2 ** min(effort, 10))


def _all_whole(decomposition: Decomposition, search: Search, effort: int) -> Choice:
    master, purchases = decomposition.master, decomposition.master.purchases
    near = decomposition.cuts_near([decomposition.optimum().x, *search.earlier_choices])
    allowance = decomposition.run.effort(0.1 * search.allowed / master.money, _nodes(effort))
    program = with_integer_cuts(master, master.base, search.integer_cuts)
    answer = solve_whole(master, program, purchases.needed, near, allowance, passes=30)
    if answer.bound == np.inf:
        raise NoPlan
    x = None if answer.x is None else answer.x[: len(purchases)].round()
    return Choice(x, np.ones(len(purchases), bool), master.present_cost(answer.bound))


def _some_whole(decomposition: Decomposition, search: Search, whole: Mask, effort: int) -> Choice:
    """It stops once the best plan is proven. An offer whose reduced cost alone would prove it is left out."""
    master, purchases, relaxed = decomposition.master, decomposition.master.purchases, decomposition.optimum()
    size, enough = len(purchases), min((search.enough - master.offset) / master.money, 1e15)
    offers = purchases.needed & (relaxed.reduced[:size] < enough - relaxed.objective + 1e-6)
    offers &= ~purchases.outdone(master.case, offers, set(purchases.variant[whole]))
    program = with_whole_fleet(purchases, master.base, set(purchases.variant[whole & offers]))
    allowance = decomposition.run.effort(0.05 * search.allowed / master.money, _nodes(effort))
    best = [purchases.units(search.best.plan)] if search.best else []
    near = decomposition.cuts_near([relaxed.x, *best, *search.earlier_choices], 3)
    answer = solve_whole(
        master, program, offers, near, replace(allowance, branching_only=True, enough=enough), passes=2 + effort
    )
    if answer.bound == np.inf and not search.best:
        raise NoPlan
    x = None if answer.x is None else np.where(whole, answer.x[:size].round(), answer.x[:size])
    is_optimal = answer.cost - answer.bound <= 3 * allowance.gap
    return Choice(x, whole, master.present_cost(min(answer.bound, enough)), is_optimal)


def _lumpiest(master: Master, x: Array, whole: Mask, allowed: float) -> Mask:
    """The offers of the further technologies whose units at `x` are, in money, furthest from whole numbers.

    Smaller units that run alike may make up the difference, at their own price.
    """
    purchases, off = master.purchases, dict[str, float]()
    served = np.minimum(purchases.life, len(master.years) - purchases.y)
    yearly = purchases.cost / served / master.discount[purchases.y] / purchases.size
    for family in {frozenset(purchases.variant[family]) for family in purchases.families()}:
        owns = [purchases.variant == variant for variant in sorted(family)]
        sizes, rates = np.array([(purchases.size[own][0], yearly[own].mean()) for own in owns]).T
        for own, size, rate in zip(owns, sizes, rates, strict=True):
            counts = np.array([x[own & ~whole & purchases.serving(y)].sum() for y in master.years])
            kw = size * np.abs(counts - counts.round())[:, None]
            money = (rate * np.minimum(kw, sizes / 2) + (rates - rate).clip(0.0) * kw).min(axis=1)
            technology = purchases.technology[own][0]
            off[technology] = off.get(technology, 0.0) + master.discount @ money
    least = max(0.7 * max(off.values(), default=0.0), 0.2 * allowed)
    return np.isin(purchases.technology, [name for name, money in off.items() if money >= least])
