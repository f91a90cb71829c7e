"""Excel's own drop-downs and range checks for a field, with the prompt that shows when its cell is selected."""

import math
from typing import Any

from mecp_cli.workbook.schema import EFFICIENCIES, Field

# A drop-down reads one range, so it offers the devices' names, and a store's is typed.
_LISTS = {
    "carrier": "=Carriers!$A$2:$A$101",
    "profile": "=Profiles!$B$1:$Z$1",
    "variant": "=Devices!$A$2:$A$500",
    "technology": "=Devices!$B$2:$B$500",
    "scenario": "=Scenarios!$A$2:$A$101",
    "future": "=Futures!$A$2:$A$21",
    "site": "=Sites!$A$2:$A$51",
    "member": "=Sites!$B$2:$B$51",
}
_LONGEST_MESSAGE = 255


def cell_rule(field: Field, first_cell: str) -> dict[str, Any]:
    """Options for XlsxWriter's `data_validation`, for a range that starts at `first_cell`."""
    prompt = f"{field.help} {field.if_blank}"
    return {
        "input_title": field.header,
        "input_message": prompt if len(prompt) <= _LONGEST_MESSAGE else field.help,
        "error_title": field.header,
        "error_message": f"Type {field.takes}.",
        **_restriction(field, first_cell),
    }


def _restriction(field: Field, cell: str) -> dict[str, Any]:
    if field.kind in ("yes/no", "choice"):
        return {"validate": "list", "source": list(field.choices or ("yes", "no"))}
    if field.names == "technology" and field.choices:
        return {"validate": "list", "source": list(field.choices), "show_error": False}
    if field.names:
        is_complete = field.kind == "name" and field.names in ("carrier", "profile") and field.header != "Window"
        return {"validate": "list", "source": _LISTS[field.names], "show_error": is_complete}
    if field.is_numeric:
        return {"validate": "custom", "value": _number_formula(field, cell)}
    return {"validate": "any"}


def _number_formula(field: Field, cell: str) -> str:
    valid = field.valid
    tests = []
    if math.isfinite(valid.low):
        tests.append(f"{cell}{'>' if valid.above else '>='}{valid.low:.12g}")
    if math.isfinite(valid.high):
        tests.append(f"{cell}{'<' if valid.below else '<='}{valid.high:.12g}")
    if field.kind == "whole":
        tests.append(f"{cell}=INT({cell})")
    takes_text = field.yearly or field.hourly or bool(field.choices or field.unit) or field in EFFICIENCIES
    return f"=IF(ISNUMBER({cell}),AND({','.join(tests) or 'TRUE'}),{str(takes_text).upper()})"
