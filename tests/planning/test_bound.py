"""The bound and the plan against one MILP for the whole problem, on small seeded cases that mix all inputs."""

from itertools import count, islice

import numpy as np
import pytest
from pytest import approx

from mecp_cli.dispatch.windows import Windows
from mecp_cli.tuning import TUNING
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.reference.monolith import cycle
from tests.reference.random_cases import random_case
from tests.reference.random_site import decisions_for, extras_for
from tests.solving import GAP, NOISE, compared, heat, power, solve


@pytest.fixture
def two_rounds(monkeypatch):
    monkeypatch.setattr(TUNING, "most_rounds", 2)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_is_below_the_optimum_and_the_plan_within_its_gap_of_it(seed, two_rounds):
    compared(*random_case(seed))


@pytest.mark.parametrize("seed", [4, 12, 13, 18, 19, 39])
def test_a_small_catalogue_is_solved_although_its_on_off_decisions_are_much_of_the_cost(seed):
    assert compared(*random_case(seed)).status == "solved"


@pytest.mark.parametrize("seed", [35, *range(65, 81)])
def test_the_bound_is_true_with_the_inputs_of_a_site_and_its_tariff(seed, two_rounds):
    compared(*random_case(seed, extras_for(seed)), nodes=200)


@pytest.mark.parametrize("seed", range(15, 35))
def test_the_bound_is_true_with_retirements_connections_and_quotes(seed, two_rounds, monkeypatch):
    """With odd seeds, all purchases of a variant are pooled for retiring."""
    monkeypatch.setattr(TUNING, "retirement_columns", 0 if seed % 2 else 400)
    compared(*random_case(seed, decisions_for(seed)), nodes=200)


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
    monkeypatch.setattr(TUNING, "enumerated", 1)
    seen = set()
    solve = Windows.solve

    def noted(windows, *arguments):
        seen.add((windows.plant.model.timeline.periods[0].role, len(windows.edges) - 1))
        return solve(windows, *arguments)

    monkeypatch.setattr(Windows, "solve", noted)
    compared(*random_case(seed, hours=96), nodes=1)
    assert {("sample", 2), ("year", 4)} <= seen


def site(money=1.0, size=1.0, shift=0):
    def shifted(values):
        return np.roll(values, 24 * shift)

    day, season = (HOUR_OF_DAY >= 8) * 1.0, 1 + 0.6 * np.cos(2 * np.pi * HOUR / 8760) + 0.2 * np.sin(HOUR / 50)
    variants = [
        boiler("GB", 60 * size, investment=100 * money, minimum_load=0.2),
        device("HP", 40 * size, "Heat", input="Power", efficiency=3, investment=150 * money),
        store("Tank", 100 * size, "Heat", investment=5 * money, round_trip=0.9),
    ]
    carriers = [
        carrier("Gas", price=0.05 * money),
        power(None, price=money * shifted(0.05 + 0.2 * day)),
        heat(size * shifted(season * (30 + 40 * day))),
    ]
    return make_case(carriers, variants, target_gap=GAP)


def test_shifting_all_series_by_some_days_changes_no_cost_beyond_the_gap():
    plain, later = solve(site()), solve(site(shift=45))
    assert (plain.status, later.status) == ("solved", "solved")
    assert plain.lower_bound <= later.solution.present_cost and later.lower_bound <= plain.solution.present_cost


def test_a_large_site_priced_in_rupiah_has_a_true_bound_too():
    """Its costs pass 1e11. Given to SCIP as they are, they make it cut off the best plan."""
    small, huge = (solve(case, cycle(case, 24)) for case in (site(), site(money=15_000, size=1000)))
    assert huge.status == "solved"
    assert huge.lower_bound <= 15e6 * small.solution.present_cost * (1 + NOISE)
    assert huge.solution.present_cost == approx(15e6 * small.solution.present_cost, rel=GAP)
