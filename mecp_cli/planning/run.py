"""What every step of one scenario's run shares: the clock, the workers, and the record of progress."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from mecp_cli.case.inputs import Case
from mecp_cli.models.milp import Effort
from mecp_cli.plan.outcome import Iteration, Outcome, Solution, Status
from mecp_cli.planning.workers import Result, Task, Workers


@dataclass(frozen=True)
class Progress:
    """Where a scenario stands. `finished` is true once for each iteration, at its end."""

    scenario: str
    iteration: int = 1
    step: str = "Starting"
    weeks_done: int = 0
    weeks: int = 0
    best_cost: float | None = None
    lower_bound: float | None = None
    finished: bool = False


Listener = Callable[[Progress], None]


@dataclass(frozen=True, eq=False)
class Ending:
    """How a method ended."""

    status: Status
    solution: Solution | None = None
    lower_bound: float | None = None
    reason: str | None = None


class Run:
    grace_s = 20.0
    """How long past the time limit the search for a first plan may go on."""

    def __init__(self, case: Case, workers: Workers, listener: Listener | None) -> None:
        self.case, self.workers, self._listener = case, workers, listener
        self._start = time.monotonic()
        self.progress = Progress(case.name)
        self.iterations: list[Iteration] = []
        self.warnings: list[str] = []
        self.weeks_solved, self._seconds_in_weeks = 0, 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._start

    @property
    def seconds_left(self) -> float:
        return self.case.settings.time_limit_s - self.seconds

    @property
    def seconds_a_week(self) -> float:
        return self._seconds_in_weeks / max(self.weeks_solved, 200)

    def effort(self, gap: float, nodes: int, share: float = 0.25) -> Effort:
        """A solver's allowance: a share of the time left, but always enough to find something."""
        return Effort(self.case.settings.solver, gap, nodes, max(share * self.seconds_left, 3.0))

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task], weeks: Sequence[int]) -> list[Result]:
        """Run tasks on the workers; `weeks` is the number of weekly models in each."""
        results, start = [], self.seconds
        self._tell(replace(self.progress, weeks_done=0, weeks=sum(weeks)))
        for result, count in zip(self.workers.map(function, tasks, sum(weeks)), weeks, strict=True):
            results.append(result)
            self._tell(replace(self.progress, weeks_done=self.progress.weeks_done + count))
        self.weeks_solved += sum(weeks)
        self._seconds_in_weeks += self.seconds - start
        return results

    def begin(self, step: str) -> None:
        self._tell(replace(self.progress, iteration=len(self.iterations) + 1, step=step, weeks_done=0, weeks=0))

    def record(self, cost: float | None, best_cost: float | None, lower_bound: float | None) -> None:
        """Close the step that `begin` opened."""
        number = len(self.iterations) + 1
        self.iterations.append(Iteration(number, self.seconds, self.progress.step, cost, best_cost, lower_bound))
        self._tell(
            replace(self.progress, iteration=number, best_cost=best_cost, lower_bound=lower_bound, finished=True)
        )
        self.progress = replace(self.progress, finished=False)

    def outcome(self, ending: Ending) -> Outcome:
        steps, warnings = tuple(self.iterations), tuple(self.warnings)
        status, solution, bound = ending.status, ending.solution, ending.lower_bound
        return Outcome(self.case, status, solution, bound, steps, self.seconds, ending.reason, warnings)

    def _tell(self, progress: Progress) -> None:
        self.progress = progress
        if self._listener is not None:
            self._listener(progress)
