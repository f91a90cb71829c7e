"""Smaller units lose less to their minimum load. The cuts cannot see that, so it is measured on real schedules."""

from collections.abc import Iterator

import numpy as np

from mecp_cli.case.inputs import Array, Device
from mecp_cli.invest.offers import Offers
from mecp_cli.planning.search.choosing import Chooser
from mecp_cli.planning.search.scheduling import evaluated
from mecp_cli.planning.search.state import Search
from mecp_cli.tuning import TUNING


def in_smaller_units(search: Search, chooser: Chooser, units: Array) -> Array:
    """The plan, with smaller units wherever they save more than they cost. The larger ones get a surcharge."""
    offers = search.investment.offers
    loss = _loss(search, units)
    for technology in dict.fromkeys(offers.technology[units > 0]):
        if not TUNING.small_loss * chooser.allowed < loss < np.inf:
            break
        smaller = min(_split(offers, units, technology), key=chooser.score, default=None)
        if smaller is None or not search.investment.keeps_rules(smaller):
            continue
        to_beat = chooser.score(units) + TUNING.avoidable_loss * loss
        if chooser.least_score(smaller) < to_beat:
            chooser.try_out(smaller, to_beat)
        if chooser.score(smaller) >= to_beat:
            continue
        saved = loss - _loss(search, smaller)
        if saved > max(chooser.score(smaller) - chooser.score(units), 0.0):
            service = search.investment.stock.serves.sum(axis=0) * np.isin(
                offers.variant, offers.variant[units > smaller]
            )
            search.surcharges = search.surcharges + saved * service / (service @ units)
            units = smaller
            loss -= saved
    return units


def _loss(search: Search, units: Array) -> float:
    """About the present cost of the plan's on/off decisions, from a few years. Infinite if one of them fails."""
    evaluation = evaluated(search, units, is_probe=True)
    if not evaluation.works:
        return np.inf
    losses = [year.cost - year.relaxed_cost for year in evaluation.years.values()]
    return float(np.mean(losses) * search.oracle.stages[0].weights.sum())


def _split(offers: Offers, units: Array, technology: str) -> Iterator[Array]:
    """Its smallest units give way to the next size down: to a little less in all, or a little more."""
    has_minimum = np.array([isinstance(variant, Device) and variant.minimum_load > 0 for variant, _ in offers.pairs])
    own = has_minimum & (offers.technology == technology)
    for rounded in (np.floor, np.ceil):
        plan = units.copy()
        for y in np.unique(offers.y[own & (units > 0)]):
            sizes = np.where(own & (offers.y == y), offers.size, np.inf)
            line = np.where(units > 0, sizes, np.inf).argmin()
            if sizes.min() < sizes[line]:
                smaller = np.where(sizes < sizes[line], sizes, 0.0).argmax()
                plan[smaller] = rounded(units[line] * sizes[line] / sizes[smaller])
                plan[line] = 0.0
        if not np.array_equal(plan, units):
            yield plan
