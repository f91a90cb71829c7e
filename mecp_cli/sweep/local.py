"""Runs tasks on this computer's cores."""

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait

from mecp_cli.planning.workers import Workers
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.task import Task, failure, solve_task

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
    """Takes tasks from `waiting`, one for each free process. If a process dies, those under way go to `lost`."""
    running: dict[Future[Answer], Task] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers.jobs:
                running[workers.submit(solve_task, waiting[0])] = waiting[0]
                del waiting[0]
            # An untimed wait would not see Ctrl-C on Windows.
            for future in wait(running, 0.2, FIRST_COMPLETED).done:
                answer = future.result()
                yield running.pop(future), answer
    except BrokenExecutor:
        workers.stop()
        lost += running.values()
