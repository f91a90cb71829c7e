"""Worker processes for the weekly models. They are started afresh, never forked, as on Windows."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from multiprocessing.connection import Connection, Pipe
from types import TracebackType
from typing import Any, Self, TypeVar

from joblib.externals import loky

Task = TypeVar("Task")
Result = TypeVar("Result")

_WORTH_STARTING = 40
_CHUNKS_A_WORKER = 8
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Workers:
    """Runs tasks in order of submission, in this process until there is enough work to pay for others."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or int(loky.cpu_count())
        self._pool: Any = None
        self._lifeline: tuple[Connection, ...] = ()
        self._weeks_done = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.stop()

    def stop(self) -> None:
        """End the workers now, whatever they are doing."""
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)
            self._pool = None
        for end in self._lifeline:
            end.close()

    def start(self, prepare: Callable[[], object]) -> None:
        """Have each worker call `prepare` now, so that it loads its modules while this process does something else."""
        for _ in range(self.jobs if self.jobs > 1 and self._pool is None else 0):
            self.submit(prepare)

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task], weeks: int) -> Iterator[Result]:
        """`weeks` tells how many weekly models the tasks hold in all."""
        self._weeks_done += weeks
        if self.jobs == 1 or len(tasks) <= 1 or (self._pool is None and self._weeks_done < _WORTH_STARTING):
            yield from map(function, tasks)
            return
        size = max(len(tasks) // (_CHUNKS_A_WORKER * self.jobs), 1)
        futures = [self.submit(_each, function, tasks[i : i + size]) for i in range(0, len(tasks), size)]
        try:
            for future in futures:
                while not future.done():  # an untimed wait would not see Ctrl-C on Windows
                    wait([future], 0.2)
                yield from future.result()
        finally:
            for future in futures:
                future.cancel()

    def submit(self, function: Callable[..., Result], *arguments: object) -> "Future[Result]":
        if self._pool is None:
            self._lifeline = tuple(Pipe(duplex=False))
            self._pool = loky.ProcessPoolExecutor(
                min(self.jobs, 60), initializer=_prepare, initargs=self._lifeline[:1], env=_ONE_THREAD
            )
        return self._pool.submit(function, *arguments)


def _each(function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    return [function(task) for task in tasks]


def _prepare(lifeline: Connection) -> None:
    """Leave Ctrl-C to the main process, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            lifeline.recv()
        except (EOFError, OSError):
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
