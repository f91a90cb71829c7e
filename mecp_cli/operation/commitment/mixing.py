"""One schedule from the best months of several, within the first cap.

Months that start and end with the same levels can be taken from different schedules. Choosing one for each month is a
multiple-choice knapsack problem, which is solved on a grid of costs.
"""

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.shadow_price import CAP_NOISE


class Mix:
    """Schedules of one relaxation. A year that is solved whole is its only part."""

    def __init__(self, relaxation: Relaxation, tolerance: float) -> None:
        self._model, self._objective, self._value = (
            relaxation.model,
            relaxation.objective(0.0),
            relaxation.best.cap_value,
        )
        self._parts, self._schedules = [part.columns for part in relaxation.lp.parts], list[Array]()
        self._costs, self._capped = np.empty((2, len(self._parts), 0))
        self._step = max(0.1 * tolerance / len(self._parts), 1e-9)

    def add(self, x: Array) -> None:
        self._schedules.append(x)
        self._costs = np.c_[self._costs, [self._objective[own] @ x[own] for own in self._parts]]
        self._capped = np.c_[self._capped, [self._model.capped[own] @ x[own] for own in self._parts]]

    def at_price(self, cap_value: float) -> Array:
        """The cheapest, with the cap at this price. It may be over the cap."""
        return self._of((self._costs + cap_value * self._capped).argmin(axis=1).tolist())

    def within_the_cap(self) -> Array | None:
        """The cheapest, give or take a tenth of the tolerance."""
        costs, capped, choices = np.zeros(1), np.zeros(1), np.empty((1, 0), np.intp)
        for own_costs, own_capped in zip(self._costs, self._capped, strict=True):
            costs, capped = np.add.outer(costs, own_costs).ravel(), np.add.outer(capped, own_capped).ravel()
            order = np.lexsort((costs, capped, np.floor((costs - costs.min()) / self._step)))
            kept = order[capped[order] < np.r_[np.inf, np.minimum.accumulate(capped[order])[:-1]]]
            costs, capped = costs[kept], capped[kept]
            choices = np.c_[choices[kept // len(own_costs)], kept % len(own_costs)]
        within = np.flatnonzero(capped - self._model.room <= CAP_NOISE)
        return self._of(choices[within[0]].tolist()) if len(within) else None

    def cost_of_the_excess(self, cap_value: float) -> float:
        """What it costs beyond the shadow price to avoid, at this price, what the cleanest months are over the cap."""
        return float(self._capped.min(axis=1).sum() - self._model.room) * max(cap_value - self._value, 0.0)

    def cost_of_the_cap(self) -> float:
        """What meeting it costs beyond its shadow price. Infinite where no mix meets it."""
        if (within := self.within_the_cap()) is None:
            return np.inf
        least = (self._costs + self._value * self._capped).min(axis=1).sum() - self._value * self._model.room
        return float(self._objective @ within - least)

    def _of(self, choices: list[int]) -> Array:
        x = np.zeros(len(self._objective))
        for own, choice in zip(self._parts, choices, strict=True):
            x[own] = self._schedules[choice][own]
        return x
