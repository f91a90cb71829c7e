"""Benders iterations in fractional units, inside a trust region."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.planning.benders.tuning import TUNING, Pace
from mecp_cli.planning.decomposition import Decomposition


def descend(decomposition: Decomposition, centre: Array, pace: Pace) -> Array:
    """A plan near the cheapest, and cuts that are tight around it."""
    master, radius, least, unproven = decomposition.master, pace.radius, -np.inf, 1e9
    for turn in range(pace.rounds):
        x = decomposition.step(centre, radius)
        promised = master.estimate(x)
        gain = master.estimate(centre) - promised
        plans = dict.fromkeys(decomposition.stalest_years(TUNING.years_a_round), x)
        failing, surprise = decomposition.probe(plans, "rough" if unproven > pace.rough_above else "cuts")
        if master.estimate(x) <= master.estimate(centre) or not master.serves(centre):
            centre = x
        radius = 2.0 * radius if surprise < 0.25 * gain else max(0.5 * radius, pace.radius * TUNING.narrowing**turn)
        before, least = least, decomposition.relaxed_bound()
        unproven = max(promised + surprise - least, 2.0 * (least - before) if failing else 0.0)
        unproven /= max(decomposition.allowed(promised), 1e-9)
        if decomposition.run.in_a_hurry or unproven <= pace.tolerance:
            break
    return np.asarray(centre)
