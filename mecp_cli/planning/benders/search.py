"""Where the Benders search stands: the value that each step takes and returns."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.investment.cuts import Cut
from mecp_cli.investment.master import Master
from mecp_cli.investment.whole_units import IntegerCut
from mecp_cli.plan.outcome import allowed_gap
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.scheduling import Evaluation
from mecp_cli.solvers.bounds import checked_bound

Default = TypeVar("Default")


@dataclass(frozen=True, eq=False)
class Choice:
    """An answer of the master problem in whole units, by offer. No plan beats `bound`."""

    x: Array | None
    cost: float
    bound: float


@dataclass(frozen=True, eq=False)
class Search:
    """`centre` is the best plan in fractional units, and `allowed` the target gap in money.

    `scheduled` tells for each plan that has schedules how often they were polished; `latest` is the last of them.
    `choices` are the master's last answers in whole units, `outlines` those that are whole in some years only, and
    `proposals` the tidy plans last tried. `next` waits for its schedules.
    `steering` holds guesses that guide proposals and never the bound.
    """

    centre: Array
    allowed: float = np.inf
    bound: float = -np.inf
    best: Evaluation | None = None
    latest: Evaluation | None = None
    failed: Evaluation | None = None
    scheduled: Mapping[Hashable, int] = field(default_factory=dict)
    choices: tuple[Array, ...] = ()
    outlines: tuple[Array, ...] = ()
    proposals: tuple[Array, ...] = ()
    next: Array | None = None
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

    @property
    def proven_bound(self) -> float | None:
        if self.bound == -np.inf:
            return None
        return checked_bound(self.bound, self.cost, self.best.turnover) if self.best else self.bound

    def with_bound(self, bound: float) -> "Search":
        return replace(self, bound=max(self.bound, bound))

    def known_plans(self, master: Master) -> list[Array]:
        return [*self.proposals, *self.choices, *([master.purchases.units(self.best.plan)] if self.best else [])]

    def cheapest_known(self, master: Master, default: Default) -> Array | Default:
        return min(filter(master.serves, self.known_plans(master)), key=master.estimate, default=default)

    def with_choice(self, choice: Choice) -> "Search":
        choices = self.choices if choice.x is None else (*self.choices[-7:], choice.x)
        return replace(self.with_bound(choice.bound), choices=choices)

    def with_outline(self, outline: Choice) -> "Search":
        outlines = self.outlines if outline.x is None else (*self.outlines[-3:], outline.x)
        return replace(self.with_bound(outline.bound), outlines=outlines)

    def with_steering(self, cuts: Iterable[Cut]) -> "Search":
        return replace(self, steering=(*self.steering, *cuts))

    def with_proposal(self, units: Array) -> "Search":
        return replace(self, proposals=(*self.proposals[-3:], units))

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
        if self.scheduled != before.scheduled:
            return True
        return self.bound - before.bound > 1e-3 * self.allowed


def _key(plan: Plan) -> Hashable:
    return tuple((line.variant.name, line.installed, line.units) for line in plan)
