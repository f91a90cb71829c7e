"""Each tariff and policy input on a case solved on paper, and the known traps."""

import numpy as np
from pytest import approx

from mecp_cli.weeks.week import MONTH_OF_HOUR
from tests.cases import HOUR, HOUR_OF_DAY, INF, boiler, carrier, device, limit, make_case, store
from tests.planning.test_operation import DAY, site
from tests.solving import GAS, PUMP, bought, cost, heat, on_full_year, power, solve

FUEL = 100 * 8760 * 0.04
PV = device("PV", 100, "Power", profile=DAY)
ELECTRIC = device("Heater", 100, "Heat", input="Power", efficiency=1)
DIRTY_GAS = carrier("Gas", price=0.04, co2_kg=0.2)


def test_hourly_prices_move_a_battery(method):
    case = site([power(50, price=0.1 + 0.2 * DAY)], [store("Battery", 100, "Power")], method=method)
    assert cost(case) == approx(365 * (600 * 0.1 + 600 * 0.3 - 100 * 0.2))


def test_hourly_efficiency_and_co2(method):
    pump = device("HP", 100, "Heat", input="Power", efficiency=2 + 2 * DAY)
    outcome = solve(site([power(None, co2_kg=0.5 - 0.4 * DAY), heat(80)], [pump], method=method))
    assert outcome.solution.present_cost == approx(4380 * 0.2 * (40 + 20))
    assert outcome.solution.years[0].co2_kg == approx(4380 * (40 * 0.5 + 20 * 0.1))


def test_a_profile_limits_a_converter(method):
    case = site([GAS, power(None), heat(80)], [boiler(profile=0.5 + 0.5 * DAY), ELECTRIC], method=method)
    assert cost(case) == approx(4380 * ((80 + 50) / 0.8 * 0.04 + 30 * 0.2))


def test_export_stops_at_its_limit_and_the_rest_is_curtailed_not_sold(method):
    outcome = solve(site([power(20, export_price=0.05, export_limit_kw=50)], [PV], method=method))
    year = outcome.solution.years[0]
    assert outcome.solution.present_cost == approx(4380 * (20 * 0.2 - 50 * 0.05))
    assert (year.sold[0], year.curtailed[0]) == approx((4380 * 50, 4380 * 30))


def test_without_an_export_price_nothing_is_sold(method):
    year = solve(site([power(20)], [PV], method=method)).solution.years[0]
    assert (year.sold[0], year.curtailed[0]) == approx((0, 4380 * 80))


def test_an_import_limit_buys_a_generator(method):
    engine = device("Engine", 25, "Power", input="Gas", efficiency=0.1)
    outcome = solve(make_case([GAS, power(50 + 50 * DAY, import_limit_kw=70)], [engine], method=method))
    assert bought(outcome) == [(2021, "Engine", 2)]
    assert outcome.solution.present_cost == approx(5000 + 4380 * (120 * 0.2 + 30 * 0.4))


def test_peak_and_fixed_charges(method):
    demand = np.where(HOUR == 24 * 31 + 5, 300.0, 100.0)
    grid = power(demand, monthly_peak_charge=10, yearly_peak_charge=7, fixed_charge=500)
    solution = solve(make_case([grid], method=method)).solution
    expected = demand.sum() * 0.2 + 10 * (11 * 100 + 300) + 7 * 300 + 500
    assert (solution.present_cost, on_full_year(solution).present_cost) == approx((expected, expected))


def test_the_full_year_bills_each_months_true_peak(method):
    demand = np.where(HOUR % 730 == 400, 150.0 + MONTH_OF_HOUR, 100.0)
    solution = solve(make_case([power(demand, monthly_peak_charge=10)], representative_weeks=1, method=method)).solution
    assert on_full_year(solution).years[0].peak_charges[0] == approx(10 * (12 * 150 + 66))


def test_a_peak_charge_pays_for_a_battery():
    grid = power(np.where(HOUR_OF_DAY == 18, 200.0, 100.0), monthly_peak_charge=10)
    outcome = solve(make_case([grid], [store("Battery", 50, "Power", investment=112)]))
    assert bought(outcome) == [(2021, "Battery", 1)]  # 5,600 saves 6,000; a second would save only 5,500
    assert outcome.solution.present_cost == approx(5600 + 365 * 2500 * 0.2 + 120 * 150)


def test_a_co2_price_falls_on_fuel_and_devices(method):
    case = site([DIRTY_GAS, heat(80)], [boiler(co2_kg_per_kwh=0.05)], co2_price_per_t=100, method=method)
    assert cost(case) == approx(FUEL + 8760 * (100 * 0.2 + 80 * 0.05) * 0.1)


