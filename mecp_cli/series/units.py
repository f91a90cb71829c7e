"""Units as people write them, and conversion between them: `split_header("Size (MW)")`, `conversion("MW", "kW")`.

A unit is one word, or words joined by `/` or `per`: `kW`, `GJ`, `m3/h`, `ct/kWh`, `k€/MW/year`, `g CO2/kWh`, `%`.
This module knows the spellings, and pint the sizes and dimensions. Case does not matter, so `mwh` is MWh, and only
the listed words are units: to pint, `WS` and `Block A` would be units too.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal

from mecp_cli.series.cells import Cell, clean, name_key, quoted
from mecp_cli.series.numbers import is_number

HeatingValue = Literal["net", "gross"]

NUMBER = "-"
TIME = "h"
ENERGY = "kWh"
POWER = "kW"
VOLUME = "m3"
MONEY = "money"
_KINDS = (NUMBER, TIME, ENERGY, POWER, VOLUME, "m3/h", MONEY, "money/kWh", "money/m3", "kg/kWh", "kg/m3")


def _by_spelling(spellings: Mapping[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in spellings.items() for word in words.split()}


# fmt: off
_WORDS = _by_spelling({
    "1": "- 1 pu p.u. share fraction ratio cop scop spf", "percent": "%",
    "Wh": "wh", "kWh": "kwh квтч", "MWh": "mwh мвтч", "GWh": "gwh", "J": "j", "kJ": "kj", "MJ": "mj", "GJ": "gj",
    "TJ": "tj", "kcal_it": "kcal", "Gcal_it": "gcal", "Btu_it": "btu", "kBtu_it": "kbtu", "MBtu_it": "mmbtu",
    "1e5 * Btu_it": "therm therms", "1e6 * Btu_it": "dth dekatherm dekatherms",
    "kilowatt_hour": "kilowatthour kilowatthours", "kilowatt": "kilowatt kilowatts",
    "12e3 * Btu_it": "tonh tonhr tonhrs tonhour tonhours",
    "W": "w wp", "kW": "kw kwp kwc квт", "MW": "mw mwp мвт", "GW": "gw", "Btu_it / hour": "btuh",
    "kBtu_it / hour": "mbh", "hour": "h hr hour hours", "minute": "min", "second": "s",
    "plan_year": "a y yr yrs year years",
    "m ** 3": "m3", "liter": "l litre litres liter liters", "gallon": "gal gallon gallons", "kilogallon": "kgal",
    "gallon / minute": "gpm", "ft ** 3": "ft3", "100 * ft ** 3": "ccf hcf", "1000 * ft ** 3": "mcf",
    "g": "g", "kg": "kg", "tonne": "t tonne tonnes metricton metrictons", "kilotonne": "kt",
    "short_ton": "shortton shorttons",
})
# In somebody else's header these may as well be a real-time price, a capacity factor or the day of a reading.
_ONLY_WHERE_EXPECTED = _by_spelling({
    "12e3 * Btu_it / hour": "rt tr refrigerationton refrigerationtons tonofrefrigeration tonsofrefrigeration",
    "12e3 * Btu_it": "rth trh", "ft ** 3": "cf", "pound": "lb lbs", "kilopound": "klb",
    "plan_year / 12": "month months mo", "plan_year / 365": "day days",
    "minute": "minute minutes", "second": "sec second seconds",
})
_CODES = "EUR USD GBP CHF SEK NOK DKK PLN CZK HUF RON BGN TRY CAD AUD NZD JPY CNY INR BRL MXN ZAR SGD HKD AED KRW"
_CURRENCIES = {code.lower(): code for code in _CODES.split()} | _by_spelling({
    "EUR": "€ euro euros", "GBP": "£", "USD CAD AUD NZD MXN SGD HKD": "$", "SEK NOK DKK": "kr", "JPY CNY": "¥",
    "INR": "₹", "PLN": "zł", "": "money currency",
})
# fmt: on
_CENTS = _by_spelling({"money": "ct c cent cents ¢", "gbp": "p", "chf": "rp"})
_MULTIPLES = {"{}": 1, "k{}": 1e3, "m{}": 1e6} | dict.fromkeys(("c{}", "ct{}", "{}ct", "{}cent", "{}cents"), 0.01)

_VALUE = r"(?:heat(?:ing)? value|calorific(?: value)?|cv)"
_HEATING_VALUES: dict[HeatingValue, str] = {
    "net": rf"l\.?h\.?v|ncv|lcv|h_?[iu]|pci|heizwert|(?:net|low(?:er)?) {_VALUE}|(?<=of )net",
    "gross": rf"h\.?h\.?v|gcv|hcv|h_?[so]|pcs|brennwert|afue|(?:gross|high(?:er)?|upper) {_VALUE}|(?<=of )gross",
}
_HEATING_VALUE = re.compile(
    r"(?:\b(?:on|at|based on) )?(?:\b|(?<=_)|(?<=wh))"
    + "(?:{})".format("|".join(f"(?P<{basis}>{words})" for basis, words in _HEATING_VALUES.items()))
    + r"\b\.?(?: basis)?"
)
_RATING = re.compile(r"\b(?:[ic]?eer|seer|eseer|hspf)2?\b")
_INPUT_OVER_OUTPUT = re.compile(
    r"(?:(?:k|mm)?btu|[kmg]j|therms?|dth|kcal)/[km]wh|(?:kwh?|(?:k|mm)?btu)/(?:rth?|trh?|tonh(?:r|our)?s?|refrig\w+)"
    r"|kw/(?:mbh|btuh)"
)
_NO_AMOUNT = re.compile(
    r"per|pro|price|prei?s|prix|prijs|pre(?:zz|ci)o|[ck]ost\w*|charges?|tarif\w*|factor|status|flag"
)
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_QUANTITY = re.compile(
    r"(?P<sign>[-+−]?)(?P<money>[$€£¥₹]|[A-Z]{3} )? ?(?P<number>[-+−]?[\d.,][\d.,'’ ]*(?:[eE][-+]?\d+)?) ?(?P<unit>.*)"
)


class UnitError(ValueError):
    """A unit is unknown or of the wrong kind. The text is a message for the user, with the cure."""


class CurrencyError(UnitError):
    """The unit is of the right kind, in another currency."""


@dataclass(frozen=True)
class Unit:
    """`factor` turns a value into `kind`, such as ENERGY or `money/kWh`. `currencies` are those its money may be.

    A unit of some other kind, such as `kg/h`, has the kind None.
    """

    kind: str | None
    factor: float
    currencies: frozenset[str]


def parse_unit(text: str) -> Unit | None:
    """A unit in a file of which nothing else is known. None if it is not surely one."""
    parsed = _parsed(text, None, None)
    if parsed is None:
        return None
    expression, currencies = parsed
    for kind in sorted(_KINDS, key=lambda kind: _expression(kind) != expression):  # its own first, which needs no pint
        factor = _factor(expression, _expression(kind))
        if factor is not None:
            return Unit(kind, factor, currencies)
    return Unit(None, 1.0, currencies)


def conversion(given: str, expected: str, currency: str | None = None, counted_in: str = ENERGY) -> float:
    """What turns a value in the `given` unit into the `expected` one. Raises UnitError.

    In `expected`, write `money` for the project's `currency` (`money/kWh`) and `-` for a share or a plain number.
    `counted_in` may be a unit of the user's own, such as bales. A heating value that a unit names changes nothing here.
    A `Percent` cell already holds a fraction: do not convert it from `%` again.
    """
    if name_key(given) == name_key(expected):
        return 1.0
    have = _parsed(given, currency, counted_in)
    want = _parsed(expected, currency, counted_in)
    factor = _factor(have[0], want[0]) if have and want else None
    if have is None or factor is None:
        shown = "a plain number or %" if expected == NUMBER else expected.replace(MONEY, currency or MONEY)
        if re.search(r"\b(?:net|gross)\b", _without_heating_value(given)):
            raise UnitError(f"The unit {quoted(given)} is unclear. For a heating value write LHV or HHV, else {shown}.")
        raise UnitError(f"The unit {quoted(given)} cannot be converted to {shown}. Give the values in {shown}.")
    own = _CURRENCIES.get(name_key(currency or MONEY), name_key(currency or "").upper()).split()
    if own and have[1] and have[1].isdisjoint(own):
        raise CurrencyError(
            f"The unit {quoted(given)} is not in the project's currency, {currency}. Convert the values, "
            "or change Currency in Settings."
        )
    return factor


def heating_value_in(unit: str) -> HeatingValue | None:
    """The one that a unit names: `EUR/MWh HHV`, `% of LHV`, `kWh Hi`, `AFUE`."""
    named = _HEATING_VALUE.search(_folded(unit))
    if named is None:
        return None
    return "net" if named["net"] else "gross"


def rating_in(unit: str) -> str | None:
    """`EER`, `SEER`, `HSPF` and the like, which are Btu/Wh in the US and plain ratios elsewhere."""
    named = _RATING.search(_folded(unit))
    return named[0].upper() if named else None


def without_rating(unit: str) -> str:
    """`btu/wh` for `EER, Btu/Wh`, and the empty text for `EER`."""
    text = re.sub(r"heat rate|[in]plv", "", _RATING.sub("", _folded(unit)))
    return text.replace("()", "").strip(" ,:;").removeprefix("in ")


def is_input_over_output(unit: str) -> bool:
    """A heat rate such as `Btu/kWh`, or a chiller's `kW/ton`."""
    return bool(_INPUT_OVER_OUTPUT.fullmatch("/".join(_words(without_rating(unit)))))


