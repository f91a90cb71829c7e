"""A CO2 cap that a plant keeps only while its units are divisible fails, and the plan is repaired."""

import numpy as np
from pytest import approx

from mecp_cli.plan.plant import Line, Plan
from mecp_cli.planning.evaluation import evaluate
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.reference.monolith import cycle, optimum
from tests.solving import PUMP, bought, heat, power, solve

GAS = carrier("Gas", price=0.04, co2_kg=0.2)


def cooled_all_year(**values):
    """One heat pump must cool in every hour, and the boiler then emits 40 ÷ 0.8 × 0.2 × 8,760 kg, or 87.6 t."""
    carriers = [GAS, power(None), heat(40), carrier("Cold", demand_kw=10)]
    return make_case(carriers, [PUMP | {"investment": 1}, boiler()], co2_cap_t=50, target_gap=0.01, **values)


def one_of_each(case):
    return Plan(tuple(Line(variant, 2021, 2040, 1, "chosen") for variant in case.variants))


def test_a_plant_that_keeps_a_cap_only_in_fractions_fails_by_what_whole_units_emit():
    case = cooled_all_year()
    failure = evaluate(case, one_of_each(case)).years[0].failure
    assert not failure.is_too_small and failure.over_cap_kg == approx(37_600)


def test_rounding_keeps_a_cap_that_it_would_pass_at_the_relaxed_price():
    pump = device("HP", 100, "Heat", input="Power", efficiency=4, minimum_load=0.7)
    carriers = [GAS, power(None, price=0.5), heat(20 + 2 * HOUR_OF_DAY)]
    case = make_case(carriers, [pump, boiler(), store("Tank", 40, "Heat")], co2_cap_t=3, target_gap=0.01)
    (year,) = evaluate(case, one_of_each(case)).years.values()
    assert year.works and year.totals.co2_kg <= 3000.01


def test_the_plan_is_repaired_with_a_second_heat_pump():
    case = cooled_all_year(existing=[("Boiler", 1, 2020)])
    outcome = solve(case, cycle(case, 24))
    assert (outcome.status, bought(outcome)) == ("solved", [(2021, "HP", 2)])


def test_a_dear_cap_is_still_kept_where_there_is_nothing_to_buy():
    """The boiler may have 6 of the 12 hours at 20 kW, for 10.95 t. In the rest the heat pump makes 40, and dumps."""
    pump = device("HP", 100, "Heat", input="Power", efficiency=4, minimum_load=0.4)
    carriers = [GAS, power(None, price=2.0), heat(np.where(HOUR_OF_DAY < 12, 40.0, 20.0))]
    plant = {"existing": [("HP", 1, 2020), ("Boiler", 1, 2020)], "technologies": []}
    case = make_case(carriers, [pump, boiler()], co2_cap_t=11, **plant)
    outcome = solve(case, cycle(case, 24))
    assert outcome.solution.present_cost == approx(optimum(case, cycle(case, 24)).present_cost, rel=0.01)
