"""What planning one scenario ends with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.case.means import mean_of
from mecp_cli.plan.plant import Line, Plan
from mecp_cli.plan.schedule import Schedule, YearTotals
from mecp_cli.weeks.week import Week

Status = Literal["solved", "time_limit", "stalled", "interrupted", "shortfall", "no_plan", "not_found"]
PROMISED_ERROR = 0.015
"""How far the cost on the weeks may lie from that on the full year without a warning."""


@dataclass(frozen=True)
class Iteration:
    """One step of a method. `cost` is that step's plan, None where it had none that works."""

    number: int
    seconds: float
    step: str
    cost: float | None
    best_cost: float | None
    lower_bound: float | None


@dataclass(frozen=True)
class Shortfall:
    """The worst hour of one carrier in one year; `hour` counts from 0 at 1 January 00:00."""

    carrier: str
    year: int
    hour: int
    kw: float


@dataclass(frozen=True, eq=False)
class Replay:
    """A plan made on weeks, run on all 8,760 hours of every year."""

    present_cost: float
    years: tuple[YearTotals, ...]
    shortfalls: tuple[Shortfall, ...]
    years_over_cap: tuple[int, ...]

    @property
    def unserved_kwh(self) -> float:
        return float(sum(year.unserved.sum() for year in self.years))

    @property
    def unserved_hours(self) -> float:
        return sum(year.unserved_hours for year in self.years)


@dataclass(frozen=True)
class Flaws:
    """Of a plant that is given: each year's worst hours, and a sentence on each rule that it breaks."""

    shortfalls: tuple[Shortfall, ...]
    broken: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class YearRun:
    """Plan year `y` of some plan, on all its hours. The `schedules` are packed. Demand may go short in them."""

    plan: Plan
    y: int
    hours: Week
    schedules: bytes
    totals: YearTotals


@dataclass(frozen=True, eq=False)
class Trial:
    """The first year of some `lines`, with them and without. The plan itself has them if they are `bought`."""

    lines: tuple[Line, ...]
    bought: bool
    with_them: YearRun
    without: YearRun


@dataclass(frozen=True, eq=False)
class Control:
    """A year as an ordinary controller runs it. `used_up` is the worth of what its stores hold less at the end."""

    run: YearRun
    reported: YearTotals
    used_up: float

    @property
    def extra_cost(self) -> float:
        return self.run.totals.cost + self.used_up - self.reported.cost

    @property
    def unserved_kwh(self) -> float:
        return float(self.run.totals.unserved.sum())


@dataclass(frozen=True, eq=False)
class Solution:
    """A working plan. `schedules[y][w]` runs `in_service(case, plan, y)` through `weeks[w]`.

    Only a plan made on weeks has a `replay`, unless the run was interrupted first. Only a plant that is given has
    `flaws`. A `simpler` plan has fewer technologies and purchase dates. It and the `trials` are left out if time runs
    out, and the `control` too after Ctrl-C.

    `outages[name][y]` runs that year's plant through the hours of an outage: see `Schedule`. `resilience_cost` is the
    present cost less that of the same scenario planned without its outages, give or take `resilience_margin`; None if
    time ran out.

    `endurance_h[name][hour]` is for how many whole hours, up to `Outage.horizon_h`, the first year's plant would serve
    the critical demand if that outage began in that hour of the year. An outage may be missing from it.

    With weather years it has a solution `by_weather`, each with its share. Its `years` and its cost are then their
    means, and all else is of the first.

    A plan in parts has not weighed the `untried_links` between them.
    """

    plan: Plan
    weeks: tuple[Week, ...]
    schedules: Sequence[tuple[Schedule, ...]]
    years: tuple[YearTotals, ...]
    present_cost: float
    replay: Replay | None = None
    outages: Mapping[str, Sequence[Schedule]] = field(default_factory=dict)
    resilience_cost: float | None = None
    resilience_margin: float = 0.0
    endurance_h: Mapping[str, Array] = field(default_factory=dict)
    simpler: "Solution | None" = None
    flaws: Flaws | None = None
    trials: tuple[Trial, ...] = ()
    control: Control | None = None
    by_weather: tuple[tuple[float, "Solution"], ...] = ()
    untried_links: tuple[str, ...] = ()

    @classmethod
    def expected(cls, by_weather: Sequence[tuple[float, "Solution"]]) -> "Solution":
        shares, solutions = zip(*by_weather, strict=True)
        if len(solutions) == 1:
            return solutions[0]
        years = mean_of([each.years for each in solutions], shares)
        cost = float(mean_of([each.present_cost for each in solutions], shares))
        return replace(solutions[0], years=years, present_cost=cost, by_weather=tuple(by_weather))

    @property
    def in_each_weather(self) -> tuple[tuple[float, "Solution"], ...]:
        return self.by_weather or ((1.0, self),)

    @property
    def on_whole_year(self) -> bool:
        """Whether the schedules and all figures are those of the 8,760 hours, so that there is nothing to replay."""
        return self.weeks[0].role == "year"

    @property
    def week_error(self) -> float | None:
        """The present cost on the weeks less that on the full year, as a share of the latter."""
        if self.replay is None or abs(self.replay.present_cost) <= 1e-9:
            return None
        return (self.present_cost - self.replay.present_cost) / abs(self.replay.present_cost)


