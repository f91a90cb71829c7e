"""Turns the relaxed weekly solution into one that whole units can run, by tightening bounds and solving again."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.commitment import Bounds, mend
from mecp_cli.models.lp import Lp, Vertex, certain
from mecp_cli.models.operation import Operation

Try = tuple[Vertex, Bounds]

_DEEP = 6
_DRIFT = 1.25


@dataclass(eq=False)
class Habit:
    """The on/off decisions that served this week and these units a year earlier, and the share that they lost.

    `bounds` holds only those that rounding moved. Those go by ratings, which do not age.
    """

    bounds: Bounds | None = None
    loss: float = 0.0


class Rounding:
    """Each try mends all breaches at once, again and again until none is left.

    The first try makes the usual choices. The next makes the contrary ones in its first pass, and the rest keep making
    them for one carrier each. After every try, each hour takes the bounds of whichever did best in it, with what links
    the hours valued at the relaxed duals.
    """

    def __init__(self, model: Operation, lp: Lp, relaxed: Vertex, *, minimum_loads: bool) -> None:
        self._model, self._lp, self._relaxed, self._minimum_loads = model, lp, relaxed, minimum_loads
        self._free = Bounds(model.program.lower, model.program.upper)
        self._concerned: set[str] = set()

    def best(self, tolerance: float, habit: Habit | None = None) -> Vertex:
        """The best of the tries, stopping at one within `tolerance` (money) of the relaxed cost.

        A `habit` is tried first, and is enough if it loses little more than it did before. It is then updated.
        """
        size, habit = abs(self._relaxed.cost), habit or Habit()
        usual = self._as_before(habit.bounds) if habit.bounds else None
        if usual and usual[0].cost - self._relaxed.cost <= _DRIFT * habit.loss * size + tolerance:
            return usual[0]
        best, bounds = self._better(self._finish(self._relaxed, self._free.copy()), usual, tolerance)
        concerned = sorted(self._concerned)
        for contrary, passes in [(concerned, 1), *(([carrier], _DEEP) for carrier in concerned)]:
            if best.cost - self._relaxed.cost <= tolerance:
                break
            other = self._finish(self._relaxed, self._free.copy(), contrary, passes)
            best, bounds = self._better((best, bounds), other, tolerance)
        moved_up, moved_down = bounds.lower > self._free.lower, bounds.upper < self._free.upper
        habit.bounds = Bounds(np.where(moved_up, bounds.lower, -np.inf), np.where(moved_down, bounds.upper, np.inf))
        habit.loss = (best.cost - self._relaxed.cost) / max(size, 1e-9)
        if best.x[self._model.slacks].any():
            habit.bounds = None
        return best

    def _as_before(self, moved: Bounds) -> Try | None:
        if len(moved.lower) != len(self._free.lower):
            return None
        upper = np.minimum(self._free.upper, moved.upper)
        bounds = Bounds(np.minimum(np.maximum(self._free.lower, moved.lower), upper), upper)
        return self.within(bounds), bounds

    def _better(self, first: Try, second: Try | None, tolerance: float) -> Try:
        """Either of two tries, or their mix."""
        if second is None:
            return first
        tries = [first, second]
        if mixed := self._by_hour(*first, *second, 0.2 * tolerance):
            tries.append((self.within(mixed), mixed))
        return min(tries, key=lambda found: found[0].cost)

    def within(self, bounds: Bounds) -> Vertex:
        """A solution without breaches inside `bounds`, which are tightened as needed."""
        return self._finish(self._solve(bounds), bounds)[0]

    def _finish(self, vertex: Vertex, bounds: Bounds, contrary: Collection[str] = (), passes: int = 0) -> Try:
        loads = self._minimum_loads
        while found := mend(
            self._model, vertex.x, bounds, minimum_loads=loads, contrary=contrary if passes > 0 else ()
        ):
            vertex = self._solve(bounds)
            self._concerned |= found
            passes -= 1
        return vertex, bounds

    def _solve(self, bounds: Bounds) -> Vertex:
        return certain(self._lp.solve(replace(self._model.program, lower=bounds.lower, upper=bounds.upper)))

    def _by_hour(
        self, first: Vertex, first_bounds: Bounds, second: Vertex, second_bounds: Bounds, worth: float
    ) -> Bounds | None:
        model = self._model
        blocks = [columns for device in model.devices for columns in device.output]
        blocks += [columns for store in model.stores for columns in (store.charge, store.discharge)]
        for c in model.carriers.values():
            blocks += [columns for columns in (c.bought, c.sold, c.dumped, c.unserved, c.surplus) if len(columns)]
        hourly = np.array(blocks)
        gain = (self._linked_costs() * (first.x - second.x))[hourly].sum(axis=0)
        if gain[gain > 0].sum() <= max(worth, 1e-9):
            return None
        taken, mixed = hourly[:, gain > 1e-9].ravel(), first_bounds.copy()
        mixed.lower[taken], mixed.upper[taken] = second_bounds.lower[taken], second_bounds.upper[taken]
        return mixed

    def _linked_costs(self) -> Array:
        """Costs with every row but the balances moved into them, so that they can be added up hour by hour."""
        program, duals = self._model.program, self._relaxed.duals.copy()
        for carrier in self._model.carriers.values():
            duals[carrier.balance] = duals[carrier.own_use_rows] = 0.0
        for device in self._model.devices:
            duals[device.shared_rows] = 0.0
        return program.cost - program.matrix.T @ duals