def test_a_co2_cap_falls_to_net_zero(method):
    variants, caps = [boiler(), ELECTRIC], [INF, 87.6, 0.0]  # the boiler alone emits 175.2 t
    case = make_case([DIRTY_GAS, power(None), heat(80)], variants, years=3, co2_cap_t=caps, method=method)
    solution = solve(case).solution
    expected = 20_000 + 1.5 * FUEL + 1.5 * 80 * 8760 * 0.2
    assert (solution.present_cost, on_full_year(solution).present_cost) == approx((expected, expected))
    assert [year.co2_kg for year in on_full_year(solution).years] == approx([175_200, 87_600, 0], abs=0.1)


def test_a_budget_spreads_the_purchases(method):
    case = make_case([power(500)], [PV], limits=[limit("PV", maximum=300)], years=2, budget=20_000, method=method)
    assert bought(solve(case)) == [(2021, "PV", 2), (2022, "PV", 1)]


def test_installation_grant_fixed_maintenance_and_running_cost(method):
    unit = boiler(installation=2000, grant_share=0.25, fixed_maintenance=3, maintenance_share=0.01, running_cost=0.01)
    assert cost(make_case([GAS, heat(80)], [unit], method=method)) == approx(9000 + 300 + 100 + 80 * 87.6 + FUEL)


def test_installation_favours_few_large_units(method):
    units = [boiler("GB 50", 50, installation=3000), boiler("GB 120", 120, installation=3000)]
    assert bought(solve(make_case([GAS, heat(80)], units, method=method))) == [(2021, "GB 120", 1)]


def test_a_grant_and_residual_value_do_not_make_a_late_purchase_free(method):
    unit = boiler(grant_share=0.9, lifetime=50)
    outcome = solve(make_case([GAS, heat(80)], [unit], years=2, residual_value=True, method=method))
    assert bought(outcome) == [(2021, "Boiler", 1)]
    assert outcome.solution.present_cost == approx(1000 * 2 / 50 + 2 * FUEL)


def test_availability_years(method):
    units = [boiler("Old", lifetime=1, available_to=2021), boiler("New", efficiency=0.9, available_from=2022)]
    assert bought(solve(make_case([GAS, heat(80)], units, years=3, method=method))) == [
        (2021, "Old", 1),
        (2022, "New", 1),
    ]


def test_a_separate_cooling_rating(method):
    case = make_case(
        [power(None), carrier("Heat"), carrier("Cold", demand_kw=90)], [PUMP | {"alternative_size": 40}], method=method
    )
    assert bought(solve(case)) == [(2021, "HP", 3)]


def test_a_reserve_margin(method):
    assert bought(solve(make_case([GAS, heat(180, reserve=0.2)], [boiler()], method=method))) == [(2021, "Boiler", 3)]


def test_n_minus_1_prefers_small_units(method):
    units = [boiler("GB 200", 200, investment=90), boiler("GB 50", 50)]
    assert bought(solve(make_case([GAS, heat(200, reserve="N-1")], units, method=method))) == [(2021, "GB 50", 5)]


def test_negative_prices_do_not_charge_and_discharge_at_once(method):
    price = np.where(HOUR_OF_DAY == 3, -1.0, 0.0)
    battery = store("Battery", 100, "Power", round_trip=0.25, power_per_kwh=5)
    solution = solve(site([power(50, price=price)], [battery], method=method)).solution
    assert (solution.present_cost, on_full_year(solution).present_cost) == approx((-365 * (50 + 200),) * 2)


def test_negative_prices_do_not_buy_to_dump(method):
    outcome = solve(make_case([power(50, price=0.1 - 0.2 * DAY, dump=True)], method=method))
    assert outcome.solution.years[0].dumped[0] == 0
    assert outcome.solution.present_cost == approx(0, abs=1e-6)


def test_an_export_price_above_the_purchase_price_never_gives_both(method):
    case = make_case([power(20, export_price=0.3)], [PV], limits=[limit("PV", maximum=200)], method=method)
    outcome = solve(case)
    assert outcome.status == "solved"
    expected = 20_000 + 4380 * (20 * 0.2 - 180 * 0.3)
    assert (outcome.solution.present_cost, on_full_year(outcome.solution).present_cost) == approx((expected, expected))


def test_an_unbounded_plan_names_the_limit_to_set(method):
    outcome = solve(make_case([power(20, export_price=0.1)], [PV], method=method))
    assert outcome.status == "no_plan"
    assert "Export limit for Power" in outcome.reason
    assert "Maximum for PV" in outcome.reason


def test_no_hidden_bound_caps_a_plant_far_larger_than_the_site():
    case = make_case([power(1, export_price=0.1, export_limit_kw=5e6 - 1)], [PV])
    assert bought(solve(case)) == [(2021, "PV", 50_000)]
