"""Cuts never overstate, months make up the year, and either solver finds the best schedule."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from mecp_cli.investment.cuts import Cutter
from mecp_cli.investment.slots import Slots
from mecp_cli.operation.dispatch import Polish, dispatch
from mecp_cli.operation.duals import read_duals
from mecp_cli.operation.fleet import pool
from mecp_cli.operation.months import relax
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.plan.plant import Line, in_service
from mecp_cli.plan.schedule import unpack
from mecp_cli.solvers.clock import Clock
from mecp_cli.weeks.week import whole_year
from tests.cases import HOUR, HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.reference.monolith import cycle
from tests.solving import GAS, heat, power


def relaxed(case, plan, y, period, tolerance=0.0):
    return relax(
        Timeline(case, y, (period,)), pool(in_service(case, plan, y)).fleet, None, Clock(), tolerance, "schedule"
    )


def one_of_each(case):
    return [Line(variant, 2021, 2040, 1, "chosen") for variant in case.variants]


def random_site(rng, export):
    def daily(low, high):
        return rng.uniform(low, high, 24)[HOUR_OF_DAY]

    ages = {"degradation": 0.03, "minimum_load": 0.3}
    variants = [
        boiler("GB", 200, **ages),
        device("CHP", 40, "Power", input="Gas", efficiency=0.4, second_output="Heat", second_efficiency=0.4, **ages),
        device(
            "HP",
            50,
            "Heat",
            input="Power",
            efficiency=daily(2, 4),
            alternative_output="Cold",
            alternative_efficiency=3,
            **ages,
        ),
        device("PV", 60, "Power", profile=daily(0, 1), degradation=0.01),
        store("Tank", 100, "Heat", round_trip=0.8, hourly_loss=0.01, power_per_kwh=0.3, degradation=0.02),
        store("Battery", 50, "Power", round_trip=0.9),
    ]
    grid = power(daily(20, 80), price=([1, 1.1, 1.3], daily(-0.05, 0.3)), export_price=export, export_limit_kw=70)
    carriers = [
        carrier("Gas", price=[0.05, 0.06, 0.04]),
        grid,
        heat(daily(0, 150)),
        carrier("Cold", demand_kw=daily(0, 30)),
    ]
    return make_case(carriers, variants, years=3)


def random_plan(rng, case):
    counts = {v: rng.integers(0, 3) + (v.name in ("GB", "HP")) for v in case.variants}
    return [Line(v, 2021 + int(rng.integers(0, 2)), 2040, int(n), "chosen") for v, n in counts.items() if n]


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_is_tight_where_it_was_found_and_true_for_other_plants_and_years(seed):
    rng = np.random.default_rng(seed)
    case = random_site(rng, export=[None, 0.08][seed % 2])
    day, slots, plan = cycle(case, 24), Slots(case), random_plan(rng, case)
    found = relaxed(case, plan, 1, day)
    cutter = Cutter([Timeline(case, y, (day,)) for y in range(3)], slots)
    here, later = cutter.cuts(read_duals(found.model, found.vertex.duals, 0.0, ray=False), [1, 2])
    assert here.at(slots.sizes(plan, 1)) >= found.bound - 1e-3 * abs(found.bound)
    for other in [plan, *(random_plan(rng, case) for _ in range(3))]:
        for y, cut in ((1, here), (2, later)):
            real = dispatch(relaxed(case, other, y, day), in_service(case, other, y), 0.0)
            assert not real.works or cut.at(slots.sizes(other, y)) <= real.cost + 1e-6


def test_a_cut_is_tight_for_a_plant_with_nothing_to_sell_at_negative_prices():
    grid = power(10, price=np.where(HOUR_OF_DAY < 6, -0.1, 0.2), export_price=0.05, export_limit_kw=500)
    case = make_case([grid], [device("PV", 60, "Power", profile=0.2)])
    day, slots = cycle(case, 24), Slots(case)
    found = relaxed(case, [], 0, day)
    (cut,) = Cutter([Timeline(case, 0, (day,))], slots).cuts(
        read_duals(found.model, found.vertex.duals, 0, ray=False), [0]
    )
    assert cut.at(slots.sizes([], 0)) == approx(365 * 10 * (18 * 0.2 - 6 * 0.1))


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_either_solver_finds_the_best_schedule(solver):
    """At 70 kW the large boiler must make 80; at 20 kW the small one must make 25."""
    variants = [boiler("Large", 200, minimum_load=0.4), boiler("Small", 50, minimum_load=0.5, efficiency=0.5)]
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY < 12, 70.0, 20.0))], variants)
    case, plan = replace(case, settings=replace(case.settings, solver=solver)), one_of_each(case)
    polish = Polish(1.0, 24, 1000, True, np.inf)
    found = dispatch(relaxed(case, plan, 0, cycle(case, 24)), in_service(case, plan, 0), 0.0, polish)
    assert found.cost == approx(4380 * 0.04 * (80 / 0.8 + 25 / 0.5))
    assert found.cost * 0.99 <= found.bound <= found.cost


def test_a_polish_starts_a_unit_for_a_trace_of_demand():
    """For the last watt above 100 kW the second boiler must run. To leave it unserved would be cheaper."""
    variants = [boiler("Good", 100, minimum_load=0.1), boiler("Poor", 100, minimum_load=0.9, efficiency=0.4)]
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY == 12, 100.001, 50.0))], variants)
    plan, polish = one_of_each(case), Polish(0.0, 24, 1000, False, np.inf)
    found = dispatch(relaxed(case, plan, 0, cycle(case, 48)), in_service(case, plan, 0), 0.0, polish)
    assert found.works and found.cost == approx(365 * 0.04 * ((23 * 50 + 10.001) / 0.8 + 90 / 0.4))


def test_months_join_into_one_year_with_its_peak_and_its_levels():
    demand = 50 + 30 * np.cos(2 * np.pi * HOUR / 8760) + 20 * np.sin(2 * np.pi * HOUR / 31)
    case = make_case([power(demand, yearly_peak_charge=30, monthly_peak_charge=2)], [store("Battery", 80, "Power")])
    plan, year = one_of_each(case), whole_year(case)
    months = relaxed(case, plan, 0, year, tolerance=1e4)
    exact = Relaxation(Timeline(case, 0, (year,)), months.model.fleet, None, Clock(), 0.0, "schedule").bound
    found = dispatch(months, in_service(case, plan, 0), 1e4)
    (schedule,) = unpack(found.schedules)
    assert months.model.timeline.year is not None
    assert found.bound <= exact + 1e-6 <= found.cost + 2e-6 and found.cost == approx(exact, rel=2e-3)
    assert schedule.level[0] - np.roll(schedule.level[0], 1) == approx(
        (schedule.charge - schedule.discharge)[0], abs=1e-6
    )


def test_a_tiny_demand_is_served_although_it_takes_a_whole_minimum_load():
    case = make_case([GAS, heat(np.where(HOUR_OF_DAY < 12, 80.0, 0.001))], [boiler(minimum_load=0.5)])
    found = dispatch(relaxed(case, one_of_each(case), 0, cycle(case, 24)), in_service(case, one_of_each(case), 0), 0.0)
    assert found.works and found.cost == approx(4380 * (80 + 50) / 0.8 * 0.04)
