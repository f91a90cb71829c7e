"""A scenario over all its futures: what is expected, and what the uncertainty costs."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.case.means import mean_of
from mecp_cli.plan.outcome import Outcome, objective_of
from mecp_cli.results.business import Figure, internal_rate, npv_range, payback
from mecp_cli.results.financing import Accounts, Financing, ProForma, financing, pro_forma
from mecp_cli.results.lcoe import Levelised
from mecp_cli.results.ledger import CashFlows
from mecp_cli.results.members import Account, fairly_split
from mecp_cli.results.scenario import Scenario


@dataclass(frozen=True, eq=False)
class ExpectedSaving:
    """The IRR and the payback are those of the expected cash flows."""

    npv: float
    npv_range: tuple[float, float] | None
    irr: Figure
    payback_years: Figure
    financing: Financing | str


@dataclass(frozen=True, eq=False)
class Prospect:
    """`scenarios` are those of the outcome's branches."""

    outcome: Outcome
    scenarios: tuple[Scenario, ...]

    @property
    def case(self) -> Case:
        return self.outcome.case

    @property
    def name(self) -> str:
        return self.case.name

    @property
    def probabilities(self) -> list[float]:
        return [each.probability for each in self.outcome.branches]

    @property
    def likeliest(self) -> Scenario:
        return self.scenarios[self.case.futures.index(self.case.likeliest)]

    @property
    def carriers(self) -> dict[str, Levelised]:
        return mean_of([dict(each.carriers) for each in self.scenarios], self.probabilities)

    @property
    def cash(self) -> Array:
        return np.average([each.ledger.cash.total for each in self.scenarios], axis=0, weights=self.probabilities)

    @property
    def pro_forma(self) -> ProForma:
        accounts = [astuple(each.pro_forma.accounts) for each in self.scenarios]
        return pro_forma(self.case.settings, Accounts(*np.average(accounts, axis=0, weights=self.probabilities)))

    @cached_property
    def members(self) -> dict[str, Account]:
        """The gain that is split is the expected one."""
        own = [[each.members[name] for each in self.scenarios] for name in self.case.members]
        return fairly_split(self.case, [_expected_account(each, self.probabilities) for each in own])

    @property
    def worth_of_knowing(self) -> float:
        """What the futures' own plans save on the objective: the expected value of perfect information."""
        return self.outcome.objective - self.objective([each.own.cost for each in self.outcome.branches])

    @property
    def most_worth_of_knowing(self) -> float | None:
        bounds = [each.own.bound for each in self.outcome.branches if each.own.bound is not None]
        return self.outcome.objective - self.objective(bounds) if len(bounds) == len(self.scenarios) else None

    @property
    def gain_on_the_mean(self) -> float:
        """Against the first step for the mean future: the value of the stochastic solution.

        It is infinite where that step fails in some future, and NaN if unknown.
        """
        costs = [each.own.after_mean_step for each in self.outcome.branches]
        return np.inf if np.inf in costs else self.objective(costs) - self.outcome.objective

    def objective(self, costs: Sequence[float]) -> float:
        return objective_of(costs, self.probabilities, self.case.settings.risk_aversion)

    def against(self, baseline: "Prospect | None") -> ExpectedSaving | None:
        """With Risk aversion the bounds say nothing of the expected costs."""
        if baseline is None or baseline is self:
            return None
        pairs = zip(self.scenarios, baseline.scenarios, strict=True)
        if any(why_not_comparable(ours.case, theirs.case) for ours, theirs in pairs):
            return None
        ours, theirs = (
            (each.outcome.present_cost, None if each.case.settings.risk_aversion else each.outcome.lower_bound)
            for each in (self, baseline)
        )
        savings = baseline.cash - self.cash
        loans = financing((self.case.settings, self.pro_forma), (baseline.case.settings, baseline.pro_forma))
        return ExpectedSaving(
            theirs[0] - ours[0], npv_range(*ours, *theirs), internal_rate(savings), payback(savings[:-1]), loans
        )


def _expected_account(accounts: Sequence[Account], probabilities: Sequence[float]) -> Account:
    """Each future's flows keep their present value, whatever its discount rate."""
    first = accounts[0].cash
    items = {
        key: np.dot(probabilities, [each.cash.items.get(key, 0.0) * each.cash.factors for each in accounts])
        / first.factors
        for key in dict.fromkeys(key for each in accounts for key in each.cash.items)
    }
    alone = float(np.array([each.alone_cost for each in accounts], float) @ probabilities)
    return Account(accounts[0].member, CashFlows(items, first.factors), None if np.isnan(alone) else alone)
