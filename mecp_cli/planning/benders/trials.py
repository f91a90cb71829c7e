"""What a plan is likely to cost, from a few of its years."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.master import Master
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition

_CLOSE = 3.0  # in a feasibility cut's scale, about per cent


def estimated(decomposition: Decomposition, units: Array) -> float:
    """By the cuts, with those that splicing gives for this plan."""
    decomposition.splice(units, 3)
    return decomposition.master.estimate(units)


def tried(decomposition: Decomposition, units: Array) -> float:
    """What the plan is likely to cost, from probes of a few years; infinite if one of them fails."""
    master, promised, count = decomposition.master, decomposition.master.estimate(units), 2 * TUNING.years_a_round
    doubts = decomposition.coverage.doubts({y: master.sizes(units, y) for y in master.years})
    tight = [y for y in _close_to_failing(master, units) if doubts[y] > 0][: min(2 * decomposition.failures, count + 2)]
    capped = sorted((y for y in _hardest_to_cap(master, units) if doubts[y] > 0), key=lambda y: -doubts[y])
    given = list(dict.fromkeys([*tight, *capped[: count - 1]]))[: count + 2]
    failing, surprise = decomposition.probe(dict.fromkeys(master.years, units), count, "check", given)
    if failing or not master.serves(units):
        return np.inf
    return max(promised + surprise, master.estimate(units))


def confirmed(decomposition: Decomposition, units: Array, aim: float, allowed: float) -> float:
    """As `tried`. A plan that meets the `aim` although its years were much dearer than promised is tried on more."""
    for _ in range(TUNING.proposals):
        promised, expected = decomposition.master.estimate(units), tried(decomposition, units)
        if expected > aim or expected - promised < 0.25 * allowed or decomposition.run.in_a_hurry:
            break
    return expected


def likely_loss(decomposition: Decomposition, units: Array) -> float | None:
    """What the plan's schedules will lose by rounding, going by two of its years. None if one fails."""
    master = decomposition.master
    years = decomposition.schedule_some(master.purchases.plan(units), [len(master.years) // 8, len(master.years) // 2])
    if not all(year.works for year in years):
        return None
    yearly = np.mean([year.cost - year.relaxed_cost for year in years])
    return float(yearly * master.discount.sum())


def _close_to_failing(master: Master, units: Array) -> list[int]:
    """The years that come closer to a feasibility cut than their neighbours, closest first."""
    breach = np.full(len(master.years), -np.inf)
    np.maximum.at(breach, master.y[~master.for_cost], master.demanded(units)[~master.for_cost])
    peaks = (breach > -_CLOSE) & (breach >= np.r_[-np.inf, breach[:-1]]) & (breach > np.r_[breach[1:], -np.inf])
    return sorted(np.flatnonzero(peaks).tolist(), key=lambda y: -breach[y])


def _hardest_to_cap(master: Master, units: Array) -> list[int]:
    """Under a falling CO2 cap, the last years before a purchase."""
    cap, bought = master.case.settings.co2_cap_t, set(master.purchases.y[units > 0].tolist())
    return [y for y in master.years[1:] if cap[y] < cap[y - 1] and y + 1 in bought and y not in bought]
