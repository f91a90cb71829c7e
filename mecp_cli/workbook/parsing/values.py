"""One cell as the kind of value that its field takes. Units, ranges and names are judged later, in `settle.py`."""

import datetime as dt
import re
from typing import Any

from mecp_cli.series.cells import Cell, ErrorCell, Percent, UnsavedFormula, clean, name_key, quoted
from mecp_cli.series.numbers import Mark, is_number, read_number
from mecp_cli.series.times.stamps import read_stamp
from mecp_cli.workbook.names import by_key, hint
from mecp_cli.workbook.parsing import periods
from mecp_cli.workbook.parsing.quantities import read_quantity
from mecp_cli.workbook.records import Refusal
from mecp_cli.workbook.schema import Field
from mecp_cli.workbook.schema.fields import YEAR

LONGEST_NAME = 250
_YES = {"yes", "y", "true", "1", "on", "ja", "sì", "si", "sí", "oui", "wahr", "vero", "vrai"}
_NO = {"no", "n", "false", "0", "off", "nein", "non", "falsch", "falso", "faux"}
_DASHES = str.maketrans("–—−‑", "----")


def read_value(field: Field, cell: Cell, mark: Mark | None = None) -> Any:
    """The value of a filled cell; None for `none` where that is the default. Raises Refusal or NumberError."""
    if isinstance(cell, ErrorCell | UnsavedFormula):
        raise Refusal(cell.message)
    if _says_none(field, cell):
        return None
    if field.kind == "hour":
        return _hour(cell)
    if field.is_numeric:
        return _number_or_name(field, cell, mark)
    if field.kind == "yes/no":
        return _yes_or_no(field, cell)
    if field.kind == "date":
        return periods.read_date(cell)
    if field.kind == "moment":
        return periods.read_moment(cell)
    text = _text(field, cell)
    if field.kind == "period":
        return periods.read_period(field.header, cell)
    return _choice(field, text) if field.kind == "choice" else text


def _says_none(field: Field, cell: Cell) -> bool:
    if field.required or field.default is not None or not isinstance(cell, str):
        return False
    own_name = field.kind == "name" and not field.names
    if own_name or field.kind in ("period", "yes/no") or field.names in ("site", "future"):
        return False
    return name_key(cell) in ("none", name_key(field.default_words))


def _number_or_name(field: Field, cell: Cell, mark: Mark | None) -> float | str:
    if isinstance(cell, str) and not is_number(cell):
        choice = by_key(field.choices).get(name_key(cell).translate(_DASHES).replace("macrs-", "macrs"))
        other = choice or (field.valid is not YEAR and read_quantity(cell, mark))
        if not (other or field.yearly or field.hourly):
            cure = "Type the number alone, with no unit or remark."
            raise Refusal(f"{field.header} takes {field.takes}. {quoted(cell)} is not a number. {cure}")
        return other or clean(cell)
    number = read_number(cell, mark)
    if isinstance(number, Percent) and (field.kind == "whole" or field.unit not in ("", "kW per kWh")):
        cure = "Format it as Number and type the value again."
        raise Refusal(f"{field.title} is not a share, and the cell shows {100 * number:g}%. {cure}")
    return number


def _hour(cell: Cell) -> float:
    """8, 8:00 or a time cell. Excel keeps 24:00 as a length of time, or as its first date."""
    if cell in (dt.datetime(1899, 12, 31), dt.datetime(1904, 1, 2)):
        return 24.0
    typed = re.sub(r"^(\d\d?)\.(\d\d)$", r"\1:\2", clean(cell)).removesuffix("h") if isinstance(cell, str) else cell
    if is_number(typed):
        return read_number(typed)
    stamp = read_stamp(typed)
    if stamp is None or stamp.date or stamp.minute is None or stamp.is_range or stamp.offset is not None:
        raise Refusal(f"{quoted(cell)} is not an hour of the day. Type a whole hour, such as 8 or 19:00.")
    return stamp.minute / 60


def _yes_or_no(field: Field, cell: Cell) -> bool:
    word = f"{read_number(cell, '.'):g}" if is_number(cell) else name_key(clean(cell))
    if word not in _YES | _NO:
        raise Refusal(f"{field.header} is {quoted(cell)}. Type yes or no.")
    return word in _YES


def _text(field: Field, cell: Cell) -> str:
    if isinstance(cell, bool | dt.date | dt.time | dt.timedelta):
        cure = "Format it as Text and type it again."
        raise Refusal(f"Excel has made this {field.header} cell a date, time or truth value ({cell}). {cure}")
    text = f"{100 * cell:g}%" if isinstance(cell, Percent) else clean(cell)
    if field.kind == "name" and len(text) > LONGEST_NAME:
        raise Refusal(f"{quoted(text)} is too long for a name. Keep it to {LONGEST_NAME} characters.")
    return text


def _choice(field: Field, text: str) -> str:
    choice = by_key(field.choices).get(name_key(text))
    if choice is None:
        raise Refusal(f"{field.header} cannot be {quoted(text)}. {hint(text, field.choices)}")
    return choice
