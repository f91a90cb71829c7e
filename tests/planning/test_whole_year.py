"""Kinds of site that only the whole year, in order, gets right. Each is solved on paper."""

import numpy as np
from pytest import approx

from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, limit, make_case, store
from tests.reference.monolith import cycle, optimum
from tests.solving import GAS, bought, heat, power, solve

NIGHT = HOUR_OF_DAY < 6


def owning(carriers, variants, **settings):
    existing = [(variant["name"], 1, 2020) for variant in variants]
    return make_case(carriers, variants, existing=existing, technologies=[], target_gap=0.01, **settings)


def test_a_lull_across_two_months_takes_a_store_for_all_of_it():
    """168 dark hours at 5 kW are 840 kWh, so 17 batteries of 50."""
    sun = np.where(abs(HOUR - 743.5) < 84, 0.0, 1.0)
    variants = [device("PV", 20, "Power", profile=sun, investment=10), store("Battery", 50, "Power", investment=100)]
    outcome = solve(make_case([power(5, price=None)], variants, target_gap=0.01))
    assert (outcome.status, bought(outcome)) == ("solved", [(2021, "Battery", 17), (2021, "PV", 1)])


def test_a_store_carries_summer_into_winter():
    """Half a year of 10 kW is 43,800 kWh, so five pits, filled by twice the demand in the other half."""
    sun = 1.0 * (abs(HOUR - 4379.5) < 2190)
    variants = [
        device("Field", 10, "Heat", profile=sun),
        store("Pit", 10_000, "Heat", investment=1, power_per_kwh=0.01),
    ]
    outcome = solve(make_case([heat(10)], variants, target_gap=0.01))
    assert (outcome.status, bought(outcome)) == ("solved", [(2021, "Field", 2), (2021, "Pit", 5)])


def test_a_battery_lets_a_large_generator_cycle():
    """The load is half the minimum load. With a lossless battery no fuel is wasted, and without it half would be."""
    generator = device("Generator", 100, "Power", input="Gas", efficiency=0.4, minimum_load=0.4)
    outcome = solve(owning([GAS, power(20, price=None, dump=True)], [generator, store("Battery", 100, "Power")]))
    assert outcome.status == "solved"
    assert outcome.solution.present_cost == approx(8760 * 20 / 0.4 * 0.04, rel=0.01)


def test_a_battery_sells_in_some_night_hours_what_it_buys_in_others():
    grid = power(10, price=np.where(NIGHT, 0.08, 0.3), export_price=0.12)
    case = owning([grid], [store("Battery", 200, "Power", round_trip=0.9, power_per_kwh=0.5)])
    outcome = solve(case)
    assert outcome.status == "solved"
    assert outcome.solution.present_cost == approx(optimum(case, cycle(case, 24)).present_cost, rel=0.015)


def test_a_tank_is_no_outlet_for_the_heat_of_an_engine_that_sells_at_a_profit():
    engine = device(
        "CHP", 100, "Power", input="Gas", efficiency=0.4, second_output="Heat", second_efficiency=0.4, minimum_load=0.5
    )
    carriers = [GAS, power(None, price=0.35, export_price=0.3), heat(50, dump=False)]
    case = make_case(carriers, [engine, store("Tank", 100, "Heat", round_trip=0.9, investment=30)], target_gap=0.01)
    day = cycle(case, 12)
    outcome = solve(case, day)
    assert outcome.solution.present_cost == approx(optimum(case, day).present_cost, rel=0.015)


def test_negative_prices_pay_for_as_many_batteries_as_the_site_can_empty():

    grid = power(10, price=np.where(NIGHT, -0.1, 0.2))
    case = make_case([grid], [store("Battery", 20, "Power", investment=30, round_trip=0.81)], target_gap=0.01)
    day = cycle(case, 24)
    assert solve(case, day).solution.present_cost == approx(optimum(case, day).present_cost, rel=0.015)


def test_nothing_bounds_a_plant_that_sells_at_a_profit_until_it_has_a_maximum():
    carriers, panel = [power(10, export_price=0.1)], device("PV", 10, "Power", profile=0.2, investment=50)
    free, held = make_case(carriers, [panel]), make_case(carriers, [panel], limits=[limit("PV", maximum=500)])
    assert "nothing bounds the plan" in solve(free, cycle(free, 24)).reason
    assert bought(solve(held, cycle(held, 24))) == [(2021, "PV", 50)]


def test_a_cap_a_yearly_peak_and_a_store_together_still_give_an_early_plan():
    variants = [
        boiler(minimum_load=0.5),
        device("HP", 50, "Heat", input="Power", efficiency=3),
        store("Tank", 200, "Heat", investment=5),
    ]
    gas = carrier("Gas", price=0.04, co2_kg=0.2, yearly_peak_charge=60)
    case = make_case([gas, power(None), heat(np.where(NIGHT, 30.0, 110.0))], variants, co2_cap_t=150, target_gap=0.01)
    outcome = solve(case)
    assert outcome.solution.present_cost == approx(optimum(case, cycle(case, 24)).present_cost, rel=0.015)
    assert [step.step for step in outcome.iterations if step.best_cost is None].count("Sizing the plant") <= 1
