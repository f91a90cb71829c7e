"""What is known of each future, and of each first step that has been tried."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from mecp_cli.benders.problem import Problem
from mecp_cli.benders.stack import Floor
from mecp_cli.case.inputs import Array, Case, Future
from mecp_cli.case.likeness import same
from mecp_cli.futures.visit import Found, Knowledge
from mecp_cli.invest.first_step import EarlyChoices, Step, among_peers
from mecp_cli.invest.investment import Investment
from mecp_cli.plan.outcome import objective_of
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.evaluation import Evaluation


@dataclass(eq=False)
class Outlook:
    """Futures with the same inputs, and what their visits have found.

    By first step, `costs` has the least that a plan was scheduled for, or infinity where none can exist.
    """

    futures: list[Future]
    investment: Investment
    early: EarlyChoices
    problem: Problem | None = None
    knowledge: Knowledge = field(default_factory=Knowledge)
    floors: list[Floor] = field(default_factory=list)
    costs: dict[Step, float] = field(default_factory=dict)
    estimates: dict[Step, float] = field(default_factory=dict)
    plans: dict[Step, Evaluation] = field(default_factory=dict)
    own_plan: Plan | None = None
    own_cost: float = np.inf
    own_bound: float | None = None

    @property
    def case(self) -> Case:
        return self.investment.case

    @property
    def name(self) -> str:
        return self.futures[0].name

    @property
    def probability(self) -> float:
        return sum(each.probability for each in self.futures)

    @property
    def own_units(self) -> Array | None:
        return None if self.own_plan is None else self.investment.choices.units(self.own_plan)

    @property
    def own_step(self) -> Step | None:
        units = self.own_units
        return None if units is None else self.early.step(units)

    @property
    def has_cuts(self) -> bool:
        return any(not cut.is_feasibility for cut in self.knowledge.cuts)

    def near(self, step: Step | None) -> Array:
        """The columns of its plan after this step, or else of its own."""
        plan = self.plans[step].plan if step is not None and step in self.plans else self.own_plan or Plan()
        return self.investment.point(self.investment.choices.units(plan))

    def learn(self, found: Found) -> None:
        self.problem = found.problem
        self.knowledge = found.knowledge
        self.floors += found.floors
        self.own_bound = self.own_bound if found.own_bound is None else found.own_bound
        for plan in found.plans:
            self.take(plan)

    def take(self, plan: Evaluation) -> None:
        """One that works."""
        step = self.early.step(self.investment.choices.units(plan.plan))
        cost = plan.cost
        if step not in self.plans or cost < self.plans[step].cost:
            self.plans[step] = plan
            self.costs[step] = min(cost, self.costs.get(step, np.inf))
        if cost < self.own_cost:
            self.own_plan = plan.plan
            self.own_cost = cost

    def scheduled_after(self, step: Step) -> float:
        """Infinite where no plan can follow, and NaN where none is known."""
        return np.inf if self.early.held(step) is None else self.costs.get(step, np.nan)

    def cost_after(self, step: Step | None) -> float:
        """Where no plan was scheduled, it is the estimate, plus what that leaves out of its own plan's cost."""
        if step is None or self.own_step is None:
            return np.nan
        if not np.isnan(self.scheduled_after(step)):
            return self.scheduled_after(step)
        estimate = self.estimates.get(step, np.nan)
        left_out = self.own_cost - self.estimates.get(self.own_step, np.nan)
        return estimate if estimate == np.inf else estimate + left_out


def alike(futures: Sequence[Future]) -> list[list[Future]]:
    """Grouped by their inputs, the likeliest first."""
    groups: list[list[Future]] = []
    for future in futures:
        own = next((each for each in groups if same(replace(each[0].case, name=future.case.name), future.case)), None)
        if own is None:
            groups.append([future])
        else:
            own.append(future)
    return sorted(groups, key=lambda group: -sum(each.probability for each in group))


def outlooks_of(groups: Sequence[list[Future]]) -> list[Outlook]:
    investments = map(Investment, among_peers([group[0].case for group in groups]))
    return [Outlook(group, each, EarlyChoices(each)) for group, each in zip(groups, investments, strict=True)]


def best_step(outlooks: Sequence[Outlook], risk_aversion: float) -> tuple[Step | None, float]:
    """Of those that have a plan in all futures, with its objective. The others' schedules are dropped."""
    shares = [each.probability for each in outlooks]
    complete = [step for step in outlooks[0].plans if all(step in each.plans for each in outlooks)]
    values = {
        step: objective_of([each.plans[step].cost for each in outlooks], shares, risk_aversion) for step in complete
    }
    best = min(values, key=values.__getitem__, default=None)
    for outlook in outlooks:
        outlook.plans = {step: plan for step, plan in outlook.plans.items() if step == best or step not in values}
    return best, np.inf if best is None else values[best]
