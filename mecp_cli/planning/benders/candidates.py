"""Which plan to schedule next. Scheduling is the dearest step, so a proposal is first tried on a few years."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.tidy import Charges, in_fewer_units
from mecp_cli.investment.whole_units import solve_whole, with_integer_cuts
from mecp_cli.planning.benders.feedback import margins
from mecp_cli.planning.benders.proof import WholeUnits, has_few_offers, prospect
from mecp_cli.planning.benders.proposal import propose
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.trials import confirmed, estimated, likely_loss, tried
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_REPAIR_TOLL = 0.3  # of a purchase's cost, so that a repair adds nothing just because the cuts flatter it
_WARINESS = 0.7  # of the likely flattery: a trial that disappoints still tightens the cuts
_SAFE = 0.5  # of the allowed gap: a bound this near a plan's likely cost leaves room for any loss, or a tidier plan
_PREMIUM = 0.2  # of the allowed gap: whole units add about this to a bound, so a plan taken over may do as it is
_LOSS, _MOST_LOSS = 0.15, 0.5  # of the allowed gap: what rounding is taken to lose until it is seen, and at most


def choose(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Propose tidy plans and try them on a few years, until one promises to close the gap or none better is in sight.

    Where the first does not, the master is solved in whole units beside the next: the bound may come to meet the plan.
    """
    master, allowed, steering = decomposition.master, search.allowed, search.steering
    if not len(master.purchases):
        yield replace(search, next=search.centre)
        return
    if search.best and not effort and search.enough - master.estimate(search.centre) < _PREMIUM * allowed:
        return
    loss = min(search.best.cost - search.best.relaxed_cost, _MOST_LOSS * allowed) if search.best else _LOSS * allowed
    few = has_few_offers(decomposition)
    found, units, failed, setbacks = list[tuple[float, Array]](), None, None, 0

    def likely(x: Array) -> float:
        return master.estimate(x) + _WARINESS * decomposition.flattery(x)

    for turn in range(2 if few else 3 * TUNING.proposals):
        with_proof = not effort and (not turn if few else bool(found) and not search.choices)
        needed = min((cost - _SAFE * allowed for cost, _ in found), default=np.inf) if with_proof else None
        search, new = _proposals(decomposition, search, effort, effort + (setbacks + 1) // 2, failed, needed)
        yield search
        aim = _likely_bound(decomposition, search) + allowed - loss
        if any(cost <= aim for cost, _ in found):
            break
        to_beat = min([search.cost - loss, *(cost for cost, _ in found)]) - 0.05 * allowed
        if not new or setbacks + effort > 1 and min(map(likely, new)) > to_beat:
            break
        for x in new:
            decomposition.splice(x, 3)
        costs = list(map(likely, new))
        units = new[0 if costs[0] <= aim - 0.1 * allowed else int(np.argmin(costs))]
        if min(costs) > to_beat:
            setbacks, failed = setbacks + 1, None
            continue
        expected = confirmed(decomposition, units, max(aim, to_beat) if search.best else aim, allowed)
        search, failed = search.with_proposal(units), units if expected == np.inf else None
        if failed is not None:
            search = search.with_steering(margins(master, units))
            continue
        if not (found or few or search.best) and -_LOSS < (aim - expected) / allowed < _MOST_LOSS - _LOSS:
            seen = likely_loss(decomposition, units)
            more = 0.0 if seen is None else min(seen, _MOST_LOSS * allowed) - loss
            loss, aim = loss + more, aim - more
        found.append((expected, units))
        setbacks += 1
        if expected <= aim or decomposition.run.in_a_hurry or len(found) >= TUNING.proposals + min(effort, 2) - 1:
            break
    yield replace(search, next=_worth_scheduling(decomposition, search, found, units, loss, effort), steering=steering)


def gather(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """A first plan that buys in many years gives way to one that buys in clearly fewer, if the bound can prove that."""
    master, units, allowed = decomposition.master, search.next, search.allowed
    if units is None or search.best or decomposition.run.in_a_hurry or master.estimate(units) > search.bound + allowed:
        return

    def years(x: Array) -> int:
        return len(set(master.purchases.y[x > 0].tolist()))

    if years(units) <= max(TUNING.few_years, len(master.years) / 3):
        return
    afresh = partial(propose, decomposition, search, search.centre, effort=effort)
    rivals = [x for x in decomposition.run.map(afresh, TUNING.gathering) if x is not None]
    for rival in sorted((x for x in rivals if years(x) <= 0.8 * years(units)), key=years):
        if (needed := estimated(decomposition, rival) - (1.0 - _LOSS) * allowed) > master.estimate(units):
            continue
        needed = tried(decomposition, rival) - (1.0 - _LOSS) * allowed
        if search.bound < needed < min(master.estimate(units), prospect(decomposition, search, 0.5)):
            yield (search := search.with_choice(WholeUnits(decomposition, search, needed).in_all_years(effort + 1)))
        if search.bound >= needed - 1e-6 * allowed:
            yield replace(search.with_proposal(rival), next=rival)
            return


def _likely_bound(decomposition: Decomposition, search: Search) -> float:
    """Where the bound will get to with little effort. The optimum in fractional units lies midway to the centre."""
    centre = decomposition.master.estimate(search.centre)
    return max(centre, prospect(decomposition, search, 0.5) + 0.5 * (centre - decomposition.relaxed_bound()))


def _proposals(
    decomposition: Decomposition, search: Search, effort: int, level: int, failed: Array | None, needed: float | None
) -> tuple[Search, list[Array]]:
    """Plans not yet scheduled, made side by side: one near the cheapest known or near that which has just `failed`,
    and that one repaired, or a less tidy one from an outline or the centre. If a bound is `needed`, its proof takes
    the second place."""
    master, tidiness = decomposition.master, TUNING.tidiness[min(level, len(TUNING.tidiness) - 1)]
    start = search.cheapest_known(master, search.centre) if failed is None else failed
    tasks: list[Callable[[], Array | Choice | None]] = [
        partial(propose, decomposition, search, start, tidiness, effort)
    ]
    if needed is not None:
        tasks.append(partial(WholeUnits(decomposition, search, needed).in_all_years, effort))
    elif failed is not None:
        tasks.append(partial(repaired, decomposition, search, failed))
    elif not has_few_offers(decomposition):
        afresh = min(search.outlines[-2:], key=master.estimate, default=search.centre)
        tasks.append(partial(propose, decomposition, search, afresh, 0.5 * tidiness, effort))
    plans = []
    for made in decomposition.run.map(operator.call, tasks):
        if isinstance(made, Choice):
            search = search.with_choice(made)
        elif made is not None and search.times_polished(master.purchases.plan(made)) < 0:
            plans.append(made)
    return search, plans


def _worth_scheduling(
    decomposition: Decomposition,
    search: Search,
    found: list[tuple[float, Array]],
    last: Array | None,
    loss: float,
    effort: int,
) -> Array | None:
    master, run, allowed = decomposition.master, decomposition.run, search.allowed
    costs = [max(cost, master.estimate(x)) if master.serves(x) else np.inf for cost, x in found]
    charges = Charges.within(TUNING.tidiness[1] * allowed * (not search.best), master.purchases, search.centre)
    untidy = [charges.of(master.purchases, x) for _, x in found]
    cheapest = found[int(np.argmin(np.add(costs, untidy)))][1] if found else last
    if has_few_offers(decomposition) and (effort and search.best or not found) and search.choices:
        x = WholeUnits(decomposition, search).in_all_years(effort).x
        return in_fewer_units(master.purchases, search.choices[-1] if x is None else x)
    if cheapest is None or search.best is None:
        return cheapest
    # At first only a plan that would close the gap is worth its schedules; later, less will do.
    bound = prospect(decomposition, search, 1.0) if effort else _likely_bound(decomposition, search)
    excess = (search.cost - bound - allowed) * (run.seconds < run.seconds_left)
    gain = search.cost - min(costs, default=master.estimate(cheapest)) - loss
    return cheapest if gain > max(0.1 * allowed, 0.5 * excess if effort else excess) / max(effort, 1) else None


def repaired(decomposition: Decomposition, search: Search, units: Array) -> Array | None:
    """The plan with the least added that meets the cuts, so that most of its years need no new schedules."""
    master, purchases, allowed = decomposition.master, decomposition.master.purchases, search.allowed
    program = master.with_steering(master.base, search.steering)
    program.lower[: len(units)] = units
    new_year = Charges.within(TUNING.tidiness[0] * allowed / master.money, purchases, units).year
    program.cost[: len(units)] += new_year * ~np.isin(purchases.y, purchases.y[units > 0])
    program.cost[: len(units)] += _REPAIR_TOLL * purchases.cost.clip(0.0) / master.money
    program = with_integer_cuts(master, program, [cut for cut in search.integer_cuts if cut.cost == np.inf])
    effort = decomposition.run.effort(0.02 * allowed / master.money, TUNING.nodes, 0.1)
    x = solve_whole(master, program, purchases.needed | (units > 0), master.strongest(units, 3), effort).x
    return None if x is None or master.estimate(x) > search.cost else x[: len(units)].round()
