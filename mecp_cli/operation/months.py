"""A year solved as twelve months, each a cycle of its own.

That is several times quicker. Its duals give true cuts for the year, as any do, and tight ones where stores, starts and
ratchets hardly join the months. Otherwise its basis starts the whole year.
"""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.operation.basis import Basis
from mecp_cli.operation.fleet import Fleet
from mecp_cli.operation.model import is_seasonal
from mecp_cli.operation.relaxation import SETTLING, Purpose, Relaxation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.clock import Clock

_LENIENCY = 4.0  # the jumps are a worst case


def relax(
    timeline: Timeline, fleet: Fleet, start: Basis | None, clock: Clock, tolerance: float, purpose: Purpose
) -> Relaxation:
    """In months where they come within `tolerance` of the year. The arguments are those of `Relaxation`."""
    if timeline.periods[0].hours < HOURS_A_YEAR or is_seasonal(timeline, fleet) or len(timeline.caps) > 1:
        return Relaxation(timeline, fleet, start, clock, tolerance, purpose)
    months = Relaxation(timeline.by_month(start.shares if start else {}), fleet, start, clock, tolerance, purpose)
    jumps = _jumps(months)
    months.bound -= jumps
    if months.serves and jumps + _unpaid_peaks(months) <= tolerance * _LENIENCY:
        return months
    if not months.serves and (
        purpose not in SETTLING or jumps <= 0.5 * months.penalty * months.shortfall(months.vertex.x) + tolerance
    ):
        return months
    return as_one_year(months, months.basis(), tolerance, purpose)


def as_one_year(months: Relaxation, basis: Basis, tolerance: float, purpose: Purpose) -> Relaxation:
    timeline = months.model.timeline
    assert timeline.year is not None
    year = Relaxation(timeline.year, months.model.fleet, basis, months.clock, tolerance, purpose)
    year.earlier_pivots += months.pivots
    return year


def join(months: Relaxation) -> bool:
    """Make the months one schedule: each ends with the levels that it has, and the next starts with them.

    Peaks may no longer fall, and those near the year's highest pay for its ratchet. False if the levels cannot be met.
    """
    model, x = months.model, months.at_the_cap()
    timeline, program, lower = model.timeline, model.program, model.program.lower.copy()
    firsts, lasts = np.array([(span.start, span.stop - 1) for span in timeline.spans]).T
    cost = model.bill.copy()
    for charges in model.charges.values():
        charges.hold(x, lower, cost)
    program = replace(program, lower=lower, cost=cost)
    for bank in model.banks:
        levels = x[bank.level[lasts]]
        program = program.fixed(bank.level[lasts], levels)
        carried = timeline.law(bank.bank.store).keeps * (levels - np.roll(levels, 1))
        months.lp.set_equations(model.rows["level", bank.key].index[firsts], carried)
    model.program = program
    months.lp.set_bounds(program.lower, program.upper)
    months.lp.set_cost(months.objective(months.cap_value))
    vertex = months.lp.solve(months.clock)
    months.vertex = vertex or months.vertex
    return vertex is not None


def settled(months: Relaxation, x: Array) -> Array:
    """`x` as a point of the whole year, with the ratchets and the starts that join its months."""
    model, x = months.model, x.copy()
    for charges in model.charges.values():
        charges.settle(x)
    for starts in model.starts:
        starts.settle(x, np.roll(np.arange(model.timeline.hours), 1))
    return x


def _jumps(months: Relaxation) -> float:
    """The most that stores and running units could earn in the year from the steps in their value between months."""
    model, firsts = months.model, [span.start for span in months.model.timeline.spans]
    carried: list[tuple[Hashable, float]] = [(("level", bank.key), bank.bank.capacity_kwh) for bank in model.banks]
    carried += [(("started", each.device.name), each.count * each.device.size) for each in model.starts]
    values = [(months.best.vertex.duals[model.rows[key].index[firsts]], most) for key, most in carried]
    return float(sum(most * np.abs(each - np.roll(each, 1)).sum() / 2 for each, most in values))


def _unpaid_peaks(months: Relaxation) -> float:
    """What the ratchets come to beyond the months' shares of them."""
    model, x = months.model, months.best.vertex.x
    whole = x.copy()
    for charges in model.charges.values():
        charges.settle(whole)
    return float(model.bill @ whole - model.program.cost @ x)
