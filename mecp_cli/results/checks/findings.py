"""What a check finds, and how much solver noise it forgives."""

from dataclasses import dataclass

from mecp_cli.results.hourly import Key

RELATIVE_NOISE = 1e-5
ABSOLUTE_NOISE = 1e-4


@dataclass(frozen=True)
class Finding:
    """Something that does not hold. `position` counts the hours of a `YearHours`, and `line` the plan's lines."""

    message: str
    y: int | None = None
    position: int | None = None
    key: Key | None = None
    line: int | None = None


@dataclass(frozen=True)
class Amount:
    """A recomputed figure. `slack` is how far rounding of the numbers behind it may have moved it."""

    value: float = 0.0
    slack: float = 0.0

    def __add__(self, other: "Amount") -> "Amount":
        return Amount(self.value + other.value, self.slack + other.slack)

    def __sub__(self, other: "Amount") -> "Amount":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Amount":
        return Amount(self.value * factor, self.slack * abs(factor))

    def agrees(self, stated: float) -> bool:
        """False for NaN too."""
        return bool(abs(stated - self.value) <= self.slack + 1e-7 * abs(self.value) + 1e-3)


class Ratio(Amount):
    """A rate, a share or a price, to which a thousandth is no noise."""

    def agrees(self, stated: float) -> bool:
        return bool(abs(stated - self.value) <= self.slack + 1e-6 * abs(self.value) + 1e-7)


def noise(scale: float) -> float:
    return RELATIVE_NOISE * abs(scale) + ABSOLUTE_NOISE


def shown(value: float) -> str:
    """A number for a message, with enough digits to tell it from its neighbour."""
    return f"{value + 0.0:,.10g}" if abs(value) >= 1e6 else f"{value + 0.0:,.7g}"
