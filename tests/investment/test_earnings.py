"""What units and stores earn in a cut, against working it out the slow way."""

from itertools import product

import numpy as np
import pytest

from mecp_cli.case.physics import StoreLaw
from mecp_cli.investment.earnings import _best_runs, _summed_best, steadiest_value


@pytest.mark.parametrize("hours", [1, 2, 7, 10])
def test_the_best_runs_are_the_best_of_all_round_the_cycle(hours):
    margins = np.random.default_rng(hours).normal(size=hours) - np.array([[-1.0], [0.0], [0.3]])
    on = np.array(list(product((0, 1), repeat=hours)))
    earned = margins @ on.T - 0.8 * (on > np.roll(on, 1, axis=1)).sum(axis=1)
    assert _best_runs(margins, 0.8) == pytest.approx(earned.max(axis=1))


@pytest.mark.parametrize("modes", [1, 2])
def test_earnings_by_age_are_the_sum_of_each_hours_best_mode(modes):
    random, intake = np.random.default_rng(modes), 1.0 / 0.98 ** np.arange(20)
    lines = [(random.normal(size=500), random.normal(0.5, 1.0, 500)) for _ in range(modes)]
    hourly = np.max([margin - np.outer(intake, fuel) for margin, fuel in lines], axis=0).clip(0.0)
    assert _summed_best(lines, intake) == pytest.approx(hourly.sum(axis=1), rel=1e-9)


@pytest.mark.parametrize("keeps", [1.0, 0.99, 0.5])
def test_the_steadiest_value_moves_only_where_trading_would_pay(keeps):
    law, price = StoreLaw(keeps, 0.9, 1 / 0.9, 0.25), 1.0 + np.sin(np.arange(300) / 20) ** 2
    value = steadiest_value(law, price, price)
    assert value == pytest.approx((np.roll(value, 1) / keeps).clip(0.9 * price, price / 0.9))
