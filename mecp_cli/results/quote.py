"""A quote's distance from the best plan, in parts."""

from dataclasses import dataclass, replace

from mecp_cli.case.likeness import technologies_like
from mecp_cli.plan.money import plant_present_cost
from mecp_cli.plan.plant import purchases, technologies_of
from mecp_cli.results.audit import audit
from mecp_cli.results.scenario import Scenario


@dataclass(frozen=True, eq=False)
class QuoteGap:
    """Present costs that add up to the quote's less the `best` scenario's.

    `price` is what the same plan costs less at the catalogue's prices. `size` is what the best plan of the same
    technologies saves on that, by other sizes, models and dates. The rest comes from those that are `left_out`.
    `size` is None where those technologies alone have no plan, and is then in `rest`.
    """

    best: Scenario
    price: float
    size: float | None
    rest: float
    left_out: tuple[str, ...]


def quote_gap(quote: Scenario, best: Scenario) -> QuoteGap:
    yardstick = quote.outcome.yardstick
    assert yardstick is not None
    plan = quote.solution.plan
    listed = replace(plan, lines=tuple(replace(line, price=None) for line in plan))
    price = plant_present_cost(quote.case, plan) - plant_present_cost(quote.case, listed)
    beyond_price = quote.solution.present_cost - price - best.solution.present_cost
    covered = technologies_like(best.case, (line.variant for line in purchases(plan)))
    left_out = tuple(name for name in technologies_of(best.solution.plan) if name not in covered)
    if yardstick.alone is None or not left_out:
        return QuoteGap(best, price, beyond_price, 0.0, left_out)
    if yardstick.alone.solution is None:
        return QuoteGap(best, price, None, beyond_price, left_out)
    audit(yardstick.alone)
    # The quote is itself a plan of its technologies, and may beat the best that was found in the time.
    rest = min(yardstick.alone.solution.present_cost - best.solution.present_cost, beyond_price)
    return QuoteGap(best, price, beyond_price - rest, rest, left_out)
