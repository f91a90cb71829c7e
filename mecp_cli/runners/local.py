"""Runs tasks on this computer's cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module

from mecp_cli.runners.runner import Ran, Result, Task
from mecp_cli.runners.workers import Workers

_LOST = "Its process ended without an answer, perhaps for lack of memory: try a lower --jobs."
_REFUSALS = (OSError, RuntimeError, MemoryError)


class Local(Workers):
    """With one job, tasks run in this process."""

    @property
    def width(self) -> int:
        return self.jobs

    def warm_up(self, module: str) -> None:
        """Have the processes load it, while this one does something else."""
        with suppress(*_REFUSALS), _without_stderr():
            for _ in range(self.jobs if self.jobs > 1 else 0):
                self.submit(_load, module)

    def run(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Ran[Task, Result]]:
        """A process that dies takes its neighbours along, so each of those is tried again alone."""
        if self.jobs == 1:
            yield from (Ran(task, function(task)) for task in tasks)
            return
        waiting = list(tasks)
        while waiting:
            lost: dict[Task, BaseException] = {}
            yield from self._until_broken(function, waiting, lost)
            for task, error in lost.items():
                (again,) = list(self._until_broken(function, [task], {})) or [Ran(task, None, _LOST)]
                yield replace(again, broke=error)

    def _until_broken(
        self, function: Callable[[Task], Result], waiting: list[Task], lost: dict[Task, BaseException]
    ) -> Iterator[Ran[Task, Result]]:
        """Takes tasks from `waiting`, one for each free process.

        If a process dies or none can start, the tasks under way go to `lost`, with the error. Those that had ended
        keep their results.
        """
        running: dict[Future[Result], Task] = {}
        while (waiting or running) and not lost:
            while waiting and len(running) < self.jobs and not lost:
                task = waiting.pop(0)
                try:
                    with _without_stderr():
                        running[self.submit(function, task)] = task
                except _REFUSALS as refusal:
                    lost[task] = refusal
            # An untimed wait would not see Ctrl-C on Windows.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                error = future.exception()
                if error is None:
                    yield Ran(running.pop(future), future.result())
                else:
                    lost[running.pop(future)] = error
        if lost:
            lost |= dict.fromkeys(running.values(), next(iter(lost.values())))
            self.stop()


def _load(module: str) -> None:
    import_module(module)


@contextmanager
def _without_stderr() -> Iterator[None]:
    """For processes that start now. One that meets Ctrl-C while it is still loading would print a traceback."""
    own, nowhere = os.dup(2), os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(own, 2)
        os.close(own)
        os.close(nowhere)
