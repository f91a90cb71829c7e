"""The bound and the plan against one MILP for the whole problem, after two rounds of the search."""

import pytest

from mecp_cli.tuning import TUNING
from tests.reference.random_cases import random_case
from tests.reference.random_site import extras_for
from tests.solving import compared


@pytest.fixture(autouse=True)
def two_rounds(monkeypatch):
    monkeypatch.setattr(TUNING, "most_rounds", 2)


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_is_below_the_optimum_and_the_plan_within_its_gap_of_it(seed):
    compared(*random_case(seed))


@pytest.mark.parametrize("seed", range(65, 73))
def test_the_bound_is_true_with_the_inputs_of_a_site_and_its_tariff(seed):
    compared(*random_case(seed, extras_for(seed)), nodes=200)
