"""What a series is used as, which decides the units that it may come in."""

from dataclasses import dataclass
from typing import Literal

from mecp_cli.series.cells import quoted
from mecp_cli.series.units import ENERGY, MASS, MONEY, NUMBER, POWER, TIME, VOLUME, UnitError, conversion, parse_unit

Kind = Literal["load", "yield", "price", "co2", "efficiency"]


@dataclass(frozen=True)
class Use:
    """`carrier_unit` is what the carrier is counted in; `currency` is the project's, and any other is refused.

    Values come out as: load, mean kW (carrier units an hour); yield, kW a kW of size; price, money a carrier unit;
    co2, kg a carrier unit; efficiency, a plain number. A header without a unit is taken to be in these.
    """

    kind: Kind
    carrier_unit: str = "kWh"
    currency: str | None = None

    @property
    def unit(self) -> str:
        return {
            "load": "kW" if self.carrier_unit.casefold() == "kwh" else f"{self.carrier_unit}/h",
            "yield": "kW/kWp",
            "price": f"{self.currency or 'money'}/{self.carrier_unit}",
            "co2": f"kg/{self.carrier_unit}",
            "efficiency": "-",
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
    if given is None:
        return Scale(use)
    try:
        return Scale(use, given, conversion(given, use.unit, use.currency))
    except UnitError:
        if use.kind not in ("load", "yield"):
            raise
    try:
        return Scale(use, given, conversion(f"{given}/h", use.unit), a_step=True)
    except UnitError:
        cure = {
            "yield": "Divide the output by the plant's size, and write (kW/kWp) in the header.",
            "load": f"Give the values in {use.unit}, or in {use.carrier_unit} a step.",
        }[use.kind]
        raise UnitError(f"The unit {quoted(given)} cannot be converted to {use.unit}. {cure}") from None


def use_of(given: str) -> Use | None:
    """What a column of a loose file must be, going by its unit alone."""
    unit = parse_unit(given)
    if unit is None:
        return None
    for amount, name in ((ENERGY, "kWh"), (VOLUME, "m3")):
        times_amount = tuple(a + b for a, b in zip(unit.powers, amount, strict=True))
        if unit.powers in (amount, tuple(a - b for a, b in zip(amount, TIME, strict=True))):
            return Use("load", name)
        if times_amount == MONEY:
            return Use("price", name, min(unit.currencies) if len(unit.currencies) == 1 else _sign(given))
        if times_amount == MASS:
            return Use("co2", name)
    size = parse_unit(given.replace(" per ", "/").rpartition("/")[2])
    if unit.powers in (NUMBER, TIME) and size and size.powers == POWER:
        return Use("yield")
    return Use("efficiency") if unit.powers == NUMBER else None


def _sign(given: str) -> str | None:
    return next((sign for sign in ("$", "¥", "kr") if sign in given.casefold()), None)
