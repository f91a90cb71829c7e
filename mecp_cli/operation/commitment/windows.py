"""The dispatch MILP, a window of hours at a time: a whole year of it is beyond any solver.

With all other hours fixed, a window's MILP improves a schedule. With the rows that join it to them broken at their
duals, it raises the bound: the year costs at least the LP's optimum plus what whole units add in each window.
"""

from collections.abc import Callable
from dataclasses import replace
from hashlib import blake2b

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.operation.commitment.decisions import NOISE, implied_upper, opposites, with_decisions
from mecp_cli.operation.model import Operation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.lp import Vertex
from mecp_cli.solvers.milp import Answer, Effort, solve_milp
from mecp_cli.solvers.program import Index, Program


def cut_into_windows(timeline: Timeline, length: int, first_hour: int) -> list[Index]:
    """Each period in pieces of `length` hours, the first of which starts at its `first_hour`."""
    cycles = [np.roll(np.arange(span.start, span.stop), -first_hour) for span in timeline.spans]
    return [piece for hours in cycles for piece in np.split(hours, range(length, len(hours) - length // 2, length))]


class Windows:
    """`root` is the LP's optimum under the costs `cost`. `effort` gives the allowance for a window's gap in money."""

    def __init__(self, model: Operation, cost: Array, root: Vertex, effort: Callable[[], Effort]) -> None:
        self._model, self._cost, self._root, self._effort = model, cost, root, effort
        program = model.program
        self._matrix, self._upper, self._pairs = program.matrix.tocsc(), implied_upper(model), list(opposites(model))
        self._duals = root.duals[: len(program.row_lower)]
        self._reduced = cost - program.matrix.T @ self._duals
        self._by_hour = np.argsort(model.hour_of_column, kind="stable")
        self._starts = np.searchsorted(model.hour_of_column[self._by_hour], np.arange(model.timeline.hours + 1))
        self._known: dict[bytes, Answer] = {}

    def loss(self, x: Array) -> Array:
        """By hour, how much more `x` costs than the root: Σ reduced cost × move, and Σ dual × slack."""
        model, move = self._model, x - self._root.x
        loss = np.bincount(model.hour_of_column + 1, self._reduced * move, model.timeline.hours + 1)[1:].astype(float)
        by_row = self._duals * (model.program.matrix @ move)
        for block in model.rows.values():
            if block.hourly:
                loss[block.places] += by_row[block.index]
        return loss

    def improve(self, x: Array, hours: Index) -> None:
        """Change `x`, in place, to the best schedule found for these hours. It takes no more of a cap.

        The slacks are a last resort: at any penalty, leaving a trace unserved may be cheaper than another unit.
        """
        model, (columns, rows, part) = self._model, self._part(hours)
        rest = model.program.matrix[rows] @ x - part @ x[columns]
        lower, upper = model.program.row_lower[rows] - rest, model.program.row_upper[rows] - rest
        program = self._program(columns, self._cost[columns], lower, upper, part)
        failing = model.slack_cost[columns] @ x[columns] > NOISE
        if model.room < np.inf and not failing:
            capped = model.capped[columns]
            program = program.with_rows(sp.csr_matrix(-capped), np.array([-capped @ x[columns]]))
        serving = replace(program, upper=np.where(model.slack_cost[columns] > 0, 0.0, program.upper))
        answer = self._solve(serving, columns, hours, x, with_hint=not failing)
        to_beat = np.inf if failing and answer.x is not None else self._cost[columns] @ x[columns]
        if failing and answer.x is None:
            answer = self._solve(program, columns, hours, x, with_hint=True)
        if answer.x is not None and answer.cost < to_beat:
            x[columns] = answer.x[: len(columns)]

    def gain(self, x: Array, hours: Index) -> float:
        """What whole units add to the bound in these hours; infinite where no schedule serves them."""
        model, (columns, rows, part) = self._model, self._part(hours)
        inside = np.diff(part.indptr) == np.diff(model.program.matrix.indptr)[rows]
        rows, part = rows[inside], part[inside]
        cost = self._reduced[columns] + part.T @ self._duals[rows]
        program = self._program(columns, cost, model.program.row_lower[rows], model.program.row_upper[rows], part)
        program.upper[model.slack_cost[columns] > 0] = 0.0
        works = model.slack_cost[columns] @ x[columns] <= NOISE
        answer = self._solve(program, columns, hours, x, with_hint=bool(works))
        return max(answer.bound - float(cost @ self._root.x[columns]), 0.0)

    def all_at_once(self, x: Array, cost: Array) -> float:
        """Improve `x` by one MILP for all hours, with the peaks and the caps. Returns its bound under `cost`."""
        model, hours = self._model, np.arange(self._model.timeline.hours)
        program = replace(model.program, cost=cost, upper=np.where(model.slack_cost > 0, 0.0, self._upper))
        room = model.room
        if room < np.inf:
            program = program.with_rows(sp.csr_matrix(-model.capped), np.array([-room]))
        works = model.slack_cost @ x <= NOISE and model.capped @ x <= room + 1e-6 * abs(room)
        answer = self._solve(program, np.arange(len(x)), hours, x, with_hint=bool(works))
        if answer.x is not None and (answer.cost < cost @ x or not works):
            x[:] = answer.x[: len(x)]
        return answer.bound + model.constant

    def _part(self, hours: Index) -> tuple[Index, Index, sp.csr_matrix]:
        """The columns of these hours, the rows that hold any of them, and that part of the matrix."""
        columns = np.sort(np.concatenate([self._by_hour[self._starts[h] : self._starts[h + 1]] for h in hours]))
        part = self._matrix[:, columns]
        rows, places = np.unique(part.indices, return_inverse=True)
        return columns, rows, sp.csc_matrix((part.data, places, part.indptr), (len(rows), len(columns))).tocsr()

    def _program(self, columns: Index, cost: Array, lower: Array, upper: Array, part: sp.csr_matrix) -> Program:
        return Program(
            cost, np.zeros(len(columns)), self._upper[columns], np.zeros(len(columns), bool), lower, upper, part
        )

    def _solve(self, program: Program, columns: Index, hours: Index, x: Array, *, with_hint: bool) -> Answer:
        """A pair of opposite flows gets its integers only once both have run, at the root or in an answer."""
        pairs = [pair for pair in self._pairs if pair.both(self._root.x)[hours].any()]
        trial = np.zeros(len(x))
        while True:
            milp, hint = with_decisions(self._model, program, columns, hours, pairs, x)
            if (key := _fingerprint(milp)) not in self._known:
                self._known[key] = solve_milp(milp, self._effort(), hint if with_hint else None)
            if (answer := self._known[key]).x is None:
                return answer
            trial[columns] = answer.x[: len(columns)]
            broken = [pair for pair in self._pairs if pair.both(trial)[hours].any()]
            if not broken or any(pair in pairs for pair in broken):
                return replace(answer, x=None) if broken else answer
            pairs += broken


def _fingerprint(program: Program) -> bytes:
    """Equal for windows that differ by rounding errors alone, as those of days that are alike do."""
    numbers = program.cost, program.upper, program.row_lower, program.row_upper, program.matrix.data
    return blake2b(
        b"".join((each.round(9) + 0.0).tobytes() for each in numbers) + program.matrix.indices.tobytes()
    ).digest()
