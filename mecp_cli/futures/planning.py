"""Plans a scenario for all its futures."""

import math
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace

import numpy as np
from threadpoolctl import threadpool_limits

from mecp_cli.benders.problem import Infeasible
from mecp_cli.case.inputs import Case, Future, in_its_future
from mecp_cli.futures.joint import in_conflict
from mecp_cli.futures.outlook import Outlook, alike, outlooks_of
from mecp_cli.futures.search import NoPlan, StepSearch
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.tariff import EndlessRebate
from mecp_cli.plan.outcome import Branch, Hindsight, Outcome, Solution, Status
from mecp_cli.planning import reasons
from mecp_cli.planning.endurance import endurances
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.planning.finished import Finished, borrowed
from mecp_cli.planning.run import Ending, Extras, Listener, Run, cores
from mecp_cli.planning.scenario import OUTAGES_ONLY, Interrupted, plan_scenario, with_extras
from mecp_cli.planning.search.method import Rivals
from mecp_cli.planning.shortfall import as_it_stands
from mecp_cli.runners.local import Local
from mecp_cli.runners.runner import Runner
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.weeks.week import Week, whole_year, with_series_of

_FOR_TRIALS = 0.04
"""Of the time limit."""


@dataclass(frozen=True, eq=False)
class Earlier:
    """What the scenarios so far have left: their searches by name, or with futures the plans of all their branches."""

    finished: dict[str, Finished] = field(default_factory=dict)
    branches: list[Evaluation] = field(default_factory=list)


def plan_case(
    case: Case,
    jobs: int | None = 1,
    listener: Listener | None = None,
    year: Week | None = None,
    *,
    extras: Extras = OUTAGES_ONLY,
    earlier: Earlier | None = None,
    rivals: Rivals | None = None,
    runner: Runner | None = None,
) -> Outcome:
    """As `plan_scenario`, with or without futures. Their visits go to the `runner`, by default this computer."""
    earlier = earlier or Earlier()
    if not case.futures:
        return plan_scenario(case, jobs, listener, year, extras=extras, finished=earlier.finished, rivals=rivals)
    groups = alike(case.futures)
    if len(groups) == 1:
        only = replace(case.futures[0].case, name=case.name)
        hours = year and with_series_of(only, year)
        try:
            return _in_all_alike(case, plan_scenario(only, jobs, listener, hours, extras=extras))
        except Interrupted as stop:
            raise Interrupted(_in_all_alike(case, stop.outcome)) from None
    run = Run(case, jobs, listener)
    with ExitStack() as stack:
        stack.enter_context(threadpool_limits(1))
        stack.callback(run.stopped.set)
        if runner is None:
            runner = stack.enter_context(Local(_processes(len(groups), jobs)))
            runner.warm_up("mecp_cli.futures.visit")
        threads = (jobs or cores()) if isinstance(runner, Local) else 1
        planner = _Planner(run, year or whole_year(case), extras, earlier.branches)
        return planner.outcome(groups, runner, threads)