def split_header(header: str) -> tuple[str, str | None]:
    """`Size (kW)` or `Size [kW]` as ("Size", "kW"). Whatever stands in the last brackets counts as the unit."""
    text = clean(header).translate(_WIDE_BRACKETS)
    last = next((match for match in _BRACKETS.finditer(text) if match.end() == len(text)), None)
    if last is None:
        return text, None
    return text[: last.start()].strip(), last[0][1:-1].strip() or None


def split_quantity(cell: Cell) -> tuple[str, str] | None:
    """The number as typed and the unit, known or not, of a text such as `2 MW`, `1.20 USD/therm` or `$35/MWh`."""
    if not isinstance(cell, str) or len(cell) >= 100 or is_number(cell):
        return None
    typed = _QUANTITY.fullmatch(clean(cell))
    if typed is None:
        return None
    number = typed["sign"] + typed["number"].strip()
    unit = typed["unit"]
    if typed["money"]:
        is_rate = re.match(r"$|/|per |an? ", unit)
        unit = f"{typed['money'].strip()} {unit}".replace(" /", "/").strip() if is_rate else ""
    return (number, unit) if is_number(number) and re.match(r"[^-–+*(.,:\d]|\([A-Za-z]+\)$", unit) else None


def unit_in(header: str) -> tuple[str, str | None]:
    """Name and unit of a column in somebody else's file: `Price [€/MWh] day-ahead`, `Heat_GJ`, `kWh import`, `kW`."""
    text = clean(header).translate(_WIDE_BRACKETS)
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = match[0][1:-1].strip()
        if (parse_unit(inside) or rating_in(inside) or is_input_over_output(inside)) and not is_symbol(text):
            return text[: match.start()].strip() or text[match.end() :].strip(), inside
    for match in re.finditer(r"(?:^|(?<=[\s_,:/-]))(?=\S)", text[:200]):
        before = text[: match.start()]
        rest = text[match.start() :]
        if _is_bare_unit(rest) or (rest == "W" and before[-1:] in ("", "_")):  # not `Block W`
            name = re.sub(r"(?:\sin)?[\s_,:/-]*$", "", before)
            if not re.search(r"(?:^|[\s_])(?:per|eur|usd|gbp|ct)$", name, re.IGNORECASE):
                return name, rest
            money = re.fullmatch(r"(.*?)[\s_]*(eur|usd|gbp|ct)(?:[\s_]per)?", name, re.IGNORECASE)
            return (money[1], f"{money[2]}/{rest}") if money else (text, None)
    leading = re.fullmatch(r"([^\s_,:]+)[\s_,:-]+([^()\[\]/%]+)", text)
    if leading and _is_bare_unit(leading[1]) and not _tells_of_something_else(leading[1], leading[2]):
        return leading[2], leading[1]
    return text, None


