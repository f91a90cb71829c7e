"""What each purchase brings and what is not bought would, from real schedules."""

from pytest import approx

from mecp_cli.planning.scenario import FOR_REPORT
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, limit, make_case, store
from tests.reference.monolith import cycle
from tests.results.by_hand import results_of
from tests.solving import GAS, heat, power, solve


def scenario(carriers, variants, **more):
    case = make_case(carriers, variants, **more)
    return results_of(solve(case, cycle(case, 24), extras=FOR_REPORT)).scenarios[0]


def test_a_purchase_brings_what_the_plan_would_lose_without_it():
    wind = device("Wind", 10, "Power", profile=0.5, investment=1000, fixed_maintenance=10)
    needed, found = scenario([GAS, heat(80), power(5, co2_kg=0.4)], [boiler(), wind], years=2).purchases
    assert (needed.is_needed, needed.payback_years) == (True, None)
    assert (found.outlay, found.saving, found.co2_avoided_kg) == approx((10_000, 8760 - 100, 8760 * 2))
    assert found.payback_years == approx(10_000 / 8660)


def test_a_purchase_is_held_against_the_plant_that_it_lets_go():
    plant = [boiler(for_sale=False, fixed_maintenance=3), device("HP", 100, "Heat", input="Power", efficiency=3)]
    site = [carrier("Gas", price=0.04, fixed_charge=1000), power(None, 0.06), heat(80)]
    (found,) = scenario(site, plant, existing=[("Boiler", 1, 2020)]).purchases
    assert (found.puts_back, found.saving) == (True, approx(8760 * 80 * 0.03 + 1300))


def test_the_break_even_price_covers_installation_and_its_own_maintenance():
    """It saves 365 × 10 × 0.2 = 730. At p a kWh it costs (10 p + 200) / 2 + 0.5 p a year: p = 630 / 5.5."""
    battery = store("Battery", 10, "Power", investment=1e4, lifetime=2, installation=200, maintenance_share=0.05)
    (found,) = scenario([power(50, 0.1 + 0.2 * (HOUR_OF_DAY >= 12))], [battery], years=2).not_bought
    assert (found.sample.saves, found.sample.break_even_price) == approx((730, 630 / 5.5))


def test_the_break_even_price_is_after_tax():
    """It would save 8,760 × 0.75 = 6,570, and a price of p a kW costs 10 p × (1 - 0.3 - 0.25): p = 1,460."""
    source = device("Wind", 10, "Power", profile=1.0, investment=2000, lifetime=1, tax_credit_share=0.3)
    (found,) = scenario([power(10, 0.1)], [source], tax_rate=0.25).not_bought
    assert found.sample.break_even_price == approx(1460)


def test_a_store_is_credited_with_the_minimum_load_that_it_makes_up_for():
    """The boiler dumps half of its 60 kW. A linear program sees no such loss, and so no use for a tank."""
    plant = [boiler(minimum_load=0.6, for_sale=False), store("Tank", 30, "Heat", investment=1e4)]
    (found,) = scenario([GAS, heat(30)], plant, existing=[("Boiler", 1, 2020)]).not_bought
    assert found.sample.saves == approx(8760 * 30 * 0.05)


def test_what_cannot_be_tried_has_a_reason():
    cell = device("Cell", 10, "Heat", input="H2", efficiency=0.5)
    electrolyser = device("Electrolyser", 10, "H2", input="Gas", efficiency=0.5)
    plant = [boiler(), cell, electrolyser, boiler("Wood")]
    found = scenario([GAS, heat(80), carrier("H2")], plant, limits=[limit("Wood", maximum=50)]).not_bought
    reasons = "supplies H2", "uses H2", "size limit"
    assert all(words in each.obstacle for each, words in zip(found, reasons, strict=True))
