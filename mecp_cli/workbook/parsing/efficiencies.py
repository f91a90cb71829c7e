"""Efficiencies that are not typed as output over input: EER, SEER, HSPF, kW/ton and heat rates."""

import re

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.units import NUMBER, conversion, is_input_over_output, rating_in, without_rating
from mecp_cli.workbook.names import is_natural_gas, may_be_fuel
from mecp_cli.workbook.records import Refusal

# The lowest rating that is sold in Btu/Wh, and the highest as a plain ratio. Between them a value may be either.
_OVERLAPS = {"EER": (5.0, 8.0), "SEER": (8.0, 11.0), "HSPF": (5.5, 6.5)}
_SAME_SCALE = {"CEER": "EER", "IEER": "SEER", "ESEER": "SEER"}
_EUROPEAN = {"eur", "€", "euro", "gbp", "£", "chf", "sek", "nok", "dkk", "pln", "czk", "huf", "ron", "bgn"}


def as_efficiency(typed: ArrayLike, unit: str, currency: str | None) -> Array:
    """Output over input, for one value or for a year of them. Raises Refusal or UnitError."""
    values = np.asarray(typed, float)
    ratio = without_rating(unit) or _rating_unit(rating_in(unit) or "", float(np.median(values)), currency)
    factor = conversion(ratio, NUMBER)
    if not is_input_over_output(unit):
        return values * factor
    if values.min() <= 0:
        raise Refusal(f"A value in {unit} must be above 0, and {values.min():g} is not. Correct it.")
    efficiency = 1 / (values * factor)
    if _is_heat_rate(unit) and efficiency.max() > 1:
        raise Refusal(f"As a heat rate, {values.min():g} {unit} would make more than the fuel holds. Correct it.")
    return efficiency


def check_input(unit: str, carrier: str | None) -> None:
    """A header holds for every row, whatever the device runs on. Raises Refusal."""
    text = name_key(unit)
    takes_power = (is_input_over_output(unit) and text.startswith("kw")) or text == "btu/wh"
    if (
        (_is_heat_rate(unit) and not may_be_fuel(carrier))
        or (takes_power and is_natural_gas(carrier))
        or (re.fullmatch(r"kwh?_?el?/kwh?_?th", text) and "electri" in name_key(carrier or ""))
    ):
        cure = "Type its output over its input with a unit of its own, such as 3.5 COP or 90%."
        raise Refusal(f"{quoted(unit)} does not suit a device that runs on {quoted(carrier)}. {cure}")


def _is_heat_rate(unit: str) -> bool:
    """Fuel for a kWh of electricity. The same unit could be a heat pump's output for a kWh."""
    return is_input_over_output(unit) and "wh" in name_key(unit).rpartition("/")[2]


def _rating_unit(rating: str, value: float, currency: str | None) -> str:
    scale = rating.removesuffix("2")
    lowest_us, highest_plain = _OVERLAPS[_SAME_SCALE.get(scale, scale)]
    if value > highest_plain:
        return "Btu/Wh"
    if value < lowest_us or name_key(currency or "") in _EUROPEAN:
        return NUMBER
    raise Refusal(
        f"{rating} {value:g} may be in Btu/Wh, as in the US, or a plain ratio, as in Europe. "
        f"Write its unit as Btu/Wh or as COP, such as {value:g} Btu/Wh."
    )
