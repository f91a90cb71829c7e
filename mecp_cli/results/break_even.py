"""For each technology that was allowed and not bought: the price at which it would begin to pay, or what bars it."""

from dataclasses import dataclass, replace

from mecp_cli.case.costs import unit_present_cost
from mecp_cli.case.inputs import Case, Device, Store, Variant
from mecp_cli.plan.outcome import Solution
from mecp_cli.plan.plant import Plan, technologies_of
from mecp_cli.words import in_a_sentence


@dataclass(frozen=True, eq=False)
class Offer:
    """One more unit of a variant in one year. All but its Investment, `price`, are present values.

    `priced_cost` follows that price, and `other_cost` does not: installation and fixed upkeep.
    """

    variant: Variant
    year: int
    price: float
    earnings: float
    priced_cost: float
    other_cost: float

    @property
    def share(self) -> float:
        """Of its price, at which it would just earn its cost. Not positive where no price would do, or it has none."""
        return (self.earnings - self.other_cost) / self.priced_cost if self.priced_cost > 0 else 0.0

    @property
    def break_even_price(self) -> float:
        return self.share * self.price


@dataclass(frozen=True, eq=False)
class BreakEven:
    """The best offer of the first year in which the technology is on sale, and of any year; or else an `obstacle`."""

    technology: str
    first: Offer | None
    nearest: Offer | None
    obstacle: str | None = None


def break_evens(case: Case, solution: Solution) -> tuple[BreakEven, ...]:
    years, bought = range(case.settings.first_year, case.settings.last_year + 1), technologies_of(solution.plan)
    on_sale: dict[str, list[Variant]] = {}
    for variant in case.variants:
        if variant.technology not in bought and any(case.may_buy(variant, year) for year in years):
            on_sale.setdefault(variant.technology, []).append(variant)
    return tuple(_break_even(case, solution, *each) for each in on_sale.items())


def _break_even(case: Case, solution: Solution, technology: str, variants: list[Variant]) -> BreakEven:
    obstacles = {each: _no_room(case, each) or _missing_link(case, solution.plan, each) for each in variants}
    offers = [
        _offer(case, variant, *earned)
        for variant in variants
        if not obstacles[variant]
        for earned in solution.earnings.get(variant.name, {}).items()
    ]
    if not offers:
        barred = obstacles[variants[0]] if all(obstacles.values()) else None
        return BreakEven(technology, None, None, barred or "The run was stopped before it could be valued.")
    return BreakEven(
        technology,
        max(offers, key=lambda offer: (-offer.year, offer.share)),
        max(offers, key=lambda offer: (round(offer.share, 6), -offer.year)),
    )


def _offer(case: Case, variant: Variant, year: int, earnings: float) -> Offer:
    """A unit's present cost is a straight line in its Investment, maintenance included."""
    last_year = year + variant.lifetime - 1
    full = unit_present_cost(case.settings, variant, year, last_year)
    if_free = unit_present_cost(case.settings, replace(variant, investment=0.0 * variant.investment), year, last_year)
    price = float(variant.investment[year - case.settings.first_year])
    return Offer(variant, year, price, float(earnings), float(full - if_free), float(if_free))


def _no_room(case: Case, variant: Variant) -> str | None:
    first, last = case.settings.first_year, case.settings.last_year
    limits = (each for each in case.limits if each.from_year <= first and last <= each.to_year)
    if any(each.technology == variant.technology and each.maximum < variant.size for each in limits):
        return "Its size limit leaves no room for a unit."
    return None


def _missing_link(case: Case, plan: Plan, variant: Variant) -> str | None:
    """The hourly values of a carrier that the plan lacks, such as hydrogen, would credit a whole chain to one link."""
    devices = [line.variant for line in plan if isinstance(line.variant, Device)]
    supplied = {c.name for c in case.carriers if c.price} | {name for each in devices for name in _outputs(each)}
    wanted = {c.name for c in case.carriers if c.demand_kw or c.export_price}
    wanted |= {name for each in devices for name in _inputs(each)}
    if isinstance(variant, Device):
        takes, makes = _inputs(variant), _outputs(variant)
    elif isinstance(variant, Store):
        takes = makes = [variant.carrier]
    else:
        return None
    if lacking := [name for name in takes if name not in supplied]:
        return f"Nothing in this plan supplies {in_a_sentence(lacking[0])}, so alone it pays at no price."
    if not wanted.intersection(makes):
        return f"Nothing in this plan uses {in_a_sentence(makes[0])}, so alone it pays at no price."
    return None


def _inputs(device: Device) -> list[str]:
    return [name for name in (device.input, device.second_input) if name]


def _outputs(device: Device) -> list[str]:
    return [name for name in (device.output, device.second_output, device.alternative_output) if name]
