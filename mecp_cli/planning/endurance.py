"""How long the first year's plant would last if an outage began in any hour of the year.

Each hour takes from the stores the least that serves its critical demand, and charges them with all that it can spare.
That needs no foresight, so a site may last longer. Minimum loads count only as far as the relaxation sees them.
"""

from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array, Case, Outage
from mecp_cli.operation.fleet import Bank, pool
from mecp_cli.operation.model import Operation
from mecp_cli.operation.relaxation import SLACK_NOISE
from mecp_cli.plan.plant import Plant
from mecp_cli.planning.outages import left_in_service, outage_timelines
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.program import Builder, Mask

_SHORTFALL = 1e3  # times a kWh from the smallest store


def endurance_h(case: Case, outage: Outage, plant: Plant) -> Array:
    """By first hour. The plant has passed the outage itself, so from its own hour it lasts at least as long."""
    timeline, fleet = (
        outage_timelines(case, outage, np.arange(HOURS_A_YEAR))[0],
        pool(left_in_service(plant, outage)).fleet,
    )
    model = Operation(timeline, replace(fleet, banks=()), whole=False)
    banks = [bank for bank in fleet.banks if bank.capacity_kwh and bank.store.carrier in model.buses]
    fails, spare_kw = _hourly_balance(model, banks)
    laws, levels = (
        [timeline.law(bank.store) for bank in banks],
        [outage.starting_charge * b.capacity_kwh for b in banks],
    )
    level = np.outer(levels, np.ones(HOURS_A_YEAR))
    lasted, alive = np.zeros(HOURS_A_YEAR), np.ones(HOURS_A_YEAR, bool)
    for hour in range(outage.horizon_h):
        spare = {name: np.roll(kw, -hour) for name, kw in spare_kw.items()}
        for bank, law, own in zip(banks, laws, level, strict=True):
            own *= law.keeps
            flow = spare[bank.store.carrier].clip(-own / law.drain, (bank.capacity_kwh - own) / law.gain)
            flow = flow.clip(-law.power * bank.capacity_kwh, law.power * bank.capacity_kwh)
            own += np.where(flow > 0, law.gain, law.drain) * flow
            spare[bank.store.carrier] -= flow
        alive &= ~np.any([np.roll(fails, -hour), *(kw < -SLACK_NOISE for kw in spare.values())], axis=0)
        lasted += alive
    lasted[outage.first_hour] = max(lasted[outage.first_hour], min(outage.hours, outage.horizon_h))
    return lasted


def _hourly_balance(model: Operation, banks: list[Bank]) -> tuple[Mask, dict[str, Array]]:
    """The hours that fail despite the stores, and by carrier the kW left for them, or if negative needed of them."""
    builder, flows = Builder(replace(model.program, cost=_SHORTFALL * model.slack_cost)), {}
    names = dict.fromkeys(bank.store.carrier for bank in banks)
    capacity = {name: sum(bank.capacity_kwh for bank in banks if bank.store.carrier == name) for name in names}
    for name in names:
        power = sum(bank.store.power_per_kwh * bank.capacity_kwh for bank in banks if bank.store.carrier == name)
        given = builder.columns(HOURS_A_YEAR, min(capacity.values()) / capacity[name], upper=power)
        taken, cover = builder.columns(HOURS_A_YEAR, upper=power), model.rows["cover", name]
        builder.add(model.rows["balance", name].index, given, 1.0)
        builder.add(model.rows["balance", name].index, taken, -1.0)
        builder.add(cover.index, given[cover.places], 1.0)
        flows[name] = given, taken
    program, fails = builder.build(), np.zeros(HOURS_A_YEAR, bool)
    if not len(program.cost):
        return fails, {}
    lp = Lp(program)
    x = lp.optimum().x
    for bus in model.buses.values():
        fails |= x[bus.unserved] > SLACK_NOISE if len(bus.unserved) else False
    if flows:
        cost = np.zeros(len(x))
        for given, taken in flows.values():
            cost[taken] = -program.cost[given]
        lp.set_bounds(program.lower, np.where(program.cost > 0, x, program.upper))
        lp.set_cost(cost)
        x = lp.optimum().x
    return fails, {name: x[taken] - x[given] for name, (given, taken) in flows.items()}
