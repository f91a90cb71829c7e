"""Round after round, each with more effort than the last: size, choose, schedule, prove."""

from collections.abc import Iterator

import numpy as np

from mecp_cli.benders.loop import Decomposition, Pace
from mecp_cli.case.inputs import Array
from mecp_cli.invest.neighbours import local_optimum
from mecp_cli.planning.search.choosing import Chooser
from mecp_cli.planning.search.proving import Cutoff, Prover
from mecp_cli.planning.search.scheduling import lift_failures, polish, schedule
from mecp_cli.planning.search.state import Search
from mecp_cli.solvers.milp import Answer
from mecp_cli.tuning import TUNING, by_round


class Rounds:
    def __init__(self, search: Search, decomposition: Decomposition, lead: Array | None = None) -> None:
        self._search = search
        self._decomposition = decomposition
        self._prover = Prover(search, decomposition)
        self._number = 0
        self._lead = lead
        """A plan to start from, or one that the proof has come across."""
        self._nodes = 0
        """For the proof, as far as they have been of use."""
        self._settled = np.empty(0)
        """The last plan whose neighbours were tried in this round."""
        self._cost_before = np.inf
        """Of the best plan, when this round began."""
        self._schedules = True

    def run(self, most: int) -> None:
        """Until the plan is proven, or rounds at full effort neither narrow the gap nor rule out a plan."""
        search = self._search
        gaps: list[float] = []
        while (self._number < most or search.best is None) and not search.is_proven:
            ruled_out = len(search.integer_cuts)
            self._cost_before = search.cost
            self._settled = np.empty(0)
            self._prover.small_unit = by_round(TUNING.small_unit, self._number)
            for step in (self._size, self._choose, self.try_neighbours, self._prove):
                if not search.is_proven:
                    step()
            self._number += 1
            gaps = [*(gaps if len(search.integer_cuts) == ruled_out else []), search.enough - search.bound]
            if len(gaps) > TUNING.patience and not gaps[-1] < TUNING.least_progress * gaps[-1 - TUNING.patience]:
                break

    def find(self, most: int) -> None:
        """Without the proof: one round, or up to `most` until there is a plan."""
        while self._number < most and not (self._number and self._search.best):
            for step in (self._size, self._choose, self.try_neighbours):
                if not self._search.is_proven:
                    step()
            self._number += 1

    def proposal(self) -> Array | None:
        """The plan that the first round would schedule."""
        self._size()
        return Chooser(self._search, self._decomposition, 0).choose(self._search.units, TUNING.proposal_nodes)

    def bound(self, effort: int) -> None:
        """Only the proof, without schedules. Its `effort` is like the number of a round."""
        self._number = effort
        self._prover.small_unit = by_round(TUNING.small_unit, effort)
        self._schedules = False
        self._size()
        self._prove()

    def try_neighbours(self) -> None:
        """Until no neighbour of the best plan is cheaper by more than tidiness is worth."""
        search = self._search
        while TUNING.neighbours and (units := search.units) is not None and not np.array_equal(units, self._settled):
            self._settled = units
            search.run.begin("Trying the plan's neighbours")
            better = Chooser(search, self._decomposition, self._number).best_neighbour(units)
            if better is not None and better.tobytes() not in search.scheduled:
                schedule(search, better)

    @property
    def _cutoff(self) -> Cutoff:
        return Cutoff(self._search.units, self._search.enough)

    def _size(self, paces: tuple[tuple[float, int, float], ...] = TUNING.year_paces) -> None:
        search = self._search
        search.run.begin("Sizing the plant")
        radius, rounds, share = by_round(paces, self._number)
        gap = max(search.target_gap, 1e-6) if self._number else max(search.target_gap, TUNING.first_gap)
        for bound in self._descent(Pace(radius, rounds, share * gap)):
            search.raise_bound(bound)
            if search.is_proven or (not self._number and search.run.seconds_left < 2.0 * search.run.seconds):
                break
        search.record()

    def _descent(self, pace: Pace) -> Iterator[float]:
        """The first round goes on while its centre is far from the bound, since plans are chosen near the centre."""
        decomposition = self._decomposition
        for _ in range(1 if self._number else TUNING.first_descents):
            yield from decomposition.descend(pace, self._search.run.clock)
            cost = decomposition.estimate(decomposition.centre)
            if cost - self._search.bound <= TUNING.far_gap * abs(cost):
                return

    def _choose(self) -> None:
        """A plan is scheduled if it promises to be cheaper although its on/off decisions will cost something too."""
        search = self._search
        for margin in TUNING.repair_margins:
            search.run.begin("Choosing whole units")
            chooser = Chooser(search, self._decomposition, self._number, margin)
            known = min(
                (each for each in (search.units, self._lead) if each is not None), key=chooser.score, default=None
            )
            units = chooser.choose(known, TUNING.proposal_nodes * 2**self._number)
            if units is None:
                continue
            if units.tobytes() in search.scheduled:
                return
            loss = 0.0 if search.best is None else float(search.best.losses.sum())
            if chooser.estimate(units) + loss / 2 > search.cost - TUNING.least_gain * chooser.allowed:
                return
            if schedule(search, units).works:
                return

    def _prove(self) -> None:
        search = self._search
        decomposition = self._decomposition
        relaxed = decomposition.optimum(search.run.clock).value
        search.raise_bound(relaxed)
        if search.is_proven:
            return
        if decomposition.estimate(decomposition.centre) - relaxed > TUNING.unproven * (search.enough - relaxed):
            self._size(TUNING.year_paces[1:])
        search.run.begin("Proving the bound")
        before = search.bound
        if search.best is not None and TUNING.hull_cuts:
            self._prover.year_by_year(explore=self._number > 0)
        nodes = max(self._nodes, TUNING.proof_nodes * 2 ** min(self._number, 12))
        for _ in range(TUNING.enumerated * (1 + self._number)):
            if search.is_proven:
                break
            lacking = search.enough - search.bound
            is_new = self._schedules and search.cost < self._cost_before
            answer = self._prover.branch(self._cutoff, nodes, until_refuted=is_new)
            if not self._rules_out(answer):
                if not search.enough - search.bound < TUNING.nearly_proven * lacking:
                    break
                nodes = self._nodes = TUNING.more_nodes * nodes
        if search.bound > before:
            search.record()

    def _is_flattered(self, answer: Answer) -> bool:
        """Add the cuts at this answer. True if they showed it to cost much more."""
        if answer.x is None or answer.cost >= self._search.enough:
            return False
        decomposition = self._decomposition
        value = decomposition.master.value(answer.x)
        decomposition.cut_at(answer.x)
        return decomposition.estimate(answer.x) - value > TUNING.cut_error * self._search.allowed(decomposition)

    def _cut_around(self, units: Array) -> None:
        """Plans near a flattered one are flattered too. To find them as neighbours is quicker than by branching."""
        search = self._search
        decomposition = self._decomposition
        accuracy = TUNING.cut_error * search.allowed(decomposition)
        for _ in range(TUNING.trials if search.best else 0):
            units = local_optimum(search.investment, search.master, units)
            x = search.investment.point(units)
            if search.master.value(x) >= search.enough:
                return
            decomposition.cut_at(x, accuracy, search.enough)
            if search.master.value(x) < search.enough:
                self._lead = units
                return

    def _rules_out(self, answer: Answer) -> bool:
        """Where the master's very optimum holds the bound down, find out what that plan really costs."""
        search = self._search
        if answer.x is None or search.is_proven:
            return False
        chosen = answer.x[: len(search.investment.choices)]
        units = chosen.round() + 0.0
        is_whole = np.allclose(chosen, units, 0.0, 1e-4)
        allowed = search.allowed(self._decomposition)
        is_optimum = search.best is None or answer.cost - answer.bound <= 2 * TUNING.proposal_gap * allowed
        if self._is_flattered(answer):
            if is_whole:
                self._cut_around(units)
            return is_optimum
        if not is_whole or not self._schedules:
            return False
        self._lead = units
        if not is_optimum or search.scheduled.get(units.tobytes(), 0) > len(TUNING.milp_hours):
            return False
        if schedule(search, units).is_hopeless:
            lift_failures(search, units)
        elif not search.is_proven:
            polish(search, units)
        search.run.begin("Proving the bound")
        return True
