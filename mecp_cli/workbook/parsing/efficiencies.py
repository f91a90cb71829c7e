"""Efficiencies that are not typed as output over input: EER, SEER, HSPF, kW/ton and heat rates."""

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.series.units import NUMBER, UnitError, conversion, is_input_over_output, rating_in, without_rating
from mecp_cli.workbook.records import Refusal

# The lowest rating that is sold in Btu/Wh, and the highest as a plain ratio. Between them a value may be either.
_OVERLAPS = {"EER": (5.0, 8.0), "SEER": (8.0, 11.0), "HSPF": (5.5, 6.5)}
_SAME_SCALE = {"CEER": "EER", "IEER": "SEER", "ESEER": "SEER"}
_EUROPEAN = {"eur", "€", "euro", "gbp", "£", "chf", "sek", "nok", "dkk", "pln", "czk", "huf", "ron", "bgn"}
_PLAINLY = "Type the kWh made from one kWh as a plain number, such as 0.35 or 3.5."


def as_efficiency(typed: ArrayLike, unit: str, currency: str | None) -> Array:
    """Output over input, for one value or for a year of them. Raises Refusal."""
    values = np.asarray(typed, float)
    ratio = without_rating(unit) or _rating_unit(rating_in(unit) or "", float(np.median(values)), currency)
    try:
        factor = conversion(ratio, NUMBER)
    except UnitError:
        raise Refusal(f"{quoted(unit)} cannot be read as an efficiency. {_PLAINLY}") from None
    if not is_input_over_output(unit):
        return values * factor
    if values.min() <= 0:
        raise Refusal(f"A value in {unit} must be above 0, and {values.min():g} is not. Correct it.")
    efficiency = 1 / (values * factor)
    if is_heat_rate(unit) and efficiency.max() > 1:
        raise Refusal(f"As a heat rate, {values.min():g} {unit} would make more than the fuel holds. {_PLAINLY}")
    return efficiency


def is_heat_rate(unit: str) -> bool:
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
