"""Each member's own plan, made beside the community's."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from types import TracebackType
from typing import Self

from mecp_cli.case.inputs import Case
from mecp_cli.case.members import alone, depends_on_others
from mecp_cli.futures.planning import plan_case
from mecp_cli.plan.outcome import Outcome, OwnPlan
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.run import Extras, Listener, Progress, cores
from mecp_cli.planning.search.method import Rivals
from mecp_cli.results.audit import audit
from mecp_cli.runners.runner import Ran, Runner
from mecp_cli.runners.workers import Workers, wait_for

_ON_ONE_CORE = 0.3
"""The members' share of the time limit, where they cannot be planned at the same time as the community."""


class OwnPlans:
    """They start on the `cluster`, or else on all cores but one. This process takes over those that are left.

    `case` is the community's, with the time that is its own.
    """

    def __init__(self, case: Case, jobs: int | None, listener: Listener | None, cluster: Runner | None) -> None:
        self._listener = listener
        self._cluster = cluster
        members = [each for each in case.members if depends_on_others(case, each)]
        spare = min(cluster.width if cluster else (jobs or cores()) - 1, len(members))
        self._workers = Workers(spare) if spare and not cluster else None
        self._sent: Future[list[Ran[Case, OwnPlan]]] | None = None
        limit_s = case.settings.time_limit_s
        for_all_s = limit_s * (spare or _ON_ONE_CORE)
        self._cases = {each: alone(case, each).with_settings(time_limit_s=for_all_s / len(members)) for each in members}
        self.case = case.with_settings(time_limit_s=(1.0 - _ON_ONE_CORE) * limit_s) if members and not spare else case
        self._running: dict[str, Future[OwnPlan]] = {}
        self._done: dict[str, OwnPlan] = {}

    def __enter__(self) -> Self:
        if self._cluster is not None:
            sender = ThreadPoolExecutor(1)
            self._sent = sender.submit(list, self._cluster.run(own_plan, list(self._cases.values())))
            sender.shutdown(wait=False)
        if self._workers is not None:
            with suppress(OSError, RuntimeError, MemoryError):
                for member, case in self._cases.items():
                    self._running[member] = self._workers.submit(own_plan, case)
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._workers is not None:
            self._workers.stop()

    @property
    def rivals(self) -> Rivals | None:
        return self._together if len(self._cases) == len(self.case.members) > 0 else None

    def _together(self, to_beat: float) -> list[Plan]:
        """All own plans as one, if they are cheaper."""
        own = list(self._all().values())
        plans = [each.plan for each in own if each.plan is not None]
        if len(plans) < len(own) or sum(each.cost or 0.0 for each in own) >= to_beat:
            return []
        lines = tuple(line for plan in plans for line in plan)
        ends = tuple(each for plan in plans for each in plan.connections if not self.case.carrier(each.carrier).behind)
        return [Plan(lines, ends).in_case(self.case)]

    def added_to(self, outcome: Outcome) -> Outcome:
        """A community that falls short has nothing to hold against them."""
        if not self._cases or outcome.working_cost is None:
            return outcome
        own = self._all()
        warnings = reasons.about_own_plans(own, outcome.case.settings.target_gap)
        return replace(outcome, alone=own, warnings=(*outcome.warnings, *warnings))

    def _all(self) -> dict[str, OwnPlan]:
        """The last first, since the other processes begin with the first."""
        for member in reversed([each for each in self._cases if each not in self._done]):
            if self._listener is not None:
                self._listener(Progress(self.case.name, step=f"Planning {member} alone"))
            self._done[member] = self._from_a_worker(member) or own_plan(self._cases[member])
        return {member: self._done[member] for member in self._cases}

    def _from_a_worker(self, member: str) -> OwnPlan | None:
        """None if it has not begun, or its process has died."""
        if self._sent is not None:
            wait_for([self._sent])
            return next(each.result for each in self._sent.result() if each.task is self._cases[member])
        future = self._running.get(member)
        if future is None or future.cancel():
            return None
        wait_for([future])
        return None if future.exception() else future.result()


def own_plan(case: Case) -> OwnPlan:
    """Audited, and without its schedules."""
    outcome = plan_case(case, extras=Extras())
    audit(outcome)
    if outcome.working_cost is None:
        return OwnPlan(None, None, None, outcome.reason or " ".join(outcome.warnings))
    by_future = {each.future: each.solution.present_cost for each in outcome.branches}
    bound = None if outcome.lower_bound is None else outcome.lower_bound + outcome.present_cost - outcome.objective
    return OwnPlan(outcome.solution.plan if outcome.solution else None, outcome.working_cost, bound, None, by_future)
