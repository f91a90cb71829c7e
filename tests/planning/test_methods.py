"""What each method promises beyond the right cost."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.planning import evaluation, scenario
from mecp_cli.planning.scenario import Interrupted, plan_scenario, plan_variation
from mecp_cli.planning.workers import Workers
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, limit, make_case, store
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


def test_workers_and_repeats_give_the_same_plan(method):
    case = seasonal(method=method)
    with Workers(2) as workers:
        shared = plan_scenario(case, workers)
    alone = solve(case)
    assert (bought(shared), shared.solution.present_cost) == (bought(alone), alone.solution.present_cost)


def test_doubling_the_site_doubles_the_cost_and_row_order_changes_nothing():
    plain = cost(seasonal())
    assert cost(seasonal(scale=2, order=-1)) == approx(2 * plain, rel=1e-6)


def test_an_identical_week_is_solved_once(monkeypatch):
    jobs, run_job = [], evaluation.run_job
    monkeypatch.setattr(evaluation, "run_job", lambda job, habits: jobs.append(job) or run_job(job, habits))
    solve(make_case([GAS, heat(80)], [boiler()], years=10, method="paper", iterations=3))
    assert len(jobs) == 1


def long_cold_spell(**settings):
    """The peak is one hour, which the tank covers. A lower demand that lasts two days empties it."""
    demand = np.full(8760, 50.0)
    demand[100], demand[4900:4948] = 140.0, 135.0
    variants = [boiler(), store("Tank", 200, "Heat", investment=1)]
    return make_case(
        [GAS, heat(demand)], variants, limits=[limit("Tank", maximum=200)], representative_weeks=1, **settings
    )


def test_a_week_that_fails_in_the_replay_joins_the_representative_weeks():
    outcome = solve(long_cold_spell(target_gap=0.01))
    assert (outcome.status, outcome.solution.replay.unserved_kwh) == ("solved", 0)
    assert bought(outcome) == [(2021, "Boiler", 2)]
    assert [week.block for week in outcome.solution.weeks if week.role == "added"] == [4900 // 168]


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


def test_weeks_are_fitted_until_they_cost_what_the_year_costs():
    price = 0.1 + 0.4 * (HOUR // 168 % 13 == 0)
    solution = solve(make_case([power(100 * SEASON, price=price)], representative_weeks=1, target_gap=0.01)).solution
    assert solution.replay.present_cost == approx(100 * SEASON @ price)
    assert solution.present_cost == approx(solution.replay.present_cost, rel=0.015)


def test_a_long_catalogue_gives_at_most_40_lines():
    sizes = (10, 50, 250, 500)
    panels = [device(f"PV {kw}", kw, "Power", profile=0.3 * DAY, investment=900, degradation=0.003) for kw in sizes]
    growth = list(1.01 ** np.arange(30))
    case = make_case([power((growth, 600))], panels, years=30, discount_rate=0.05, residual_value=True, target_gap=0.01)
    outcome = solve(case)
    assert outcome.status == "solved"
    assert len(bought(outcome)) <= 40
    assert len({year for year, *_ in bought(outcome)}) <= 22  # the fractional optimum buys in every one of the 30


def test_a_time_limit_still_gives_a_working_plan_and_an_honest_gap():
    outcome = solve(seasonal(time_limit_s=0.01, target_gap=0.0))
    assert (outcome.status, outcome.solution.replay.unserved_kwh) == ("time_limit", 0)
    assert outcome.lower_bound <= solve(seasonal()).solution.replay.present_cost * 1.015


def test_ctrl_c_keeps_the_best_plan(method):
    def press(progress):
        if progress.step.startswith("Replaying"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        scenario.plan_scenario(make_case([GAS, heat(80)], [boiler()], method=method), listener=press)
    assert (stop.value.outcome.status, bought(stop.value.outcome)) == ("interrupted", [(2021, "Boiler", 1)])


def test_a_warm_start_finds_the_new_plan_and_costs_the_old_one():
    def site(gas):
        pump = device("HP", 100, "Heat", input="Power", efficiency=4, investment=200)
        return make_case([carrier("Gas", price=gas), power(None), heat(80)], [boiler(), pump])

    base = plan_variation(site(0.04), None, None)
    dear = plan_variation(site(0.08), base.warm, base.outcome.solution.plan)
    assert (bought(base.outcome), bought(dear.outcome)) == ([(2021, "Boiler", 1)], [(2021, "HP", 1)])
    assert dear.kept.present_cost == approx(10_000 + 8760 * 100 * 0.08)


def test_earnings_of_what_was_not_bought():
    maker = device("EL", 50, "H2", input="Power", efficiency=0.9, investment=1e5)
    cell = device("FC", 50, "Power", input="H2", efficiency=0.9, investment=1e5)
    variants = [maker, cell, store("Tank", 1, "H2", investment=1e5), store("Battery", 10, "Power", investment=1e5)]
    earnings = solve(make_case([power(50, price=0.1 + 0.2 * DAY), carrier("H2")], variants)).solution.earnings
    assert earnings["Battery"][2021] == approx(365 * 10 * 0.2)
    assert [earnings[name][2021] for name in ("EL", "FC", "Tank")] == [0, 0, 0]
