"""Peak charges and price steps inside the optimisation, solved on paper for the whole year."""

import numpy as np
from pytest import approx

from mecp_cli.case.inputs import DAYS_A_MONTH
from mecp_cli.weeks.week import MONTH_OF_HOUR
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, make_case, peak_charge, price_step
from tests.planning.test_operation import site
from tests.solving import GAS, bought, cost, heat, power, solve

ENGINE = device("Engine", 10, "Power", input="Gas", efficiency=0.04)  # 1 a kWh
HEATER = device("Heater", 100, "Heat", input="Power", efficiency=1)
JANUARY_SPIKE = np.where(HOUR == 100, 100.0, 1.0)


def test_the_ratchet_that_reopt_publishes():
    """10.5 × (100 + 5 × 35) + 11.5 × 6 × 35 = 5,302.50."""
    winter, summer = (0, 1, 2, 3, 10, 11), (4, 5, 6, 7, 8, 9)
    rows = [peak_charge(10.5, "Winter", months=winter, ratchet=0.35), peak_charge(11.5, months=summer, ratchet=0.35)]
    assert cost(make_case([power(JANUARY_SPIKE, price=0.0, peak_charges=rows)])) == approx(5302.50)


def test_a_ratchet_pays_for_engines_that_one_month_would_not():
    """A kW off January's peak saves 10 + 11 × 5 = 65, and costs 40.8 with its fuel. Below 40 kW it saves only 10."""
    demand = np.where(HOUR == 100, 100.0, 20.0)
    grid = power(demand, peak_charges=[peak_charge(10, ratchet=0.5)])
    outcome = solve(make_case([GAS, grid], [ENGINE | {"investment": 40}]))
    assert (outcome.status, bought(outcome)) == ("solved", [(2021, "Engine", 6)])
    assert outcome.solution.present_cost == approx(0.2 * demand.sum() + 60 * 40.8 + 10 * (40 + 11 * 20))


def test_only_the_ratchet_months_set_the_ratchet():
    demand = np.where(HOUR == 100, 100.0, np.where(MONTH_OF_HOUR == 6, 50.0, 10.0))
    rows = [peak_charge(2, ratchet=0.8, ratchet_months=(5, 6, 7))]
    assert cost(make_case([power(demand, price=0.0, peak_charges=rows)])) == approx(2 * (100 + 50 + 10 * 40))


def test_a_peak_is_shaved_only_in_its_window_and_months():
    """The engine takes 10 kW off the 50 at noon in July: 31 hours at 0.8 a kWh more, to save 30 a kW."""
    demand = np.where(HOUR_OF_DAY == 3, 90.0, 50.0)
    rows = [peak_charge(30, window=HOUR_OF_DAY == 12, months=(6,))]
    case = site([GAS, power(demand, peak_charges=rows)], [ENGINE])
    assert cost(case) == approx(0.2 * demand.sum() + 31 * 10 * 0.8 + 30 * 40)


def test_a_peak_is_shaved_down_to_its_rising_step():
    """A kW off a month's daily peak takes about 30 × 0.8 = 24 of fuel. It saves 45 above 55 kW, and 5 below."""
    demand = np.where(HOUR_OF_DAY == 12, 60.0, 20.0)
    rows = [peak_charge(5), peak_charge(40, "Step", above_kw=55)]
    case = site([GAS, power(demand, peak_charges=rows)], [ENGINE])
    assert cost(case) == approx(0.2 * demand.sum() + 365 * 5 * 0.8 + 12 * 5 * 55)


def test_a_falling_peak_charge_is_billed_exactly():
    rows = [peak_charge(10), peak_charge(-4, "Step", above_kw=30)]
    assert cost(make_case([power(JANUARY_SPIKE, price=0.0, peak_charges=rows)])) == approx(10 * 111 - 4 * 70)


def test_a_rebate_on_peaks_that_has_no_end_is_refused():
    grid = power(10, peak_charges=[peak_charge(-4, above_kw=30)])
    outcome = solve(make_case([grid, heat(10)], [HEATER]))
    assert outcome.status == "no_plan" and "A higher peak of Power lowers its bill without end" in outcome.reason


def test_a_rising_price_step_hands_the_rest_of_each_month_to_another_fuel():
    """Heat from gas costs 0.05, and 0.3 past 40,000 kWh of gas a month, which make 32,000. From power it costs 0.2."""
    gas = carrier("Gas", price=0.04, price_steps=[price_step(40_000, 0.2)])
    case = site([gas, power(None), heat(80)], [boiler(), HEATER])
    assert cost(case) == approx(12 * 32_000 * 0.05 + (80 * 8760 - 12 * 32_000) * 0.2)


def test_a_falling_price_step_is_billed_exactly_in_its_months():
    """A month takes 2,400 kWh of gas a day."""
    gas = carrier("Gas", price=0.04, price_steps=[price_step(70_000, -0.01, months=(0, 1, 3))])
    rebate = 0.01 * sum(max(2400 * DAYS_A_MONTH[month] - 70_000, 0) for month in (0, 1, 3))
    assert cost(site([gas, heat(80)], [boiler()])) == approx(100 * 8760 * 0.04 - rebate)


def test_the_bound_stays_true_where_a_falling_step_decides_the_plan():
    """At 0.2 wind at 0.15 a kWh would pay. But past the first 100 kWh of a month the grid costs 0.1."""
    grid = power(10, price_steps=[price_step(100, -0.1)])
    wind = device("Wind", 5, "Power", profile=1.0, investment=0.15 * 8760)
    outcome = solve(make_case([grid], [wind], target_gap=0.02))
    assert (outcome.status, bought(outcome)) == ("solved", [])
    assert outcome.lower_bound <= outcome.solution.present_cost == approx(87_600 * 0.1 + 1200 * 0.1)
