"""Unserved cost, yearly limits, fixed investment, measures and start costs, solved on paper."""

import numpy as np
from pytest import approx

from tests.cases import HOUR, HOUR_OF_DAY, INF, boiler, carrier, device, limit, make_case, measure
from tests.planning.test_operation import DAY, site
from tests.reference.monolith import cycle
from tests.solving import GAS, bought, heat, power, solve

HEATER = device("Heater", 100, "Heat", input="Power", efficiency=1)
WIND = device("Wind", 1, "Power", profile=0.5, investment=500)  # a kW saves 876 a year


def solved(case, hours=24):
    """On a cycle of hours that the series repeat, or on the whole year."""
    outcome = solve(case, hours and cycle(case, hours))
    assert outcome.status == "solved", outcome.reason
    return outcome.solution.present_cost, bought(outcome), outcome.solution.years


def test_a_rare_peak_goes_unserved_where_a_second_boiler_costs_more():
    demand = np.where(HOUR < 3, 130.0, 80.0)
    cost, units, (year,) = solved(make_case([GAS, heat(demand, unserved_cost=10)], [boiler()]), None)
    assert (units, year.unserved[1]) == ([(2021, "Boiler", 1)], approx(90))
    assert cost == approx(10_000 + (demand.sum() - 90) * 0.05 + 90 * 10)


def test_no_more_goes_unserved_than_the_demand():
    """Shedding at 0.1 is cheaper than buying at 0.2, but it cannot feed the heater."""
    cost, _, _ = solved(site([power(5, unserved_cost=0.1), heat(10)], [HEATER]))
    assert cost == approx(8760 * (5 * 0.1 + 10 * 0.2))


def test_a_limited_fuel_goes_to_the_hours_in_which_it_saves_most():
    """300,000 kWh of gas make 240,000 of the 350,400 kWh that are needed by day, when power costs 0.3."""
    gas = carrier("Gas", price=0.04, yearly_limit=[INF, 300_000])
    case = site([gas, power(None, price=0.1 + 0.2 * DAY), heat(80)], [boiler(), HEATER], years=2, target_gap=1e-4)
    cost, _, years = solved(case, None)
    assert [year.bought[0] for year in years] == approx([876_000, 300_000], rel=1e-3)
    assert cost == approx(876_000 * 0.04 + 300_000 * 0.04 + 110_400 * 0.3 + 350_400 * 0.1, rel=1e-4)


def test_a_yearly_limit_and_a_co2_cap_hold_together():
    """Wood is cheapest, and gives 200,000 kWh. The cap allows 250,000 kWh of gas, for 200,000 more."""
    fuels = [carrier("Wood", price=0.02, yearly_limit=250_000), carrier("Gas", price=0.04, co2_kg=0.2)]
    plant = [boiler(), boiler("Stove", input="Wood"), HEATER]
    cost, _, _ = solved(site([*fuels, power(None), heat(80)], plant, co2_cap_t=50))
    assert cost == approx(250_000 * (0.02 + 0.04) + 300_800 * 0.2)


def test_a_fixed_investment_is_paid_once_or_keeps_a_small_plant_out():
    """20 kW save 20 × (876 − 500) = 7,520."""
    cheap, dear = (solved(make_case([power(10)], [WIND | {"fixed_investment": fixed}])) for fixed in (7000, 8000))
    assert cheap[:2] == (approx(20 * 500 + 7000), [(2021, "Wind", 20)])
    assert dear[:2] == (approx(17_520), [])


def test_a_fixed_investment_gathers_purchases_into_one_year():
    """Buying the second 20 kW a year early loses 10,000 × (1 − 1 / 1.1) = 909; a second order costs 1,200 / 1.1."""
    wind = WIND | {"fixed_investment": 1200}
    cost, units, _ = solved(make_case([power(([1, 2], 10.0))], [wind], years=2, discount_rate=0.1))
    assert (cost, units) == (approx(40 * 500 + 1200), [(2021, "Wind", 40)])


