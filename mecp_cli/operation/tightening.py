"""Rows that every real schedule keeps, and that bring the dispatch LP close to whole units.

Where a coefficient depends on the demand, it is the one that holds with any measures, so that cuts do too.
"""

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.case.inputs import Array
from mecp_cli.operation.layout import BankColumns, Bus, Layout
from mecp_cli.solvers.program import Index


def cover_share(demand: Array, least_kw: Array | float) -> Array:
    """The most of a unit's output that demand can take directly: min(1, demand / least output)."""
    return np.divide(demand, least_kw, out=np.ones(len(demand)), where=demand < least_kw)


def cover(layout: Layout, bus: Bus) -> None:
    """bought + discharged + Σ made × min(1, demand before measures / least output) >= demand.

    A unit whose minimum load is above the demand makes a surplus whenever it runs.
    """
    most = layout.timeline.values(bus.carrier.demand_kw)
    shares = [cover_share(most, flow.least_kw) for flow in bus.inflows]
    when = (most > 0) & (np.min([np.ones(len(most)), *shares], axis=0) < 1)
    terms = [(flow.columns, flow.rate * share) for flow, share in zip(bus.inflows, shares, strict=True)]
    layout.rule(("cover", bus.carrier.name), terms, bus.demand, when)


def own_use(layout: Layout, bus: Bus) -> None:
    """bought + sold × least demand / export limit <= demand + taken + charged, where buying to sell or dump would pay.

    An hour either buys, for the site's own use, or sells after meeting its demand from the site.
    """
    timeline, carrier = layout.timeline, bus.carrier
    if len(bus.bought) and len(bus.sold) + len(bus.dumped):
        terms: list[tuple[Index, ArrayLike]] = [(flow.columns, flow.rate) for flow in bus.uses]
        terms += [(bus.bought, -1.0), (bus.sold, -timeline.least_demand(carrier) / (carrier.export_limit_kw or np.inf))]
        layout.rule(("own use", carrier.name), terms, -bus.demand, timeline.inverted_hours(carrier))


def one_direction(layout: Layout, bus: Bus, bank: BankColumns) -> None:
    """charge + discharge <= power, and charge <= the carrier's supply from everything else."""
    always = np.ones(layout.timeline.hours, bool)
    layout.rule(("power", bank.key), [(bank.charge, -1.0), (bank.discharge, -1.0)], -bank.power_kw, always)
    others = [(flow.columns, flow.rate) for flow in bus.inflows if flow.columns is not bank.discharge]
    layout.rule(("charging", bank.key), [*others, (bank.charge, -1.0)], 0.0, always)
