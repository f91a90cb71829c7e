"""Users' text made safe for a workbook, and numbers made fit for a sentence."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import groupby

from xlsxwriter.utility import xl_col_to_name

from mecp_cli.words import joined

LONGEST_CELL = 32_000
LONGEST_SHEET_NAME = 31

_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_NOT_IN_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\s]+")


def printable(text: str) -> str:
    return _NOT_IN_XML.sub(" ", text)[:LONGEST_CELL]


def as_read(text: str) -> str:
    """The same for a text however a spreadsheet program has stored its escapes and white space."""
    return "".join(printable(text).replace("x005F_", "").split())


def sheet_name(wanted: str, taken: Iterable[str]) -> str:
    """The nearest name that Excel accepts and that is still free."""
    base = _NOT_IN_SHEET_NAME.sub(" ", _LOOKS_ESCAPED.sub(" ", printable(wanted))).strip()
    used, number = {name.casefold() for name in taken}, 1
    while True:
        suffix = "" if number == 1 else f" ({number})"
        units = base.encode("utf-16-le")[: 2 * (LONGEST_SHEET_NAME - len(suffix))]
        name = units.decode("utf-16-le", errors="ignore").rstrip() + suffix
        if name.casefold() not in used:
            return name
        number += 1


def column_letters(column: int) -> str:
    """`A` for 1."""
    return str(xl_col_to_name(column - 1))


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1].rstrip() + "…"


def money_words(amount: float, currency: str) -> str:
    if abs(amount) >= 1e6:
        return f"{amount / 1e6:,.2f} million {currency}"
    return f"{round(amount):,} {currency}"


def decimals_for(scale: float, digits: int) -> int:
    """The decimal places that show `digits` digits of a number of this size."""
    return max(digits - 1 - math.floor(math.log10(scale)), 0) if scale > 0 else 0


def year_spans(years: Sequence[int]) -> str:
    """`2021, 2030 to 2032 and 2050`, for rising years."""
    parts: list[str] = []
    for _, places in groupby(range(len(years)), lambda place: years[place] - place):
        run = [str(years[place]) for place in places]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return joined(parts)