def is_symbol(header: str) -> bool:
    """Whether the brackets are part of a name, as in `G(h)` for irradiance on the horizontal."""
    return bool(re.fullmatch(r"[A-Z][a-z]?\([dhin]\)", header))


def _is_bare_unit(text: str) -> bool:
    unit = parse_unit(text) if len(text) > 1 else None
    return unit is not None and (unit.kind in (ENERGY, POWER, VOLUME, "m3/h") or "/" in text)


def _tells_of_something_else(unit: str, name: str) -> bool:
    """`kWh price` and `kWh per m2` are not in kWh, and `WP Halle` is a heat pump."""
    if name_key(unit) in ("wp", "wt", "we", "gal", "gw"):
        return True
    words = re.split(r"[\s_,:-]+", name.casefold())
    return "/" not in unit and any(_NO_AMOUNT.fullmatch(word) or word in _CURRENCIES for word in words)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", clean(text)).casefold()


def _without_heating_value(unit: str) -> str:
    text = _HEATING_VALUE.sub("", _folded(unit))
    return text if text == _folded(unit) else text.replace("()", "").strip(" ,;") or NUMBER


def _words(unit: str) -> list[str]:
    """Those between the fraction bars, without what only qualifies them: `kWh el`, `kg CO2e`, `% of input`."""
    text = re.sub(r"^per ?cent", "%", _without_heating_value(unit))
    text = re.sub(r"^%\s*of\b.*", "%", text)
    text = re.sub(r"\s(?:per|an?|pro)\s", "/", text)
    text = re.sub(r"[\s_^·*]|(?<=[nwt])-(?=h)", "", text)
    text = re.sub(r"(?<=kw/)tons?$", "rt", text)
    qualifier = r"(?<=[gtebs])co2(?:-?eq?)?$|(?:(?<=w)|(?<=wh))(?:el?|th?)$"
    return [re.sub(qualifier, "", word) for word in text.split("/")]


