"""Retirements, connections, quotes and waiting, solved on paper. A boiler's 80 kW take 35,040 of gas a year."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.plan.plant import disconnections, new_connections
from mecp_cli.results.endings import endings
from tests.cases import HOUR, HOUR_OF_DAY, INF, boiler, carrier, device, limit, make_case, outage, price_step
from tests.reference.monolith import cycle
from tests.solving import GAS, PUMP, bought, cost, heat, power, solve

FUEL = 35_040
OLD = boiler("Old", for_sale=False, fixed_maintenance=10)
HEAT_PUMP = device("HP", 100, "Heat", input="Power", efficiency=3)


def planned(carriers, variants, **more):
    case = make_case(carriers, variants, **more)
    outcome = solve(case, cycle(case, 24))
    assert outcome.status == "solved", outcome.reason
    return outcome


def retired(outcome):
    return [(line.last_year + 1, line.variant.name, line.units) for line in outcome.solution.plan if line.years_cut]


@pytest.mark.parametrize(
    ("removal", "row", "more", "upkeep", "gone"),
    [
        (None, {}, {}, 3000, [(2021, "Old", 1)]),
        (500, {}, {}, 3500, [(2021, "Old", 1)]),
        (4000, {}, {}, 6000, []),
        ([4000, 500, 500], {}, {}, 4500, [(2022, "Old", 1)]),
        (None, {"keep": True}, {}, 6000, []),
        (None, {}, {"like_for_like": True}, 6000, []),
        (None, {}, {"buy_from": 2023}, 5000, [(2023, "Old", 1)]),
    ],
)
def test_a_spare_boiler_is_scrapped_where_that_pays_and_is_allowed(removal, row, more, upkeep, gone):
    old = OLD | {"removal_cost": removal}
    outcome = planned([GAS, heat(80)], [old], existing=[("Old", 2, 2020, row)], years=3, **more)
    assert (outcome.solution.present_cost, retired(outcome)) == (approx(3 * FUEL + upkeep), gone)
    assert sum(each.saving for each in endings(outcome.case, outcome.solution.plan)) == approx(6000 - upkeep)


@pytest.mark.parametrize(("residual", "plant", "gone"), [(False, 11_000, [(2022, "Boiler", 1)]), (True, 10_500, [])])
def test_a_bought_unit_that_is_scrapped_has_no_residual_value(residual, plant, gone):
    """Two more years of upkeep cost 2,000, and its last quarter is worth 2,500."""
    new = boiler(lifetime=4, fixed_maintenance=10)
    outcome = planned([GAS, heat(([1, 0, 0], 80))], [new], years=3, residual_value=residual)
    assert (outcome.solution.present_cost, retired(outcome)) == (approx(FUEL + plant), gone)


def test_scrapping_deducts_what_is_left_and_gives_the_credit_back_by_the_life_left():
    new = boiler(lifetime=4, fixed_maintenance=10, tax_credit_share=0.2, removal_cost=400)
    outcome = planned([GAS, heat(([1, 0], 80))], [new], years=2, tax_rate=0.5)
    capital = 10_000 - 2000 + 0.75 * 2000 - 0.5 * 10_000
    assert outcome.solution.present_cost == approx(capital + 0.5 * (FUEL + 1000 + 400))


def test_old_plant_makes_room_under_a_maximum():
    poor = device("PV old", 50, "Power", profile=0.1, for_sale=False)
    good = device("PV new", 50, "Power", profile=0.5)
    outcome = planned([power(50)], [poor, good], existing=[("PV old", 1, 2020)], limits=[limit("PV", maximum=50)])
    assert (outcome.solution.present_cost, retired(outcome)) == (approx(5000 + 25 * 1752), [(2021, "PV old", 1)])


@pytest.mark.parametrize(("ending", "paid"), [(None, 0), (500, 500), (5000, 3000), (INF, 3000)])
def test_a_connection_that_is_not_used_ends_unless_that_costs_more(ending, paid):
    gas = carrier("Gas", price=0.04, fixed_charge=1000, disconnection_cost=ending)
    outcome = planned([gas, power(None, 0.06), heat(80)], [HEAT_PUMP, boiler()], years=3)
    assert outcome.solution.present_cost == approx(10_000 + 3 * 8760 * 80 * 0.02 + paid)
    assert [year for year, _ in disconnections(outcome.case, outcome.solution.plan)] == [2021] * (paid < 3000)


@pytest.mark.parametrize("need", [{"outages": [outage(0, 3, ["Power"])]}, {"reserve": 1.0}])
def test_a_boiler_that_stands_by_keeps_its_gas(need):
    site = [carrier("Gas", price=0.04, fixed_charge=1000), power(None, 0.06), heat(80, reserve=need.get("reserve"))]
    plant = [HEAT_PUMP, boiler(for_sale=False)]
    outcome = planned(site, plant, existing=[("Boiler", 1, 2020)], outages=need.get("outages", ()))
    assert outcome.solution.present_cost == approx(10_000 + 8760 * 80 * 0.02 + 1000)


@pytest.mark.parametrize(
    ("connecting", "year", "paid"), [(5000, [2022], 5000 + 2 * (FUEL + 1000)), (30_000, [], 93_440)]
)
def test_a_new_connection_is_paid_when_it_is_first_used_or_never(connecting, year, paid):
    gas = carrier("Gas", price=0.04, fixed_charge=1000, connection_cost=connecting)
    outcome = planned([gas, power(None), heat(([0, 1, 1], 80))], [HEAT_PUMP, boiler()], years=3)
    assert outcome.solution.present_cost == approx(10_000 + paid)
    assert [first for first, _ in new_connections(outcome.case, outcome.solution.plan)] == year


def test_a_quoted_price_stands_for_all_that_is_paid_at_first_and_renewals_use_the_catalogue():
    new = boiler(lifetime=1, installation=300, fixed_investment=700, grant_share=0.1, maintenance_share=0.01)
    quote = {"existing": [("Boiler", 2, 2021, {"price": 15_000})], "technologies": [], "like_for_like": True}
    outcome = planned([GAS, heat(80)], [new], years=2, **quote)
    assert outcome.solution.present_cost == approx(0.9 * (15_000 + 21_300) + 2 * (FUEL + 200))


def test_while_a_scenario_waits_old_plant_is_renewed_like_for_like():
    plant = [boiler(lifetime=2, for_sale=False), HEAT_PUMP]
    outcome = planned([GAS, power(None, 0.06), heat(80)], plant, existing=[("Boiler", 1, 2020)], years=4, buy_from=2023)
    assert bought(outcome) == [(2022, "Boiler", 1), (2023, "HP", 1)]
    assert outcome.solution.present_cost == approx(20_000 + 2 * FUEL + 2 * 8760 * 80 * 0.02)


@pytest.mark.parametrize(("dump", "load", "kw"), [("unavoidable", 0.0, 30), ("unavoidable", 0.5, 80), (True, 0.0, 100)])
def test_a_negative_price_pays_for_no_more_dumping_than_is_allowed(dump, load, kw):
    rod = device("Rod", 100, "Heat", input="Power", efficiency=1, minimum_load=load, for_sale=False)
    outcome = planned([power(None, -0.1), heat(30, dump=dump)], [rod], existing=[("Rod", 1, 2020)])
    assert outcome.solution.present_cost == approx(-876 * kw)


@pytest.mark.parametrize(("in_the_peak", "units"), [(1.0, 1), (0.9, 2)])
def test_the_reserve_counts_what_a_unit_can_give_in_the_peak_hour(in_the_peak, units):
    pump = HEAT_PUMP | {"profile": np.where(HOUR_OF_DAY == 7, in_the_peak, 0.6)}
    outcome = planned([power(None), heat(np.where(HOUR_OF_DAY == 7, 80, 50), reserve=0.2)], [pump])
    assert bought(outcome) == [(2021, "HP", units)]


@pytest.mark.parametrize(("cold_hour", "units"), [(1, 2), (0, 4)])
def test_a_reversible_unit_is_the_reserve_of_one_carrier_at_a_time(cold_hour, units):
    cold = carrier("Cold", demand_kw=50.0 * (cold_hour == HOUR % 2), reserve=1.2)
    outcome = planned([power(None), heat(50.0 * (HOUR % 2 == 0), reserve=1.2), cold], [PUMP])
    assert bought(outcome) == [(2021, "HP", units)]


def test_peak_charges_bill_the_highest_quarter_hour_less_what_is_sold():
    """At noon 50 kW are sold, and the quarter-hour lies 130 higher. Else 50 are bought, and it lies 10 higher."""
    grid = power(50, export_price=0.05, monthly_peak_charge=10, swing_kw=np.where(HOUR_OF_DAY == 12, 130, 10))
    pv = device("PV", 100, "Power", profile=1.0 * (HOUR_OF_DAY == 12), for_sale=False)
    case = make_case([grid], [pv], existing=[("PV", 1, 2020)])
    assert cost(case) == approx(365 * 50 * (23 * 0.2 - 0.05) + 12 * 10 * 80)


def test_a_price_step_counts_only_its_own_hours():
    by_day = price_step(10_000, 0.1, window=(HOUR_OF_DAY >= 8) & (HOUR_OF_DAY < 20))
    case = make_case([power(50, price_steps=(by_day,))])
    assert cost(case) == approx(8760 * 50 * 0.2 + (365 * 600 - 12 * 10_000) * 0.1)
