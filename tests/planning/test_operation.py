"""The dispatch model, solved on paper with plant that is already there."""

import numpy as np
from pytest import approx

from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.solving import GAS, PUMP, bought, cost, heat, on_full_year, power, solve

DAY = (HOUR_OF_DAY >= 12).astype(float)


def site(carriers, variants, units=1, **settings):
    existing = [(variant["name"], units, 2020) for variant in variants]
    return make_case(carriers, variants, existing=existing, technologies=[], **settings)


def test_chp_makes_both_outputs_from_one_input(method):
    chp = device("CHP", 40, "Power", input="Gas", efficiency=0.4, second_output="Heat", second_efficiency=0.5)
    case = site([GAS, power(50), heat(90)], [chp, boiler()], method=method)
    assert cost(case) == approx(8760 * (100 * 0.04 + 10 * 0.2 + 40 / 0.8 * 0.04))


def test_electrolyser_takes_water_and_feeds_a_fuel_cell(method):
    cell = device("FC", 100, "Heat", input="H2", efficiency=0.5)
    maker = device("EL", 100, "H2", input="Power", efficiency=0.8, second_input="Water", second_input_use=0.001)
    carriers = [power(None), heat(20), carrier("H2"), carrier("Water", price=4, unit="m3")]
    assert cost(site(carriers, [cell, maker], method=method)) == approx(8760 * (40 / 0.8 * 0.2 + 40 * 0.001 * 4))


def test_minimum_load_dumps_the_surplus(method):
    outcome = solve(site([GAS, heat(10)], [boiler(minimum_load=0.3)], method=method))
    assert outcome.status == "solved"
    assert outcome.solution.present_cost == approx(8760 * 30 / 0.8 * 0.04)
    assert on_full_year(outcome.solution).present_cost == approx(outcome.solution.present_cost)
    assert outcome.solution.years[0].dumped[1] == approx(20 * 8760)


def test_units_share_a_load_that_one_cannot_carry(method):
    outcome = solve(site([GAS, heat(110)], [boiler(minimum_load=0.6)], units=3, method=method))
    assert outcome.solution.present_cost == approx(8760 * 120 / 0.8 * 0.04)
    assert (outcome.solution.schedules[0][0].running[0, 0] == 2).all()


def test_a_reversible_unit_changes_mode_by_the_hour(method):
    carriers = [power(None), heat(80 * DAY), carrier("Cold", demand_kw=60 * (1 - DAY))]
    assert cost(site(carriers, [PUMP], method=method)) == approx(4380 * 0.2 * (80 / 4 + 60 / 2))


def test_one_reversible_unit_cannot_meet_two_demands(method):
    carriers = [power(None), heat(30), carrier("Cold", demand_kw=20)]
    outcome = solve(make_case(carriers, [PUMP], years=2, method=method))
    assert outcome.status == "solved"
    assert bought(outcome) == [(2021, "HP", 2)]
    assert outcome.solution.present_cost == approx(20_000 + 2 * 8760 * 0.2 * (30 / 4 + 20 / 2))


def test_without_dumping_the_small_boiler_is_found():
    units = [boiler("GB 1000", 1000, investment=10, minimum_load=0.3), boiler("GB 60", 60, minimum_load=0.3)]
    outcome = solve(make_case([GAS, heat(50 + 500 * DAY, dump=False)], units, years=2))
    assert (outcome.status, bought(outcome)) == ("solved", [(2021, "GB 1000", 1), (2021, "GB 60", 1)])


def test_a_small_boiler_is_bought_where_dumping_would_cost_more():
    units = [boiler("GB 1000", 1000, investment=10, minimum_load=0.3), boiler("GB 60", 60, minimum_load=0.3)]
    outcome = solve(make_case([GAS, heat(50 + 500 * DAY)], units, years=20, target_gap=0.05))
    assert bought(outcome) == [(2021, "GB 1000", 1), (2021, "GB 60", 1)]


def test_a_store_loses_the_root_of_its_round_trip_each_way(method):
    pv = device("PV", 100, "Power", profile=DAY)
    case = site([power(50)], [pv, store("Battery", 90, "Power", round_trip=0.81)], method=method)
    assert cost(case) == approx(365 * 0.2 * (12 * 50 - 90 * 0.9))


def test_a_stores_power_and_age_limit_it(method):
    pv = device("PV", 100, "Power", profile=DAY)
    battery = store("Battery", 100, "Power", power_per_kwh=0.05, degradation=0.1)
    assert cost(site([power(50)], [pv, battery], method=method)) == approx(365 * 0.2 * (12 * 50 - 12 * 0.05 * 90))


def two_hours_later(tank, **settings):
    """The sun shines at noon only, and 100 kW are wanted at 14:00."""
    pv = device("PV", 100, "Power", profile=(HOUR_OF_DAY == 12) * 1.0)
    return site([power((HOUR_OF_DAY == 14) * 100.0)], [pv, tank], **settings)


def test_the_hourly_loss_comes_off_the_stock(method):
    case = two_hours_later(store("Battery", 500, "Power", hourly_loss=0.1), method=method)
    assert cost(case) == approx(365 * 0.2 * (100 - 100 * 0.9**2))


def test_the_papers_storage_model_takes_the_round_trip_every_hour(method):
    case = two_hours_later(store("Battery", 500, "Power", round_trip=0.75), storage_model="paper", method=method)
    assert cost(case) == approx(365 * 0.2 * (100 - 100 * 0.75**2))


def test_the_week_is_a_cycle(method):
    pv = device("PV", 100, "Power", profile=(HOUR_OF_DAY == 23) * 1.0)
    case = site([power(np.where(HOUR_OF_DAY == 0, 100.0, 0.0))], [pv, store("Battery", 100, "Power")], method=method)
    assert cost(case) == approx(0, abs=1e-6)
