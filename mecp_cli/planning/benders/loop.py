"""The default method: Benders decomposition on every hour of every year."""

from contextlib import suppress
from copy import copy
from functools import partial
from itertools import count, islice
from math import isfinite

from mecp_cli.investment.purchases import Purchases
from mecp_cli.investment.slots import Slots
from mecp_cli.plan.outcome import Status
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.benders import bounding, candidates, handover, resilience, steps
from mecp_cli.planning.benders.proof import has_few_offers
from mecp_cli.planning.benders.search import Search
from mecp_cli.planning.benders.tuning import TUNING
from mecp_cli.planning.decomposition import Decomposition, NoPlan
from mecp_cli.planning.diagnosis import diagnose
from mecp_cli.planning.run import Ending, Run
from mecp_cli.planning.scheduling import Evaluation
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.weeks.week import Week

_PASS: list[tuple[str, steps.Step]] = [
    ("Sizing the plant", steps.size),
    ("Choosing whole units", candidates.choose),
    ("Gathering purchases", candidates.gather),
    ("Scheduling a plan", steps.schedule),
    ("Proving the bound", bounding.prove),
    ("Improving the schedules", steps.polish),
    ("Proving the bound", bounding.prove_at_length),
]


class Benders:
    def __init__(self, run: Run, year: Week, start: Plan | None = None, *, keep: bool = False) -> None:
        """`start` is a plan for a similar case; with `keep` it is the first to be scheduled."""
        purchases, self._run = Purchases(run.case), run
        self.decomposition = Decomposition(run, year, purchases, Slots(run.case))
        self._search = Search(purchases.units(start or ()))
        inherits = keep and start is not None
        self._opening: tuple[str, steps.Step]
        self._opening = ("Costing the base plan", steps.inherit) if inherits else ("Sketching", steps.sketch)

    def go_on_from(self, narrower: handover.Finished) -> None:
        self._opening = f"Taking over the plan of {narrower.best.case.name}", partial(handover.take_over, narrower)

    def finished(self) -> handover.Finished:
        return handover.Finished.of(self.decomposition, self._search)

    def solve(self) -> Ending:
        try:
            return self.ending(self._iterate())
        except OutOfTime:
            return self.ending("time_limit")
        except steps.Unbounded as unbounded:
            return Ending("no_plan", reason=reasons.unbounded(self._run.case, str(unbounded)))
        except NoPlan:
            reason, failed = diagnose(self._run, self.decomposition), self._search.failed
            return Ending("no_plan", reason=reason or (reasons.unrunnable(failed) if failed else reasons.CONFLICT))

    def _iterate(self, passes: int | None = None) -> Status:
        """Pass after pass, each with more effort than the last."""
        idle = 0
        for effort in islice(count(), passes):
            before = self._search
            for name, step in _PASS if effort else [self._opening, *_PASS]:
                self._take(name, step, effort)
                if self._search.is_proven:
                    return "solved"
            idle = 0 if self._search.has_moved_from(before) else idle + 1
            if idle >= TUNING.patience:
                break
        return "stalled"

    def _take(self, name: str, step: steps.Step, effort: int) -> None:
        """A step yields as it goes, so that nothing is lost when time runs out."""
        self._run.begin(name)
        before = self._search
        for search in step(self.decomposition, before, effort):
            self._search, self._run.has_plan = search, search.best is not None
            self._run.show(search.cost if search.best else None, search.proven_bound)
            if search.is_proven:
                break
        if (search := self._search).bound > before.bound or search.latest is not before.latest:
            tried = search.latest if search.latest is not before.latest else None
            best = search.cost if search.best else None
            self._run.record(tried.cost if tried and tried.works else None, best, search.proven_bound)

    def resilience_cost(self) -> tuple[float, float] | None:
        """What the best plan costs more than one without the outages, and the wider of their gaps, in money.

        A long catalogue gets one pass for that, as its proof can take as long again. None if it gets no bound in time.
        """
        plain, case = copy(self), resilience.without_outages(self._run.case, self._search)
        plain._run, plain._search = self._run.aside(case), resilience.resumed(case, self._search)
        plain.decomposition = self.decomposition.without_outages(plain._run)
        plain._opening = "Costing the outages", resilience.trim
        try:
            with suppress(OutOfTime):
                plain._iterate(None if has_few_offers(self.decomposition) else 1)
        except (NoPlan, steps.Unbounded):
            return None
        margin = max(0.0, *(search.cost - search.bound for search in (self._search, plain._search)))
        return (self._search.cost - plain._search.cost, margin) if isfinite(margin) else None

    def schedule(self, plan: Plan) -> Evaluation:
        return self.decomposition.schedule(plan)

    def ending(self, status: Status) -> Ending:
        search = self._search
        if search.best is not None:
            return Ending(status, search.best.solution(), search.proven_bound)
        why = {"time_limit": reasons.OUT_OF_TIME, "interrupted": reasons.STOPPED}.get(status, reasons.NO_PROGRESS)
        return Ending("not_found", reason=f"{why} {reasons.unrunnable(search.failed)}" if search.failed else why)
