"""Purchases, lifetimes and money, solved on paper. 80 kW of heat at 80% burns 100 kW of gas: 35,040 a year."""

import numpy as np
from pytest import approx

from tests.cases import HOUR_OF_DAY, boiler, device, limit, make_case
from tests.solving import GAS, bought, cost, heat, power, solve

FUEL = 100 * 8760 * 0.04


def test_zero_discount_rate_adds_the_years(method):
    case = make_case([GAS, heat(80)], [boiler(maintenance_share=0.02)], years=3, method=method)
    assert cost(case) == approx(10_000 + 3 * (200 + FUEL))


def test_investment_is_discounted_a_year_less_than_running(method):
    case = make_case([GAS, heat(80)], [boiler(maintenance_share=0.02)], years=2, discount_rate=0.1, method=method)
    assert cost(case) == approx(10_000 + (200 + FUEL) * (1 / 1.1 + 1 / 1.21))


def test_a_lifetime_that_ends_inside_the_horizon_is_bought_again_at_that_years_price(method):
    unit = boiler(lifetime=2, investment=[100, 90, 80, 70], maintenance_share=0.1)
    outcome = solve(make_case([GAS, heat(80)], [unit], years=4, discount_rate=0.1, method=method))
    assert bought(outcome) == [(2021, "Boiler", 1), (2023, "Boiler", 1)]
    running = sum((FUEL + upkeep) / 1.1**y for y, upkeep in enumerate([1000, 900, 800, 700], 1))
    assert outcome.solution.present_cost == approx(10_000 + 8_000 / 1.21 + running)


def test_residual_value_is_the_annuity_share_of_the_life_left(method):
    case = make_case(
        [GAS, heat(80)], [boiler(lifetime=5)], years=2, discount_rate=0.1, residual_value=True, method=method
    )
    share = (1 - 1.1**-3) / (1 - 1.1**-5)
    assert cost(case) == approx(10_000 - 10_000 * share / 1.1**3 + FUEL * (1 / 1.1 + 1 / 1.21))


def test_residual_value_is_linear_without_discounting(method):
    case = make_case([GAS, heat(80)], [boiler(lifetime=5)], years=2, residual_value=True, method=method)
    assert cost(case) == approx(10_000 * 2 / 5 + 2 * FUEL)


def test_ageing_lowers_efficiency_and_not_rated_output(method):
    case = make_case([GAS, heat(100)], [boiler(degradation=0.01)], years=3, method=method)
    assert cost(case) == approx(10_000 + 1.25 * FUEL * (1 + 1 / 0.99 + 1 / 0.99**2))


def test_growth_buys_a_second_whole_unit_when_it_is_needed(method):
    case = make_case([GAS, heat(([1, 1.2, 1.44], 80))], [boiler()], years=3, discount_rate=0.1, method=method)
    assert bought(solve(case)) == [(2021, "Boiler", 1), (2023, "Boiler", 1)]


def test_the_cheapest_mix_of_sizes_covers_the_peak(method):
    units = [boiler("GB 100", 100, investment=50), boiler("GB 30", 30, investment=100)]
    assert bought(solve(make_case([GAS, heat(225)], units, method=method))) == [(2021, "GB 100", 2), (2021, "GB 30", 1)]


def test_existing_plant_is_paid_for_ages_and_retires(method):
    unit = boiler(lifetime=5, degradation=0.01, maintenance_share=0.01)
    case = make_case(
        [GAS, heat(80)], [unit], existing=[("Boiler", 1, 2017)], years=2, residual_value=True, method=method
    )
    assert cost(case) == approx(FUEL / 0.99**4 + FUEL + 2 * 100 + 10_000 / 5)


def test_like_for_like_renews_what_is_not_for_sale(method):
    unit = boiler(lifetime=2, for_sale=False)
    case = make_case(
        [GAS, heat(80)], [unit], existing=[("Boiler", 2, 2020)], like_for_like=True, years=4, method=method
    )
    outcome = solve(case)
    assert bought(outcome) == [(2022, "Boiler", 2), (2024, "Boiler", 2)]
    assert outcome.solution.present_cost == approx(40_000 + 4 * FUEL)


def test_pv_stops_at_its_limit_ages_and_is_curtailed(method):
    sun = np.where((HOUR_OF_DAY >= 10) & (HOUR_OF_DAY < 14), 1.0, 0.0)
    pv = device("PV", 50, "Power", profile=sun, degradation=0.1, investment=40)
    outcome = solve(make_case([power(95)], [pv], limits=[limit("PV", maximum=120)], years=2, method=method))
    assert bought(outcome) == [(2021, "PV", 2)]
    assert outcome.solution.present_cost == approx(4000 + 0.2 * (2 * 95 * 8760 - (95 + 90) * 4 * 365))
    assert outcome.solution.years[0].curtailed.sum() == approx(5 * 4 * 365)


def test_a_minimum_forces_a_purchase_from_its_year(method):
    variants = [boiler(), boiler("Spare", 40, efficiency=0.5)]
    case = make_case(
        [GAS, heat(80)],
        variants,
        limits=[limit("Spare", 50, from_year=2022)],
        years=2,
        discount_rate=0.1,
        method=method,
    )
    assert bought(solve(case)) == [(2021, "Boiler", 1), (2022, "Spare", 2)]


def test_a_site_with_no_catalogue_pays_its_bill(method):
    assert cost(make_case([power(10)], method=method)) == approx(10 * 8760 * 0.2)
