"""The values that a solved year's basis has at another year's prices.

A plant runs much alike from year to year, so these are nearly the values of that year. The solved year's own would be
off in every hour by the change in prices, and their cut by as much times the whole plant.
"""

from collections.abc import Hashable

import numpy as np

from mecp_cli.case.inputs import Array, Carrier
from mecp_cli.operation.duals import Duals, read_duals
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.timeline import Timeline


def prices_key(timeline: Timeline) -> Hashable:
    """Equal for years whose prices are."""
    case, y = timeline.case, timeline.y
    rates = [rate for c in case.carriers for rate in (c.price, c.export_price, c.co2_kg) if rate]
    running = [timeline.running_cost(device) for device in case.devices]
    charges = [_peak_charges(timeline, carrier) for carrier in case.carriers]
    return timeline.co2_price_per_kg, *(float(rate.by_year[y]) for rate in rates), *running, *charges


def repriced(relaxation: Relaxation, other: Timeline, penalty: float) -> Duals:
    """At the prices of `other`, with the cap's shadow price as it is, and with `penalty` on a shortfall."""
    model, own = relaxation.model, relaxation.model.timeline
    cost = relaxation.objective(relaxation.cap_value) + (penalty - relaxation.penalty) * model.slack_cost
    weights, cap = own.weights, own.caps[0] if own.caps else None

    def buying_cost(timeline: Timeline, carrier: Carrier) -> Array:
        return timeline.buying_cost(carrier) + (
            cap.scale * relaxation.cap_value * timeline.counted(cap, carrier) if cap else 0.0
        )

    rise = {c.name: buying_cost(other, c) - buying_cost(own, c) for c in model.case.carriers}
    for block in model.devices:
        running = other.running_cost(block.units.device) - own.running_cost(block.units.device)
        for mode, output in zip(block.modes, block.output, strict=True):
            bought = sum(rate * rise[name] for name, rate in mode.takes if name not in model.buses)
            cost[output] += weights * (running + bought)
    for name, bus in model.buses.items():
        if len(bus.bought):
            cost[bus.bought] += weights * rise[name]
        if len(bus.sold):
            cost[bus.sold] -= weights * (other.values(bus.carrier.export_price) - own.values(bus.carrier.export_price))
        if name in model.charges and (charge := _peak_charges(own, bus.carrier)):
            cost[model.charges[name].columns] *= _peak_charges(other, bus.carrier) / charge
    return read_duals(model, relaxation.lp.duals_at(cost), relaxation.cap_value, ray=False, prices=other)


def _peak_charges(timeline: Timeline, carrier: Carrier) -> float:
    return float(np.sum([meter.curve.steepest for meter in timeline.tariffs[carrier.name].meters]))
