"""The plan to schedule next: proposed by the master problem, improved among neighbours, and tried on a few years."""

from dataclasses import replace

import numpy as np

from mecp_cli.benders.linear import MasterLp
from mecp_cli.benders.loop import Decomposition
from mecp_cli.benders.master import Master
from mecp_cli.case.inputs import Array
from mecp_cli.invest.neighbours import MOST_STEPS, best_neighbour
from mecp_cli.invest.proof import with_integer_cuts
from mecp_cli.invest.proposal import in_whole_units
from mecp_cli.invest.sparsity import Penalty, in_few_years
from mecp_cli.planning.search.scheduling import harder, with_margin
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.program import Mask
from mecp_cli.tuning import TUNING, by_round

_SMALL_STEPS = 4.0
"""So many may make up a gain that is worth a trial."""


class Chooser:
    """For the search's round `number`. Later ones try longer, and care less for tidiness.

    Plans keep clear of all known feasibility cuts by the `margin`.
    """

    def __init__(
        self, search: Search, decomposition: Decomposition, number: int, margin: float = 0.0, least_allowed: float = 0.0
    ) -> None:
        self._search = search
        self._decomposition = decomposition
        self._investment = search.investment
        self._most_years = search.oracle.years_solved + TUNING.trial_years * (1 + number)
        self._easy_bound = 0.0 if number else TUNING.easy_bound
        limits = [cut for cut in dict.fromkeys(search.master.cuts + decomposition.master.cuts) if cut.is_feasibility]
        self._limits = harder(limits, margin) if margin or decomposition.master is not search.master else []
        self._guided = decomposition.master.with_cuts(search.guesses + self._limits)
        self.allowed = max(search.allowed(decomposition), least_allowed)
        tidiness = by_round(TUNING.tidiness, number) * min(1.0, TUNING.first_gap / max(search.target_gap, 1e-9))
        offers = self._investment.offers
        self.penalty = Penalty.within(tidiness * self.allowed, offers, decomposition.centre)

    def choose(self, known: Array | None, nodes: int) -> Array | None:
        """The best of a few proposals, each improved among its neighbours. The first lies near the centre."""
        best = None if known is None or self.score(known) == np.inf else known
        for radius in TUNING.proposal_radii:
            proposal = self._tried_proposal(nodes, best, radius)
            if proposal is not None:
                best = self._improved(proposal, self._better(best, proposal), TUNING.least_gain)
            if best is not None and (self._is_good_enough(best) or self._is_spent):
                break
        return best if best is None or best is known else self._checked(best)

    def best_neighbour(self, units: Array) -> Array | None:
        """Over a few steps; None if there is no better one."""
        best = self._improved(units, units, TUNING.last_gain if self._easy_bound else TUNING.least_gain)
        return None if best is units or self._fails(best) else best

    def propose(self, nodes: int, known: Array | None, radius: float, plain: Mask | None = None) -> Array | None:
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
            program = investment.up_to(
                investment.connected(replace(program, cost=cost)), investment.offers.most * plain
            )
        for region in (decomposition.near_centre(program, radius), program):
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
        return in_whole_units(investment, guide, region, point, cuts, self.penalty, effort, known)

    def try_out(self, units: Array, to_beat: float = np.inf) -> None:
        master = self._decomposition.master
        known = len(master.cuts)
        x = self._investment.point(units)
        target = to_beat - self.penalty.of_plan(self._investment.choices, units)
        self._decomposition.cut_at(x, TUNING.cut_error * self.allowed, target)
        self._search.guesses += with_margin(master.cuts[known:], master.problem.states(x))
        if master is self._search.master:
            self._search.raise_bound(self._decomposition.optimum(self._search.run.clock).value)

    def estimate(self, units: Array) -> float:
        return self._decomposition.estimate(self._investment.point(units)) + self._investment.unseen_cost(units)

    def score(self, units: Array) -> float:
        """With the penalty; infinite for a plan that is known or guessed to fail."""
        is_ruled_out = units.tobytes() in self._failed() or self._guide().value(self._investment.point(units)) == np.inf
        return np.inf if is_ruled_out else self.estimate(units) + self.penalty.of_plan(self._investment.choices, units)

    def least_score(self, units: Array) -> float:
        """If the cuts are not in error."""
        return self.score(units) - self._decomposition.error(self._investment.point(units))

    @property
    def _is_spent(self) -> bool:
        return self._search.oracle.years_solved >= self._most_years

    def _tried_proposal(self, nodes: int, known: Array | None, radius: float) -> Array | None:
        """One that fails is mended by a neighbour, or made again if that is dear. None if `known` is better."""
        to_beat = np.inf if known is None else self.score(known) - TUNING.least_gain * self.allowed
        units = None
        promised = np.inf
        for _ in range(TUNING.trials):
            units = None if units is None else self._descended(units, TUNING.least_gain)
            if units is None or self.score(units) > promised + TUNING.dear_mending * self.allowed:
                units = self.propose(nodes, known, radius)
                if units is None:
                    return None
                promised = self.score(units)
                better = self._descended(units, TUNING.least_gain)
                units = units if known is not None and np.array_equal(better, known) else better
                if self.least_score(units) >= to_beat:
                    return None
            self.try_out(units, to_beat)
            if self.score(units) < np.inf:
                return units
        return None

    def _improved(self, latest: Array, best: Array, gain: float) -> Array:
        """Neighbours of the `latest` and the `best` plan are tried, while one promises to save `gain`."""
        misses = 0
        for _ in range(TUNING.trials):
            if self._is_spent:
                break
            gain = TUNING.last_gain if self._is_good_enough(best) else gain
            starts = {each.tobytes(): each for each in (best, latest)}
            latest = min((self._descended(each, gain) for each in starts.values()), key=self._promise)
            bought = self._investment.choices.bought
            buys_less = np.all(latest <= best) and np.any(latest[bought] < best[bought])
            to_beat = self.score(best) - (0.0 if buys_less else gain * self.allowed)
            if (self.least_score(latest) if buys_less else self._promise(latest)) >= to_beat:
                break
            self.try_out(latest, to_beat)
            misses = 0 if self.score(latest) < to_beat else misses + 1
            best = self._better(best, latest)
            if misses >= (1 if self._is_good_enough(best) else TUNING.misses):
                break
        return best

    def _better(self, known: Array | None, units: Array) -> Array:
        return units if known is None or self.score(units) < self.score(known) else known

    def _is_good_enough(self, units: Array) -> bool:
        """For the bound that is in sight, unless its on/off decisions cost much."""
        if self._search.is_proven:
            return True
        in_sight = self._search.bound + self._easy_bound * self.allowed
        return self.estimate(units) < in_sight + (1.0 - TUNING.small_loss) * self.allowed

    def _checked(self, units: Array) -> Array | None:
        """The plan, or else a neighbour that mends it."""
        for _ in range(TUNING.trials):
            if not self._fails(units):
                return units
            units = self._descended(units, TUNING.least_gain)
        return None

    def _fails(self, units: Array) -> bool:
        """Solve the years in which the plan comes close to failing. That is quicker than to find out by schedules."""
        master = self._decomposition.master
        oracle = self._search.oracle
        x = self._investment.point(units)
        states = master.problem.states(x)
        while master.value(x) < np.inf and (years := oracle.at_risk(states)):
            cuts = oracle.cuts_for(states, years)
            master.add(cuts)
            self._search.guesses += with_margin(cuts, states)
        return self.score(units) == np.inf

    def _promise(self, units: Array) -> float:
        """The score, if only a part of the cuts' likely error comes true."""
        return self.score(units) - (1.0 - TUNING.caution) * self._decomposition.error(self._investment.point(units))

    def _descended(self, units: Array, gain: float) -> Array:
        """From neighbour to better neighbour. A plan that fails is first mended."""
        least = gain * self.allowed / _SMALL_STEPS
        self._decomposition.cut_quickly(self._investment.point(units))
        for _ in range(MOST_STEPS if TUNING.neighbours else 0):
            self._search.run.clock.seconds_left()
            better = best_neighbour(self._investment, self._guide(), units, self.penalty, least, self._doubt)
            if better is None:
                break
            holds = self._decomposition.cut_quickly(self._investment.point(better)) < least
            if holds or self._promise(better) < self._promise(units):
                units = better
        return units

    def _doubt(self, units: Array) -> float:
        if units.tobytes() in self._failed():
            return np.inf
        return TUNING.caution * self._decomposition.error(self._investment.point(units))

    def _guide(self) -> Master:
        """The master with the guesses."""
        master = self._decomposition.master
        guesses = self._search.guesses + self._limits
        if len(self._guided.cuts) != len(master.cuts) + len(guesses):
            self._guided = master.with_cuts(guesses)
        return self._guided

    def _failed(self) -> set[bytes]:
        return {cut.units.tobytes() for cut in self._search.failures}
