"""The time and the threads that a piece of work may take."""

import time
from dataclasses import dataclass, field
from threading import Event

from mecp_cli.solvers.threads import ThreadPool


class OutOfTime(Exception):
    """The deadline has passed, or the run was stopped."""


@dataclass(frozen=True)
class Clock:
    """`deadline` is on `time.monotonic`. Setting `stopped` ends the work of every thread that shares it."""

    deadline: float = float("inf")
    stopped: Event = field(default_factory=Event)
    threads: ThreadPool = ThreadPool()

    def seconds_left(self) -> float:
        """Raises `OutOfTime` where there are none."""
        left = self.deadline - time.monotonic()
        if left <= 0 or self.stopped.is_set():
            raise OutOfTime
        return left