@lru_cache(maxsize=4096)
def _parsed(unit: str, currency: str | None, counted_in: str | None) -> tuple[str, frozenset[str]] | None:
    """As pint writes it, and the currencies that its money may be. `counted_in` is None where nothing is expected."""
    if len(unit) > 60 or (counted_in is None and _words(unit) == [NUMBER] and heating_value_in(unit)):
        return None
    known = _WORDS if counted_in is None else {_words(counted_in)[0]: "piece"} | _WORDS | _ONLY_WHERE_EXPECTED
    money = _money_words(currency)
    terms = []
    currencies: list[str] = []
    for word in _words(unit):
        if word in known:
            terms.append(known[word])
        elif re.fullmatch(r"[1-9]\d?min", word):
            terms.append(f"{word.removesuffix('min')} * minute")
        elif word in money:
            size, codes = money[word]
            terms.append(f"{size} * money")
            currencies += codes.split()
        else:
            return None
    if len(terms) == 2 and terms[0] == terms[1]:  # as in kW/kWp, which then needs no pint
        terms = ["1"]
    return " / ".join(f"({term})" for term in terms), frozenset(currencies)


def _expression(kind: str) -> str:
    return " / ".join(f"({_WORDS.get(word, word)})" for word in _words(kind))


@lru_cache(maxsize=16)
def _money_words(currency: str | None) -> dict[str, tuple[float, str]]:
    """Each word's size in whole money, and its currency codes. The project's own label is money too."""
    known = {name_key(currency or MONEY): ""} | _CURRENCIES
    words = {form.format(word): (size, known[word]) for form, size in reversed(_MULTIPLES.items()) for word in known}
    return {word: (0.01, known[whole]) for word, whole in _CENTS.items()} | words


@lru_cache(maxsize=4096)
def _factor(have: str, want: str) -> float | None:
    """None for units of two kinds. Rounded, so that a unit spelt in another way gives exactly 1."""
    if have == want:
        return 1.0
    ratio = _registry().Quantity(f"({have}) / ({want})")
    return float(f"{ratio.m_as('dimensionless'):.15g}") if ratio.dimensionless else None


@cache
def _registry() -> Any:
    """A year is no number of hours here, or a charge a kW and year would pass for a price a kWh."""
    import pint  # slow to load, and a workbook in its own units never needs it

    registry: Any = pint.UnitRegistry()
    for name in ("money", "plan_year", "piece"):
        registry.define(f"{name} = [{name}]")
    return registry
