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
_SMALL_STEPS = 4.0
"""So many may make up a gain that is worth a trial."""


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
        self.penalty = Penalty.within(
            tidiness * self.allowed, self._investment.offers, decomposition.centre, search.surcharges
        )

    def choose(self, known: Array | None, nodes: int | None) -> Array | None:
        """Try one plan after another, while one promises to save enough. Without `nodes` they are all neighbours."""
        best = None if known is None or self.score(known) == np.inf else known
        latest = best
        proposals = 0
        loss = TUNING.small_loss * self.allowed
        for trial in range(TUNING.trials):
            is_good = best is not None and self.estimate(best) + loss < self._search.bound + self.allowed
            gain = TUNING.last_gain if is_good or nodes is None else TUNING.least_gain
            to_beat = np.inf if best is None else self.score(best) - gain * self.allowed
            starts = {each.tobytes(): each for each in (best, latest) if each is not None}
            candidates = [self._descended(each, gain) for each in starts.values()]
            is_stuck = min(map(self._promise, candidates), default=np.inf) >= to_beat
            if (
                nodes is not None
                and ((is_stuck and not is_good) or not trial)
                and proposals < TUNING.proposals + 3 * (best is None)
            ):
                proposals += 1
                proposal = self.propose(nodes, best)
                candidates += [] if proposal is None else [self._descended(proposal, gain)]
            latest = min(candidates, key=self._promise, default=None)
            if latest is None or self._promise(latest) >= to_beat:
                break
            self.try_out(latest, to_beat)
            best = min([latest, *([] if best is None else [best])], key=self.score)
        if best is not None and best is not known:
            self._check_risks(best)
        return None if best is None or self.score(best) == np.inf else best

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
        return in_whole_units(investment, guide, program, point, cuts, self.penalty, effort, known)

    def try_out(self, units: Array, to_beat: float = np.inf) -> None:
        master = self._decomposition.master
        known = len(master.cuts)
        x = self._investment.point(units)
        target = to_beat - self.penalty.of_plan(self._investment.offers, units)
        self._decomposition.cut_at(x, TUNING.cut_error * self.allowed, target)
        self._search.guesses += with_margin(master.cuts[known:], master.problem.states(x))

    def estimate(self, units: Array) -> float:
        return self._decomposition.estimate(self._investment.point(units))

    def score(self, units: Array) -> float:
        """With the penalty; infinite for a plan that is known or guessed to fail."""
        is_ruled_out = units.tobytes() in self._failed() or self._guide().value(self._investment.point(units)) == np.inf
        return np.inf if is_ruled_out else self.estimate(units) + self.penalty.of_plan(self._investment.offers, units)

    def least_score(self, units: Array) -> float:
        """If the cuts are not in error."""
        return self.score(units) - self._decomposition.error(self._investment.point(units))

    def _check_risks(self, units: Array) -> None:
        """Solve the years in which the plan comes close to failing. That is quicker than to find out by schedules."""
        master = self._decomposition.master
        oracle = self._search.oracle
        x = self._investment.point(units)
        states = master.problem.states(x)
        while master.value(x) < np.inf and (years := oracle.at_risk(states)):
            cuts = oracle.cuts_for(states, years)
            master.add(cuts)
            self._search.guesses += with_margin(cuts, states)

    def _promise(self, units: Array) -> float:
        """The score, if only a part of the cuts' likely error comes true."""
        return self.score(units) - (1.0 - TUNING.caution) * self._decomposition.error(self._investment.point(units))

    def _descended(self, units: Array, gain: float) -> Array:
        """From neighbour to better neighbour. A plan that fails is first mended."""
        least = gain * self.allowed / _SMALL_STEPS
        self._decomposition.recombine(self._investment.point(units))
        for _ in range(_MOST_STEPS if TUNING.neighbours else 0):
            self._search.run.clock.seconds_left()
            better = best_neighbour(self._investment, self._guide(), units, self.penalty, least, self._doubt)
            if better is None:
                break
            if self._decomposition.recombine(self._investment.point(better)) < least or self._promise(
                better
            ) < self._promise(units):
                units = better
        return units

    def _doubt(self, units: Array) -> float:
        if units.tobytes() in self._failed():
            return np.inf
        return TUNING.caution * self._decomposition.error(self._investment.point(units))

    def _guide(self) -> Master:
        """The master with the guesses."""
        master = self._decomposition.master
        guesses = self._search.guesses
        if len(self._guided.cuts) != len(master.cuts) + len(guesses):
            self._guided = master.with_cuts(guesses)
        return self._guided

    def _failed(self) -> set[bytes]:
        return {cut.units.tobytes() for cut in self._search.failures}
