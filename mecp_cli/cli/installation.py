"""Advice for a compiled library that does not load, which is a fault of the installation and not of mecp."""

import re

_NOT_LOADED = re.compile(r"DLL load failed|Could not find module|WinError (?:126|127|193|1114)\]")
_SOLVERS = ("ortools", "highspy")
_SUPPORTED = (
    "mecp needs 64-bit Python 3.11 to 3.14; on Windows the x64 build, also on a computer with an ARM processor."
)


def installation_advice(error: BaseException | None) -> str | None:
    """None if neither the error nor one behind it is of that kind."""
    while error is not None:
        if isinstance(error, ImportError | OSError) and _NOT_LOADED.search(str(error)):
            return (
                f"A library could not be loaded ({str(error).strip().splitlines()[-1]}). Install the latest "
                "Microsoft Visual C++ Redistributable for x64 (vc_redist.x64.exe, from Microsoft), and try again. "
                + _SUPPORTED
            )
        if isinstance(error, ModuleNotFoundError) and (name := (error.name or "").partition(".")[0]) in _SOLVERS:
            return f"The solver package {name} is missing. Install mecp again, with its dependencies. {_SUPPORTED}"
        error = error.__cause__ or error.__context__
    return None
