"""Where the Benders search stands: the value that each step takes and returns."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.cuts import Cut
from mecp_cli.investment.whole_units import IntegerCut
from mecp_cli.plan.outcome import allowed_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.scheduling import Evaluation
from mecp_cli.solvers.program import Mask


@dataclass(frozen=True, eq=False)
class Choice:
    """An answer of the master problem, by offer, with whole units of the offers `whole`. No plan beats `bound`."""

    x: Array | None
    whole: Mask
    bound: float = -np.inf
    is_optimal: bool = True


@dataclass(frozen=True, eq=False)
class Search:
    """`centre` is the best plan in fractional units, and `allowed` the target gap in money.

    `scheduled` tells for each plan that has schedules how often they were polished; `latest` is the last of them.
    `steering` holds guesses that guide proposals and never the bound.
    """

    centre: Array
    choice: Choice
    allowed: float = np.inf
    bound: float = -np.inf
    best: Evaluation | None = None
    latest: Evaluation | None = None
    failed: Evaluation | None = None
    scheduled: Mapping[Hashable, int] = field(default_factory=dict)
    earlier_choices: tuple[Array, ...] = ()
    proposals: tuple[Array, ...] = ()
    steering: tuple[Cut, ...] = ()
    integer_cuts: tuple[IntegerCut, ...] = ()

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else np.inf

    @property
    def enough(self) -> float:
        """The bound that would prove the best plan."""
        return self.cost - 0.999 * self.allowed if self.best else np.inf

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.cost - self.bound <= self.allowed

    def with_bound(self, bound: float) -> "Search":
        return replace(self, bound=max(self.bound, bound))

    def with_schedules(self, evaluation: Evaluation) -> "Search":
        scheduled = {**self.scheduled, _key(evaluation.plan): self.times_polished(evaluation.plan) + 1}
        search = replace(self, latest=evaluation, scheduled=scheduled)
        if not evaluation.works:
            return replace(search, failed=evaluation)
        allowed = allowed_gap(evaluation.case.settings.target_gap, evaluation.cost)
        return replace(search, best=evaluation, allowed=allowed) if evaluation.cost <= self.cost else search

    def times_polished(self, plan: Plan) -> int:
        """-1 for a plan that has no schedules yet."""
        return self.scheduled.get(_key(plan), -1)

    def has_moved_from(self, before: "Search") -> bool:
        if self.scheduled != before.scheduled or (self.choice.whole != before.choice.whole).any():
            return True
        return self.bound - before.bound > 1e-3 * self.allowed


def _key(plan: Plan) -> Hashable:
    return tuple((line.variant.name, line.installed, line.units) for line in plan)
