"""The steps of the Benders search. Each takes where the search stands and the number of passes made, and yields
where it stands after each gain. What they learn of the years' costs stays in the decomposition, as cuts."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.investment.rules import keeps_rules
from mecp_cli.operation.commitment.polish import Polish
from mecp_cli.planning.benders.candidates import repaired, tried
from mecp_cli.planning.benders.descent import descend, spliced_bounds
from mecp_cli.planning.benders.feedback import integer_cuts, steering_cuts
from mecp_cli.planning.benders.proof import bound_by_year, has_few_offers, in_whole_units, probe_rented_plants
from mecp_cli.planning.benders.sample import sample_of_days
from mecp_cli.planning.benders.search import Choice, Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan
from mecp_cli.planning.scheduling import Evaluation

Step = Callable[[Decomposition, Search, int], Iterator[Search]]


class Unbounded(Exception):
    """Real schedules have shown that every further unit of this technology pays."""


def sketch(decomposition: Decomposition, search: Search, _effort: int) -> Iterator[Search]:
    """Plan on a sample of days, for sizes and bases to start from."""
    master = decomposition.master
    if not len(master.purchases) or decomposition.years.periods[0].hours < HOURS_A_YEAR:
        return
    period, like_hours = sample_of_days(master.case)
    on_sample = Decomposition(decomposition.run, period, master.purchases, master.slots)
    on_sample.master.add(cut for cut in master.cuts if cut.feasibility)
    try:
        *_, (centre, _) = descend(on_sample, search.centre, TUNING.sketch)
    except NoPlan:  # for the sample, which proves nothing
        return
    decomposition.start_from(on_sample, like_hours)
    yield replace(search, centre=centre)


def inherit(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Schedule the plan of a similar case."""
    purchases = decomposition.master.purchases
    if keeps_rules(decomposition.master.case, purchases, search.centre):
        yield from _learn(decomposition, search, decomposition.schedule(purchases.plan(search.centre)))


def size(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Tighten the cuts around the best plan in fractional units, unless the bound is above it already."""
    master = decomposition.master
    if len(search.centre) and not (effort and search.best and master.estimate(search.centre) < search.bound):
        pace = replace(TUNING.later, tolerance=TUNING.later.tolerance / effort) if effort else TUNING.first
        for centre, bound in descend(decomposition, search.centre, pace):
            yield (search := replace(search, centre=centre).with_bound(bound))
    allowed = search.allowed if search.best else decomposition.allowed(master.estimate(search.centre))
    yield replace(search, allowed=allowed).with_bound(decomposition.relaxed_bound())


def prove(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Raise the bound by what the schedules taught, and by what whole units cost where that matters."""
    for bound in spliced_bounds(decomposition, search.centre):
        yield (search := search.with_bound(bound))
    yield from _in_whole_units(decomposition, search, effort)


def _in_whole_units(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Solve the master in whole units and probe its answer, until that holds. Where the MILP is far from solved, the
    years are tried one by one, and take over if they prove about as much."""
    master = decomposition.master
    for turn in range(TUNING.rounds):
        choice = in_whole_units(decomposition, search, effort)
        yield (search := search.with_choice(choice))
        if decomposition.run.in_a_hurry:
            return
        is_open = choice.x is None or master.estimate(choice.x) - choice.bound > 0.3 * search.allowed
        if is_open and not turn and not has_few_offers(decomposition):
            relaxed, bound = decomposition.relaxed_bound(), bound_by_year(decomposition, search, effort)
            yield (search := search.with_bound(bound))
            if bound - relaxed > max(0.6 * (choice.bound - relaxed), 0.2 * search.allowed):
                yield from _by_year(decomposition, search, effort)
                return
        if choice.x is None:
            return
        surprise = tried(decomposition, choice.x) - choice.cost
        if surprise <= 0.4 * search.allowed / (1 + effort):
            yield from _with_more_nodes(decomposition, search, choice, effort)
            return


def _with_more_nodes(decomposition: Decomposition, search: Search, choice: Choice, effort: int) -> Iterator[Search]:
    """While no known plan refutes the proof, and the last nodes gained a third of what the bound lacks."""
    before = decomposition.relaxed_bound()
    for more in range(1, TUNING.rounds):
        if choice.cost < search.enough or search.enough - choice.bound > 3.0 * (choice.bound - before):
            return
        before, choice = choice.bound, in_whole_units(decomposition, search, effort + more)
        yield (search := search.with_choice(choice))


def _by_year(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Probe each year's best whole plant, and again more closely while that gains as much as is still missing."""
    for more in range(TUNING.rounds):
        before = search.bound
        probe_rented_plants(decomposition, search, effort + more)
        yield (search := search.with_bound(bound_by_year(decomposition, search, effort)))
        if search.bound - before < search.enough - search.bound:
            return


def schedule(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Run the chosen plan through every year. A plan that fails is repaired.

    A cap that is hard to keep is given up at first, and tried in earnest only if no repair gives a working plan.
    """
    purchases, units = decomposition.master.purchases, search.next
    yield (search := replace(search, next=None))
    for _ in range(TUNING.proposals):
        if units is None:
            break
        evaluation = decomposition.schedule(purchases.plan(units), hasty=True)
        if search.times_polished(evaluation.plan) >= 0:
            yield (search := replace(search, latest=evaluation))
            break
        if (held := units >= 0.5 * purchases.most).any() and evaluation.works and evaluation.cost < 0:
            raise Unbounded(purchases.technology[held][0])
        steered = replace(search, steering=(*search.steering, *steering_cuts(decomposition, evaluation)))
        for search in _learn(decomposition, steered, evaluation):
            yield search
        units = None if evaluation.works else repaired(decomposition, search, units)
    if search.best is None and search.latest and any(year.given_up for year in search.latest.years):
        yield from _learn(decomposition, search, decomposition.schedule(search.latest.plan))


def polish(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Solve windows of a plan's schedules as MILPs, where its on/off decisions are much of the gap.

    With few offers they also prove each year's cost, for the plan that the master takes for the best.
    """
    exact = has_few_offers(decomposition)
    for found in filter(None, (search.latest if exact else None, search.best)):
        times, loss = search.times_polished(found.plan), found.losses.sum()
        excess = min(search.cost, found.cost) - search.bound - search.allowed
        needed = TUNING.loss_to_polish[min(effort + 2 * exact, len(TUNING.loss_to_polish) - 1)] * excess
        if times >= len(TUNING.window_hours) or found.works and loss < needed:
            continue
        keep, deadline = max(0.9 - max(excess, 0.0) / max(loss, 1e-9), 0.0), decomposition.run.deadline_for(0.3)
        efforts = {
            y: Polish(keep * abs(year.cost - year.bound), TUNING.window_hours[times], 50 * 4**times, exact, deadline)
            for y, year in enumerate(found.years)
            if year.bound < np.inf and (not year.works or year.cost - year.bound > 1e-8 * abs(year.cost))
        }
        if efforts:
            yield from _learn(decomposition, search, decomposition.schedule(found.plan, efforts))
            return


def _learn(decomposition: Decomposition, search: Search, evaluation: Evaluation) -> Iterator[Search]:
    cuts = integer_cuts(decomposition, evaluation) if has_few_offers(decomposition) else ()
    yield (search := replace(search.with_schedules(evaluation), integer_cuts=(*search.integer_cuts, *cuts)))
    yield search.with_bound(decomposition.relaxed_bound())
