"""LCOEs on cases solved on paper. Building results also checks that they add up to the present cost."""

import pytest
from pytest import approx

from tests.cases import boiler, carrier, device, make_case
from tests.results.by_hand import heated, results_of, solar, solved


def carriers_of(outcome):
    (scenario,) = results_of(outcome).scenarios
    total = sum((each.lcoe or 0) * each.present_demand for each in scenario.carriers.values())
    assert total == approx(outcome.solution.present_cost)
    assert sum(each.co2_kg for each in scenario.carriers.values()) == approx(1000 * scenario.energy.total_co2_t)
    return scenario.carriers


def test_one_boiler_with_discounting_and_residual_value():
    variants = [boiler(lifetime=3, maintenance_share=0.02)]
    found = carriers_of(heated(variants, gas={"co2_kg": 0.2}, years=2, discount_rate=0.1, residual_value=True))
    annuity = 1 / 1.1 + 1 / 1.1**2
    residual = 10_000 * (1 - 1.1**-1) / (1 - 1.1**-3) / 1.1**3
    assert found["Heat"].present_demand == approx(80 * 8760 * annuity)
    assert found["Heat"].lcoe == approx((10_000 - residual + (200 + 87_600) * annuity) / (80 * 8760 * annuity))
    assert found["Heat"].co2_per_kwh == approx(0.2 / 0.8)
    assert found["Gas"].lcoe is None


@pytest.mark.parametrize(("allocation", "power_share"), [("energy", 0.4), ("main output", 1.0)])
def test_a_chp_is_split_by_the_setting(allocation, power_share):
    chp = device("CHP", 40, "Power", input="Gas", efficiency=0.32, second_output="Heat", second_efficiency=0.48,
                 running_cost=0.01, co2_kg_per_kwh=0.5)  # fmt: skip
    carriers = [carrier("Gas", price=0.1), carrier("Power", demand_kw=32), carrier("Heat", demand_kw=48)]
    case = make_case(carriers, [chp], cost_allocation=allocation, co2_price_per_t=100)
    found = carriers_of(solved(case, [("CHP", 2021, 1)], {("output", "CHP"): 32, ("bought", "Gas"): 100}))
    cost = 4000 + 8760 * (100 * 0.1 + 32 * 0.01 + 32 * 0.5 * 0.1)
    assert found["Power"].lcoe == approx(power_share * cost / (32 * 8760))
    assert found["Heat"].lcoe == approx((1 - power_share) * cost / (48 * 8760))
    assert found["Power"].co2_per_kwh == approx(power_share * 0.5)


def test_reversible_units_are_split_by_what_they_made_and_pay_for_their_input():
    pump = device("HP", 100, "Heat", input="Power", efficiency=3, alternative_output="Cold", alternative_efficiency=2)
    carriers = [carrier("Power", price=0.2, demand_kw=5), carrier("Heat", demand_kw=30), carrier("Cold", demand_kw=20)]
    run = {("output", "HP"): 30, ("alternative", "HP"): 20, ("bought", "Power"): 25}
    found = carriers_of(solved(make_case(carriers, [pump]), [("HP", 2021, 2)], run))
    capital = 20_000 / (50 * 8760)
    assert [each.lcoe for each in found.values()] == approx([0.2, 0.2 / 3 + capital, 0.2 / 2 + capital])


def test_idle_plant_is_charged_to_the_carrier_it_would_supply():
    carriers = [carrier("Gas", price=0.1, demand_kw=10), carrier("Heat", price=0.05, demand_kw=10)]
    outcome = solved(
        make_case(carriers, [boiler()]), [("Boiler", 2021, 1)], {("bought", "Gas"): 10, ("bought", "Heat"): 10}
    )
    assert [each.lcoe for each in carriers_of(outcome).values()] == approx([0.1, 0.05 + 10_000 / 87_600])


def test_sales_stores_and_charges_go_to_their_carrier():
    found = carriers_of(solar(years=1, discount_rate=0.0, residual_value=False))
    bought, sold = 365 * (20 * 50 - 4 * 16), 365 * 4 * 15
    cost = 30_000 + 5_000 + 0.2 * bought - 0.05 * sold + 12 * 2 * 50
    assert found["Electricity"].lcoe == approx(cost / (50 * 8760))
    assert found["Heat"].lcoe == approx((0.08 * 876_000 + 100 + 400) / (80 * 8760))


def _looping(demands):
    variants = [
        device("Electrolyser", 10, "Hydrogen", input="Power", efficiency=0.5),
        device("Cell", 10, "Power", input="Hydrogen", efficiency=0.5),
    ]
    run = {("output", "Electrolyser"): 10, ("output", "Cell"): 5, ("bought", "Power"): 15 + demands.get("Power", 0)}
    others = [name for name in demands if name != "Power"]
    carriers = [carrier("Power", price=0.2, co2_kg=0.4, demand_kw=demands.get("Power")), carrier("Hydrogen")]
    carriers += [
        carrier(name, price=0.0, demand_kw=demands[name], unit="m3" if name == "Water" else "kWh") for name in others
    ]
    run |= {("bought", name): demands[name] for name in others}
    return solved(make_case(carriers, variants), [("Electrolyser", 2021, 1), ("Cell", 2021, 1)], run)


def test_a_loop_returns_its_cost_to_the_demand():
    found = carriers_of(_looping({"Power": 35}))
    assert found["Power"].lcoe == approx((2000 + 0.2 * 50 * 8760) / (35 * 8760))
    assert found["Power"].co2_per_kwh == approx(0.4 * 50 / 35)


def test_cost_that_reaches_no_demand_is_spread_by_energy():
    found = carriers_of(_looping({"Heat": 30, "Cold": 10, "Water": 5}))
    spread = (2000 + 0.2 * 15 * 8760) / (40 * 8760)
    assert [found[name].lcoe for name in ("Heat", "Cold", "Water")] == approx([spread, spread, 0])
    assert found["Cold"].co2_per_kwh == approx(0.4 * 15 / 40)


def test_a_year_without_demand_is_borne_by_the_others():
    case = make_case([carrier("Gas", price=0.1, demand_kw=([0, 1], 10), fixed_charge=438)], years=2)
    found = carriers_of(solved(case, run=lambda y: {("bought", "Gas"): 10 * y}))
    assert found["Gas"].lcoe == approx(0.1 + 2 * 438 / 87_600)
