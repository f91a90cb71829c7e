"""What a finished run passes to a similar one, and how its hourly values are carried over to other prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.models.cuts import Cutter
from mecp_cli.models.period import Period
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.slots import Slots
from mecp_cli.models.values import Values, following, price_level
from mecp_cli.plan.plant import Plan
from mecp_cli.weeks.grouping import Group, Grouping
from mecp_cli.weeks.shaping import shape_weeks

_SAMPLE = 40


@dataclass(frozen=True, eq=False)
class KeptValues:
    """Hourly values whose cut mattered in year `y`, for the week of `group`."""

    y: int
    group: Group
    values: Values


@dataclass(frozen=True, eq=False)
class WarmStart:
    """None of it is trusted: any values give a true cut, and the plan is scheduled again."""

    grouping: Grouping
    plan: Plan
    values: tuple[KeptValues, ...]


def carried_over(case: Case, warm: WarmStart) -> list[KeptValues]:
    """The values at this case's prices.

    Which price sets a site's values depends on its plant: gas with a CHP unit, electricity with heat pumps. Each is
    tried on a sample, and the one that gives the highest cuts at the old plan leads.
    """
    weeks = dict(zip(warm.grouping, shape_weeks(case, warm.grouping), strict=True))
    kept = [old for old in warm.values if old.y < case.settings.years]
    periods = {(old.y, old.group): Period(case, old.y, (weeks[old.group],)) for old in kept}
    levels = {key: price_level(period) for key, period in periods.items()}

    def moved(olds: Sequence[KeptValues], leader: int | None) -> list[KeptValues]:
        if leader is None:
            return list(olds)
        keys = [(old.values, levels[old.y, old.group].tobytes()) for old in olds]
        distinct = dict(zip(keys, olds, strict=True))
        new = {key: following(old.values, periods[old.y, old.group], leader) for key, old in distinct.items()}
        return [replace(old, values=new[key]) for old, key in zip(olds, keys, strict=True)]

    slots, purchases = Slots(case), Purchases(case)
    cutter, plan = Cutter(case, slots), purchases.plan(purchases.units(warm.plan))
    sample = [old for old in kept if old.values.for_cost][:: len(kept) // _SAMPLE + 1]

    def height(leader: int | None) -> float:
        total = 0.0
        for new in moved(sample, leader):
            cut = cutter.cut(new.values, weeks[new.group], new.y)
            total += weeks[new.group].weight * float(cut.constant - cut.earnings @ slots.sizes(plan, new.y))
        return total

    if all(np.allclose(old.values.price_level, levels[old.y, old.group]) for old in sample):
        return kept
    leaders = [k for k, carrier in enumerate(case.carriers) if carrier.price is not None and carrier.unit == "kWh"]
    return moved(kept, max([None, *leaders], key=height))
