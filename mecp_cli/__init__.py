"""Plan the energy system of a campus or district over decades.

The names in `__all__` are the whole public interface. They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"
__all__ = ["InputError", "read_workbook", "result_json", "solve", "write_report"]

if TYPE_CHECKING:
    from mecp_cli.api import solve
    from mecp_cli.problems import InputError
    from mecp_cli.report.writer import write_report
    from mecp_cli.results.json_result import result_json
    from mecp_cli.workbook.reader import read_workbook

_HOMES = {
    "InputError": "problems",
    "read_workbook": "workbook.reader",
    "result_json": "results.json_result",
    "solve": "api",
    "write_report": "report.writer",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
