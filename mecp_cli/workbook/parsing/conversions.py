"""From the unit in a header or a cell to the unit of its field."""

import re
from functools import lru_cache

from mecp_cli.series import units
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.units import ENERGY, POWER, CurrencyError, UnitError, conversion
from mecp_cli.workbook.records import Refusal
from mecp_cli.workbook.schema import Field
from mecp_cli.workbook.schema.fields import SUMS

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
    **dict.fromkeys((*SUMS, "per start"), ("money",)),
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
# A last word that the field's unit implies, and that stands for no other: a month's peak is no twelfth of a year's.
_IMPLIED = {
    "units a month": "month|mo",
    "per kW a month": "month|mo",
    "units a year": "year|yr|a",
    "per unit bought": "unit",
    "per purchase": "purchase",
    "per measure": "measure",
    "per start": "start",
    "per unit retired": "unit",
    "per connection": "connection",
    "per row": "row",
}


@lru_cache(maxsize=4096)
def scale(
    given: str, field: Field, counted_in: str = ENERGY, currency: str | None = None, *, exact: bool = False
) -> float:
    """What turns a value in the `given` unit into the field's. Raises Refusal.

    A unit is `exact` where it was typed with its number, and not for a whole column.
    """
    if name_key(given) == name_key(field.unit):
        return 1.0
    forms = _FORMS.get(field.unit) or _PLAIN_FORMS.get(field.header) or _KIND_FORMS.get(field.kind, ("-",))
    spelt = _respelt(given, field, counted_in)
    if field.header.lower().endswith("efficiency") and units.is_input_over_output(given):
        raise Refusal(f"{quoted(given)} is input over output, which is read only on Devices and Profiles. Invert it.")
    errors = []
    for form in forms:
        try:
            return conversion(spelt, form.format(counted_in), currency, counted_in)
        except UnitError as error:
            errors.append(error)
    # A column headed `(EUR/kWh)` may hold water's price a m3 too. One headed `(EUR/MWh)` may not.
    if not exact and name_key(counted_in) != "kwh" and scale_or_none(given, field, ENERGY, currency) == 1.0:
        return 1.0
    cause = next((error for error in errors if isinstance(error, CurrencyError)), errors[0])
    raise Refusal(str(cause).replace(quoted(spelt), quoted(given)))


def scale_or_none(given: str, field: Field, counted_in: str = ENERGY, currency: str | None = None) -> float | None:
    try:
        return scale(given, field, counted_in, currency)
    except Refusal:
        return None


def times(value: float, factor: float) -> float:
    """Rounded to 15 figures, so that 195 a MWh is the very number 0.195."""
    return value if factor == 1.0 else float(f"{value * factor:.15g}")


def _respelt(given: str, field: Field, counted_in: str) -> str:
    """Short forms that are clear only beside their field."""
    text = re.sub(r"^(?:per |/)", "money/", given.casefold())
    text = re.sub(r"\s*p\.\s?a\.?$", "/year", text)
    text = re.sub(r"(?:(?<=/kw)|(?<=/mw)|(?<=/ton))[ ·*-]?(a|yr|year|month|mo)$", r"/\1", text)
    if field.unit in _IMPLIED:
        text = re.sub(rf"(?:\s*[/-]\s*| a | per )(?:{_IMPLIED[field.unit]})$", "", text)
    if field.unit.startswith(("kW", "per kW")) and name_key(counted_in) in ("kwh", "kw"):
        text = re.sub(r"(?:^|(?<=/)|(?<=per ))tons?(?=$|/)", "rt", text)  # only here can a ton not be a weight
    return re.sub(r"(?:\s*/\s*| a | per )unit$", lambda _: f"/{counted_in}", text)


def is_per_cent(unit: str) -> bool:
    return unit.startswith("%") or name_key(unit).startswith("percent")


def is_other_energy_unit(unit: str) -> bool:
    """Dekatherms and ton-hours are left to count as a unit of the user's own."""
    known = None if re.match("kwh$|dth|dek|ton|mbh|btuh", name_key(unit)) else units.parse_unit(unit)
    return known is not None and (known.kind == POWER or (known.kind == ENERGY and known.factor != 1.0))