def test_a_fixed_investment_takes_its_grant_and_its_part_of_the_budget():
    wind = WIND | {"fixed_investment": 2000, "grant_share": 0.5}
    cost, units, _ = solved(make_case([power(10)], [wind], budget=4000))
    assert (cost, units) == (approx(1000 + 12 * 250 + 8 * 876), [(2021, "Wind", 12)])


def test_a_committed_purchase_has_paid_the_fixed_investment_of_its_year():
    cost, units, _ = solved(make_case([power(10)], [WIND | {"fixed_investment": 8000}], existing=[("Wind", 5, 2021)]))
    assert (cost, units) == (approx(20 * 500 + 8000), [(2021, "Wind", 5), (2021, "Wind", 15)])


def test_a_retrofit_is_bought_for_the_boiler_that_it_spares():
    """It saves 25 kW, or 10,950 of gas, for 15,000; and the second boiler, which the reserve would ask for too."""
    walls = measure("Walls", "Heat", saving=0.2, investment=15_000)
    cost, units, (year,) = solved(make_case([GAS, heat(125, reserve=0.0)], [boiler(), walls]))
    assert (cost, units) == (approx(10_000 + 15_000 + 100 * 8760 * 0.05), [(2021, "Boiler", 1), (2021, "Walls", 1)])
    assert (year.demand[1], year.saved[1]) == approx((100 * 8760, 25 * 8760))


def test_savings_add_up_and_each_measure_counts_once():
    saving = [
        measure("Lamps", "Power", saving=0.2, investment=100),
        measure("Fans", "Power", saving=0.1, investment=90),
    ]
    assert solved(make_case([power(10)], saving, years=2))[0] == approx(190 + 2 * 0.7 * 17_520)
    either = [each | {"technology": "Retrofit"} for each in saving]
    cost, units, _ = solved(make_case([power(10)], either, limits=[limit("Retrofit", maximum=1)]))
    assert (cost, units) == (approx(100 + 0.8 * 17_520), [(2021, "Lamps", 1)])


def test_a_grid_upgrade_waits_for_the_year_that_needs_it():
    grid = power(([1, 1, 2], 40.0), import_limit_kw=50)
    cable = measure("Cable", "Power", import_limit_kw=30, investment=1210)
    cost, units, _ = solved(make_case([grid], [cable], years=3, discount_rate=0.1))
    assert units == [(2023, "Cable", 1)]
    assert cost == approx(1000 + 40 * 8760 * 0.2 * (1 / 1.1 + 1 / 1.1**2 + 2 / 1.1**3))


def engine_site(start_cost):
    """At 0.1 a kWh the engine saves 10 an hour by day. At night it loses 2.5 an hour at its minimum load."""
    engine = device("Engine", 100, "Power", input="Gas", efficiency=0.4, minimum_load=0.5, start_cost=start_cost)
    return site([GAS, power(100, price=0.05 + 0.15 * DAY)], [engine])


def test_an_engine_stops_at_night_only_where_a_start_costs_less_than_running_through():
    (stopping, _, (first,)), (running, _, (second,)) = solved(engine_site(20), None), solved(engine_site(40))
    assert (stopping, first.starts[0]) == approx((365 * (1200 * 0.15 + 20), 365))
    assert (running, second.starts[0], second.running_hours[0]) == approx((365 * (1200 * 0.15 + 30), 0, 8760))


def test_a_start_cost_keeps_an_engine_out_of_a_short_peak():
    engine = device("Engine", 100, "Power", input="Gas", efficiency=0.4, minimum_load=0.5, start_cost=15)
    cost, _, _ = solved(site([GAS, power(100, price=np.where(HOUR_OF_DAY == 18, 0.2, 0.05))], [engine]))
    assert cost == approx(365 * 100 * (23 * 0.05 + 0.2))


def test_two_units_share_a_low_load_so_that_neither_has_to_start():
    boilers = [boiler(minimum_load=0.3, start_cost=5)]
    cost, _, (year,) = solved(site([GAS, heat(70 + 80 * DAY)], boilers, units=2))
    assert (cost, year.starts[0]) == approx((4380 * 220 * 0.05, 0))
