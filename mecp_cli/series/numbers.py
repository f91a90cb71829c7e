"""Numbers as people type them: `1.234,5`, `1 234.5`, `1'234`, `−3`, `5%`.

`1.234` and `1,234` can each be read in two ways. `decimal_mark` looks in the rest of the column for a number that
settles it; without one, `read_number` refuses them.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from mecp_cli.series.cells import Cell, ErrorCell, Percent, UnsavedFormula, clean, quoted

Mark = Literal[".", ","]

_SIGNS = str.maketrans("−–‒’‘`٫٬", "---'''.'")
_ORDINARY = re.compile(r"-?[0-9]{1,12}(?:[.,](?:[0-9]{1,2}|[0-9]{4,}))?")  # most cells, and quick to tell
_TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '.,])(?:\d{3}\2|\d{2},(?<=,\d\d,))*\d{3})(?:(?!\2)([.,])(\d*))?")


class NumberError(ValueError):
    """The cell is not a number. The text is a message for the user, with the cure."""


class AmbiguousNumber(NumberError):
    """`1.234` or `1,234`, with nothing to say which is meant."""


def read_number(cell: Cell, mark: Mark | None = None) -> float:
    """The cell's finite value; a `Percent` if it was typed or shown as per cent. Raises NumberError.

    `mark` is the column's decimal mark, used only for a number that can be read in two ways.
    """
    if isinstance(cell, str):
        value = float(cell.replace(",", ".")) if _ORDINARY.fullmatch(cell) else _from_text(cell, mark)
    elif isinstance(cell, ErrorCell | UnsavedFormula):
        raise NumberError(cell.message)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        value = cell if isinstance(cell, float) else float(cell)
    elif cell is None or isinstance(cell, bool):
        raise NumberError(f"{'A blank' if cell is None else str(cell).upper()} is not a number. Type a number.")
    else:
        raise NumberError(
            f"The cell holds a date or time ({cell}), not a number. Format it as Number and type the value again."
        )
    if not math.isfinite(value):
        raise NumberError(f"{quoted(cell)} is not a usable number. Type the value again.")
    return value


def number_in(cell: Cell, mark: Mark | None = ".") -> float:
    """The same, with NaN for a cell that is no number."""
    try:
        return read_number(cell, mark)
    except NumberError:
        return math.nan


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number, in one way or in two."""
    return not math.isnan(number_in(cell))


def is_ambiguous(cell: Cell) -> bool:
    if not isinstance(cell, str) or _ORDINARY.fullmatch(cell):
        return False
    return _TWO_WAYS.fullmatch(_tidy(cell).removesuffix("%")) is not None


def decimal_mark(cells: Iterable[Cell]) -> Mark | None:
    """The decimal mark that the text among `cells` shows, or None if it shows neither or both."""
    marks = {_mark_shown(cell) for cell in cells if isinstance(cell, str)} - {None}
    return marks.pop() if len(marks) == 1 else None


def _mark_shown(cell: str) -> Mark | None:
    text = _tidy(cell).removesuffix("%")
    if _TWO_WAYS.fullmatch(text):
        return None
    if _PLAIN.fullmatch(text):
        return "." if "." in text else "," if "," in text else None
    if grouped := _GROUPED.fullmatch(text):
        return "." if grouped[3] == "." or grouped[2] == "," else "," if "," in text or "." in text else None
    return None


def _tidy(cell: str) -> str:
    """Without Excel's text guards: `'5`, `="5"`."""
    text = clean(cell)
    if not text.isascii():
        # Superscripts are kept, and so refused: 10³ is not 103.
        text = "".join(c if c in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", c) for c in text).translate(_SIGNS)
    text = text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")
    return text.replace(" %", "%")


def _from_text(cell: str, mark: Mark | None) -> float:
    written = _tidy(cell)
    text = written.removesuffix("%")
    if _TWO_WAYS.fullmatch(text):
        whole = text.replace(text[-4], "")
        if mark is None:
            raise AmbiguousNumber(
                f"{quoted(cell)} is ambiguous: its {'point' if '.' in text else 'comma'} may mark decimals or "
                f"thousands. Enter it as a number, not as text, or write {whole} or {text}0."
            )
        value = float(text.replace(",", ".") if text[-4] == mark else whole)
    elif _PLAIN.fullmatch(text):
        value = float(text.replace(",", "."))
    elif grouped := _GROUPED.fullmatch(text):
        value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
    else:
        raise NumberError(f"{quoted(cell)} is not a number. Type the number alone, with no unit or remark.")
    return Percent(value / 100) if text != written else value
