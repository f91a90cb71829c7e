"""What each method promises beyond the right cost."""

import time
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.dispatch.year import YearScheduler
from mecp_cli.plan.schedule import unpack
from mecp_cli.planning import scenario
from mecp_cli.planning.scenario import Interrupted, plan_scenario, plan_variation
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, limit, make_case, outage, store
from tests.reference.monolith import cycle
from tests.solving import GAS, bought, cost, heat, power, solve

DAY = (HOUR_OF_DAY >= 12) * 1.0
SEASON = 1 + 0.5 * np.cos(2 * np.pi * HOUR / 8760)


def seasonal(scale=1, order=1, **settings):
    variants = [
        boiler("GB", 100 * scale, minimum_load=0.2, degradation=0.01),
        device("HP", 60 * scale, "Heat", input="Power", efficiency=3, investment=300),
        device("PV", 50 * scale, "Power", profile=DAY * (2 - SEASON) / 3, investment=400),
    ]
    carriers = [GAS, power(40 * scale), heat(scale * SEASON * (60 + 40 * DAY))]
    return make_case(
        carriers[::order], variants[::order], **{"years": 2, "representative_weeks": 2, "target_gap": 0.01} | settings
    )


def test_cp_sat_agrees_with_scip(method):
    units = [
        boiler("GB 100", 100, investment=50, minimum_load=0.5),
        boiler("GB 30", 30, minimum_load=0.4, efficiency=0.7),
    ]
    case = make_case([GAS, heat(25 + 200 * DAY)], units, years=2, discount_rate=0.05, method=method)
    scip, cp_sat = solve(case), solve(replace(case, settings=replace(case.settings, solver="cp-sat")))
    assert bought(cp_sat) == bought(scip) == [(2021, "GB 100", 2), (2021, "GB 30", 1)]
    assert cp_sat.solution.present_cost == approx(scip.solution.present_cost)


def test_threads_and_repeats_give_the_same_plan(method):
    case = seasonal(method=method)
    shared = plan_scenario(case, jobs=2)
    alone = solve(case)
    assert (bought(shared), shared.solution.present_cost) == (bought(alone), alone.solution.present_cost)


def test_doubling_the_site_doubles_the_cost_and_row_order_changes_nothing():
    plain = cost(seasonal())
    assert cost(seasonal(scale=2, order=-1)) == approx(2 * plain, rel=0.01)


def test_identical_years_are_scheduled_once(monkeypatch):
    hours = []
    fresh = YearScheduler.fresh

    def counted(scheduler, *arguments, **options):
        year = fresh(scheduler, *arguments, **options)
        hours.append(sum(each.bought.shape[-1] for each in unpack(year.schedules)))
        return year

    monkeypatch.setattr(YearScheduler, "fresh", counted)
    monkeypatch.setattr(YearScheduler, "kept", None)
    solve(make_case([GAS, heat(80)], [boiler()], years=10, method="paper", iterations=3))
    assert len(hours) == len(set(hours)) == 2  # on the weeks, and on the full year


def long_cold_spell(**settings):
    """The peak is one hour, which the tank covers. A lower demand that lasts two days empties it."""
    demand = np.full(8760, 50.0)
    demand[100], demand[4900:4948] = 140.0, 135.0
    variants = [boiler(), store("Tank", 200, "Heat", investment=1)]
    return make_case(
        [GAS, heat(demand)], variants, limits=[limit("Tank", maximum=200)], representative_weeks=1, **settings
    )


def test_a_spell_that_empties_the_tank_is_planned_for():
    outcome = solve(long_cold_spell(target_gap=0.01))
    assert outcome.status == "solved"
    assert bought(outcome) == [(2021, "Boiler", 2)]


def test_the_papers_method_reports_such_a_shortfall():
    outcome = solve(long_cold_spell(method="paper", theta=0.4))
    assert outcome.status == "shortfall"
    assert outcome.solution.replay.unserved_kwh == approx(35 * 48 - 200)
    assert outcome.solution.replay.shortfalls[0].kw == approx(35)


