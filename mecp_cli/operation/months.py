"""A year solved as twelve months, each a cycle of its own.

That is several times quicker. Its duals give true cuts for the year, as any do, and tight ones where stores and yearly
peaks hardly join the months. Otherwise its basis starts the whole year.
"""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR
from mecp_cli.operation.fleet import Fleet
from mecp_cli.operation.relaxation import SETTLING, Basis, Purpose, Relaxation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.solvers.clock import Clock

_LENIENCY = 4.0  # the jumps are a worst case
_SEASONAL_H = 48  # of the site's peak: a larger store carries energy from month to month


def relax(
    timeline: Timeline, fleet: Fleet, start: Basis | None, clock: Clock, tolerance: float, purpose: Purpose
) -> Relaxation:
    """In months where they come within `tolerance` of the year. The arguments are those of `Relaxation`."""
    peak = max(timeline.values(carrier.demand_kw).max() for carrier in timeline.case.carriers)
    if timeline.periods[0].hours < HOURS_A_YEAR or any(bank.capacity_kwh > _SEASONAL_H * peak for bank in fleet.banks):
        return Relaxation(timeline, fleet, start, clock, tolerance, purpose)
    months = Relaxation(timeline.by_month(start.peak_shares if start else {}), fleet, start, clock, tolerance, purpose)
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

    Peaks may no longer fall, and those near the year's highest pay its whole charge. False if the levels cannot be met.
    """
    model, x = months.model, months.at_the_cap()
    timeline, program, lower = model.timeline, model.program, model.program.lower.copy()
    firsts, lasts = np.array([(span.start, span.stop - 1) for span in timeline.spans]).T
    cost = program.cost.copy()
    for name, bus in model.buses.items():
        if peaks := model.columns.get(("peaks", name)):
            columns, carrier = peaks.index[:12], bus.carrier
            lower[columns], highest = x[columns], x[columns] >= 0.95 * x[columns].max()
            cost[columns] = carrier.monthly_peak_charge[timeline.y] + carrier.yearly_peak_charge[timeline.y] * highest
    program = replace(program, lower=lower, cost=cost)
    for bank in model.banks:
        levels = x[bank.level[lasts]]
        program = program.fixed(bank.level[lasts], levels)
        carried = timeline.law(bank.bank.store).keeps * (levels - np.roll(levels, 1))
        months.lp.set_equations(model.rows["level", bank.key].index[firsts], carried)
    model.program = program
    months.lp.set_bounds(program.lower, program.upper)
    months.lp.set_cost(months.objective(months.co2_value))
    vertex = months.lp.solve(months.clock)
    months.vertex = vertex or months.vertex
    return vertex is not None


def _jumps(months: Relaxation) -> float:
    """The most that stores could earn in the year from the steps in their value between months."""
    model, firsts = months.model, [span.start for span in months.model.timeline.spans]
    values = [months.best.vertex.duals[model.rows["level", bank.key].index[firsts]] for bank in model.banks]
    steps = (np.abs(each - np.roll(each, 1)).sum() / 2 for each in values)
    return float(sum(bank.bank.capacity_kwh * step for bank, step in zip(model.banks, steps, strict=True)))


def _unpaid_peaks(months: Relaxation) -> float:
    """What the yearly peak charges come to beyond the months' shares of them."""
    model, unpaid = months.model, 0.0
    for name, bus in model.buses.items():
        if peaks := model.columns.get(("peaks", name)):
            monthly, shares = months.best.vertex.x[peaks.index[:12]], model.timeline.peak_shares(name)
            unpaid += bus.carrier.yearly_peak_charge[model.timeline.y] * (monthly.max() - shares @ monthly)
    return unpaid
