import signal
import sys

import pytest

from mecp_cli.cli.main import main


@pytest.fixture
def mecp(monkeypatch, capsys):
    """Runs the command in this process, and gives its exit status and all that it printed."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mecp", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def ctrl_c():
    """Presses Ctrl-C. A background job would ignore it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)
