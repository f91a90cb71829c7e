"""Units in headers, and conversion between them: `split_header("Size (MW)")`, `conversion("MW", "kW")`.

A unit is one word, or words joined by `/` or `per`: `kW`, `GJ`, `m3/h`, `ct/kWh`, `k€/MW/year`, `g CO2/kWh`, `%`.
Case does not matter, so `mwh` is MWh.
"""

import re
import unicodedata
from dataclasses import dataclass

from mecp_cli.series.cells import clean, name_key, quoted

Powers = tuple[int, ...]
"""The powers of kWh, hour, m3, kg, money and year."""

NUMBER: Powers = (0, 0, 0, 0, 0, 0)
ENERGY: Powers = (1, 0, 0, 0, 0, 0)
TIME: Powers = (0, 1, 0, 0, 0, 0)
POWER: Powers = (1, -1, 0, 0, 0, 0)
VOLUME: Powers = (0, 0, 1, 0, 0, 0)
MASS: Powers = (0, 0, 0, 1, 0, 0)
MONEY: Powers = (0, 0, 0, 0, 1, 0)
YEAR: Powers = (0, 0, 0, 0, 0, 1)

_BTU_KWH = 1055.05585262 / 3.6e6
_WORDS: dict[Powers, dict[str, float]] = {
    NUMBER: {"%": 0.01, "percent": 0.01}
    | dict.fromkeys(("-", "1", "pu", "p.u.", "share", "fraction", "ratio", "cop", "eer"), 1.0),
    ENERGY: {"wh": 1e-3, "kwh": 1, "mwh": 1e3, "gwh": 1e6}
    | {"j": 1 / 3.6e6, "kj": 1 / 3600, "mj": 1 / 3.6, "gj": 1e3 / 3.6, "tj": 1e6 / 3.6}
    | {"btu": _BTU_KWH, "kbtu": 1e3 * _BTU_KWH, "mmbtu": 1e6 * _BTU_KWH, "gcal": 1163, "kcal": 1.163e-3}
    | dict.fromkeys(("therm", "therms"), 1e5 * _BTU_KWH)
    | {"квтч": 1, "мвтч": 1e3},
    POWER: {"w": 1e-3, "kw": 1, "mw": 1e3, "gw": 1e6, "wp": 1e-3, "kwp": 1, "mwp": 1e3, "kwc": 1, "квт": 1, "мвт": 1e3},
    TIME: {"h": 1, "hr": 1, "hour": 1, "hours": 1, "min": 1 / 60, "s": 1 / 3600},
    VOLUME: {"m3": 1, "l": 1e-3, "litre": 1e-3, "litres": 1e-3, "liter": 1e-3, "liters": 1e-3},
    MASS: {"g": 1e-3, "kg": 1, "t": 1e3, "tonne": 1e3, "tonnes": 1e3, "kt": 1e6},
    YEAR: dict.fromkeys(("a", "y", "yr", "yrs", "year", "years"), 1.0),
}
_CODES = "EUR USD GBP CHF SEK NOK DKK PLN CZK HUF RON BGN TRY CAD AUD NZD JPY CNY INR BRL MXN ZAR SGD HKD AED KRW"
_CURRENCIES: dict[str, frozenset[str]] = {code.lower(): frozenset([code]) for code in _CODES.split()} | {
    sign: frozenset(codes.split())
    for signs, codes in {
        "€ euro euros": "EUR",
        "£": "GBP",
        "$": "USD CAD AUD NZD MXN SGD HKD",
        "kr": "SEK NOK DKK",
        "¥": "JPY CNY",
        "₹": "INR",
        "zł": "PLN",
        "money currency": "",
    }.items()
    for sign in signs.split()
}
_CENTS = {"ct": "money", "c": "money", "cent": "money", "cents": "money", "¢": "money", "p": "gbp", "rp": "chf"}
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")


class UnitError(ValueError):
    """A unit is unknown or of the wrong kind. The text is a message for the user, with the cure."""


@dataclass(frozen=True)
class Unit:
    """`factor` turns a value into kWh, hours, m3, kg and whole money. `currencies` are those its money may be."""

    factor: float
    powers: Powers
    currencies: frozenset[str] = frozenset()

    def per(self, other: "Unit") -> "Unit":
        powers = tuple(mine - theirs for mine, theirs in zip(self.powers, other.powers, strict=True))
        return Unit(self.factor / other.factor, powers, self.currencies | other.currencies)


def split_header(header: str) -> tuple[str, str | None]:
    """`Size (kW)` or `Size [kW]` as ("Size", "kW"). Whatever stands in the last brackets counts as the unit."""
    text = clean(header).translate(_WIDE_BRACKETS)
    last = next((match for match in _BRACKETS.finditer(text) if match.end() == len(text)), None)
    if last is None:
        return text, None
    return text[: last.start()].strip(), last[0][1:-1].strip() or None


