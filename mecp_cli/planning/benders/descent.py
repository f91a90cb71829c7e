"""Benders iterations in fractional units, inside a trust region."""

from collections.abc import Iterator

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.relaxation import Purpose
from mecp_cli.planning.benders.tuning import TUNING, Pace
from mecp_cli.planning.decomposition import Decomposition


def descend(decomposition: Decomposition, centre: Array, pace: Pace) -> Iterator[tuple[Array, float]]:
    """After each round, the best plan and the bound. In the end the cuts are tight around that plan."""
    master, radius, bound, unproven = decomposition.master, pace.radius, -np.inf, np.inf
    for _ in range(pace.rounds):
        x = decomposition.step(centre, radius)
        for _ in range(TUNING.splices):
            if decomposition.splice(x, 5) < 0.1 * decomposition.allowed(master.estimate(x)):
                break
            x = decomposition.step(centre, radius)
        promised = master.estimate(x)
        gain = master.estimate(centre) - promised
        purpose: Purpose = "rough" if unproven > pace.rough_above else "cuts"
        failing, surprise = decomposition.probe(dict.fromkeys(master.years, x), TUNING.years_a_round, purpose)
        if master.estimate(x) <= master.estimate(centre) or not master.serves(centre):
            centre = x
        before, bound = bound, decomposition.relaxed_bound()
        yield centre, bound
        unproven = max(promised + surprise - bound, 2.0 * (bound - before) if failing else 0.0)
        least = min(TUNING.width * (unproven / max(abs(promised), 1e-9)) ** 0.5, pace.radius) if unproven > 0 else 0.0
        is_held_back = failing and surprise < 0.1 * min(promised - bound, abs(promised))
        radius = 2.0 * radius if surprise < 0.25 * gain or is_held_back else max(0.5 * radius, least)
        unproven /= max(decomposition.allowed(promised), 1e-9)
        if decomposition.run.in_a_hurry or unproven <= pace.tolerance:
            return


def spliced_bounds(decomposition: Decomposition, centre: Array) -> Iterator[float]:
    """Rising bounds from spliced cuts alone, halfway from the centre to the master's optimum."""
    allowed, gains = decomposition.allowed(decomposition.master.estimate(centre)), list[float]()
    while len(gains) < 2 or sum(gains[-2:]) > 0.02 * allowed and len(gains) < 8 * TUNING.splices:
        gains.append(decomposition.splice((centre + decomposition.optimum().x[: len(centre)]) / 2, 4))
        yield decomposition.relaxed_bound()