def _processes(futures: int, jobs: int | None) -> int:
    """Unless their number is given, so many that no core is idle while the last futures are visited."""
    return min(jobs, futures) if jobs else math.ceil(futures / max(futures // cores(), 1))


class _Planner:
    def __init__(self, run: Run, year: Week, extras: Extras, earlier: list[Evaluation]) -> None:
        self._run = run
        self._year = year
        self._extras = extras
        self._earlier = earlier
        self._search: StepSearch | None = None

    def outcome(self, groups: Sequence[list[Future]], runner: Runner, threads: int) -> Outcome:
        run = self._run
        try:
            self._search = StepSearch(run, outlooks_of(groups), self._year, runner, threads)
            return self._searched(self._search)
        except EndlessRebate as carrier:
            return run.outcome(Ending("no_plan", reason=reasons.endless_rebate(str(carrier))))
        except KeyboardInterrupt:
            if self._search is None or self._search.best is None:
                raise Interrupted(run.outcome(Ending("not_found", reason=reasons.STOPPED))) from None
            raise Interrupted(self._with_plan(self._search, "interrupted", Extras())) from None

    def _searched(self, search: StepSearch) -> Outcome:
        run = self._run
        ending = Ending("not_found", reason=reasons.NO_PROGRESS)
        self._borrow(search)
        try:
            with run.keeping_back(_FOR_TRIALS * self._extras.trials):
                search.run(probes_all=self._extras.trials)
        except OutOfTime:
            search.lacked_time = True
        except NoPlan as why:
            ending = Ending("no_plan", reason=str(why))
        except Infeasible:
            ending = Ending("no_plan", reason=self._conflict(search.outlooks))
        if search.best is not None and ending.status != "no_plan":
            status: Status = "solved" if search.is_proven else "time_limit" if search.lacked_time else "stalled"
            return self._with_plan(search, status, self._extras)
        if not any(len(each.investment.offers) for each in search.outlooks):
            return self._as_it_stands(search.outlooks)
        if ending.status == "not_found":
            why_not = reasons.OUT_OF_TIME if search.lacked_time else reasons.NO_PROGRESS
            ending = replace(ending, reason=" ".join([why_not, *search.failures]))
        return run.outcome(ending)

    def _borrow(self, search: StepSearch) -> None:
        """The other scenarios' plans whose schedules hold here too."""
        for outlook in search.outlooks:
            for other in borrowed(outlook.investment, self._earlier):
                if other.evaluation is not None:
                    outlook.take(other.evaluation)
        if any(each.plans for each in search.outlooks):
            self._run.begin("Taking over another scenario's plan")
            search.record()

    def _conflict(self, outlooks: Sequence[Outlook]) -> str:
        self._run.begin("Looking for the cause")
        with suppress(OutOfTime):
            outlooks = in_conflict(self._run, outlooks)
        names = {each.name for each in outlooks}
        return reasons.futures_conflict(
            self._run.case, [each.name for each in self._run.case.futures if each.name in names]
        )

    def _with_plan(self, search: StepSearch, status: Status, extras: Extras) -> Outcome:
        assert search.best is not None
        run = self._run
        own_steps = {future.name: each.own_step for each in search.outlooks for future in each.futures}
        branches = []
        for outlook in search.outlooks:
            plan = outlook.plans[search.best]
            assert outlook.own_plan is not None
            self._earlier.append(plan)
            crossed = {name: outlook.cost_after(step) for name, step in own_steps.items()}
            on_the_mean = np.nan if search.mean_step is None else outlook.scheduled_after(search.mean_step)
            own = Hindsight(outlook.own_plan, outlook.own_cost, outlook.own_bound, crossed, on_the_mean)
            branches += self._branches(outlook, plan, plan.solution(), extras, own)
        run.warnings += reasons.about_regrets(branches, run.case.settings.target_gap) * (status != "interrupted")
        return self._with(Ending(status, lower_bound=search.proven_bound), branches)

    def _as_it_stands(self, outlooks: Sequence[Outlook]) -> Outcome:
        run = self._run
        run.begin("Scheduling the plant as it stands")
        run.lift_time_limit()
        branches: list[Branch] = []
        for outlook in outlooks:
            hours = with_series_of(outlook.case, self._year)
            plan, solution, said = as_it_stands(run.aside(outlook.case), outlook.investment, hours)
            run.warnings += (in_its_future(outlook.name, each) for each in said)
            own = Hindsight(plan.plan, solution.present_cost, None)
            branches += self._branches(outlook, plan, solution, self._extras, own)
        return self._with(Ending("shortfall" if any(each.solution.flaws for each in branches) else "stalled"), branches)

    def _branches(
        self, outlook: Outlook, plan: Evaluation, solution: Solution, extras: Extras, own: Hindsight
    ) -> list[Branch]:
        """Only the likeliest future has the extras."""
        if self._run.case.likeliest in outlook.futures:
            solution = with_extras(self._run, solution, plan, extras)
            if extras.resilience:
                solution = replace(solution, endurance_h=endurances(Catalogue(plan.case, plan.plan), plan.plan))
        case = replace(plan.case, settings=outlook.case.settings, peers=None)
        return [
            Branch(each.name, each.probability, replace(case, name=each.case.name), solution, own)
            for each in outlook.futures
        ]

    def _with(self, ending: Ending, branches: Sequence[Branch]) -> Outcome:
        named = {each.future: each for each in branches}
        return replace(self._run.outcome(ending), branches=tuple(named[each.name] for each in self._run.case.futures))


def _in_all_alike(case: Case, outcome: Outcome) -> Outcome:
    """The outcome of one future, for all."""
    solution = outcome.solution
    if solution is None:
        return replace(outcome, case=case)
    cost = solution.present_cost
    own = Hindsight(solution.plan, cost, outcome.lower_bound, {each.name: cost for each in case.futures}, cost)
    branches = (
        Branch(each.name, each.probability, replace(outcome.case, name=each.case.name), solution, own)
        for each in case.futures
    )
    return replace(outcome, case=case, solution=None, branches=tuple(branches))
