"""Worker processes for runs beside the main one. They are started afresh, never forked, as on Windows."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Collection
from concurrent.futures import Future, wait
from multiprocessing.connection import Connection, Pipe
from types import TracebackType
from typing import Any, Self, TypeVar

from joblib.externals import loky

Result = TypeVar("Result")

_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Workers:
    """The processes start with the first task."""

    def __init__(self, jobs: int | None = None) -> None:
        self.jobs = jobs or int(loky.cpu_count())
        self._pool: Any = None
        self._lifeline: tuple[Connection, ...] = ()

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

    def submit(self, function: Callable[..., Result], *arguments: object) -> "Future[Result]":
        if self._pool is None:
            warnings.filterwarnings("ignore", "A worker stopped while")  # loky replaces one that has grown
            self._lifeline = tuple(Pipe(duplex=False))
            self._pool = loky.ProcessPoolExecutor(
                min(self.jobs, 60), initializer=_prepare, initargs=self._lifeline[:1], env=_ONE_THREAD
            )
        return self._pool.submit(function, *arguments)


def wait_for(futures: Collection["Future[Result]"]) -> None:
    while wait(futures, 0.2).not_done:  # an untimed wait would not see Ctrl-C on Windows
        pass


def _prepare(lifeline: Connection) -> None:
    """Leave Ctrl-C to the main process, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        try:
            lifeline.recv()
        except (EOFError, OSError):
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
