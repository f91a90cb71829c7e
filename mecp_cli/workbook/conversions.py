"""From the unit in a header to the unit of its field."""

import re
from functools import lru_cache

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.units import UnitError, conversion, parse_unit
from mecp_cli.workbook.records import Refusal
from mecp_cli.workbook.schema import Field

# What a header's unit may be, for each of the schema's. `{}` is what the row's carrier is counted in.
_FORMS = {
    "kW": ("{}/h",),
    "kWh": ("{}",),
    "kW or kWh": ("{}",),
    "units a month": ("{}",),
    "years": ("years",),
    "seconds": ("s",),
    "kW per kWh": ("kW/kWh",),
    "per unit": ("money/{}",),
    "per unit bought": ("money",),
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
    "Second input use": ("{}/kWh",),
    **dict.fromkeys(("Efficiency", "Second efficiency", "Alternative efficiency"), ("-", "kWh/{}")),
}
_KIND_FORMS = {"share": ("-", "1/year"), "whole": ("-", "years"), "hour": ("h",)}


@lru_cache(maxsize=4096)
def scale(given: str, field: Field, counted_in: str = "kWh", currency: str | None = None) -> float:
    """What turns a value in the `given` unit into the field's. Raises Refusal."""
    if name_key(given) == name_key(field.unit):
        return 1.0
    forms = _FORMS.get(field.unit) or _PLAIN_FORMS.get(field.header) or _KIND_FORMS.get(field.kind, ("-",))
    spelt = _respelt(given, field, counted_in)
    errors = []
    for form in forms:
        try:
            return conversion(spelt, form.format(counted_in), currency)
        except UnitError as error:
            errors.append(str(error).replace(quoted(spelt), quoted(given)))
    if name_key(counted_in) != "kwh" and _is_unconverted(given, field, currency):
        return 1.0
    raise Refusal(next((error for error in errors if "currency" in error), errors[0]))


def _is_unconverted(given: str, field: Field, currency: str | None) -> bool:
    """A column headed `(EUR/kWh)` may hold water's price a m3 too. One headed `(EUR/MWh)` may not."""
    try:
        return scale(given, field, "kWh", currency) == 1.0
    except Refusal:
        return False


def _respelt(given: str, field: Field, counted_in: str) -> str:
    text = re.sub(r"^(?:per |/)", "money/", given.casefold())
    text = re.sub(r"\s*p\.\s?a\.?$", "/year", re.sub(r"^%\s*of\b.*", "%", text))
    text = re.sub(r"(?<=/kw)[ ·*-]?(a|yr|year)$", r"/\1", text)
    text = {"sec": "s", "second": "s", "minute": "min", "minutes": "min"}.get(text, text)
    if field.unit.endswith(" a month"):
        text = re.sub(r"(?:\s*[/-]\s*| a | per )(?:month|mo)$", "", text)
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
