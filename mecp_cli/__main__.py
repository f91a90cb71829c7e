"""The `mecp` program, and `python -m mecp_cli`."""

import signal

from mecp_cli.cli.interrupts import ending_on_ctrl_c


def run() -> None:
    """Outside the command itself, while libraries load and unload, Ctrl-C has nothing to save and ends the process."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    with ending_on_ctrl_c():
        from mecp_cli.cli.main import main

        main()


if __name__ == "__main__":
    run()
