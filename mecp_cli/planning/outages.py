"""Outages: a small dispatch LP for each outage and year, which gives feasibility cuts and real schedules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Carrier, Case, Outage
from mecp_cli.operation.commitment.polish import Polish
from mecp_cli.operation.dispatch import Dispatch, dispatch
from mecp_cli.operation.fleet import pool
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.plan.plant import Plant
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Index
from mecp_cli.weeks.week import MONTH_OF_HOUR, Week

_NODES = 200
_LONGEST_MILP_H = 336


def outage_timelines(case: Case, outage: Outage, hours: Index | None = None) -> list[Timeline]:
    """For each plan year, its own hours or these. Its carriers are not traded, and only hourly prices count."""
    hours, nothing = outage.hours_of_year if hours is None else hours, np.zeros(case.settings.years)

    def during(carrier: Carrier) -> Carrier:
        carrier = replace(carrier, price=None, export_price=None) if carrier.name in outage.carriers else carrier
        return replace(
            carrier, monthly_peak_charge=nothing, yearly_peak_charge=nothing, peak_charges=(), price_steps=()
        )

    series = {name: values[hours] for name, values in case.series.items()}
    period = Week("calendar", None, (), 1.0, len(hours), series, np.arange(12)[:, None] == MONTH_OF_HOUR[hours])
    islanded = replace(case, carriers=tuple(map(during, case.carriers)))
    return [Timeline(islanded, y, (period,), outage=outage) for y in range(case.settings.years)]


def left_in_service(plant: Plant, outage: Outage) -> Plant:
    """What is out of service keeps its place, with no units."""
    devices = (replace(g, units=0) if g.device.technology in outage.technologies else g for g in plant.devices)
    stores = (replace(g, units=0) if g.store.technology in outage.technologies else g for g in plant.stores)
    return replace(plant, devices=tuple(devices), stores=tuple(stores))


def outage_schedules(
    timelines: list[Timeline], plant: Plant, clock: Clock, polish: Polish | None
) -> Iterator[tuple[str, Relaxation, Dispatch]]:
    """For one year's outages. Where rounding fails, a MILP over the whole outage finds a schedule or proves none."""
    for timeline in timelines:
        assert timeline.outage is not None
        left = left_in_service(plant, timeline.outage)
        relaxation = Relaxation(timeline, pool(left).fleet, None, clock, np.inf, "schedule")
        found = dispatch(relaxation, left, np.inf)
        if found.enough and not found.works and found.bound < np.inf:
            again = Relaxation(timeline, pool(left).fleet, None, clock, np.inf, "schedule")
            nodes = _NODES + (polish.nodes if polish else 0)
            found = dispatch(again, left, np.inf, Polish(np.inf, _LONGEST_MILP_H, nodes, False, np.inf))
        yield timeline.outage.name, relaxation, found
