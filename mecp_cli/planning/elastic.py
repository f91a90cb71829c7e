"""The decomposition without its costs: how much must rules give, or demand go short, for some plan to exist?"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Problem, Subproblem
from mecp_cli.case.inputs import Array
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.rules import Rule
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.planning.run import Run
from mecp_cli.planning.stage import Stage
from mecp_cli.solvers.program import Builder, Index, Program

_MOST_ROUNDS = 25
_YEARS_AT_FIRST = 3
_NODES = 200
_TIE_BREAK = 1e-4
"""The trace of the purchases' costs that is left, to choose among equal plans."""
_RULE_COST = 1e3
_LIFTED = 1e3
"""Times its value: by how much a cap gives that is to hold nothing back."""


@dataclass(frozen=True, eq=False)
class Loosened:
    """`extra` is what each rule gives, and `shortfalls` are by subproblem. Unconfirmed, they may be too low."""

    x: Array
    extra: Array
    shortfalls: Array
    is_confirmed: bool


class Elastic:
    def __init__(self, run: Run, investment: Investment, oracle: PlantOracle, cuts: Iterable[Cut]) -> None:
        self._run = run
        self._investment = investment
        self._oracle = oracle
        self._problem = oracle.problem(investment)
        self._cuts = [cut for cut in cuts if cut.is_feasibility]

    def loosened(self, rules: Sequence[Rule]) -> Loosened | None:
        """The least that these rules must give, each as a share of its value. None if that is no help."""
        program, extra = self._program(rules)
        weights = np.array([1.0 / max(abs(rule.value), 1.0) for rule in rules])
        program.cost[extra] = _RULE_COST * weights / weights.max(initial=1e-12)
        return self._solve(program, extra, (), self._oracle.stages)

    def least_short(
        self, measured: Collection[Stage], stages: Sequence[Stage], lifted: Collection[Rule]
    ) -> Loosened | None:
        """The plan that passes the `stages`, but for the least shortfall in the `measured` ones."""
        program, extra = self._program(list(lifted))
        for rule, column in zip(lifted, extra, strict=True):
            if rule.row is None:
                program.lower[column] = program.upper[column] = _LIFTED * (rule.value + 1e6)
        return self._solve(program, extra, measured, stages)

    def _program(self, rules: Sequence[Rule]) -> tuple[Program, Index]:
        """With a column for what each rule gives."""
        investment = self._investment
        offers = investment.offers
        cost = np.zeros(len(investment.exact.cost))
        cost[investment.stock.bought] = _TIE_BREAK * np.abs(offers.cost) / np.abs(offers.cost).max(initial=1.0)
        cost[investment.stock.retired] = _TIE_BREAK
        builder = Builder(investment.connected(replace(investment.exact, cost=cost)))
        allowances = [(str(each.limit), each.carrier) for each in offers.catalogue.allowances]
        columns: list[int] = []
        for rule in rules:
            if rule.row is None:
                carrier = None if rule.subject is None else str(rule.subject)
                columns.append(int(investment.allowances[allowances.index((rule.kind, carrier)), rule.y]))
            else:
                columns.append(builder.columns(1)[0])
                builder.add(rule.row, columns[-1], 1.0 if rule.is_floor else -1.0)
        program = builder.build()
        program.upper[columns] = np.inf
        program.upper[investment.stock.bought] *= offers.needed
        return program, np.array(columns, np.intp)

    def _solve(
        self, program: Program, extra: Index, measured: Collection[Stage], stages: Sequence[Stage]
    ) -> Loosened | None:
        """In a measured stage, the feasibility cuts bound a cost: the shortfall."""
        weights = np.zeros(len(self._problem.subproblems))
        counts = np.zeros(len(weights), bool)
        for stage in stages:
            weights[stage.numbers] = stage in measured
            counts[stage.numbers] = True

        def converted(cuts: Iterable[Cut]) -> list[Cut]:
            own = (cut for cut in cuts if cut.is_feasibility and counts[cut.subproblem])
            return [replace(cut, is_feasibility=not weights[cut.subproblem]) for cut in own]

        master = Master(self._widened(program, weights))
        nothing = np.zeros(self._investment.states.width)
        master.add([*(Cut(int(number), 0.0, nothing) for number in np.flatnonzero(weights)), *converted(self._cuts)])
        x = np.zeros(len(master.program.cost))
        found = None
        for _ in range(_MOST_ROUNDS):
            held = np.union1d(master.strongest(0.0 * x, 2), master.strongest(x, 4))
            held = np.union1d(held, [k for k, cut in enumerate(master.cuts) if cut.slopes is nothing]).astype(np.intp)
            answer = solve_integer(
                master, master.program, held, self._run.effort(_TIE_BREAK, _NODES), passes=_MOST_ROUNDS
            )
            if answer.x is None:
                return None
            x = answer.x
            found = Loosened(x, x[extra], np.where(weights > 0, master.recourse(x), 0.0), is_confirmed=False)
            value = master.value(x)
            for count in (_YEARS_AT_FIRST, len(self._investment.years)):
                cuts = self._oracle.feasibility_cuts(master.problem.states(x), stages, count)
                self._cuts += cuts
                master.add(converted(cuts))
                if master.value(x) > value + 0.01 * found.shortfalls.sum() + 1e-3:
                    break
            else:
                return replace(found, is_confirmed=True)
        return found

    def _widened(self, program: Program, weights: Array) -> Problem:
        subproblems = []
        for each, weight in zip(self._problem.subproblems, weights.tolist(), strict=True):
            matrix = sp.csr_matrix(each.matrix, copy=True)
            matrix.resize(matrix.shape[0], len(program.cost))
            subproblems.append(Subproblem(weight, each.offset, matrix))
        return replace(self._problem, program=program, constant=0.0, subproblems=subproblems, money=1.0)
