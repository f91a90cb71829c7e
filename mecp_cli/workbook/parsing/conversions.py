"""From the unit in a header or a cell to the unit of its field."""

import re
from collections.abc import Mapping
from functools import lru_cache

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.units import UnitError, conversion, parse_unit
from mecp_cli.workbook.parsing.quantities import Quantity
from mecp_cli.workbook.records import Refusal
from mecp_cli.workbook.schema import Field

# What a header's unit may be, for each of the schema's. `{}` is what the row's carrier is counted in.
_FORMS = {
    "kW": ("{}/h",),
    "kWh": ("{}",),
    "kW or kWh": ("{}",),
    "units a month": ("{}",),
    "units a year": ("{}",),
    "years": ("years",),
    "seconds": ("s",),
    "kW per kWh": ("kW/kWh",),
    "per unit": ("money/{}",),
    **dict.fromkeys(("per unit bought", "per purchase", "per measure", "per start"), ("money",)),
    "per kW": ("money/kW",),
    "per kWh": ("money/{}",),
    "per tonne": ("money/t",),
    "per year": ("money/year", "money"),
    "per kW a month": ("money/kW",),
    "per kW a year": ("money/kW/year", "money/kW"),
    "per kWh a year": ("money/{}/year", "money/{}"),
    "kg per unit": ("kg/{}",),
    "kg per kWh": ("kg/{}",),
    "tonnes a year": ("t/year", "t"),
}
_PLAIN_FORMS = {
    "Hourly loss": ("-", "1/h"),
    "Hours": ("h",),
    "Second input use": ("{}/kWh",),
    **dict.fromkeys(("Efficiency", "Second efficiency", "Alternative efficiency"), ("-", "kWh/{}")),
}
_KIND_FORMS = {"share": ("-", "1/year"), "whole": ("-", "years"), "hour": ("h",)}

_TON_KW, _GALLON_M3, _FOOT_M3, _POUND_KG = 12_000 * 1055.05585262 / 3.6e6, 0.003785411784, 0.3048**3, 0.45359237
# Words that only the workbook reads, each as a multiple of one that all readers know. In a meter file's header,
# most of them could mean something else.
_MORE_WORDS = {
    word: multiple
    for words, multiple in {
        "dth dekatherm dekatherms": (10.0, "therm"),
        "mbh": (1.0, "kbtu/h"),
        "btuh": (1.0, "btu/h"),
        "rt tr refrigerationton refrigerationtons tonofrefrigeration tonsofrefrigeration": (_TON_KW, "kw"),
        "tonh tonhr tonhrs tonhour tonhours rth trh": (_TON_KW, "kwh"),
        "gal gallon gallons": (_GALLON_M3, "m3"),
        "kgal": (1e3 * _GALLON_M3, "m3"),
        "gpm": (60 * _GALLON_M3, "m3/h"),
        "cf ft3": (_FOOT_M3, "m3"),
        "ccf hcf": (100 * _FOOT_M3, "m3"),
        "mcf": (1e3 * _FOOT_M3, "m3"),
        "lb lbs lbco2 lbsco2": (_POUND_KG, "kg"),
        "klb": (1e3 * _POUND_KG, "kg"),
        "shortton shorttons": (2000 * _POUND_KG, "kg"),
        "metricton metrictons": (1.0, "t"),
        "month months mo": (1 / 12, "year"),
        "day days": (1 / 365, "year"),
    }.items()
    for word in words.split()
}
_INPUT_FOR_OUTPUT = re.compile(r"(?:btu|j|therms?|dth)/[km]wh?e?$|/(?:ton|rt|tr|refrig)")


@lru_cache(maxsize=4096)
def scale(
    given: str, field: Field, counted_in: str = "kWh", currency: str | None = None, *, exact: bool = False
) -> float:
    """What turns a value in the `given` unit into the field's. Raises Refusal.

    A unit is `exact` where it was typed with its number, and not for a whole column.
    """
    if name_key(given) == name_key(field.unit):
        return 1.0
    forms = _FORMS.get(field.unit) or _PLAIN_FORMS.get(field.header) or _KIND_FORMS.get(field.kind, ("-",))
    spelt = _respelt(given, field, counted_in)
    if field.header.lower().endswith("efficiency") and (
        _INPUT_FOR_OUTPUT.search(name_key(spelt)) or (exact and spelt == "eer")
    ):
        cure = "Type the kWh made from one kWh as a plain number, such as 0.35 or 3.5."
        raise Refusal(f"{quoted(given)} may be read in two ways, and {field.header} is output over input. {cure}")
    errors = []
    for form in forms:
        try:
            return _conversion(spelt, form.format(counted_in), currency, counted_in)
        except UnitError as error:
            errors.append(str(error).replace(quoted(spelt), quoted(given)))
    if not exact and name_key(counted_in) != "kwh" and _is_unconverted(given, field, currency):
        return 1.0
    raise Refusal(next((error for error in errors if "currency" in error), errors[0]))


