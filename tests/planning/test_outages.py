"""Outages, solved on paper: what they make a plan buy, what that costs, and how long the site would last."""

import numpy as np
from pytest import approx

from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case, measure, outage, store
from tests.planning.test_operation import DAY, site
from tests.reference.monolith import cycle
from tests.solving import GAS, bought, heat, power, solve

BATTERY = store("Battery", 10, "Power", investment=10)
GENERATOR = device("Generator", 20, "Power", input="Gas", efficiency=0.1)  # dearer than the grid
BILL = 10 * 8760 * 0.2


def solved(case):
    outcome = solve(case, cycle(case, 24))
    assert outcome.status == "solved", outcome.reason
    return outcome


def test_a_battery_carries_the_critical_load_from_its_starting_charge():
    """12 hours of 6 kW are 72 kWh. They take 80 from the store, which is half full."""
    battery = BATTERY | {"round_trip": 0.81}
    outcome = solved(make_case([power(10, critical_share=0.6)], [battery], outages=[outage(8755, 12, ["Power"])]))
    solution, (hours,) = outcome.solution, outcome.solution.outages["Outage"]
    assert bought(outcome) == [(2021, "Battery", 16)]
    assert (solution.present_cost, solution.resilience_cost) == approx((BILL + 1600, 1600))
    assert (hours.bought.sum(), hours.unserved.sum(), hours.level[0, -1]) == approx((0, 48, 0), abs=1e-6)
    assert set(solution.endurance_h["Outage"]) == {12}


def test_every_year_must_pass_with_its_aged_plant():
    """40 kWh in the second year take five batteries that have lost a tenth."""
    battery = BATTERY | {"degradation": 0.1, "available_to": 2021}
    case = make_case([power(10)], [battery], outages=[outage(0, 4, ["Power"], starting_charge=1.0)], years=2)
    assert bought(solved(case)) == [(2021, "Battery", 5)]


def test_an_outage_of_plant_buys_a_second_technology_and_changes_no_bill():
    heater = device("Heater", 40, "Heat", input="Power", efficiency=1, investment=20)
    carriers = [GAS, power(None), heat(80, critical_share=0.5, unserved_cost=1.0)]
    outcome = solved(make_case(carriers, [boiler(), heater], outages=[outage(0, 6, technologies=["Boiler"])]))
    assert bought(outcome) == [(2021, "Boiler", 1), (2021, "Heater", 1)]
    assert (outcome.solution.present_cost, outcome.solution.resilience_cost) == approx((10_800 + 35_040, 800))


def test_a_generator_whose_minimum_load_is_too_high_does_not_count():
    large = device("Large", 100, "Power", input="Gas", efficiency=0.1, minimum_load=0.5, investment=1)
    case = make_case([GAS, power(10)], [large, GENERATOR], outages=[outage(0, 6, ["Power"])])
    assert bought(solved(case)) == [(2021, "Generator", 1)]


def test_a_saving_lowers_the_critical_load():
    """The lamps save 8,760 for 8,800, and two of the four batteries."""
    lamps = measure("Lamps", "Power", saving=0.5, investment=8800)
    outcome = solved(make_case([power(10)], [BATTERY, lamps], outages=[outage(0, 2, ["Power"])]))
    assert bought(outcome) == [(2021, "Battery", 2), (2021, "Lamps", 1)]
    assert outcome.solution.resilience_cost == approx(240)


def test_standby_plant_counts_as_resilience_although_it_is_within_the_gap():
    case = make_case(
        [GAS, power(10)], [GENERATOR | {"investment": 5}], outages=[outage(0, 6, ["Power"])], target_gap=0.01
    )
    solution = solved(case).solution
    assert solution.resilience_cost == approx(100)
    assert 0 <= solution.resilience_margin <= 0.01 * solution.present_cost


def test_endurance_goes_by_the_hour_at_which_the_outage_begins():
    """The sun serves the afternoon, and fills the battery. That lasts 5 hours from half full, and 10 from full."""
    plant = [device("PV", 30, "Power", profile=DAY), store("Battery", 100, "Power")]
    lasts = solved(site([power(10)], plant, outages=[outage(12, 6, ["Power"])])).solution.endurance_h["Outage"]
    until_dark = 24 - HOUR_OF_DAY
    expected = np.where(HOUR_OF_DAY < 7, 5, until_dark + np.minimum(5 + 2 * until_dark, 10))
    assert np.array_equal(lasts, expected)


def test_an_outage_that_no_plant_passes_is_named():
    carriers = [carrier("Gas", price=0.04), heat(80)]
    case = make_case(carriers, [boiler()], outages=[outage(0, 6, ["Gas"], name="Cold snap")])
    outcome = solve(case, cycle(case, 24))
    assert outcome.status == "no_plan" and "through the outage Cold snap in 2021" in outcome.reason
