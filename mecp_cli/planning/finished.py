"""What the search of one scenario leaves for others, and for going on with it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from mecp_cli.benders.master import Master
from mecp_cli.case.inputs import Array, Case
from mecp_cli.case.likeness import runs_alike
from mecp_cli.invest.investment import Investment
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.planning.evaluation import Evaluation


@dataclass(frozen=True, eq=False)
class Finished:
    """Once the `best` plan is proven, `master` has only the cuts that are strongest near it and the bound.

    `scheduled` has the bytes of each plan's choices that was.
    """

    best: Evaluation
    investment: Investment
    master: Master
    scheduled: frozenset[bytes]


@dataclass(frozen=True, eq=False)
class Borrowed:
    """Another scenario's plan, as choices of this one. It has an `evaluation` where its schedules hold here too."""

    units: Array
    evaluation: Evaluation | None

    def least_cost(self, investment: Investment, master: Master) -> float:
        if self.evaluation is not None:
            return self.evaluation.cost
        return master.value(investment.point(self.units)) + investment.unseen_cost(self.units)


def borrowed(investment: Investment, others: Iterable[Evaluation]) -> Iterator[Borrowed]:
    """The plans that this scenario allows."""
    case = investment.case
    for other in (each for each in others if _covers_same_years(case, each.case)):
        units = investment.choices.adopted(other.plan)
        if units is not None and investment.keeps_rules(units):
            plan = investment.choices.plan(units)
            holds = runs_alike(case, other.case) and _plants(case, plan) == _plants(other.case, other.plan)
            yield Borrowed(units, other.in_case(case, plan) if holds else None)


def _covers_same_years(case: Case, other: Case) -> bool:
    return (case.settings.first_year, case.settings.years) == (other.settings.first_year, other.settings.years)


def _plants(case: Case, plan: Plan) -> list[object]:
    plants = (in_service(case, plan, y) for y in range(case.settings.years))
    return [
        (
            [(group.device.name, group.installed, group.units) for group in plant.devices],
            [(group.store.name, group.installed, group.units) for group in plant.stores],
            [measure.name for measure in plant.measures],
            plant.cut_off,
        )
        for plant in plants
    ]


def is_cheaper(cost: float, than: float) -> bool:
    """By more than the solvers' tolerance."""
    return bool(cost < than - 1e-6 * abs(than) if np.isfinite(than) else cost < than)
