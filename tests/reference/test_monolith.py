"""The reference against cases solved on paper. Each has two kinds of hour, 4,380 of each."""

import numpy as np
import pytest

from tests.cases import boiler, carrier, device, limit, make_case, store
from tests.reference.monolith import cycle, optimum
from tests.reference.random_cases import random_case

GAS = carrier("Gas", price=0.04, co2_kg=0.2)  # A boiler's heat costs 0.05 a kWh.


def by_turns(first, second):
    return np.resize([float(first), float(second)], 8760)


def solved(carriers, variants=(), **more):
    case = make_case(carriers, variants, **more)
    return optimum(case, cycle(case, 2), gap=0)


def assert_optimum(found, cost, purchases):
    assert (found.present_cost, found.lower_bound) == pytest.approx((cost, cost))
    assert found.purchases == purchases


def test_money_falls_on_its_dates_and_age_raises_the_fuel():
    terms = {"lifetime": 4, "installation": 2000, "grant_share": 0.25, "maintenance_share": 0.02, "degradation": 0.2}
    site = [GAS, carrier("Heat", demand_kw=80)]
    settings = {"years": 2, "discount_rate": 0.1, "residual_value": True, "co2_price_per_t": 50}
    found = solved(site, [boiler(available_to=2021, **terms)], **settings)
    price, fuel = (100 * 100 + 2000) * 0.75, 100 * 8760 * (0.04 + 0.2 * 0.05)
    residual = price * (1 - 1.1**-2) / (1 - 1.1**-4)
    cost = price + (200 + fuel) / 1.1 + (200 + fuel / 0.8) / 1.1**2 - residual / 1.1**3
    assert_optimum(found, cost, {("Boiler", 2021): 1})


def test_existing_plant_is_paid_for_and_renewed_like_for_like():
    site, old = [GAS, carrier("Heat", demand_kw=80)], boiler(lifetime=2, for_sale=False)
    existing = [("Boiler", 1, 2020)]
    assert_optimum(solved(site, [old], existing=existing, like_for_like=True, years=2), 10_000 + 2 * 35_040, {})
    assert solved(site, [old], existing=existing, years=2) is None


def test_a_load_below_the_minimum_needs_a_dump_or_a_store():
    large, tank = boiler(minimum_load=0.6), store("Tank", 30, "Heat", investment=10)
    wasteful, tight = ([GAS, carrier("Heat", demand_kw=30, dump=dump)] for dump in (True, False))
    assert_optimum(solved(wasteful, [large]), 10_000 + 60 * 8760 * 0.05, {("Boiler", 2021): 1})
    assert solved(tight, [large]) is None
    assert_optimum(solved(tight, [large, tank]), 10_300 + 30 * 8760 * 0.05, {("Boiler", 2021): 1, ("Tank", 2021): 1})


@pytest.mark.parametrize("model, units", [("physical", 9), ("paper", 10)])
def test_a_store_loses_its_round_trip(model, units):
    # 81 kWh come out of 100 bought. The level is 90 where the loss falls on each way, and else 100.
    grid = carrier("Electricity", demand_kw=by_turns(0, 81), price=by_turns(0.1, 1))
    battery = store("Battery", 10, "Electricity", round_trip=0.81, power_per_kwh=2)
    found = solved([grid], [battery], storage_model=model)
    assert_optimum(found, units * 1000 + 100 * 4380 * 0.1, {("Battery", 2021): units})


@pytest.mark.parametrize("second_power, bought_kwh", [(1.0, 10), (2.0, 20)])
def test_only_unlike_stores_can_burn_energy_between_them(second_power, bought_kwh):
    # One bank takes 10 kWh in the first hour and gives the 2.5 needed in the second.
    # Two banks charge by turns, each from the other, so that the limit is bought in both hours.
    grid = carrier("Electricity", demand_kw=by_turns(0, 2.5), price=-1.0, import_limit_kw=10)
    stores = [
        store(name, 100, "Electricity", round_trip=0.25, power_per_kwh=power, for_sale=False)
        for name, power in (("A", 1.0), ("B", second_power))
    ]
    found = solved([grid], stores, existing=[("A", 1, 2020), ("B", 1, 2020)])
    assert found.present_cost == pytest.approx(-4380 * bought_kwh)


