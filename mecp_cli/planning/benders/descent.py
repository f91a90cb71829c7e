"""Benders iterations in fractional units, inside a trust region."""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.planning.benders.tuning import TUNING, Pace
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.solvers.program import Mask


def descend(decomposition: Decomposition, centre: Array, fixed: Mask, pace: Pace, enough: float = np.inf) -> Array:
    """A plan near the cheapest that buys the `fixed` offers as `centre` does, and cuts that are tight around it.

    It ends early once such plans are proven to cost `enough`.
    """
    master, radius, least, unproven = decomposition.master, pace.radius, -np.inf, 1e9
    for turn in range(pace.rounds):
        x = decomposition.step(centre, radius, fixed)
        if not np.allclose(x[fixed], centre[fixed], atol=1e-6):  # they cannot serve
            return x
        promised = master.estimate(x)
        gain = master.estimate(centre) - promised
        plans = dict.fromkeys(decomposition.stalest_years(TUNING.years_a_round), x)
        failing, surprise = decomposition.probe(plans, "rough" if unproven > pace.rough_above else "cuts")
        if master.estimate(x) <= master.estimate(centre) or not master.serves(centre):
            centre = x
        radius = 2.0 * radius if surprise < 0.25 * gain else max(0.5 * radius, pace.radius * TUNING.narrowing**turn)
        before, least = least, decomposition.least(centre, fixed)
        unproven = max(promised + surprise - least, 2.0 * (least - before) if failing else 0.0)
        unproven /= max(decomposition.allowed(promised), 1e-9)
        if decomposition.run.in_a_hurry or least >= enough or unproven <= pace.tolerance:
            break
    return np.asarray(centre)
