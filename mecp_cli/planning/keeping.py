"""What a plan made for other inputs costs under these."""

from collections.abc import Callable

import numpy as np

from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.rules import keeps_rules
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.run import Run
from mecp_cli.planning.scheduling import Evaluation


def cost_of_keeping(
    run: Run, schedule: Callable[[Plan], Evaluation], plan: Plan, best: Solution | None
) -> Solution | str:
    """The same purchases in the same years, scheduled as the plan `best` was; or why they fail."""
    case, purchases = run.case, Purchases(run.case)
    units = purchases.units(plan)
    if units.sum() < sum(line.units for line in plan if line.origin == "chosen"):
        return "It buys something that is not on offer here."
    if not keeps_rules(case, purchases, units):
        return "It breaks a size limit, the budget or a reserve."
    if best is not None and np.array_equal(units, purchases.units(best.plan)):
        return best
    run.begin("Costing the base plan")
    evaluation = schedule(purchases.plan(units))
    return evaluation.solution() if evaluation.works else reasons.unrunnable(evaluation)
