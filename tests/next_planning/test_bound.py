"""The bound and the plan against one MILP for the whole problem, after two rounds of the search."""

from itertools import count, islice

import pytest

from mecp_cli.dispatch.windows import Windows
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


def has_windows(seed):
    """A peak charge ties the days of a cycle together. One year keeps the monolith quick."""
    case, _ = random_case(seed, hours=96)
    has_peaks = any(each.monthly_peak_charge.any() or each.yearly_peak_charge.any() for each in case.carriers)
    return case.settings.years == 1 and not has_peaks


@pytest.mark.parametrize("seed", list(islice(filter(has_windows, count()), 3)))
def test_the_bound_is_true_after_a_warm_start_and_in_windows(seed, monkeypatch):
    """Four days, in windows of one. The monolith gets few nodes, so its own bound and plan are compared."""
    monkeypatch.setattr(TUNING, "most_rounds", 1)
    monkeypatch.setattr(TUNING, "days_a_window", 1)
    monkeypatch.setattr(TUNING, "polish", False)
    monkeypatch.setattr(TUNING, "enumerated", 1)
    seen = set()
    solve = Windows.solve

    def noted(windows, *arguments):
        seen.add((windows.plant.model.timeline.periods[0].role, len(windows.edges) - 1))
        return solve(windows, *arguments)

    monkeypatch.setattr(Windows, "solve", noted)
    compared(*random_case(seed, hours=96), nodes=1)
    assert {("sample", 2), ("year", 4)} <= seen
