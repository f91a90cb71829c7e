"""What the steps of one search share."""

from dataclasses import dataclass, field

import numpy as np

from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut
from mecp_cli.case.inputs import Array
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.proof import IntegerCut
from mecp_cli.plan.outcome import allowed_gap
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.planning.run import Run
from mecp_cli.solvers.bounds import checked_bound
from mecp_cli.weeks.week import Week


@dataclass(eq=False)
class Search:
    """`master` holds only true cuts. The `guesses` and the `failures` steer proposals, and never the bound.

    `scheduled` tells for each plan that was, by the bytes of its units, how often it has been polished.
    `sample` is the same problem on a few days.
    """

    run: Run
    investment: Investment
    oracle: PlantOracle
    master: Master
    evaluator: Evaluator
    target_gap: float
    best: Evaluation | None = None
    failed: Evaluation | None = None
    sample: Decomposition | None = None
    bound: float = -np.inf
    guesses: list[Cut] = field(default_factory=list)
    failures: list[IntegerCut] = field(default_factory=list)
    integer_cuts: list[IntegerCut] = field(default_factory=list)
    scheduled: dict[bytes, int] = field(default_factory=dict)

    @classmethod
    def of(cls, run: Run, investment: Investment, year: Week) -> "Search":
        oracle = PlantOracle.of(run, investment, year)
        evaluator = Evaluator(run, investment.offers.catalogue, [year])
        return cls(run, investment, oracle, Master(oracle.problem(investment)), evaluator, run.case.settings.target_gap)

    @property
    def cost(self) -> float:
        return np.inf if self.best is None else self.best.cost

    @property
    def units(self) -> Array | None:
        return None if self.best is None else self.investment.choices.units(self.best.plan)

    @property
    def enough(self) -> float:
        """The bound that would prove the best plan."""
        return np.inf if self.best is None else self.cost - (1.0 - 1e-6) * allowed_gap(self.target_gap, self.cost)

    @property
    def proven_bound(self) -> float | None:
        """None as long as it says nothing: the first cuts may hope for gains that are many times all costs."""
        if self.best is None:
            return self.bound if self.bound > -1e3 * self.master.problem.money else None
        if self.cost - self.bound > max(self.best.turnover, 1.0):
            return None
        return checked_bound(self.bound, self.cost, self.best.turnover)

    @property
    def is_proven(self) -> bool:
        return self.best is not None and self.cost - self.bound <= allowed_gap(self.target_gap, self.cost)

    def allowed(self, decomposition: Decomposition) -> float:
        """The target gap in money."""
        cost = min(self.cost, decomposition.master.value(decomposition.centre))
        return allowed_gap(self.target_gap, cost if cost < np.inf else 1e3 * self.master.problem.money)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        self.run.has_plan = self.best is not None
        self.run.show(None if self.best is None else self.cost, self.proven_bound)

    def take(self, evaluation: Evaluation) -> None:
        """It becomes the best if it works and costs less."""
        if not evaluation.works:
            self.failed = evaluation
        elif evaluation.cost < self.cost:
            self.best = evaluation
        self.run.has_plan = self.best is not None and self.bound > -np.inf
        self.record(evaluation.cost if evaluation.works else None)

    def unbounded_technology(self) -> str | None:
        """One of which real schedules show an absurd amount to be best, or to make a profit."""
        offers = self.investment.offers
        if self.units is None or not (self.is_proven or self.cost < 0):
            return None
        absurd = np.flatnonzero(self.units[: len(offers)] >= offers.most / 2)
        return offers.pairs[absurd[0]][0].technology if len(absurd) else None

    def record(self, cost: float | None = None) -> None:
        self.run.record(cost, None if self.best is None else self.cost, self.proven_bound)
