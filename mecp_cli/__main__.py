"""The `mecp` program, and `python -m mecp_cli`."""

import gc
import signal

from mecp_cli.cli.interrupts import ending_on_ctrl_c


def run() -> None:
    """Outside the command itself, while libraries load and unload, Ctrl-C has nothing to save and ends the process."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    gc.set_threshold(20_000)  # modules and cells are many, and live long
    try:
        with ending_on_ctrl_c():
            from mecp_cli.cli.main import main

            main()
    finally:
        gc.freeze()  # or the interpreter would sift them all once more as it ends


if __name__ == "__main__":
    run()
