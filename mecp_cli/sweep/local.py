"""Runs tasks on this computer's cores."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager

from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.task import Task, failure, solve_task
from mecp_cli.sweep.workers import Workers

_LOST = "Its process ended without an answer, perhaps for lack of memory: try a lower --jobs."


def run_locally(workers: Workers, tasks: Sequence[Task]) -> Iterator[tuple[Task, Answer]]:
    """Answers as they come. A process that dies takes its neighbours along, so each of those is tried again alone."""
    if workers.jobs == 1:
        yield from ((task, solve_task(task)) for task in tasks)
        return
    waiting = list(tasks)
    while waiting:
        lost: list[Task] = []
        yield from _until_broken(workers, waiting, lost)
        for task in lost:
            lost_again: list[Task] = []
            yield from _until_broken(workers, [task], lost_again)
            if lost_again:
                yield task, failure(task, _LOST)


def _until_broken(workers: Workers, waiting: list[Task], lost: list[Task]) -> Iterator[tuple[Task, Answer]]:
    """Takes tasks from `waiting`, one for each free process.

    If a process dies or none can start, the tasks under way go to `lost`. Those that had ended keep their answers.
    """
    running: dict[Future[Answer], Task] = {}
    while (waiting or running) and not lost:
        while waiting and len(running) < workers.jobs and not lost:
            task = waiting.pop(0)
            try:
                with _without_stderr():
                    running[workers.submit(solve_task, task)] = task
            except (OSError, RuntimeError, MemoryError):
                lost.append(task)
        # An untimed wait would not see Ctrl-C on Windows.
        for future in wait(running, 0.2, FIRST_COMPLETED).done:
            if future.exception() is None:
                yield running.pop(future), future.result()
            else:
                lost.append(running.pop(future))
    if lost:
        lost += running.values()
        workers.stop()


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
