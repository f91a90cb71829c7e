"""What a series is used as, which decides the units that it may come in."""

from dataclasses import dataclass
from typing import Literal

from mecp_cli.series import units
from mecp_cli.series.cells import quoted
from mecp_cli.series.units import ENERGY, NUMBER, POWER, TIME, VOLUME, UnitError, conversion, parse_unit

Kind = Literal["load", "yield", "price", "co2", "efficiency"]


@dataclass(frozen=True)
class Use:
    """`carrier_unit` is what the carrier is counted in; `currency` is the project's, and any other is refused.

    Values come out as: load, mean kW (carrier units an hour); yield, kW a kW of size; price, money a carrier unit;
    co2, kg a carrier unit; efficiency, a plain number. A header without a unit is taken to be in these.
    An efficiency with a `rating`, such as EER or kW/ton, stays in that.
    """

    kind: Kind
    carrier_unit: str = "kWh"
    currency: str | None = None
    rating: str | None = None

    @property
    def unit(self) -> str:
        return {
            "load": "kW" if self.carrier_unit.casefold() == "kwh" else f"{self.carrier_unit}/h",
            "yield": "kW/kWp",
            "price": f"{self.currency or 'money'}/{self.carrier_unit}",
            "co2": f"kg/{self.carrier_unit}",
            "efficiency": self.rating or "-",
        }[self.kind]


@dataclass(frozen=True)
class Scale:
    """Multiply by `factor`, and divide by the step's hours if the values are amounts `a_step`, such as kWh."""

    use: Use
    given: str | None = None
    factor: float = 1.0
    a_step: bool = False


def scale_for(given: str | None, use: Use) -> Scale:
    """How values in the `given` unit become those of `use`. Raises UnitError."""
    if given is None or (use.kind == "efficiency" and is_kept_as_given(given)):
        return Scale(use, given)
    try:
        return Scale(use, given, conversion(given, use.unit, use.currency, use.carrier_unit))
    except UnitError:
        if use.kind not in ("load", "yield"):
            raise
    try:
        return Scale(use, given, conversion(f"{given}/h", use.unit, None, use.carrier_unit), a_step=True)
    except UnitError:
        cure = {
            "yield": "Divide the output by the plant's size, and write (kW/kWp) in the header.",
            "load": f"Give the values in {use.unit}, or in {use.carrier_unit} a step.",
        }[use.kind]
        raise UnitError(f"The unit {quoted(given)} cannot be converted to {use.unit}. {cure}") from None


def is_kept_as_given(unit: str) -> bool:
    """An EER or a heat rate is no multiple of an efficiency. The workbook reads it, and needs its unit for that."""
    return bool(units.rating_in(unit)) or units.is_input_over_output(unit)


def use_of(given: str) -> Use | None:
    """What a column of a loose file must be, going by its unit alone."""
    unit = parse_unit(given)
    if is_kept_as_given(given) and (unit is None or unit.kind == NUMBER):
        return Use("efficiency", rating=given)
    if unit is None:
        return None
    if unit.kind in (ENERGY, POWER):
        return Use("load")
    if unit.kind in (VOLUME, "m3/h"):
        return Use("load", VOLUME)
    counted, _, carrier_unit = (unit.kind or "").partition("/")
    if counted == "money" and carrier_unit:
        sign = next((sign for sign in ("$", "¥", "kr") if sign in given.casefold()), None)
        return Use("price", carrier_unit, min(unit.currencies) if len(unit.currencies) == 1 else sign)
    if counted == "kg":
        return Use("co2", carrier_unit)
    size = parse_unit(given.replace(" per ", "/").rpartition("/")[2])
    if unit.kind in (NUMBER, TIME) and size and size.kind == POWER:
        return Use("yield")
    return Use("efficiency") if unit.kind == NUMBER else None
