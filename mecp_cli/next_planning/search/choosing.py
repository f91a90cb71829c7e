"""The plan to schedule next: proposed by the master problem, improved among neighbours, and tried on a few years."""

from dataclasses import replace

import numpy as np

from mecp_cli.benders.linear import MasterLp
from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.case.inputs import Array
from mecp_cli.invest.neighbours import best_neighbour
from mecp_cli.invest.proof import with_integer_cuts
from mecp_cli.invest.proposal import in_whole_units
from mecp_cli.invest.sparsity import Penalty, in_few_years
from mecp_cli.next_planning.search.scheduling import with_margin
from mecp_cli.next_planning.search.state import Search
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING

_MOST_STEPS = 12
"""From neighbour to neighbour, before the cuts are checked."""


class Chooser:
    """`tidiness` is the share of the target gap that a plan may cost more for being tidy."""

    def __init__(
        self, search: Search, decomposition: Decomposition, tidiness: float, least_allowed: float = 0.0
    ) -> None:
        self._search = search
        self._decomposition = decomposition
        self._investment = search.investment
        self._guided = decomposition.master.with_cuts(search.guesses)
        self.allowed = max(search.allowed(decomposition), least_allowed)
        self.penalty = Penalty.within(tidiness * self.allowed, self._investment.offers, decomposition.centre)

    def choose(self, nodes: int, known: Array | None) -> Array | None:
        """A proposal is made again while its cuts turn out to have flattered it."""
        best = known
        for _ in range(TUNING.proposals):
            units = self.propose(nodes, best)
            if units is None:
                break
            promised = self._decomposition.master.value(self._investment.point(units))
            self.try_out(units)
            best = min([units, *([] if best is None else [best])], key=self.score)
            if self.estimate(units) - promised <= TUNING.cut_error * self.allowed:
                break
        return None if best is None or self.score(best) == np.inf else self.improved(best, TUNING.least_gain)

    def propose(self, nodes: int, known: Array | None, plain: Mask | None = None) -> Array | None:
        """By the cuts as they are, or else the least plant that will do among the `plain` offers."""
        search = self._search
        investment = self._investment
        decomposition = self._decomposition
        clock = search.run.clock
        guide = self._guide()
        program = with_integer_cuts(investment, guide, guide.program, search.failures, {})
        if plain is not None:
            cost = program.cost.copy()
            cost[guide.thetas] = 0.0
            program = investment.up_to(replace(program, cost=cost), investment.offers.most * plain)
        for region in (decomposition.near_centre(program, TUNING.proposal_radius), program):
            lp = MasterLp(guide, region, decomposition.cuts_near([decomposition.centre], 2))
            point = lp.solve(clock)
            if point is not None:
                break
        else:
            return None
        if TUNING.sparsity:
            point = in_few_years(investment, lp, point, self.penalty, clock)
        known = None if known is None or self.score(known) == np.inf else known
        near = [point.x, *([] if known is None else [investment.point(known)])]
        cuts = np.unique(np.concatenate([decomposition.cuts_near(near, 2), point.binding, guide.strongest(point.x, 3)]))
        effort = replace(search.run.effort(TUNING.proposal_gap * self.allowed, nodes, 0.1), aim="guess")
        units = in_whole_units(investment, guide, program, point, cuts, self.penalty, effort, known)
        return units if units is None or plain is not None else self._descended(units, TUNING.least_gain)

    def improved(self, units: Array, gain: float) -> Array:
        """The plan, or a neighbour that is cheaper even after its own cuts."""
        for _ in range(TUNING.neighbour_rounds):
            trial = self._descended(units, gain)
            if trial is units:
                break
            self.try_out(trial)
            if self.score(trial) < self.score(units) - gain * self.allowed:
                units = trial
        return units

    def try_out(self, units: Array) -> None:
        master = self._decomposition.master
        known = len(master.cuts)
        x = self._investment.point(units)
        self._decomposition.cut_at(x, is_solved=True)
        self._search.guesses += with_margin(master.cuts[known:], master.problem.states(x))

    def estimate(self, units: Array) -> float:
        return self._decomposition.estimate(self._investment.point(units))

    def score(self, units: Array) -> float:
        """With the penalty; infinite for a plan that is known or guessed to fail."""
        is_ruled_out = units.tobytes() in self._failed() or self._guide().value(self._investment.point(units)) == np.inf
        return np.inf if is_ruled_out else self.estimate(units) + self.penalty.of_plan(self._investment.offers, units)

    def _descended(self, units: Array, gain: float) -> Array:
        self._decomposition.recombine(self._investment.point(units))
        for _ in range(_MOST_STEPS if TUNING.neighbours else 0):
            self._search.run.clock.seconds_left()
            better = best_neighbour(
                self._investment, self._guide(), units, self.penalty, gain * self.allowed, self._failed()
            )
            if better is None:
                break
            if self._decomposition.recombine(self._investment.point(better)) < gain * self.allowed:
                units = better
        return units

    def _guide(self) -> Master:
        """The master with the guesses."""
        master = self._decomposition.master
        guesses = self._search.guesses
        if len(self._guided.cuts) != len(master.cuts) + len(guesses):
            self._guided = master.with_cuts(guesses)
        return self._guided

    def _failed(self) -> set[bytes]:
        return {cut.units.tobytes() for cut in self._search.failures}
