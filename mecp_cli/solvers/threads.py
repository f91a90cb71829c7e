"""The threads of one run. Those with nothing to do help the others, so a slow year does not leave a core idle."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")


class ThreadPool:
    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self.pool = ThreadPoolExecutor(threads)  # kept: each new thread would hold on to memory of its own

    def share(self, tasks: Sequence[Callable[[], Result]]) -> list[Result]:
        """The caller works through the tasks, and any thread that is free joins in. It never waits for a busy one."""
        waiting, results = deque(enumerate(tasks)), dict[int, Result]()

        def work() -> None:
            while job := _next(waiting):
                results[job[0]] = job[1]()

        helpers = [self.pool.submit(work) for _ in range(min(self.threads, len(tasks)) - 1)]
        try:
            work()
        finally:
            waiting.clear()
            for helper in [helper for helper in helpers if not helper.cancel()]:
                helper.result()
        return [results.pop(number) for number in range(len(tasks))]  # a cancelled helper still holds `results`


def _next(waiting: deque[Result]) -> Result | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None
