"""The search for the shadow price of a cap. The year's Lagrangian is concave in it."""

from collections.abc import Sequence
from dataclasses import dataclass

from mecp_cli.solvers.lp import Vertex

CAP_NOISE = 1e-3
FIRST_STEP = 0.15
_STRIDE = 3.0  # emissions answer weakly to their price: times the share by which a cap is missed
_OVERSHOOT = 1.5  # of the secant, so that the next price is likely to be on the other side


@dataclass(frozen=True, eq=False)
class Priced:
    """The LP's optimum at one shadow price of the cap. `cost` holds the penalties and not that price."""

    cap_value: float
    vertex: Vertex
    cost: float
    over_cap: float

    def bound(self, cap_value: float) -> float:
        """The Lagrangian at this point and another price."""
        return self.cost + (cap_value * self.over_cap if cap_value else 0.0)


def next_price(tried: Sequence[Priced], room: float, least: float, most: float, tolerance: float) -> float | None:
    """None once the year's cost is known within `tolerance`, or the price is at its `most`.

    Steps grow until the cap is crossed; one from zero goes to beyond `least`. Then they go to where the tangents on
    its two sides meet.
    """
    over, under = bracket(tried)
    if over and under:
        value = (under.cost - over.cost) / (over.over_cap - under.over_cap)
        known = max(each.bound(each.cap_value) for each in (over, under))
        return value if over.bound(value) - known > tolerance and over.cap_value < value < under.cap_value else None
    last = tried[-1]
    missed = abs(last.over_cap) / max(abs(room) + max(last.over_cap, 0.0), 1e-9)
    step = max(FIRST_STEP * 3.0 ** (len(tried) - 1), _STRIDE * min(missed, 1.0))
    if 1 < len(tried) < 5 and last.cap_value and (gained := abs(tried[-2].over_cap) - abs(last.over_cap)) > 0:
        secant = abs(last.over_cap) / gained * abs(1.0 - tried[-2].cap_value / last.cap_value)
        step = min(step, max(_OVERSHOOT * secant, FIRST_STEP * (len(tried) - 1)))
    if over and over.cap_value < most:
        return min(max(over.cap_value, least) * (1.0 + step), most)
    if under and under.cost - under.bound(under.cap_value) > tolerance:
        return under.cap_value / (1.0 + step) if step < 4 else 0.0
    return None


def bracket(tried: Sequence[Priced]) -> tuple[Priced | None, Priced | None]:
    """The highest price that leaves the year over the cap, and the lowest that does not."""
    over = [each for each in tried if each.over_cap > CAP_NOISE]
    under = [each for each in tried if each not in over]
    return max(over, key=_value, default=None), min(under, key=_value, default=None)


def _value(priced: Priced) -> float:
    return priced.cap_value
