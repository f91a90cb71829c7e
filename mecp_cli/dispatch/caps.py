"""Meeting caps through their prices, by Dantzig-Wolfe decomposition.

At prices μ the windows give a point with some cost and some excess over each cap, and L(μ) = cost + μ·excess is at most
the optimum. The cheapest mix of the points so far, window by window, is at least the optimum. Its duals are the
next prices.
"""

from dataclasses import dataclass

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.windows import Optimum, Windows
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.program import Builder
from mecp_cli.tuning import TUNING

_ELASTICITY = 0.2
"""About the share by which a capped sum falls where its price rises by a share of 1. It sizes the first step."""
_STEPS = 0.05, 2.0
"""The least and the most by which a price may rise at once, as a share of itself. Each costs pivots in proportion."""
_GROWTH = 3.0
_LOW_PRICE = 0.25
"""Of the usual price. Steps near 0 are those of such a price."""
_ROUGH = 3.0
"""Times the tolerance."""


@dataclass(frozen=True, eq=False)
class Solved:
    """`optimum` is that at the best `cap_prices`, and `bound` its L(μ). `x` is the cheapest mix.

    `opposite` is the best optimum that keeps a cap which that one breaks, or the reverse. `first_excess` is that
    over each cap at the prices with which the search began.
    """

    optimum: Optimum
    x: Array
    cap_prices: Array
    bound: float
    opposite: Optimum | None = None
    first_excess: Array | None = None


@dataclass(frozen=True, eq=False)
class _Trial:
    """`costs` go by window, and `excesses` are [window, cap]."""

    optimum: Optimum
    prices: Array
    costs: Array
    excesses: Array

    @property
    def excess(self) -> Array:
        return np.asarray(self.excesses.sum(axis=0))

    @property
    def bound(self) -> float:
        return float(self.costs.sum() + self.prices @ self.excess)


def solve_with_caps(
    windows: Windows,
    cost: Array,
    bounds: tuple[Array, Array],
    prices: Array,
    tolerance: float,
    clock: Clock,
    *,
    rough: bool = False,
    margins: Array | float = 0.0,
) -> Solved | None:
    """From the `prices` of a similar year, until the mix is within `tolerance` of the optimum, in money.

    No price passes the cost of the cap's slack. A `rough` search ends early, and its mix may not keep the caps.
    It aims at caps that are lower by the `margins`.
    """
    plant = windows.plant
    if not windows.caps:
        optimum = windows.solve(cost, *bounds, clock)
        if optimum is None:
            return None
        return Solved(optimum, optimum.x, optimum.duals[[cap.row for cap in plant.caps]], float(cost @ optimum.x))

    rows = [cap.row for cap in plant.caps]
    slacks = [cap.slack for cap in plant.caps]
    counted = plant.matrix[rows]
    right = plant.right[rows] + margins
    dearest = cost[slacks]
    prices = prices.clip(0.0, dearest)
    low = _LOW_PRICE * plant.usual_price
    step = None
    trials: list[_Trial] = []
    for _ in range(TUNING.cap_rounds):
        optimum = windows.solve(cost - counted.T @ prices, *bounds, clock)
        if optimum is None:
            return None
        optimum.duals[rows] = prices
        by_window = windows.of_column.multiply(optimum.x[:, None]).T
        excesses = right / by_window.shape[0] - (by_window @ counted.T).toarray()
        trials.append(_Trial(optimum, prices, by_window @ cost, excesses))
        best = max(trials, key=lambda trial: trial.bound)
        shares, over, upper, _ = _mix(trials, np.zeros(len(rows)), dearest)
        is_settled = not over.any() or bool(np.any(best.prices[over > 0] >= dearest[over > 0]))
        if upper - best.bound <= tolerance and (is_settled or rough):
            break
        if step is None:
            step = np.clip(np.abs(best.excess) / (_ELASTICITY * np.abs(right) + 1e-9), *_STEPS)
        lowest = ((best.prices + low) / (1.0 + step) - low).clip(0.0)
        highest = np.minimum((prices.clip(best.prices) + low) * (1.0 + step) - low, dearest)
        in_reach = (step * np.maximum(best.prices, plant.usual_price)) @ np.abs(best.excess)
        if rough and (upper - best.bound <= _ROUGH * tolerance or (len(trials) == 1 and in_reach <= tolerance)):
            break
        prices = _mix(trials, lowest, highest)[3]
        if any(np.allclose(prices, trial.prices, 1e-9, 0.0) for trial in trials):
            break
        step = np.where(np.isclose(prices, lowest) | np.isclose(prices, highest), _GROWTH * step, step).clip(*_STEPS)
    x = np.sum(
        [trial.optimum.x * (windows.of_column @ share) for trial, share in zip(trials, shares, strict=True)], axis=0
    )
    x[slacks] = (over - margins).clip(0.0)
    others = [trial for trial in trials if np.any(trial.excess * best.excess < 0)]
    opposite = max(others, key=lambda trial: trial.bound).optimum if others else None
    return Solved(best.optimum, x, best.prices, best.bound, opposite, trials[0].excess - margins)


def _mix(trials: list[_Trial], lowest: Array, highest: Array) -> tuple[Array, Array, float, Array]:
    """The cheapest mix where a cap can be bought at `highest` and sold at `lowest`.

    Gives the shares as [trial, window], what the mix is over each cap, its cost, and the caps' prices.
    """
    excesses = np.array([trial.excesses for trial in trials])
    costs = np.array([trial.costs for trial in trials])
    least = costs.min(axis=0)
    unit = np.abs(excesses).max(axis=(0, 1)) + 1e-9
    money = float((costs - least).max()) + 1e-9 * abs(least.sum()) + 1e-3 * float((highest * unit).min()) + 1e-9
    builder = Builder()
    shares = builder.columns(costs.size, (costs - least).ravel() / money).reshape(costs.shape)
    over = builder.columns(len(unit), highest * unit / money)
    under = builder.columns(len(unit), -lowest * unit / money)
    rows = builder.rows(len(unit), 0.0, 0.0)
    builder.add(rows, over, 1.0)
    builder.add(rows, under, -1.0)
    for row, amounts in zip(rows, (excesses / unit).reshape(costs.size, -1).T, strict=True):
        builder.add(row, shares.ravel(), -amounts)
    builder.add(np.tile(builder.rows(len(least), 1.0, 1.0), len(trials)), shares.ravel(), 1.0)
    mix = Lp(builder.build()).optimum()
    prices = (mix.duals[rows] * money / unit).clip(lowest, highest)
    prices = np.where(mix.x[over] > 0, highest, prices)
    excess = np.tensordot(mix.x[shares], excesses, 2).clip(0.0) * (mix.x[over] > 0)
    return mix.x[shares], excess, least.sum() + mix.cost * money, prices
