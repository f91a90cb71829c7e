"""The futures' master problems together, tied by the first step. It gives the bound, and proposes steps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mecp_cli.benders.integer import solve_integer
from mecp_cli.benders.linear import MasterLp, Point
from mecp_cli.benders.problem import Infeasible
from mecp_cli.benders.stack import Block, Stack
from mecp_cli.case.inputs import Array
from mecp_cli.futures.outlook import Outlook
from mecp_cli.invest.first_step import Step
from mecp_cli.invest.proof import is_exact, whole_in_service, with_integer_cuts
from mecp_cli.invest.proposal import in_whole_units
from mecp_cli.invest.sparsity import Penalty, in_few_years
from mecp_cli.planning.run import Run
from mecp_cli.solvers.milp import Answer
from mecp_cli.solvers.program import Program
from mecp_cli.tuning import TUNING, by_round

_FIRST_CUTS = 8
"""Of each subproblem, at each future's own plan and at that after the best step."""
_ANY_PLAN = 1e15
"""A gap that allows it."""


class Joint:
    """With the cuts as they are now. A `guided` one has the guesses too, and so gives no bound."""

    def __init__(self, run: Run, outlooks: Sequence[Outlook], near: Step | None, *, is_guided: bool = False) -> None:
        self._run = run
        self._outlooks = outlooks
        decisions = list(dict.fromkeys(decision for each in outlooks for decision in each.early.decisions))
        blocks = []
        for each in outlooks:
            assert each.problem is not None
            cuts = [*each.knowledge.cuts, *(each.knowledge.guesses if is_guided else ())]
            blocks.append(Block(each.problem, cuts, each.floors, each.probability, each.early.ties(decisions)))
        self._stack = Stack(blocks, run.case.settings.risk_aversion)
        points = [np.concatenate([each.near(step) for each in outlooks]) for step in (None, near)]
        self._first_cuts = np.union1d(*(self._stack.master.strongest(x, _FIRST_CUTS) for x in points))

    def bound(self) -> float:
        """Raises `Infeasible`."""
        return self._optimum(self._lp(self._stack.program())).value

    def prices(self) -> list[Array | None]:
        lp = self._lp(self._stack.program(with_floors=False))
        return self._stack.prices(lp.program, self._optimum(lp))

    def values(self, steps: Sequence[Step]) -> list[float]:
        """What each costs at least, with its later purchases in fractions."""
        lp = self._lp(self._stack.program(with_floors=False))
        values = []
        for held in map(self._outlooks[0].early.held, steps):
            point = None
            if held is not None:
                columns = np.flatnonzero(~np.isnan(held))
                program = lp.program.fixed(columns, held[columns])
                point = lp.solve(self._run.clock, lower=program.lower, upper=program.upper)
            values.append(np.inf if point is None else point.value)
        return values

    def proposal(self, allowed: float, number: int) -> Step | None:
        """A tidy plan in whole units for the likeliest future. The others keep their fractions after the first step."""
        stack = self._stack
        investment = self._outlooks[0].investment
        parts = [replace(each.program, integer=each.program.integer & (k == 0)) for k, each in enumerate(stack.masters)]
        parts = [
            with_integer_cuts(each.investment, master, part, each.knowledge.failures, {})
            for each, master, part in zip(self._outlooks, stack.masters, parts, strict=True)
        ]
        lp = self._lp(stack.program(parts, with_floors=False))
        point = lp.solve(self._run.clock)
        if point is None:
            return None
        penalty = Penalty.within(by_round(TUNING.tidiness, number) * allowed, investment.offers, point.x)
        point = in_few_years(investment, lp, point, penalty, self._run.clock)
        cuts = np.unique(np.concatenate([self._first_cuts, point.binding, stack.master.strongest(point.x, 3)]))
        effort = self._run.effort(TUNING.proposal_gap * allowed, TUNING.proposal_nodes * 2**number, 0.1)
        effort = replace(effort, aim="guess")
        units = in_whole_units(investment, stack.master, lp.program, point, cuts, penalty, effort, None)
        return None if units is None else self._outlooks[0].early.step(units)

    def branch(self, cutoff: float, allowed: float, nodes: int) -> tuple[Answer, Step | None]:
        """In whole units, with the integer cuts, among the plans below the `cutoff`. Raises `Infeasible`."""
        stack = self._stack
        lp = self._lp(stack.program())
        relaxed = self._optimum(lp)
        if relaxed.value >= cutoff:
            return Answer(None, np.inf, relaxed.value), None
        cheap = lp.below(cutoff, relaxed) if cutoff < np.inf else None
        parts = [self._in_whole_units(k, cheap) for k in range(len(self._outlooks))]
        cuts = np.union1d(self._first_cuts, relaxed.binding)
        effort = replace(self._run.effort(TUNING.proposal_gap * allowed, nodes, 0.3), enough=cutoff)
        lazy = stack.master.strongest(relaxed.x, TUNING.lazy_cuts)
        answer = solve_integer(stack.master, stack.program(parts), cuts, effort, lazy=lazy)
        if answer.bound == np.inf and cheap is None:
            raise Infeasible
        first = self._outlooks[0]
        return answer, None if answer.x is None else first.early.step(answer.x[: len(first.investment.choices)])

    def _in_whole_units(self, k: int, cheap: MasterLp | None) -> Program:
        """Without the LP of the `cheap` plans, only the integer cuts of failures count."""
        investment = self._outlooks[k].investment
        master = self._stack.masters[k]
        cuts = [cut for cut in self._outlooks[k].knowledge.integer_cuts if is_exact(investment, cut)]
        least = {}
        if cheap is None:
            cuts = [cut for cut in cuts if cut.cost == np.inf]
        else:
            thetas = self._stack.columns[k][master.thetas]
            costly = {cut.subproblem for cut in cuts if cut.cost < np.inf}
            least = {each: master.problem.money * cheap.least(thetas[each], 1.0, self._run.clock) for each in costly}
        program = investment.up_to(master.program, investment.offers.most * investment.offers.needed)
        return whole_in_service(investment, with_integer_cuts(investment, master, program, cuts, least), 0.0)

    def _lp(self, program: Program) -> MasterLp:
        return MasterLp(self._stack.master, program, self._first_cuts)

    def _optimum(self, lp: MasterLp) -> Point:
        point = lp.solve(self._run.clock)
        if point is None:
            raise Infeasible
        return point


def in_conflict(run: Run, outlooks: Sequence[Outlook]) -> list[Outlook]:
    """Futures that have no first step in common. Each is left out in turn, and stays out if the rest have none."""
    left = list(outlooks)
    for outlook in outlooks:
        others = [each for each in left if each is not outlook]
        try:
            if len(others) > 1:
                Joint(run, others, None).branch(np.inf, _ANY_PLAN, TUNING.proof_nodes)
        except Infeasible:
            left = others
    return left
