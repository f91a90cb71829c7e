"""The weekly model's three forms agree: relaxed, rounded, and integer under either solver. Cuts never overstate."""

import numpy as np
import pytest
from pytest import approx

from mecp_cli.models.commitment import Commitment
from mecp_cli.models.cuts import Cutter
from mecp_cli.models.dispatch import dispatch, relax
from mecp_cli.models.fleet import pool
from mecp_cli.models.lp import Lp
from mecp_cli.models.milp import Effort, solve_milp
from mecp_cli.models.operation import Operation
from mecp_cli.models.period import Period
from mecp_cli.models.slots import Slots
from mecp_cli.plan.plant import Line, in_service
from mecp_cli.weeks.week import measured_week
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case, store
from tests.solving import heat, power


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
    week, slots, plan = measured_week(case, 3), Slots(case), random_plan(rng, case)

    def relaxed(plan, y):
        return relax(Period(case, y, (week,)), pool(in_service(case, plan, y)).fleet, Lp())

    found = relaxed(plan, 1)
    here, later = Cutter(case, slots).cuts(found.values[0], week, [1, 2])
    assert here.constant - here.earnings @ slots.sizes(plan, 1) >= found.vertex.cost - 1e-6
    for other in [plan, *(random_plan(rng, case) for _ in range(3))]:
        for y, cut in ((1, here), (2, later)):
            period, plant = Period(case, y, (week,)), in_service(case, other, y)
            real = dispatch(period, plant, Effort("scip", 0, 0, 1), tolerance=np.inf, minimum_loads=False)
            assert cut.constant - cut.earnings @ slots.sizes(other, y) <= real.cost + 1e-6


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_either_solver_finds_the_weekly_optimum(solver):
    """At 70 kW the large boiler must make 80; at 20 kW the small one must make 25."""
    demand = np.where(HOUR_OF_DAY < 12, 70.0, 20.0)
    variants = [boiler("Large", 200, minimum_load=0.4), boiler("Small", 50, minimum_load=0.5, efficiency=0.5)]
    case = make_case([carrier("Gas", price=0.04), heat(demand)], variants)
    plant = in_service(case, [Line(v, 2021, 2040, 1, "chosen") for v in case.variants], 0)
    model = Operation(Period(case, 0, (measured_week(case, 0),)), pool(plant).fleet, 100.0)
    program = Commitment(model, minimum_loads=True).program
    program.upper[model.slacks] = 0.0
    answer = solve_milp(program, Effort(solver, 1e-4, 1000, 60))
    assert answer.cost == approx(84 * 0.04 * (80 / 0.8 + 25 / 0.5))
    assert answer.cost * 0.99 <= answer.bound <= answer.cost
