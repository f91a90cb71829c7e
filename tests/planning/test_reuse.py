"""What one year or run takes over from another saves work and changes no cost."""

import numpy as np
from pytest import approx

from mecp_cli.models.lp import Lp
from mecp_cli.models.master import Master
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots
from mecp_cli.plan.plant import fixed_lines
from mecp_cli.planning.evaluation import Evaluator, run_job
from mecp_cli.planning.run import Run
from mecp_cli.planning.scenario import plan_variation
from mecp_cli.planning.warm import carried_over
from mecp_cli.planning.workers import Workers
from mecp_cli.weeks.grouping import first_grouping
from mecp_cli.weeks.shaping import shape_weeks
from tests.cases import HOUR_OF_DAY, boiler, carrier, device, make_case
from tests.solving import GAS, heat, power


def test_later_years_take_over_the_first_years_decisions(monkeypatch):
    """At night 20 kW is below the boiler's 50 kW. It runs and dumps, as 50 / 0.8 x 0.04 is less than 20 x 0.2."""
    variants = [boiler(minimum_load=0.5, degradation=0.01), device("Heater", 100, "Heat", input="Power", efficiency=1)]
    carriers = [GAS, carrier("Power", price=0.2), heat(np.where(HOUR_OF_DAY < 12, 20.0, 80.0))]
    existing = [("Boiler", 1, 2020), ("Heater", 1, 2020)]
    case = make_case(carriers, variants, existing=existing, technologies=[], years=6, representative_weeks=1)
    solves, solve = [], Lp.solve
    monkeypatch.setattr(Lp, "solve", lambda lp, program: solves.append(lp) or solve(lp, program))

    weeks = shape_weeks(case, first_grouping(case))
    evaluation = Evaluator(Run(case, Workers(1), None)).evaluate(fixed_lines(case), weeks)
    together = len(solves)
    alone = [run_job(job).cost for job, _ in evaluation.parts]

    assert evaluation.cost == approx(sum(4380 * (50 + 80) / (0.8 * 0.99**age) * 0.04 for age in range(1, 7)))
    assert sum(alone) == approx(evaluation.cost)
    assert together < len(solves) - together


def chp_site(gas):
    """The 100 kW unit serves the night's 60 kW, and the grid the rest of the day's 150 kW."""
    unit = device("Engine", 100, "Power", input="Gas", efficiency=0.4)
    carriers = [carrier("Gas", price=gas), power(np.where(HOUR_OF_DAY < 12, 60.0, 150.0))]
    return make_case(carriers, [unit], existing=[("Engine", 1, 2020)], technologies=[], representative_weeks=1)


def test_values_carried_to_another_gas_price_give_the_exact_cost():
    warm, case = plan_variation(chp_site(0.04), None, None).warm, chp_site(0.06)
    master = Master(case, shape_weeks(case, warm.grouping), Purchases(case), Slots(case))
    for kept in carried_over(case, warm):
        master.add(kept.y, warm.grouping.index(kept.group), kept.values)
    assert master.relax(0.0).cost == approx(4380 * ((60 + 100) / 0.4 * 0.06 + 50 * 0.2))


def test_an_inherited_plan_that_is_still_best_needs_no_proposal():
    def site(gas):
        return make_case([carrier("Gas", price=gas), heat(80)], [boiler()], representative_weeks=1, target_gap=0.05)

    base = plan_variation(site(0.04), None, None)
    varied = plan_variation(site(0.05), base.warm, base.outcome.solution.plan)
    assert varied.kept is varied.outcome.solution
    assert varied.kept.present_cost == approx(10_000 + 8760 * 100 * 0.05)
    assert "Choosing whole units" not in [step.step for step in varied.outcome.iterations]
