"""Hourly values for a new plant, spliced from those of the years solved so far.

Each day takes the values that demand most of the plant on that day. That recovers about two thirds of what solving
the year would add to the cuts, in a tenth of the time. The choice is a guess; the cut is true, as that of any values.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Array
from mecp_cli.case.physics import modes
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.fleet import Fleet, behaviour
from mecp_cli.operation.timeline import Timeline
from mecp_cli.weeks.week import MONTH_OF_HOUR

_NIGHT_HOUR = 5  # stores are mostly at rest then, so a joint costs little


def spliced(known: Sequence[Duals], timeline: Timeline, fleet: Fleet) -> Duals:
    """Each day of the whole year takes the values of one of `known`; or each month, where those share out its bill."""
    starts = np.r_[0, np.arange(24 + _NIGHT_HOUR, HOURS_A_YEAR, 24)]
    if not all(tariff.is_linear for tariff in timeline.tariffs.values()):
        starts = np.searchsorted(MONTH_OF_HOUR, np.arange(12))
    keys = [key for key in known[0].level if all(key in duals.level for duals in known)]
    levels = {key: np.array([duals.level[key] for duals in known]) for key in keys}
    demanded = np.add.reduceat(_demanded(known, levels, timeline, fleet), starts, axis=1)
    joints: Array = np.zeros((len(starts), len(known), len(known)), np.float32)
    for bank in (bank for bank in fleet.banks if behaviour(bank.store) in levels):
        level, keeps = levels[behaviour(bank.store)], timeline.law(bank.store).keeps
        rise = (keeps * level[:, starts].T[:, None, :] - level[:, starts - 1].T[:, :, None]).clip(0.0)
        joints += bank.capacity_kwh * (rise - np.einsum("sii->si", rise)[:, :, None])
    path = _best_path(demanded.T, joints)
    source = np.repeat(path, np.diff(np.r_[starts, timeline.hours]))
    return Duals.spliced(known, source)


def _demanded(known: Sequence[Duals], levels: dict[Hashable, Array], timeline: Timeline, fleet: Fleet) -> Array:
    """[known, hour]: the value of demand, less what the fleet would earn."""
    case = timeline.case
    value = {c.name: np.array([duals.balance[k] for duals in known]) for k, c in enumerate(case.carriers)}
    total: Array = np.zeros((len(known), timeline.hours), np.float32)
    for carrier in case.carriers:
        total += _single(timeline.values(carrier.demand_kw) * fleet.demand_share(carrier)) * value[carrier.name]
    for units in fleet.devices:
        best = np.zeros_like(total)
        cost = timeline.running_cost(units.device) + known[0].caps.get(None, 0.0) * units.device.co2_kg_per_kwh
        for mode in modes(units.device, units.health, timeline.series, timeline.hours):
            flows = [*mode.makes, *((name, -rate) for name, rate in mode.takes)]
            margin = sum(_single(rate) * value[name] for name, rate in flows) - cost
            np.maximum(best, margin * _single(units.count * mode.available_kw), out=best)
        total -= best
    for bank in (bank for bank in fleet.banks if behaviour(bank.store) in levels):
        level, law, price = levels[behaviour(bank.store)], timeline.law(bank.store), value[bank.store.carrier]
        holding = (law.keeps * np.roll(level, -1, axis=1) - level).clip(0.0)
        trading = np.maximum(law.gain * level - price, price - law.drain * level).clip(0.0)
        total -= bank.capacity_kwh * (holding + law.power * trading)
    return total


def _best_path(gains: Array, joints: Array) -> list[int]:
    """Viterbi: a state for each step, for the most `gains` [step, state] less `joints` [step, from, to]."""
    best, origins = gains[0].astype(float), []
    for gain, joint in zip(gains[1:], joints[1:], strict=True):
        reached = best[:, None] - joint
        origins.append(reached.argmax(axis=0))
        best = reached.max(axis=0) + gain
    path = [int(best.argmax())]
    for origin in reversed(origins):
        path.append(int(origin[path[-1]]))
    return path[::-1]


def _single(values: Array) -> Array:
    return values.astype(np.float32)