def test_the_paper_lowers_theta_when_tanks_satisfy_its_inequality():
    demand = np.where(HOUR < 168, 190.0, 20.0)
    variants = [boiler(), store("Tank", 100, "Heat", investment=1)]
    outcome = solve(make_case([GAS, heat(demand)], variants, method="paper", theta=0.4))
    assert (2021, "Boiler", 2) in bought(outcome)
    assert "ending at θ = 0." in outcome.warnings[0]


def test_price_spikes_count_in_full():
    price = 0.1 + 0.4 * (HOUR // 168 % 13 == 0)
    solution = solve(make_case([power(100 * SEASON, price=price)], representative_weeks=1, target_gap=0.01)).solution
    assert solution.present_cost == approx(100 * SEASON @ price)


def test_a_long_catalogue_and_a_growing_demand_give_few_purchases():
    sizes = (10, 50, 250, 500)
    panels = [device(f"PV {kw}", kw, "Power", profile=0.3 * DAY, investment=900, degradation=0.003) for kw in sizes]
    growth = list(1.01 ** np.arange(30))
    case = make_case([power((growth, 600))], panels, years=30, discount_rate=0.05, residual_value=True, target_gap=0.01)
    outcome = solve(case, cycle(case, 24))
    assert outcome.status == "solved"
    assert len(bought(outcome)) <= 12
    assert len({year for year, *_ in bought(outcome)}) <= 8  # the fractional optimum buys in every one of the 30


def test_a_plan_that_buys_most_years_gives_way_to_a_tidier_one_that_is_proven_too():
    panels = [device(f"PV {kw}", kw, "Power", profile=0.3 * DAY, investment=600, lifetime=12) for kw in (10, 50, 250)]
    growth = list(1.02 ** np.arange(24))
    case = make_case([power((growth, 600))], panels, years=24, discount_rate=0.05, residual_value=True, target_gap=0.01)
    outcome = solve(case, cycle(case, 24))
    assert outcome.status == "solved"
    assert len({year for year, *_ in bought(outcome)}) <= 9  # the first proposal that meets the gap buys in 14


def test_a_time_limit_still_gives_a_working_plan_and_an_honest_gap():
    outcome = solve(seasonal(time_limit_s=0.01, target_gap=0.0))
    assert outcome.status == "time_limit"
    assert outcome.lower_bound <= solve(seasonal()).solution.present_cost


def test_a_search_that_runs_out_of_time_leaves_some_for_costing_the_outages(monkeypatch):
    """Nine tenths of the limit pass as soon as a plan is within 1%. No generator pays without the outage."""
    now, passed = time.monotonic, [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now() + passed[0])

    def hurry(progress):
        if progress.best_cost and (progress.lower_bound or 0) > 0.99 * progress.best_cost:
            passed[0] = 9e5

    standby = device("Generator", 50, "Power", input="Gas", efficiency=0.1, investment=5)
    plant = [boiler(minimum_load=0.5), store("Tank", 200, "Heat", investment=1, round_trip=0.8), standby]
    outages = [outage(0, 6, ["Power"])]
    case = make_case([GAS, power(40), heat(20 + 60 * DAY)], plant, outages=outages, target_gap=0.0, time_limit_s=1e6)
    outcome = plan_scenario(case, listener=hurry, year=cycle(case, 24))
    assert outcome.status == "time_limit"
    assert outcome.solution.resilience_cost == approx(250, abs=outcome.solution.resilience_margin)
    assert outcome.solution.resilience_margin < 100


def test_ctrl_c_keeps_the_best_plan(method):
    def press(progress):
        if progress.finished and progress.best_cost:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        scenario.plan_scenario(make_case([GAS, heat(80)], [boiler()], method=method), listener=press)
    assert (stop.value.outcome.status, bought(stop.value.outcome)) == ("interrupted", [(2021, "Boiler", 1)])


def test_a_warm_start_finds_the_new_plan_and_costs_the_old_one():
    def site(gas):
        pump = device("HP", 100, "Heat", input="Power", efficiency=4, investment=200)
        return make_case([carrier("Gas", price=gas), power(None), heat(80)], [boiler(), pump])

    base = solve(site(0.04))
    dear = plan_variation(site(0.08), base.solution.plan, keep=True)
    assert (bought(base), bought(dear.outcome)) == ([(2021, "Boiler", 1)], [(2021, "HP", 1)])
    assert dear.kept.present_cost == approx(10_000 + 8760 * 100 * 0.08)
