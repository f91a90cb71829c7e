"""What a unit with a start cost earns in a cut, against every way to run it."""

from itertools import product

import numpy as np
import pytest

from mecp_cli.investment.earnings import _best_runs


@pytest.mark.parametrize("hours", [1, 2, 7, 10])
def test_the_best_runs_are_the_best_of_all_round_the_cycle(hours):
    margins = np.random.default_rng(hours).normal(size=hours) - np.array([[-1.0], [0.0], [0.3]])
    on = np.array(list(product((0, 1), repeat=hours)))
    earned = margins @ on.T - 0.8 * (on > np.roll(on, 1, axis=1)).sum(axis=1)
    assert _best_runs(margins, 0.8) == pytest.approx(earned.max(axis=1))
