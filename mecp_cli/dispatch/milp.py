"""The dispatch MILP, a window of hours at a time: a whole year of it is beyond any solver.

With all other hours fixed, a window's MILP improves a schedule. With the rows that join it to them priced at their
duals, it raises the bound: the year costs at least the LP's optimum plus what whole units add in each window.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from hashlib import blake2b

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.dispatch.decisions import Commitment, Decision, Direction, Running, spills_of, with_starts
from mecp_cli.dispatch.merit_order import streams_at
from mecp_cli.dispatch.relaxation import Relaxation
from mecp_cli.model.timeline import Timeline
from mecp_cli.solvers.milp import Answer, Effort, solve_milp
from mecp_cli.solvers.program import Builder, Index, Program


def cut_into_windows(timeline: Timeline, length: int, first_hour: int) -> list[Index]:
    """Each period in pieces of `length` hours, the first of which starts at its `first_hour`."""
    periods = zip(timeline.edges[:-1], timeline.edges[1:], strict=True)
    cycles = [np.roll(np.arange(first, end), -first_hour) for first, end in periods]
    return [piece for hours in cycles for piece in np.split(hours, range(length, len(hours) - length // 2, length))]


class WindowMilps:
    """`x` and `commitment` are a schedule, which `improve` changes in place. `root` is the LP without any decision."""

    def __init__(self, root: Relaxation, x: Array, commitment: Commitment, effort: Callable[[], Effort]) -> None:
        plant = self._plant = root.plant
        self.x = x.copy()
        self.commitment = {decision: counts.copy() for decision, counts in commitment.items()}
        self._effort = effort
        self._root = root.solved.optimum
        self._cost = root.cost
        self._reduced = root.cost - plant.matrix.T @ self._root.duals
        self._matrix = plant.matrix.tocsc()
        self._program = plant.program(root.cost, plant.lower.clip(0.0), self._finite_upper())
        self._big_m = {each: self._most_flows(each) for each in commitment if isinstance(each, Direction)}
        self._hourly = np.array(
            [place.start for each, places in plant.columns.items() if each.span == "hour" for place in places]
        )
        self._known: dict[bytes, Answer] = {}

    def loss(self) -> Array:
        """By hour, how much more the schedule costs than the root: Σ reduced cost × move, and Σ dual × slack."""
        plant = self._plant
        move = self.x - self._root.x
        hours = plant.model.timeline.hours + 1
        by_column = np.bincount(plant.column_hour + 1, self._reduced * move, hours)
        by_row = np.bincount(plant.row_hour + 1, self._root.duals * (plant.matrix @ move), hours)
        return np.asarray(by_column + by_row)[1:]

    def improve(self, hours: Index) -> Answer:
        """The best schedule found for these hours. The slacks are closed: any penalty may be cheaper than a unit."""
        program = self._program
        columns, rows, part = self._part(hours)
        rest = self._plant.matrix[rows] @ self.x - part @ self.x[columns]
        window = self._window(
            columns, self._cost[columns], program.row_lower[rows] - rest, program.row_upper[rows] - rest, part
        )
        fails = self._plant.falls_short(self.x)[columns].any()
        answer, counts = self._solve(window, columns, hours, with_hint=not fails)
        if answer.x is not None and (fails or answer.cost < self._cost[columns] @ self.x[columns]):
            self.x[columns] = answer.x[: len(columns)]
            for decision, given in self.commitment.items():
                given[hours] = (
                    answer.x[counts[decision]].round() if decision in counts else decision.read(self.x)[hours]
                )
        return answer

    def gain(self, hours: Index) -> float:
        """What whole units add to the bound in these hours; infinite where no schedule serves them."""
        program = self._program
        columns, rows, part = self._part(hours)
        inside = np.diff(part.indptr) == np.diff(self._plant.matrix.indptr)[rows]
        rows = rows[inside]
        cost = self._reduced[columns] + part[inside].T @ self._root.duals[rows]
        window = self._window(columns, cost, program.row_lower[rows], program.row_upper[rows], part[inside])
        answer, _ = self._solve(window, columns, hours, with_hint=not self._plant.falls_short(self.x)[columns].any())
        return max(answer.bound - float(cost @ self._root.x[columns]), 0.0)

    def _part(self, hours: Index) -> tuple[Index, Index, sp.csr_matrix]:
        """The columns of these hours, the rows that hold any of them, and that part of the matrix."""
        is_all = len(hours) == self._plant.model.timeline.hours
        columns = np.arange(len(self.x)) if is_all else np.sort((self._hourly[:, None] + hours).ravel())
        part = self._matrix[:, columns]
        rows, places = np.unique(part.indices, return_inverse=True)
        return columns, rows, sp.csc_matrix((part.data, places, part.indptr), (len(rows), len(columns))).tocsr()

    def _window(self, columns: Index, cost: Array, row_lower: Array, row_upper: Array, part: sp.csr_matrix) -> Program:
        upper = np.where(self._plant.shortfall[columns] > 0, 0.0, self._program.upper[columns])
        return Program(cost, np.zeros(len(cost)), upper, np.zeros(len(cost), bool), row_lower, row_upper, part)

    def _solve(
        self, window: Program, columns: Index, hours: Index, *, with_hint: bool
    ) -> tuple[Answer, dict[Decision, Index]]:
        """A direction gets its integers only once both flows have run, at the root or in an answer."""
        decisions = [
            each for each in self.commitment if isinstance(each, Running) or each.breaches(self._root.x)[hours].any()
        ]
        trial = np.zeros(len(self.x))
        while True:
            milp, counts = self._with_integers(window, columns, hours, decisions)
            key = _fingerprint(milp)
            if key not in self._known:
                given = [
                    self.commitment[each] if isinstance(each, Running) else each.read(self.x) for each in decisions
                ]
                hint = np.concatenate([self.x[columns], *(each[hours] for each in given)])
                self._known[key] = solve_milp(milp, self._effort(), hint if with_hint else None)
            answer = self._known[key]
            if answer.x is None:
                return answer, counts
            trial[columns] = answer.x[: len(columns)]
            broken = [each for each in self._big_m if each.breaches(trial)[hours].any()]
            if not broken:
                return answer, counts
            if any(each in decisions for each in broken):
                return replace(answer, x=None), counts
            decisions += broken

    def _with_integers(
        self, window: Program, columns: Index, hours: Index, decisions: Sequence[Decision]
    ) -> tuple[Program, dict[Decision, Index]]:
        builder = Builder(window)
        counts = {each: builder.columns(len(hours), upper=each.units, integer=True) for each in decisions}

        def within(place: slice) -> Index:
            return np.searchsorted(columns, place.start + hours)

        for each, count in counts.items():
            if isinstance(each, Running):
                builder.at_most(within(each.place), count, each.most_kw[hours])
                if each.least_kw:
                    builder.at_most(count, within(each.place), 1.0 / each.least_kw)
                for rival in (rival for rival in each.rivals if rival.place.start > each.place.start):
                    rows = builder.rows(len(hours), upper=each.units)
                    builder.add(rows, count, 1.0)
                    builder.add(rows, counts[rival], 1.0)
            else:
                most_in, most_out = self._big_m[each][:, hours]
                rows = builder.rows(len(hours), upper=most_in)
                builder.add(rows, within(each.inflow), 1.0)
                builder.add(rows, count, most_in)
                rows = builder.rows(len(hours), lower=0.0)
                builder.add(rows, count, most_out)
                for place in each.outflows:
                    builder.add(rows, within(place), -1.0)
        for status, members in with_starts(decisions).items():
            assert status.on is not None
            rows = builder.rows(len(hours), 0.0, 0.0)
            builder.add(rows, within(self._plant.columns[status.on][0]), -1.0 / status.unit_size)
            for each in members:
                builder.add(rows, counts[each], 1.0)
        for spill in spills_of(decisions):
            rows = builder.rows(len(hours), lower=0.0)
            builder.add(rows, within(spill.place), -1.0)
            for each in spill.members:
                builder.add(rows, counts[each], each.least_kw)
        return builder.build(), counts

    def _most_flows(self, direction: Direction) -> Array:
        """[inflow or outflows, hour]: the most that each can be while the other is 0, by the node's balance."""
        plant = self._plant
        upper = self._program.upper
        node = direction.either.node
        own = [direction.inflow, *direction.outflows]
        others = [each for each in streams_at(plant, node) if each.place not in own and each.column.shortfall is None]
        demand = plant.right[plant.rows[plant.model.rows["balance", node]][0]]
        taken = sum((upper[each.place] * (-each.rate).clip(0.0) for each in others), demand)
        given = sum((upper[each.place] * each.rate.clip(0.0) for each in others), -demand)
        most_out = np.sum([upper[place] for place in direction.outflows], axis=0)
        return np.minimum([taken, given.clip(0.0)], [upper[direction.inflow], most_out])

    def _finite_upper(self) -> Array:
        """No node trades more than all bounded flows of the plant come to. CP-SAT needs a bound on every column."""
        plant = self._plant
        bounded = np.where(plant.upper < np.inf, plant.upper, 0.0)
        most = (abs(plant.matrix) @ bounded + np.abs(plant.right))[plant.is_equation].max(initial=0.0)
        return np.minimum(plant.upper, np.maximum(bounded, most))


def _fingerprint(program: Program) -> bytes:
    """Equal for windows that differ by rounding errors alone, as those of days that are alike do."""
    numbers = program.cost, program.upper, program.row_lower, program.row_upper, program.matrix.data
    rounded = b"".join((each.round(9) + 0.0).tobytes() for each in numbers)
    return blake2b(rounded + program.matrix.indices.tobytes()).digest()
