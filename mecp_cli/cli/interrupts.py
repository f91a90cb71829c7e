"""Ctrl-C: it always ends the command with status 130, and never with a traceback. Loads nothing that takes time."""

import _thread
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

INTERRUPTED = 130
_AGAIN_AFTER_S = 0.05


@contextmanager
def ending_on_ctrl_c() -> Iterator[None]:
    """Around a whole command.

    Python drops a KeyboardInterrupt that lands in a finaliser, so that one is raised again. A library that is just
    loading turns it into an error of its own, so after Ctrl-C any ending counts as the interrupt.
    """
    pressed = threading.Event()
    report_dropped = sys.unraisablehook

    def interrupt(number: int, frame: FrameType | None) -> None:
        pressed.set()
        raise KeyboardInterrupt

    def raise_again(dropped: Any) -> None:
        if not issubclass(dropped.exc_type, KeyboardInterrupt):
            return report_dropped(dropped)
        timer = threading.Timer(_AGAIN_AFTER_S, _thread.interrupt_main)
        timer.daemon = True
        return timer.start()

    sys.unraisablehook = raise_again
    try:
        with _handled_by(interrupt):
            yield
    except BaseException as error:
        if not pressed.is_set() and not isinstance(error, KeyboardInterrupt):
            raise
        pressed.set()
    finally:
        sys.unraisablehook = report_dropped
    if pressed.is_set():
        raise SystemExit(INTERRUPTED)


@contextmanager
def finishing_despite_ctrl_c() -> Iterator[None]:
    """Let the results reach the disk: a first Ctrl-C takes effect when the block ends, and a second at once."""
    pressed = threading.Event()

    def put_off(number: int, frame: FrameType | None) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()
        with suppress(OSError):  # not through the console, which this may have interrupted
            os.write(2, b"Stopping once the results are saved. Press Ctrl-C again to stop now and lose them.\n")

    with _handled_by(put_off):
        yield
    if pressed.is_set():
        raise KeyboardInterrupt


@contextmanager
def _handled_by(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """A background job goes on ignoring Ctrl-C, and only the main thread can handle it."""
    before = signal.getsignal(signal.SIGINT)
    if before in (signal.SIG_IGN, None) or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