@dataclass(frozen=True, eq=False)
class Yardstick:
    """What a quote is held against: the scenario `best`, and that planned with the quote's technologies `alone`."""

    best: str
    alone: "Outcome | None"


@dataclass(frozen=True, eq=False)
class OwnPlan:
    """Of a member that goes alone. It has a `cost`, or else a `reason`. It has a `plan`, or a cost `by_future`."""

    plan: Plan | None
    cost: float | None
    lower_bound: float | None
    reason: str | None
    by_future: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Hindsight:
    """The best `plan` that was found for one future alone, and what that future costs after other first steps.

    `after_own_steps` has estimates, by the future whose own step it is. `after_mean_step` was scheduled. Either is
    infinite where no plan can follow, and NaN if unknown.
    """

    plan: Plan
    cost: float
    bound: float | None
    after_own_steps: Mapping[str, float] = field(default_factory=dict)
    after_mean_step: float = np.nan


@dataclass(frozen=True, eq=False)
class Branch:
    """The plan in one future."""

    future: str
    probability: float
    case: Case
    solution: Solution
    own: Hindsight

    @property
    def regret(self) -> float:
        return self.solution.present_cost - self.own.cost

    @property
    def most_regret(self) -> float | None:
        return None if self.own.bound is None else self.solution.present_cost - min(self.own.bound, self.own.cost)


def objective_of(costs: Sequence[float], probabilities: Sequence[float], risk_aversion: float) -> float:
    """For a cost in each future. It is not finite unless all are, since a plan must work in all."""
    dearest = float(np.max(costs))
    if not np.isfinite(dearest):
        return dearest
    return (1.0 - risk_aversion) * float(np.dot(probabilities, costs)) + risk_aversion * dearest


@dataclass(frozen=True, eq=False)
class Outcome:
    """`solution` is None for `no_plan` and `not_found`, which give a `reason`. `warnings` are for the reader.

    `work` counts the years solved, their pivots, and the MILPs' nodes. `alone` has the own plan of each member whose
    plan depends on others.
    With futures it has `branches` in place of a solution. Seen `in_future`, it has one, and the `whole_objective`.
    """

    case: Case
    status: Status
    solution: Solution | None
    lower_bound: float | None
    iterations: tuple[Iteration, ...]
    seconds: float
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    work: Mapping[str, int] = field(default_factory=dict)
    yardstick: Yardstick | None = None
    alone: Mapping[str, OwnPlan] = field(default_factory=dict)
    branches: tuple[Branch, ...] = ()
    whole_objective: float | None = None

    @property
    def solutions(self) -> list[tuple[float, Solution]]:
        """Each with its probability."""
        return (
            [(1.0, self.solution)] if self.solution else [(each.probability, each.solution) for each in self.branches]
        )

    @property
    def has_plan(self) -> bool:
        return bool(self.solutions)

    @property
    def has_flaws(self) -> bool:
        return any(each.flaws for _, each in self.solutions)

    @property
    def present_cost(self) -> float:
        """As expected. This and the next two need a plan."""
        return sum(share * each.present_cost for share, each in self.solutions)

    @property
    def co2_kg(self) -> float:
        return sum(share * year.co2_kg for share, each in self.solutions for year in each.years)

    @property
    def objective(self) -> float:
        """What the plan minimises, and the bound refers to."""
        if self.whole_objective is not None:
            return self.whole_objective
        if self.solution is not None or not self.case.settings.risk_aversion:
            return self.present_cost
        shares, solutions = zip(*self.solutions, strict=True)
        return objective_of([each.present_cost for each in solutions], shares, self.case.settings.risk_aversion)

    @property
    def working_cost(self) -> float | None:
        """None unless it has a plan that serves the demand and keeps the rules."""
        return self.present_cost if self.has_plan and not self.has_flaws else None

    @property
    def gap(self) -> float | None:
        if not self.has_plan or self.lower_bound is None:
            return None
        return relative_gap(self.objective, self.lower_bound)

    def in_future(self, name: str) -> "Outcome":
        branch = next((each for each in self.branches if each.future == name), None)
        if branch is None:
            return replace(self, case=next(each.case for each in self.case.futures if each.name == name))
        alone = {member: replace(each, cost=each.by_future.get(name)) for member, each in self.alone.items()}
        return replace(
            self, case=branch.case, solution=branch.solution, alone=alone, branches=(), whole_objective=self.objective
        )


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / cost, on the size of the cost where sales make it negative."""
    return max(cost - bound, 0.0) / max(abs(cost), 1e-6)


def allowed_gap(target_gap: float, cost: float) -> float:
    """In money, for a plan of this cost. The solvers' own tolerances are a millionth."""
    return max(target_gap, 1e-6) * max(abs(cost), 1e-6)
