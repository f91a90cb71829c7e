"""Real schedules for a given plant: windows make up the year, units cycle on stores, and the MILP finds the best."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.dispatch.polish import Polish
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.outcome import Outcome
from mecp_cli.plan.plant import Line, Plan
from mecp_cli.planning.evaluation import Care, Evaluator, evaluate
from mecp_cli.planning.run import Run
from mecp_cli.results.audit import audit
from mecp_cli.tuning import TUNING
from mecp_cli.weeks.week import whole_year
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.reference.monolith import cycle
from tests.solving import GAS, heat, power


def one_of_each(case):
    return Plan(tuple(Line(variant, 2021, 2040, 1, "chosen") for variant in case.variants))


def audited(evaluation):
    assert evaluation.works
    audit(Outcome(evaluation.case, "solved", evaluation.solution(), None, (), 0.0))
    return evaluation


def scheduled(case, hours, care=Care.USUAL, polish=None):
    evaluator = Evaluator(Run(case), Catalogue(case), [cycle(case, hours)])
    return audited(evaluator.in_own_weather(one_of_each(case), care, polish and {0: polish}))


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_either_solver_proves_the_best_schedule(solver):
    """At 70 kW the large boiler must make 80; at 20 kW the small one must make 25."""
    variants = [boiler("Large", 200, minimum_load=0.4), boiler("Small", 50, minimum_load=0.5, efficiency=0.5)]
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY < 12, 70.0, 20.0))], variants, solver=solver)
    year = scheduled(case, 24, polish=Polish(1.0, 24, 1000, True)).years[0]
    assert year.cost == approx(4380 * 0.04 * (80 / 0.8 + 25 / 0.5))
    assert year.cost * 0.99 <= year.bound <= year.cost


def test_a_unit_starts_for_a_trace_of_demand():
    """For the last watt above 100 kW the second boiler must run. To leave it unserved would be cheaper."""
    variants = [boiler("Good", 100, minimum_load=0.1), boiler("Poor", 100, minimum_load=0.9, efficiency=0.4)]
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY == 12, 100.001, 50.0))], variants)
    assert scheduled(case, 48).years[0].cost == approx(365 * 0.04 * ((23 * 50 + 10.001) / 0.8 + 90 / 0.4))


def test_a_tiny_demand_is_served_although_it_takes_a_whole_minimum_load():
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY < 12, 80.0, 0.001))], [boiler(minimum_load=0.5)])
    assert scheduled(case, 24).years[0].cost == approx(4380 * (80 + 50) / 0.8 * 0.04)


@pytest.mark.parametrize("charges", [{}, {"monthly_peak_charge": 2}, {"co2_kg": 0.3 + 0.2 * np.sin(HOUR / 9)}])
def test_windows_join_into_a_year_that_costs_what_one_lp_does(charges):
    demand = 50 + 30 * np.cos(2 * np.pi * HOUR / 8760) + 20 * np.sin(2 * np.pi * HOUR / 31)
    grid = power(demand, price=0.2 + 0.1 * np.sin(HOUR / 4), **charges)
    case = make_case([grid], [store("Battery", 80, "Power", round_trip=0.9)], co2_cap_t=128, target_gap=0.001)
    in_windows = audited(evaluate(case, one_of_each(case)))
    assert len(in_windows.years[0].handover.edges) > 3
    whole = audited(
        Evaluator(Run(case), Catalogue(case), [whole_year(case)]).evaluate(one_of_each(case), Care.THOROUGH)
    )
    assert len(whole.years[0].handover.edges) == 2
    assert in_windows.cost == approx(whole.cost, rel=1e-3)


@pytest.mark.parametrize("minimum_load, hours_a_start", [(1.0, 16), (0.5, 24)])
def test_a_boiler_cycles_on_its_tank_as_seldom_as_can_be_and_the_bound_knows(minimum_load, hours_a_start):
    """The tank lasts 12 hours. It fills in 4 at 100 kW, and in 12 at 50."""
    plant = [boiler(minimum_load=minimum_load, start_cost=8), store("Tank", 300, "Heat")]
    case = make_case([GAS, heat(25, dump=False)], plant)
    year = scheduled(case, 240, Care.THOROUGH).years[0]
    assert (year.cost, year.relaxed_cost) == approx((8760 * (25 * 0.05 + 8 / hours_a_start),) * 2)


def test_an_engine_is_not_stopped_for_the_heat_if_the_grid_must_then_replace_its_power():
    """It follows the 60 kW of power at 0.1 a kWh, against 0.3 from the grid. Its heat is beside the point."""
    engine = device("CHP", 100, "Power", input="Gas", efficiency=0.4, second_output="Heat", second_efficiency=0.4)
    plant = [engine | {"minimum_load": 0.3}, boiler(minimum_load=0.6), store("Tank", 100, "Heat")]
    case = make_case([GAS, power(60, price=0.3), heat(np.where(HOUR_OF_DAY < 20, 0.0, 100.0))], plant)
    assert scheduled(case, 48).years[0].totals.bought[1] == approx(0, abs=1e-6)


def test_a_plant_that_only_ages_keeps_its_decisions_at_the_cost_of_fresh_ones(monkeypatch):
    load = 30.0 + 100.0 * np.sin(np.pi * HOUR_OF_DAY / 24) ** 2
    variants = [boiler("GB", 140, minimum_load=0.5, degradation=0.01), store("Tank", 150, "Heat", hourly_loss=0.01)]
    case = make_case([GAS, heat(load)], variants, years=4, target_gap=0.01)
    kept = scheduled(case, 168)
    assert len({year.fresh_loss for year in kept.years.values()}) == 1
    monkeypatch.setattr(TUNING, "kept_commitment", False)
    assert kept.cost == approx(scheduled(case, 168).cost, rel=1e-3)


def test_decisions_are_made_afresh_once_prices_have_turned():
    heater = device("Heater", 100, "Heat", input="Power", efficiency=1, minimum_load=0.5)
    carriers = [carrier("Gas", price=[0.04, 0.4]), power(None), heat(80)]
    case = make_case(carriers, [boiler(minimum_load=0.5), heater], years=2, target_gap=0.01)
    assert [year.cost for year in scheduled(case, 24).years.values()] == approx([8760 * 80 * 0.05, 8760 * 80 * 0.2])


def test_any_plan_can_be_evaluated_even_one_that_is_not_on_offer():
    case = make_case([GAS, heat(80)], [boiler(for_sale=False)], years=2)
    assert evaluate(case, one_of_each(case)).cost == approx(10_000 + 2 * 35_040)
    late = Plan((replace(one_of_each(case).lines[0], installed=2022),))
    assert [year.works for year in evaluate(case, late).years.values()] == [False, True]