def parse_unit(text: str, currency: str | None = None) -> Unit | None:
    """None for an unknown unit. `currency` is the project's own label for money, which is then a unit too."""
    if len(text) > 60:
        return None
    spelt = re.sub(r"\s(?:per|an?|pro)\s", "/", unicodedata.normalize("NFKC", clean(text)).casefold())
    words = [_word(word, currency) for word in re.sub(r"[\s_^·*]", "", spelt).replace("percent", "%").split("/")]
    unit = words[0]
    for word in words[1:]:
        unit = unit.per(word) if unit and word else None
    return unit


def conversion(given: str, expected: str, currency: str | None = None) -> float:
    """What turns a value in the `given` unit into the `expected` one. Raises UnitError.

    In `expected`, write `money` for the project's `currency` (`money/kWh`) and `-` for a share or a plain number.
    Another currency is refused. A `Percent` cell already holds a fraction: do not convert it from `%` again.
    """
    if name_key(given) == name_key(expected):
        return 1.0
    have, want = parse_unit(given, currency), parse_unit(expected, currency)
    shown = "a plain number or %" if expected == "-" else expected.replace("money", currency or "money")
    if have is None or want is None or have.powers != want.powers:
        raise UnitError(f"The unit {quoted(given)} cannot be converted to {shown}. Give the values in {shown}.")
    own = _CURRENCIES.get(name_key(currency or ""), frozenset([name_key(currency or "").upper()]))
    if currency and own and have.currencies and not own & have.currencies:
        raise UnitError(
            f"The unit {quoted(given)} is not in the project's currency, {currency}. Convert the values, "
            "or change Currency in Settings."
        )
    return have.factor / want.factor


def unit_in(header: str) -> tuple[str, str | None]:
    """Name and unit of a column in somebody else's file: `Price [€/MWh] day-ahead`, `Heat_GJ`, `Load in kW`, `kW`."""
    text = clean(header).translate(_WIDE_BRACKETS)
    for match in reversed(list(_BRACKETS.finditer(text))):
        if parse_unit(match[0][1:-1]) and not is_symbol(text):
            return text[: match.start()].strip() or text[match.end() :].strip(), match[0][1:-1].strip()
    for match in re.finditer(r"(?:^|(?<=[\s_,:/-]))(?=\S)", text[:200]):
        rest = text[match.start() :]
        unit = parse_unit(rest)
        is_word = len(rest) > 1 or (rest == "W" and text[: match.start()][-1:] in ("", "_"))  # not `Block W`
        if unit and is_word and (unit.powers[0] or unit.powers[2] or "/" in rest):
            name = re.sub(r"(?:\sin)?[\s_,:/-]*$", "", text[: match.start()])
            if not re.search(r"(?:^|[\s_])(?:per|eur|usd|gbp|ct)$", name, re.IGNORECASE):
                return name, rest
            money = re.fullmatch(r"(.*?)[\s_]*(eur|usd|gbp|ct)(?:[\s_]per)?", name, re.IGNORECASE)
            return (money[1], f"{money[2]}/{rest}") if money else (text, None)
    return text, None


def is_symbol(header: str) -> bool:
    """Whether the brackets are part of a name, as in `G(h)` for irradiance on the horizontal."""
    return bool(re.fullmatch(r"[A-Z][a-z]?\([dhin]\)", header))


def _word(word: str, currency: str | None) -> Unit | None:
    word = re.sub(r"(?<=[gte])co2(?:-?eq?)?$|(?:(?<=w)|(?<=wh))(?:el?|th?)$", "", word)
    for powers, factors in _WORDS.items():
        if word in factors:
            return Unit(factors[word], powers)
    if minutes := re.fullmatch(r"([1-9]\d?)min", word):
        return Unit(int(minutes[1]) / 60, TIME)
    return _money(word, currency)


def _money(word: str, currency: str | None) -> Unit | None:
    known = {name_key(currency): frozenset[str]()} | _CURRENCIES if currency else _CURRENCIES
    if word in known:
        return Unit(1.0, MONEY, known[word])
    if word in _CENTS:
        return Unit(0.01, MONEY, known[_CENTS[word]])
    for prefix, factor in (("k", 1e3), ("m", 1e6), ("c", 0.01), ("ct", 0.01)):
        if word.startswith(prefix) and word[len(prefix) :] in known:
            return Unit(factor, MONEY, known[word[len(prefix) :]])
    cents = re.fullmatch(r"(.+?)(?:ct|cents?)", word)
    return Unit(0.01, MONEY, known[cents[1]]) if cents and cents[1] in known else None
