"""What planning one scenario ends with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from mecp_cli.case.inputs import Array, Case
from mecp_cli.plan.plant import Plan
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


@dataclass(frozen=True, eq=False)
class SimplerPlan:
    """Fewer technologies and purchase dates. It has no schedules, and its extra present cost is an estimate."""

    plan: Plan
    extra_cost: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A working plan. `schedules[y][w]` runs `in_service(case, plan, y)` through `weeks[w]`.

    Only a plan made on weeks has a `replay`, unless the run was interrupted first. `earnings` gives, for each variant
    that may be bought and each calendar year in which it may, what one more unit would save in operation over its life
    at the plan's hourly values, discounted to the start of the plan. It is an estimate, and empty after Ctrl-C.

    `outages[name][y]` runs that year's plant through the hours of an outage: see `Schedule`. `resilience_cost` is the
    present cost less that of the same scenario planned without its outages, give or take `resilience_margin`; None if
    time ran out.

    `endurance_h[name][hour]` is for how many whole hours, up to `Outage.horizon_h`, the first year's plant would serve
    the critical demand if that outage began in that hour of the year. An outage may be missing from it.
    """

    plan: Plan
    weeks: tuple[Week, ...]
    schedules: Sequence[tuple[Schedule, ...]]
    years: tuple[YearTotals, ...]
    present_cost: float
    replay: Replay | None = None
    earnings: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    outages: Mapping[str, Sequence[Schedule]] = field(default_factory=dict)
    resilience_cost: float | None = None
    resilience_margin: float = 0.0
    endurance_h: Mapping[str, Array] = field(default_factory=dict)
    simpler: SimplerPlan | None = None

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
class Outcome:
    """`solution` is None for `no_plan` and `not_found`, which give a `reason`. `warnings` are for the reader.

    `work` counts the years solved, their pivots, and the MILPs' nodes.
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

    @property
    def gap(self) -> float | None:
        if self.solution is None or self.lower_bound is None:
            return None
        return relative_gap(self.solution.present_cost, self.lower_bound)


def relative_gap(cost: float, bound: float) -> float:
    """(cost - bound) / cost, on the size of the cost where sales make it negative."""
    return max(cost - bound, 0.0) / max(abs(cost), 1e-6)


def allowed_gap(target_gap: float, cost: float) -> float:
    """In money, for a plan of this cost. The solvers' own tolerances are a millionth."""
    return max(target_gap, 1e-6) * max(abs(cost), 1e-6)
