"""What a plan made for other inputs costs under these."""

from collections.abc import Callable

import numpy as np

from mecp_cli.invest.investment import Investment
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.evaluation import Evaluation


def cost_of_keeping(
    investment: Investment, evaluate: Callable[[Plan], Evaluation], plan: Plan, best: Solution | None
) -> Solution | str:
    """The same choices in the same years, scheduled as the plan `best` was; or why they fail."""
    choices = investment.choices
    units = choices.units(plan)
    if units[choices.bought].sum() < sum(line.units for line in plan if line.origin == "chosen"):
        return "It buys something that is not on offer here."
    if not investment.keeps_rules(units):
        return "It breaks a size limit, the budget or a reserve."
    if best is not None and np.array_equal(units, choices.units(best.plan)):
        return best
    evaluation = evaluate(choices.plan(units))
    return evaluation.solution() if evaluation.works else reasons.unrunnable(evaluation)
