"""Planning a community in parts: round after round, with sharing between them by prices or by quotas."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Case
from mecp_cli.case.members import has_joint_limits, restricted
from mecp_cli.community.assembly import Part, assembled, with_control
from mecp_cli.community.coupling import Weights, weights_at, with_prices, with_quotas
from mecp_cli.community.parts import links_between, parts_of
from mecp_cli.plan.outcome import Outcome, Solution, Status, allowed_gap
from mecp_cli.planning import reasons
from mecp_cli.planning.run import Ending, Extras, Listener, Progress, Run, cores
from mecp_cli.planning.scenario import Interrupted, plan_scenario
from mecp_cli.runners.workers import Workers, wait_for
from mecp_cli.solvers.bounds import checked_bound
from mecp_cli.solvers.clock import OutOfTime

_OF_THE_GAP = 0.7
"""What the parts may leave open. The rest is for sharing."""
_FOR_A_ROUND = 0.8
"""Of the time that is left."""
_MUCH_MORE = 1.5
_MOST_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class _Round:
    parts: list[Part]
    whole: Solution
    lacked_time: bool

    @property
    def overpaid(self) -> float:
        """What the parts were paid beyond the true Incentive."""
        return self.whole.present_cost - sum(solution.present_cost for _, solution in self.parts)


def plan_in_parts(case: Case, jobs: int | None, listener: Listener | None) -> Outcome | None:
    """None where the community is small, or where a part has no plan without the others."""
    parts = parts_of(case)
    if len(parts) < 2 or case.settings.method == "paper":
        return None
    with Workers(min(jobs or cores(), len(parts))) as workers:
        rounds = _Rounds(Run(case, 1, listener), parts, workers)
        try:
            status = rounds.run()
        except KeyboardInterrupt:
            workers.stop()
            raise Interrupted(rounds.outcome("interrupted")) from None
    return rounds.outcome(status) if rounds.best else None


class _Rounds:
    def __init__(self, run: Run, parts: Sequence[frozenset[str]], workers: Workers) -> None:
        self._run = run
        self._case = run.case
        self._parts = parts
        self._workers = workers
        self._left_out = links_between(run.case, parts)
        self._has_bound = not self._left_out and not has_joint_limits(run.case)
        self._bound = -np.inf
        self.best: _Round | None = None

    def run(self) -> Status:
        """The first prices pay for all sales. Quotas follow, in turn with other prices where those give a bound."""
        run = self._run
        found = self._plan([restricted(self._case, sites) for sites in self._parts], _until_the_first_plan)
        seen: list[Weights] = []
        for number in range(_MOST_ROUNDS):
            if found is None:
                break
            began = run.seconds
            before = self._cost
            is_priced = number == 0 or (self._has_bound and number % 2 == 0)
            cases = self._priced(seen) if is_priced else with_quotas(self._case, self._parts, found.whole)
            found = self._plan(cases, gives_bound=is_priced)
            if found is None:
                break
            allowed = allowed_gap(self._case.settings.target_gap, self._cost)
            if self._has_bound and self._cost - self._bound <= allowed:
                return "solved"
            to_gain = found.overpaid if is_priced else before - self._cost
            are_prices_next = self._has_bound and not is_priced
            if to_gain <= (1.0 - _OF_THE_GAP) * allowed and not are_prices_next:
                return "time_limit" if found.lacked_time else "stalled"
            if run.seconds_left < run.seconds - began:
                return "time_limit"
            if number and self._has_bound:
                seen.append(weights_at(self._case, found.whole))
        return "stalled"

    def outcome(self, status: Status) -> Outcome:
        run = self._run
        if self.best is None:
            return run.outcome(Ending("not_found", reason=reasons.STOPPED))
        solution = self.best.whole
        if status != "interrupted":
            run.begin("Running an ordinary controller")
            solution = with_control(self._case, solution, self.best.parts)
        names = tuple(link.name for link in self._left_out)
        if not self._has_bound:
            run.warnings.append(reasons.in_parts(len(self._parts), names, has_joint_limits(self._case)))
        return run.outcome(Ending(status, replace(solution, untried_links=names), self._proven))

    @property
    def _cost(self) -> float:
        return self.best.whole.present_cost if self.best else np.inf

    @property
    def _proven(self) -> float | None:
        is_known = self._has_bound and self._bound > -np.inf
        return checked_bound(self._bound, self._cost, abs(self._cost)) if is_known else None

    def _priced(self, seen: Sequence[Weights]) -> list[Case]:
        weights = {
            name: np.mean([each[name] for each in seen] or [np.ones(HOURS_A_YEAR)], axis=0)
            for name in (sharing.name for sharing in self._case.sharings)
        }
        return [with_prices(self._case, sites, weights) for sites in self._parts]

    def _plan(
        self, cases: Sequence[Case], listener: Listener | None = None, *, gives_bound: bool = False
    ) -> _Round | None:
        run = self._run
        outcomes = self._outcomes(cases, listener)
        outcomes = outcomes if listener else self._with_spare_time(outcomes)
        parts = [(each.case, each.solution) for each in outcomes if each.solution and each.working_cost is not None]
        if len(parts) < len(cases):
            return None
        found = _Round(parts, assembled(self._case, parts), any(each.status == "time_limit" for each in outcomes))
        if gives_bound:
            bounds = (-np.inf if each.lower_bound is None else each.lower_bound for each in outcomes)
            self._bound = max(self._bound, sum(bounds))
        if found.whole.present_cost < self._cost:
            self.best = found
        run.record(found.whole.present_cost, self._cost, self._proven)
        return found

    def _with_spare_time(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Parts that lacked time are planned again, if the others have left much more."""
        late = [each for each in outcomes if each.status in ("time_limit", "not_found")]
        if not late or self._core_seconds(len(late)) < _MUCH_MORE * late[0].case.settings.time_limit_s:
            return outcomes
        again = dict(zip(late, self._outcomes([each.case for each in late], None), strict=True))
        return [min(again.get(each, each), each, key=_working_cost) for each in outcomes]

    def _core_seconds(self, parts: int) -> float:
        return max(_FOR_A_ROUND * self._run.seconds_left * self._workers.jobs / parts, 1e-3)

    def _outcomes(self, cases: Sequence[Case], listener: Listener | None) -> list[Outcome]:
        self._run.begin(f"Planning the community in {len(self._parts)} parts")
        threads = math.ceil(self._workers.jobs / len(cases))
        seconds = self._core_seconds(len(cases)) / threads
        gap = self._case.settings.target_gap * (_OF_THE_GAP if self._has_bound and self._case.sharings else 1.0)
        cases = [each.with_settings(time_limit_s=seconds, target_gap=gap) for each in cases]
        if self._workers.jobs == 1:
            return [_planned(each, threads, listener) for each in cases]
        largest_first = sorted(cases, key=lambda each: -len(each.variants))
        futures = {each: self._workers.submit(_planned, each, threads, listener) for each in largest_first}
        wait_for(futures.values())
        return [futures[each].result() for each in cases]


def _until_the_first_plan(progress: Progress) -> None:
    if progress.finished and progress.best_cost is not None:
        raise OutOfTime


def _working_cost(outcome: Outcome) -> float:
    return np.inf if outcome.working_cost is None else outcome.working_cost


def _planned(part: Case, threads: int, listener: Listener | None) -> Outcome:
    try:
        return plan_scenario(part, threads, listener, extras=Extras())
    except Interrupted:
        raise KeyboardInterrupt from None
