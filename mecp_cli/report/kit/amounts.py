"""Amounts for a reader who is no modeller: no more digits than are known, and in the unit that reads best."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

FINEST_SHARE, UNKNOWN_GAP, COARSE_GAP = 0.002, 0.02, 0.05


@dataclass(frozen=True)
class Precision:
    """Money over the whole plan goes in multiples of `step`. Any other figure has so many `digits`."""

    step: float
    digits: int

    @classmethod
    def of(cls, costs: Iterable[tuple[float, float | None]]) -> "Precision":
        """From present costs with their gaps: the step is the power of ten below the most that one may be off."""
        known = [(abs(cost), UNKNOWN_GAP if gap is None else max(gap, FINEST_SHARE)) for cost, gap in costs]
        off = max((min(gap, 0.1) * cost for cost, gap in known), default=0.0)
        return cls(step_for(max(off, 1.0), 1), 3 if all(gap < COARSE_GAP for _, gap in known) else 2)

    def of_plan(self, amount: float) -> float:
        return in_steps(amount, self.step)

    def __call__(self, value: float) -> float:
        return to_digits(value, self.digits)

    def step_of(self, value: float) -> float:
        return step_for(abs(value), self.digits)


def to_digits(value: float, digits: int) -> float:
    return in_steps(value, step_for(abs(value), digits))


def step_for(size: float, digits: int) -> float:
    return 10.0 ** (math.floor(math.log10(size)) + 1 - digits) if size > 0 else 1.0


def in_steps(value: float, step: float) -> float:
    return float(f"{round(value / step) * step:.12g}") + 0.0


def in_words(value: float, unit: str = "") -> str:
    """`1.25 million EUR`, `412,000 EUR`, `0.10 EUR`, for a value that is already rounded."""
    number = f"{value / 1e6:,.10g} million" if abs(value) >= 1e6 else f"{value:,.10g}"
    if 0 < abs(value) < 1 and value == round(value, 1):
        number += "0"
    return f"{number} {unit}".strip()


def readable(largest: float, unit: str) -> tuple[float, str]:
    """What to divide kW or kWh by, and the unit that results."""
    if unit in ("kW", "kWh"):
        for scale, prefix in ((1e6, "G"), (1e3, "M")):
            if largest >= (10 if unit == "kW" or prefix == "M" else 1) * scale:
                return scale, prefix + unit[1:]
    return 1.0, unit


def quantity(value: float, unit: str, digits: int = 5) -> str:
    """`437 kW`, `4.2 GWh`."""
    scale, unit = readable(value, unit)
    return f"{to_digits(value, digits) / scale:,.10g} {unit}"
