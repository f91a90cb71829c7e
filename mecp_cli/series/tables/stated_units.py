"""The unit of a column whose header gives none: from a column of units or of reading types, or from a note."""

import re

from mecp_cli.series import words
from mecp_cli.series.cells import clean, name_key
from mecp_cli.series.tables.table import Table
from mecp_cli.series.units import split_header, unit_in
from mecp_cli.series.uses import use_of

_IN_WORDS = re.compile(r"\b(kilo|mega|)watts?([- ]?(?:hours?|stunden))?\b", re.IGNORECASE)
_NO_FIGURE = r"(?![)\]]?[\s:=]*[\d.,' ]*\d$)"  # not `Contract (kW): 500`
_FOR_ALL = (
    rf"(?<!\w)(?:{'|'.join(sorted(words.UNIT))})\b[^:=]{{0,20}}?[\s:=]+([^\s,;]+)",
    r"(?<!\w)(?:values|readings|data|werte|angaben|valori|valeurs|valores|waarden) (?:\w+ ){0,2}?(?:in|en) ([^\s,;]+)",
)
_FOR_ONE = (
    rf"(?:\bin |[(\[])([^\s,;:()\[\]]++){_NO_FIGURE}",
    r"(?<![^\s_])(?<![\d.,] )([^\s\d,;:()\[\]_][^\s,;:()\[\]_]++)(?![\s:=]*\d)",
)


def unit_in_header(header: str) -> tuple[str, str | None]:
    """Its name and unit, also of `Use (real energy in kilowatt-hours)` and, with the step, `KWH 15 Use`."""
    name, unit = unit_in(_in_symbols(header))
    outside, bracket = split_header(_in_symbols(header))
    if unit is None and bracket and (inside := unit_in(bracket)[1]):
        return outside, inside
    return re.sub(r"^(?:15|30|60) ", "", name) if unit and header.startswith(unit) else name, unit


def _in_symbols(text: str) -> str:
    return _IN_WORDS.sub(lambda match: f"{match[1][:1]}W{'h' if match[2] else ''}", text)


def unit_in_column(table: Table, values: int = 0, alone: bool = True) -> str | None:
    """A column that repeats the unit on every row. Units that differ are given together, and so refused."""
    beside = (c for c, kind in table.kinds.items() if kind == "text" and (alone or c == values + 1))
    for column in sorted(beside, key=lambda c: not table.says(c, words.UNIT)):
        is_named = table.says(column, words.UNIT)
        texts = [_in_symbols(clean(cell)) for cell in dict.fromkeys(table.column(column)) if not words.is_missing(cell)]
        if is_named or (texts and not table.says(column, words.STATUS) and _unit_of_type(texts[0])):
            units = (_unit_of_type(text) or (text if is_named else None) for text in texts)
            return " and ".join(sorted({name_key(unit): unit for unit in units if unit}.values())) or None
    return None


def unit_in_notes(table: Table, name: str, alone: bool) -> str | None:
    """From the text around the table: `P: PV system power (W)`, `electricity in kW`, `Unit: kWh`, `Load in kW`."""
    own = re.escape(name)
    patterns = [rf"^{own}: .*\(([^()]+)\)$", rf"(?<!\w){own} in ([^\s,;]+)"] if name else []
    for pattern in (*patterns, *_FOR_ALL, *(_FOR_ONE if alone else ())):
        said = (unit.rstrip(".") for line in table.margin for unit in re.findall(pattern, line, re.IGNORECASE))
        fitting = (unit for unit in said if len(unit) > 1 or unit == "W" if use_of(unit))
        units = {name_key(unit): unit for unit in fitting if pattern != _FOR_ONE[-1] or _unit_of_type(unit)}
        if units:
            return next(iter(units.values())) if len(units) == 1 else None
    return None


def _unit_of_type(text: str) -> str | None:
    """`kWh`, or `Active Import Interval (kW)`."""
    unit = text if use_of(text) else unit_in(text)[1]
    use = use_of(unit) if unit else None
    return unit if use and (use.kind != "efficiency" or text == "%") else None
