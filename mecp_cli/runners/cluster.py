"""Runs tasks on a Dask cluster, which hands a lost worker's tasks to the others."""

import logging
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from types import TracebackType
from typing import Any, Self

from mecp_cli import __version__
from mecp_cli.problems import InputError
from mecp_cli.runners.runner import Ran, Result, Task

_EXTRA = 'Install mecp with its cluster extra: in its folder, pip install ".[cluster]".'


class Cluster:
    """Connects at once, so that a wrong address is told before anything is solved."""

    connect_s = 10.0
    patience_s = 60.0
    """How long to wait while the scheduler has no worker."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(f"--scheduler needs Dask, which is not installed. {_EXTRA}") from None
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # each failed run tells its own cause
        self._address = address
        try:
            self._client: Any = Client(address, timeout=self.connect_s, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` prints, "
                "such as tcp://HOST:8786, or leave --scheduler out to use this computer."
            ) from None
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        """Closing withdraws the tasks that have not started."""
        with suppress(OSError):
            self._client.close()

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=self.patience_s)
        except TimeoutError:
            raise InputError(
                f"The scheduler has no workers. Start some with: dask worker {self._address} --nworkers 4 --nthreads 1"
            ) from None

        def installed() -> str:  # a local function travels whole, and so also runs where mecp is missing
            import mecp_cli

            return mecp_cli.__version__

        versions = self._client.run(installed, on_error="return")
        if others := [worker for worker, version in versions.items() if version != __version__]:
            raise InputError(f"mecp {__version__} is not installed on {', '.join(others)}. {_EXTRA}")

    @property
    def width(self) -> int:
        try:
            return max(sum(self._client.nthreads().values()), 1)
        except Exception:  # `run` will tell
            return 1

    def run(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Ran[Task, Result]]:
        """If the scheduler or every worker is lost, the tasks that are left fail."""
        running: dict[Any, Task] = {}
        waiting, last_seen = list(tasks), time.monotonic()
        try:
            while waiting or running:
                threads = sum(self._client.nthreads().values())
                last_seen = time.monotonic() if threads else last_seen
                if time.monotonic() - last_seen > self.patience_s:
                    raise TimeoutError("it has no workers left")
                while waiting and len(running) < 2 * threads:
                    running[self._submit(partial(function, waiting[0]))] = waiting[0]
                    del waiting[0]
                time.sleep(0.1)
                for future in [future for future in running if future.done()]:
                    yield self._ran(running.pop(future), future)
        except Exception as error:
            for task in (*running.values(), *waiting):
                yield Ran(task, None, f"The cluster at {self._address} was lost ({error}).")

    def _submit(self, call: Callable[[], object]) -> Any:
        """Each task carries all it needs. Data scattered beforehand would be lost with the worker that holds it."""
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._client.submit(call, pure=False)

    def _ran(self, task: Task, future: Any) -> Ran[Task, Any]:
        try:
            return Ran(task, future.result(timeout=self.patience_s))
        except Exception as error:
            return Ran(task, None, error)
