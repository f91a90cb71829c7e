"""The steps of the Benders search. Each takes where the search stands and the number of passes made, and yields
where it stands after each gain. What they learn of the years' costs stays in the decomposition, as cuts."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.investment.rules import keeps_rules
from mecp_cli.operation.commitment.polish import Polish
from mecp_cli.planning.benders.candidates import repaired
from mecp_cli.planning.benders.descent import descend
from mecp_cli.planning.benders.feedback import integer_cuts, steering_cuts
from mecp_cli.planning.benders.proof import has_few_offers
from mecp_cli.planning.benders.sample import sample_of_days
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan
from mecp_cli.planning.scheduling import Evaluation

Step = Callable[[Decomposition, Search, int], Iterator[Search]]


class Unbounded(Exception):
    """Real schedules have shown that every further unit of this technology pays."""


def sketch(decomposition: Decomposition, search: Search, _effort: int) -> Iterator[Search]:
    """Plan on a sample of days, for sizes to start from."""
    yield replace(search, centre=_on_sample(decomposition, search.centre, resize=len(search.centre) > 0))


def inherit(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Schedule the plan of a similar case."""
    purchases = decomposition.master.purchases
    _on_sample(decomposition, search.centre, resize=False)
    if keeps_rules(decomposition.master.case, purchases, search.centre):
        yield from _learn(decomposition, search, decomposition.schedule(purchases.plan(search.centre)))


def _on_sample(decomposition: Decomposition, centre: Array, *, resize: bool) -> Array:
    """The sample's bases start the whole years, and its cost tells how closely those need to be solved."""
    master = decomposition.master
    if decomposition.years.periods[0].hours < HOURS_A_YEAR:
        return centre
    period, like_hours = sample_of_days(master.case)
    sample = Decomposition(decomposition.run, period, master.purchases, master.slots)
    sample.master.add(cut for cut in master.cuts if cut.feasibility)
    try:
        if resize:
            *_, (centre, _) = descend(sample, centre, TUNING.sketch)
        else:
            sample.probe(dict.fromkeys(master.years, centre), 2 * TUNING.years_a_round, "rough")
    except NoPlan:  # for the sample, which proves nothing
        return centre
    decomposition.start_near(sample.master.estimate(centre), sample.years.bases, like_hours)
    return centre


def size(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Tighten the cuts around the best plan in fractional units, unless the bound is above it already."""
    master = decomposition.master
    if len(search.centre) and not (effort and search.best and master.estimate(search.centre) < search.bound):
        pace = replace(TUNING.later, tolerance=TUNING.later.tolerance / effort) if effort else TUNING.first
        for centre, bound in descend(decomposition, search.centre, pace):
            yield (search := replace(search, centre=centre).with_bound(bound))
    allowed = search.allowed if search.best else decomposition.allowed(master.estimate(search.centre))
    yield replace(search, allowed=allowed).with_bound(decomposition.relaxed_bound())


def schedule(decomposition: Decomposition, search: Search, _: int) -> Iterator[Search]:
    """Run the chosen plan through every year. A plan that fails is repaired.

    A cap that is hard to keep is given up at first, and tried in earnest only if no repair gives a working plan.
    """
    purchases, units = decomposition.master.purchases, search.next
    yield (search := replace(search, next=None))
    for _ in range(TUNING.proposals):
        if units is None:
            break
        search, units = _past_first_years(decomposition, search, units)
        evaluation = decomposition.schedule(purchases.plan(units), hasty=True)
        if search.times_polished(evaluation.plan) >= 0:
            yield (search := replace(search, latest=evaluation))
            break
        if (held := units >= 0.5 * purchases.most).any() and evaluation.works and evaluation.cost < 0:
            raise Unbounded(purchases.technology[held][0])
        steered = search.with_steering(steering_cuts(decomposition, units, evaluation.years))
        for search in _learn(decomposition, steered, evaluation):
            yield search
        units = None if evaluation.works else repaired(decomposition, search, units)
    if search.best is None and search.latest and any(year.given_up for year in search.latest.years):
        yield from _learn(decomposition, search, decomposition.schedule(search.latest.plan))


def _past_first_years(decomposition: Decomposition, search: Search, units: Array) -> tuple[Search, Array]:
    """A repair in an early year changes the plant of all later ones. So under a cap the early years are tried first."""
    master, count = decomposition.master, int(TUNING.first_years * len(decomposition.master.years))
    if has_few_offers(decomposition) or not any(timeline.caps for timeline in decomposition.years.timelines[:count]):
        return search, units
    for _ in range(TUNING.proposals):
        years = decomposition.schedule_some(master.purchases.plan(units), range(count))
        if all(year.works for year in years):
            break
        steered = search.with_steering(steering_cuts(decomposition, units, years))
        if (mended := repaired(decomposition, steered, units)) is None or np.array_equal(mended, units):
            break
        search, units = steered, mended
    return search, units


def polish(decomposition: Decomposition, search: Search, effort: int) -> Iterator[Search]:
    """Solve windows of a plan's schedules as MILPs, where its on/off decisions are much of the gap.

    It takes no more years than it needs, those that lose most. With few offers it takes all, and also proves their
    cost, for the plan that the master takes for the best.
    """
    exact = has_few_offers(decomposition)
    for found in filter(None, (search.latest if exact else None, search.best)):
        times, loss = search.times_polished(found.plan), found.losses.sum()
        excess = min(search.cost, found.cost) - search.bound - search.allowed
        needed = TUNING.loss_to_polish[min(effort + 2 * exact, len(TUNING.loss_to_polish) - 1)] * excess
        if times >= len(TUNING.window_hours) or found.works and loss < needed:
            continue
        excess, wanted, spare = max(excess, 0.0), np.arange(len(found.years)), 0.1
        if not exact:
            worst = np.argsort(-found.losses, kind="stable")
            wanted, spare = worst[: np.searchsorted(found.losses[worst].cumsum(), excess / TUNING.easy_gain) + 1], 0.03
        keep = max(1.0 - spare - excess / max(found.losses[wanted].sum(), 1e-9), 0.0)
        deadline = decomposition.run.deadline_for(0.3)
        efforts = {
            y: Polish(keep * abs(year.cost - year.bound), TUNING.window_hours[times], 50 * 4**times, exact, deadline)
            for y, year in enumerate(found.years)
            if y in wanted
            and year.bound < np.inf
            and (not year.works or year.cost - year.bound > 1e-8 * abs(year.cost))
        }
        if efforts:
            yield from _learn(decomposition, search, decomposition.schedule(found.plan, efforts))
            return


def _learn(decomposition: Decomposition, search: Search, evaluation: Evaluation) -> Iterator[Search]:
    cuts = integer_cuts(decomposition, evaluation) if has_few_offers(decomposition) else ()
    yield (search := replace(search.with_schedules(evaluation), integer_cuts=(*search.integer_cuts, *cuts)))
    yield search.with_bound(decomposition.relaxed_bound())
