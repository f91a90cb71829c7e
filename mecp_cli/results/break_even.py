"""The price at which a technology that was allowed and not bought would begin to pay."""

from dataclasses import dataclass, replace

from mecp_cli.case.costs import unit_present_cost
from mecp_cli.case.inputs import Case, Variant
from mecp_cli.plan.outcome import Solution


@dataclass(frozen=True, eq=False)
class Offer:
    """One variant in one year. At `share` of its Investment `price`, one more unit would just earn its cost."""

    variant: Variant
    year: int
    price: float
    share: float

    @property
    def break_even_price(self) -> float:
        return self.share * self.price


@dataclass(frozen=True, eq=False)
class BreakEven:
    """The best offer of the first year in which the technology is on sale, and of any year; None without estimates."""

    technology: str
    first: Offer | None
    nearest: Offer | None


def break_evens(case: Case, solution: Solution) -> tuple[BreakEven, ...]:
    years = range(case.settings.first_year, case.settings.last_year + 1)
    bought = {line.variant.technology for line in solution.plan if line.origin != "existing"}
    offers: dict[str, list[Offer]] = {}
    for variant in case.variants:
        if variant.technology not in bought and any(case.may_buy(variant, year) for year in years):
            found = (_offer(case, variant, *earned) for earned in solution.earnings.get(variant.name, {}).items())
            offers.setdefault(variant.technology, []).extend(offer for offer in found if offer is not None)
    return tuple(
        BreakEven(
            technology,
            max(found, key=lambda offer: (-offer.year, offer.share), default=None),
            max(found, key=lambda offer: (round(offer.share, 6), -offer.year), default=None),
        )
        for technology, found in offers.items()
    )


def _offer(case: Case, variant: Variant, year: int, earnings: float) -> Offer | None:
    """A unit's present cost is a straight line in its Investment, maintenance included: where it meets earnings."""
    last_year = year + variant.lifetime - 1
    full = unit_present_cost(case.settings, variant, year, last_year)
    if_free = unit_present_cost(case.settings, replace(variant, investment=0.0 * variant.investment), year, last_year)
    if full <= if_free:
        return None
    price = float(variant.investment[year - case.settings.first_year])
    return Offer(variant, year, price, float((earnings - if_free) / (full - if_free)))
