"""What every step of one scenario's run shares: the clock, the threads, and the record of progress."""

import os
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, wait
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from threading import Event
from typing import TypeVar

from mecp_cli.case.inputs import Case
from mecp_cli.plan.outcome import Iteration, Outcome, Solution, Status
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.milp import Effort
from mecp_cli.solvers.threads import ThreadPool

Task = TypeVar("Task")
Result = TypeVar("Result")

_FIRST_PLAN_S = 10.0


@dataclass(frozen=True)
class Progress:
    """Where a scenario stands. `finished` is true once for each iteration, at its end."""

    scenario: str
    iteration: int = 1
    step: str = "Starting"
    years_done: int = 0
    years: int = 0
    best_cost: float | None = None
    lower_bound: float | None = None
    finished: bool = False


Listener = Callable[[Progress], None]


@dataclass(frozen=True)
class Extras:
    """What is worked out after the plan: see `Solution`."""

    resilience: bool = False
    simpler: bool = False
    trials: bool = False
    control: bool = False


@dataclass(frozen=True, eq=False)
class Ending:
    """How a method ended."""

    status: Status
    solution: Solution | None = None
    lower_bound: float | None = None
    reason: str | None = None


class Run:
    """One scenario's run. Whoever finds the first working plan sets `has_plan`."""

    def __init__(self, case: Case, jobs: int | None = 1, listener: Listener | None = None) -> None:
        self.case = case
        self._listener = listener
        self._start = time.monotonic()
        self._deadline = self._start + case.settings.time_limit_s
        self._kept_back = 0.0
        self.stopped = Event()
        self.has_plan = False
        self.progress = Progress(case.name)
        self.iterations: list[Iteration] = []
        self.warnings: list[str] = []
        self.work: Counter[str] = Counter()
        self._years_done: list[int] = []
        self._threads = ThreadPool(jobs or cores())

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def seconds_left(self) -> float:
        return self.case.settings.time_limit_s - self.seconds - self._kept_back * self.has_plan

    @property
    def clock(self) -> Clock:
        """It ends at the time limit, less what is kept back. A first plan always gets a few seconds."""
        deadline = (
            self._deadline - self._kept_back if self.has_plan else max(self._deadline, self._start + _FIRST_PLAN_S)
        )
        return Clock(deadline, self.stopped, self._threads)

    @contextmanager
    def keeping_back(self, share: float) -> Iterator[None]:
        """Leave this share of the time limit for what follows, once there is a plan."""
        before = self._kept_back
        self._kept_back += share * self.case.settings.time_limit_s if share else 0.0
        try:
            yield
        finally:
            self._kept_back = before

    @property
    def is_in_a_hurry(self) -> bool:
        """Whether a better plan had best be scheduled now, since time may not allow one from the whole year's cuts."""
        return self.seconds_left < 4.0 * self.seconds

    def aside(self, case: Case | None = None) -> "Run":
        """For a search that serves this one. It shares the clock and the count of work, and tells nobody."""
        run = copy(self)
        run.case = case or self.case
        run.iterations = []
        run._listener = None
        return run

    def lift_time_limit(self) -> None:
        """For work without which there is no answer."""
        self._deadline = float("inf")

    def deadline_for(self, share: float) -> float:
        """When a step that may take this share of the time left must end."""
        return time.monotonic() + share * self.seconds_left

    def effort(self, gap: float, nodes: int, share: float = 0.25) -> Effort:
        """A MILP solver's allowance: a share of the time left, but enough to find something."""
        seconds = min(max(share * self.seconds_left, 1.0), self.clock.seconds_left())
        return Effort(self.case.settings.solver, gap, nodes, seconds, stopped=(self.stopped,), work=self.work)

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task], years: int = 0) -> list[Result]:
        """Run tasks side by side; the solvers release the interpreter. `years` is how often they call `year_done`."""
        self._years_done.clear()
        self._tell(replace(self.progress, years_done=0, years=years))
        futures: list[Future[Result]] = []
        try:
            futures += (self._threads.pool.submit(function, task) for task in tasks)
            while wait(futures, 0.2, FIRST_EXCEPTION).not_done:  # an untimed wait would not see Ctrl-C on Windows
                self._tell(replace(self.progress, years_done=len(self._years_done)))
                if failed := [future for future in futures if future.done() and future.exception()]:
                    wait([future for future in futures if not future.cancel()])
                    failed[0].result()
            self._tell(replace(self.progress, years_done=len(self._years_done)))
            return [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()

    def year_done(self, y: int, pivots: int) -> None:
        self._years_done.append(y)
        self.work.update(years=1, pivots=pivots)

    def begin(self, step: str) -> None:
        self._tell(replace(self.progress, iteration=len(self.iterations) + 1, step=step, years_done=0, years=0))

    def show(self, best_cost: float | None, lower_bound: float | None) -> None:
        self._tell(replace(self.progress, best_cost=best_cost, lower_bound=lower_bound))

    def record(self, cost: float | None, best_cost: float | None, lower_bound: float | None) -> None:
        """Close the step that `begin` opened."""
        number = len(self.iterations) + 1
        self.iterations.append(Iteration(number, self.seconds, self.progress.step, cost, best_cost, lower_bound))
        self._tell(
            replace(self.progress, iteration=number, best_cost=best_cost, lower_bound=lower_bound, finished=True)
        )
        self.progress = replace(self.progress, finished=False)

    def outcome(self, ending: Ending) -> Outcome:
        return Outcome(
            self.case,
            ending.status,
            ending.solution,
            ending.lower_bound,
            tuple(self.iterations),
            self.seconds,
            ending.reason,
            tuple(self.warnings),
            dict(self.work),
        )

    def _tell(self, progress: Progress) -> None:
        self.progress = progress
        if self._listener is not None:
            self._listener(progress)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
