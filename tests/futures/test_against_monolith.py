"""The bound and the plan against one stochastic MILP."""

import pytest

from mecp_cli.tuning import TUNING
from tests.futures.cases import random_futures
from tests.solving import compared


@pytest.mark.parametrize("seed", [1, 3, 5, 6, 8, 9, 10, 11])
def test_the_bound_is_below_the_optimum_and_the_plan_above_it(seed, monkeypatch):
    """With every third seed, all purchases of a variant are pooled for retiring."""
    monkeypatch.setattr(TUNING, "most_rounds", 2)
    monkeypatch.setattr(TUNING, "retirement_columns", 400 if seed % 3 else 0)
    compared(*random_futures(seed), nodes=100)