def in_unit(value: float | Quantity, unit: str, currency: str | None) -> float:
    """A cell of a tariff or trajectory, in the `unit` of its column. Raises Refusal."""
    if not isinstance(value, Quantity):
        return value
    try:
        return float(f"{value.number * _conversion(value.unit, unit, currency):.15g}")
    except UnitError as error:
        raise Refusal(str(error)) from None


def _conversion(given: str, expected: str, currency: str | None, counted_in: str = "kWh") -> float:
    """`conversion`, with more words. Raises UnitError."""
    own = _plain(counted_in)
    words = _MORE_WORDS if parse_unit(counted_in) or own in _MORE_WORDS else {own: (1.0, "m3")}  # such as bales
    (have, have_factor), (want, want_factor) = (_in_known_words(text, words) for text in (given, expected))
    try:
        if words is _MORE_WORDS or own in _plain(given):
            return conversion(have, want, currency) * have_factor / want_factor
    except UnitError as error:
        if "currency" in str(error):
            raise UnitError(str(error).replace(quoted(have), quoted(given))) from None
    return conversion(given, expected, currency)


def _in_known_words(unit: str, words: Mapping[str, tuple[float, str]]) -> tuple[str, float]:
    parts, factor = re.split(r"/| per | an? ", unit), 1.0
    for place, part in enumerate(parts):
        size, word = words.get(_plain(part), (1.0, part))
        if place == 0 or "/" not in word:
            parts[place], factor = word, factor * size ** (-1 if place else 1)
    return "/".join(parts), factor


def _plain(word: str) -> str:
    return re.sub(r"[-·_]", "", name_key(word))


def _is_unconverted(given: str, field: Field, currency: str | None) -> bool:
    """A column headed `(EUR/kWh)` may hold water's price a m3 too. One headed `(EUR/MWh)` may not."""
    try:
        return scale(given, field, "kWh", currency) == 1.0
    except Refusal:
        return False


def _respelt(given: str, field: Field, counted_in: str) -> str:
    text = re.sub(r"^(?:per |/)", "money/", given.casefold())
    text = re.sub(r"\s*p\.\s?a\.?$", "/year", re.sub(r"^%\s*of\b.*", "%", text))
    text = re.sub(r"(?:(?<=/kw)|(?<=/mw)|(?<=/ton))[ ·*-]?(a|yr|year|month|mo)$", r"/\1", text)
    text = {"sec": "s", "second": "s", "minute": "min", "minutes": "min"}.get(text, text)
    if field.unit.endswith(" a month"):
        text = re.sub(r"(?:\s*[/-]\s*| a | per )(?:month|mo)$", "", text)
    if field.unit in ("units a year", "per purchase", "per measure", "per start"):
        last_word = "year|yr|a" if field.unit == "units a year" else field.unit.split()[-1]
        text = re.sub(rf"(?:\s*/\s*| a | per )(?:{last_word})$", "", text)
    if field.unit.startswith(("kW", "per kW")) and name_key(counted_in) in ("kwh", "kw"):
        text = re.sub(r"(?:^|(?<=/)|(?<=per ))tons?(?=$|/)", "rt", text)  # only here can a ton not be a weight
    each = "" if field.unit == "per unit bought" else f"/{counted_in}"
    return re.sub(r"(?:\s*/\s*| a | per )unit$", lambda _: each, text)


def is_per_cent(unit: str) -> bool:
    return unit.startswith("%") or name_key(unit).startswith("percent")


def differs(note: str, field: Field) -> bool:
    """Whether a remark names a unit of the field's kind that is not the field's own."""
    try:
        return scale(note, field) != 1.0
    except Refusal:
        return False


def is_other_energy_unit(unit: str) -> bool:
    known, kwh = parse_unit(unit), parse_unit("kWh")
    return known is not None and kwh is not None and known.powers[0] != 0 and known != kwh
