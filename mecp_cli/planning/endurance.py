"""How long the first year's plant would last if an outage began in any hour of the year.

Each hour takes from the stores the least that serves its critical demand, and charges them with all that it can spare.
That needs no foresight, so a site may last longer. Minimum loads count only as far as the relaxation sees them.
"""

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Node, Outage
from mecp_cli.dispatch.program import SLACK_NOISE, PlantProgram
from mecp_cli.dispatch.schedules import Pooled
from mecp_cli.dispatch.windows import Windows, short_edges
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.model.timeline import Timeline, excerpt
from mecp_cli.plan.plant import Plan, Plant, in_service
from mecp_cli.solvers.clock import Clock
from mecp_cli.solvers.program import Mask

_SHORTFALL = 1e3
"""Times a kWh from the smallest store."""


def endurances(catalogue: Catalogue, plan: Plan) -> dict[str, Array]:
    plant = in_service(catalogue.case, plan, 0)
    return {each.name: endurance_h(catalogue, each, plant) for each in catalogue.case.outages}


def endurance_h(catalogue: Catalogue, outage: Outage, plant: Plant) -> Array:
    """By first hour. The plant has passed the outage itself, so from its own hour it lasts at least as long."""
    case = catalogue.case
    pooled = Pooled.of(catalogue, plant.left_by(outage), 0)
    timeline = Timeline(case, 0, (excerpt(case, np.arange(HOURS_A_YEAR)),), outage, plant.cut_off)
    program = PlantProgram(pooled.stated(timeline), pooled.fleet, is_real=True)
    fails, spare_kw = _hourly_balance(program)
    buffers = program.model.buffers
    capacities = [program.largest(buffer.level) for buffer in buffers]
    levels = outage.starting_charge * np.outer(capacities, np.ones(HOURS_A_YEAR))
    lasted = np.zeros(HOURS_A_YEAR)
    alive = np.ones(HOURS_A_YEAR, bool)
    for hour in range(outage.horizon_h):
        spare = {node: np.roll(kw, -hour) for node, kw in spare_kw.items()}
        for buffer, capacity, level in zip(buffers, capacities, levels, strict=True):
            level *= buffer.keeps
            flow = spare[buffer.node].clip(-level / buffer.drain, (capacity - level) / buffer.gain)
            flow = flow.clip(-program.largest(buffer.discharge), program.largest(buffer.charge))
            level += np.where(flow > 0, buffer.gain, buffer.drain) * flow
            spare[buffer.node] -= flow
        alive &= ~np.any([np.roll(fails, -hour), *(kw < -SLACK_NOISE for kw in spare.values())], axis=0)
        lasted += alive
    lasted[outage.first_hour] = max(lasted[outage.first_hour], min(outage.hours, outage.horizon_h))
    return lasted


def _hourly_balance(program: PlantProgram) -> tuple[Mask, dict[Node, Array]]:
    """The hours that fail despite the stores, and by node the kW left for them or, if negative, needed of them.

    Without the rows of the levels, each hour stands alone.
    """
    buffers = program.model.buffers
    capacity = {buffer.node: 0.0 for buffer in buffers}
    for buffer in buffers:
        capacity[buffer.node] += program.largest(buffer.level)
        program.needed[program.rows[program.model.rows[buffer.level.name]][0]] = False
    drawing = _SHORTFALL * program.shortfall
    filling = np.zeros(len(drawing))
    for buffer in buffers:
        worth = min(capacity.values()) / capacity[buffer.node]
        drawing[program.columns[buffer.discharge][0]] = worth
        filling[program.columns[buffer.charge][0]] = -worth
    windows = Windows(program, short_edges(program), None)
    least = windows.solve(program.money * drawing, program.lower, program.upper, Clock())
    assert least is not None
    most = windows.solve(program.money * filling, program.lower, np.where(drawing > 0, least.x, program.upper), Clock())
    assert most is not None
    spare_kw = {node: np.zeros(HOURS_A_YEAR) for node in capacity}
    for buffer in buffers:
        spare_kw[buffer.node] += program.total(most.x, buffer.charge.name) - program.total(
            most.x, buffer.discharge.name
        )
    return np.isin(np.arange(HOURS_A_YEAR), program.column_hour[program.falls_short(least.x)]), spare_kw
