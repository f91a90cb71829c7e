"""Solving weeks for their hourly values, and turning those into cuts."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.cuts import Cut, Cutter
from mecp_cli.models.dispatch import relax
from mecp_cli.models.fleet import Fleet
from mecp_cli.models.master import Master
from mecp_cli.models.period import Period, periods
from mecp_cli.models.values import Values
from mecp_cli.planning.keys import period_key
from mecp_cli.planning.run import Run


@dataclass(frozen=True, eq=False)
class _Probe:
    period: Period
    fleet: Fleet
    cutter: Cutter
    years: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class _Answer:
    cost: float
    works: bool
    cuts: list[tuple[int, int, Values, Cut]]  # year, week within the period


@dataclass(frozen=True)
class Probed:
    """The probed years' discounted cost of operation with minimum loads relaxed, and those that cannot be served."""

    cost: float
    failing: frozenset[int]


def _answer(probe: _Probe) -> _Answer:
    relaxed = relax(probe.period, probe.fleet)
    cuts = [
        (y, i, values, cut)
        for found in (relaxed.values, relaxed.proof or ())
        for i, (values, week) in enumerate(zip(found, probe.period.weeks, strict=False))
        for y, cut in zip(probe.years, probe.cutter.cuts(values, week, probe.years), strict=True)
    ]
    return _Answer(relaxed.vertex.cost, relaxed.proof is None, cuts)


def probe(
    run: Run,
    master: Master,
    x: Array,
    years: Iterable[int],
    *,
    reach: int,
    traces: bool,
    case: Case | None = None,
    adapt: Callable[[Cut], Cut | None] | None = None,
) -> Probed:
    """Solve the weeks of some years for the plant at `x`, and add their cuts to those years and `reach` to each side.

    `case` may differ from the master's in its caps and import limits, on which no cut depends.
    `adapt` may change each cut, or drop it.
    """
    case = case or master.case
    probes: dict[Hashable, _Probe] = {}
    asked: list[tuple[int, int, Hashable]] = []
    for y in years:
        sizes, w = master.sizes(x, y), 0
        fleet = master.slots.fleet(sizes, traces=traces)
        plant = (
            tuple((u.device.name, u.health, u.count) for u in fleet.devices),
            *((stock.store.name, stock.capacity_kwh) for stock in fleet.stores),
        )
        near = [other for other in range(y - reach, y + reach + 1) if other in master.years]
        for period in periods(case, y, master.weeks):
            key: Hashable = w, period_key(period), plant
            same = probes.get(key, _Probe(period, fleet, master.cutter, ()))
            probes[key] = replace(same, years=tuple(sorted({*same.years, *near})))
            asked.append((y, w, key))
            w += len(period.weeks)
    results = run.map(_answer, list(probes.values()), [len(one.period.weeks) for one in probes.values()])
    answers = dict(zip(probes, results, strict=True))
    for key, first in {key: w for _, w, key in asked}.items():
        for y, i, values, cut in answers[key].cuts:
            if adapted := (adapt(cut) if adapt else cut):
                master.add(y, first + i, values, adapted)
    cost = np.sum([master.discount[y] * answers[key].cost for y, _, key in asked])
    return Probed(float(cost), frozenset(y for y, _, key in asked if not answers[key].works))