def test_nothing_is_bought_to_be_sold_or_dumped():
    grid = carrier("Electricity", demand_kw=10, price=by_turns(0.1, -0.1), export_price=0.3, dump=True)
    pv = device("PV", 30, "Electricity", profile=by_turns(1, 0))
    found = solved([grid], [pv], limits=[limit("PV", maximum=45)])
    assert_optimum(found, 3000 - 4380 * (20 * 0.3 + 10 * 0.1), {("PV", 2021): 1})


def test_a_reversible_unit_has_one_mode_an_hour():
    site = [carrier("Electricity", price=0.1), carrier("Heat", demand_kw=20), carrier("Cooling", demand_kw=10)]
    pump = device("Pump", 100, "Heat", input="Electricity", efficiency=4)
    pump |= {"alternative_output": "Cooling", "alternative_efficiency": 2}
    assert_optimum(solved(site, [pump]), 20_000 + 8760 * 0.1 * (20 / 4 + 10 / 2), {("Pump", 2021): 2})


def test_second_flows_and_peak_charges():
    # The CHP runs flat out. It makes 50 kW of heat from 100 of gas and 0.4 m3 of water, and 20 or 60 kW are bought.
    charges = {"monthly_peak_charge": 3, "yearly_peak_charge": 14, "fixed_charge": 700}
    grid = carrier("Electricity", demand_kw=by_turns(60, 100), price=0.2, **charges)
    site = [grid, GAS, carrier("Heat", demand_kw=50, dump=False), carrier("Water", price=2)]
    chp = device("CHP", 40, "Electricity", input="Gas", efficiency=0.4, second_output="Heat", second_efficiency=0.5)
    chp |= {"second_input": "Water", "second_input_use": 0.01, "running_cost": 0.005}
    cost = 4000 + 8760 * (100 * 0.04 + 0.4 * 2 + 40 * 0.005 + 40 * 0.2) + 60 * (12 * 3 + 14) + 700
    assert_optimum(solved(site, [chp]), cost, {("CHP", 2021): 1})


@pytest.mark.parametrize("reserve, small, large", [(None, 0, 1), (0.25, 1, 1), ("N-1", 3, 0)])
def test_reserve(reserve, small, large):
    boilers = [boiler("Boiler 50", 50, investment=120), boiler("Boiler 100", 100)]
    found = solved([GAS, carrier("Heat", demand_kw=100, reserve=reserve)], boilers)
    units = {("Boiler 50", 2021): small, ("Boiler 100", 2021): large}
    assert_optimum(found, 6000 * small + 10_000 * large + 43_800, {key: n for key, n in units.items() if n})


def test_a_cap_forces_clean_plant_and_a_budget_spreads_it():
    # The cap allows 10 of the 30 kW to be bought in the second year, and the budget one unit a year.
    grid = carrier("Electricity", demand_kw=30, price=0.1, co2_kg=1.0)
    wind = device("Wind", 20, "Electricity", profile=0.5, investment=1000)
    found = solved([grid], [wind], years=2, co2_cap_t=[np.inf, 87.6], budget=20_000)
    assert_optimum(found, 40_000 + (20 + 10) * 876, {("Wind", 2021): 1, ("Wind", 2022): 1})


def test_an_endless_gain_is_refused():
    with pytest.raises(RuntimeError, match="Maximum"):
        solved([carrier("Electricity", export_price=0.3)], [device("Wind", 20, "Electricity", profile=0.5)])


@pytest.mark.parametrize("seed", range(5))
def test_a_random_case_follows_from_its_seed_and_repeats_its_cycle(seed):
    (case, period), (again, _) = random_case(seed), random_case(seed)
    assert period.weight * period.hours == 8760
    assert case.series
    for name, values in case.series.items():
        assert np.array_equal(values, np.resize(period.series[name], 8760))
        assert np.array_equal(values, again.series[name])
