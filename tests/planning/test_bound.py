"""The lower bound against brute force, on small seeded cases."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from mecp_cli.case.costs import running_factors
from mecp_cli.models.dispatch import dispatch
from mecp_cli.models.milp import Effort
from mecp_cli.models.period import periods
from mecp_cli.models.purchases import Purchases
from mecp_cli.plan.plant import in_service, plant_present_cost
from mecp_cli.planning import investor
from mecp_cli.planning.keys import period_key, plant_key
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, limit, make_case, store
from tests.solving import heat, power, solve

MOST = 2


def random_case(seed, money=1.0, size=1.0):
    """Two years and two variants for sale, at most two of each in service, beside an old heater or store.

    `money` multiplies every price, and `size` every demand, unit and limit.
    """
    rng = np.random.default_rng(seed)

    def daily(low, high):
        return rng.uniform(low, high, 4).round(3)[HOUR_OF_DAY // 6]

    def terms():
        least = rng.choice([0, 0.3, 0.6])
        life, price = int(rng.integers(1, 4)), money * rng.uniform(50, 400)
        return {"minimum_load": least, "lifetime": life, "investment": price, "degradation": rng.choice([0, 0.05])}

    offers = [
        boiler("GB", 60 * size, **terms()),
        device(
            "CHP",
            40 * size,
            "Power",
            input="Gas",
            efficiency=0.35,
            second_output="Heat",
            second_efficiency=0.5,
            **terms(),
        ),
        device("HP", 50 * size, "Heat", input="Power", efficiency=daily(2, 4), **terms()),
        device("PV", 50 * size, "Power", profile=daily(0, 0.8), **terms() | {"minimum_load": 0}),
    ]
    chosen = [offers[i] for i in rng.choice(4, 2, replace=False)]
    old = [device("Heater", 200 * size, "Heat", input="Power", efficiency=1, for_sale=False)]
    old += [store("Tank", 80 * size, "Heat", round_trip=0.8, for_sale=False)] * (seed % 4 == 0)
    tariff = [{}, {"export_price": 0.05 * money}, {"monthly_peak_charge": 8 * money}, {"import_limit_kw": 200 * size}]
    grid = power(size * daily(10, 70), price=money * daily(0.1, 0.3), **tariff[seed % 4 - 1])
    gas = carrier("Gas", price=[0.05 * money, 0.07 * money])
    return make_case(
        [gas, grid, heat(([1, 1.1], size * daily(5, 100)), dump=bool(seed % 3))],
        [*chosen, *old],
        existing=[(variant["name"], 1, 2020) for variant in old],
        limits=[limit(variant["name"], maximum=MOST * variant["size"]) for variant in chosen],
        years=2,
        discount_rate=0.05,
        residual_value=bool(seed % 2),
        representative_weeks=1,
        target_gap=0.002 if seed % 4 else 0.05,
    )


def brute_force(case, weeks):
    """The cheapest of all plans lies between these: the least relaxed cost, and the least cost of real schedules."""
    purchases, known, costs = Purchases(case), {}, []
    for units in itertools.product(range(MOST + 1), repeat=len(purchases)):
        plan = purchases.plan(np.array(units))
        plants = [in_service(case, plan, y) for y in range(2)]
        by_variant = [
            (units * purchases.serving(y))[purchases.variant == v].sum() for y in (0, 1) for v in purchases.variant
        ]
        if max(by_variant) > MOST:
            continue
        total = np.full(2, plant_present_cost(case, plan))
        for y, plant in enumerate(plants):
            for period in periods(case, y, weeks):
                if (key := (period_key(period), plant_key(plant))) not in known:
                    known[key] = dispatch(period, plant, Effort("scip", 0, 5, 60), tolerance=0)
                result = known[key]
                total += running_factors(case.settings)[y] * np.array(
                    [result.bound, result.cost if result.works else np.inf]
                )
        costs.append(total)
    return np.min(costs, axis=0)


def checked_against_brute_force(seed):
    case = random_case(seed)
    outcome = solve(case)
    at_least, at_most = brute_force(case, outcome.solution.weeks)
    assert outcome.status == "solved"
    assert outcome.lower_bound <= at_most * (1 + 1e-6)
    assert at_least * (1 - 1e-6) <= outcome.solution.present_cost <= at_most / (1 - outcome.gap) * (1 + 1e-6)
    assert outcome.solution.replay.unserved_kwh == 0
    return outcome


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 6, 7, 9])
def test_the_bound_is_below_the_optimum_and_the_plan_within_the_gap_of_it(seed):
    outcome = checked_against_brute_force(seed)
    assert outcome.solution.present_cost == pytest.approx(outcome.solution.replay.present_cost, rel=0.015)


def test_weeks_that_stay_off_the_full_year_keep_a_true_bound_and_are_reported():
    outcome = checked_against_brute_force(12)
    warned = any("that of the full-year check" in warning for warning in outcome.warnings)
    assert warned == (abs(outcome.solution.week_error) > 0.015)


@pytest.mark.parametrize("seed", [1, 2, 5, 6])
def test_the_bound_for_long_catalogues_is_below_the_optimum_too(seed, monkeypatch):
    """Here only some numbers are whole, and the proof stops early."""
    monkeypatch.setattr(investor, "_FEW_OFFERS", 0)
    case = random_case(seed)
    outcome = solve(case)
    at_least, at_most = brute_force(case, outcome.solution.weeks)
    assert outcome.lower_bound <= at_most * (1 + 1e-6)
    assert at_least * (1 - 1e-6) <= outcome.solution.present_cost <= at_most / (1 - outcome.gap) * (1 + 1e-6)


def test_a_large_site_priced_in_rupiah_has_a_true_bound_too():
    """Its costs pass 1e12. Given to SCIP as they are, they make it cut off the best plan."""
    small, huge = (
        solve(replace(case, settings=replace(case.settings, target_gap=0.01)))
        for case in (random_case(20), random_case(20, money=15_000, size=1000))
    )
    assert huge.status == "solved"
    assert huge.lower_bound <= 15e6 * small.solution.present_cost * (1 + 1e-6)
