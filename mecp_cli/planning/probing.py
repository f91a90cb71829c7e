"""Solving weeks for their hourly values, and turning those into cuts."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.cuts import Cut, Cutter
from mecp_cli.models.dispatch import relax
from mecp_cli.models.fleet import Fleet
from mecp_cli.models.lp import Lp
from mecp_cli.models.master import Master
from mecp_cli.models.operation import shortfall_penalty
from mecp_cli.models.period import Period, is_tied, periods
from mecp_cli.models.values import Values
from mecp_cli.planning.keys import fleet_key, year_key
from mecp_cli.planning.run import Run

_CO2_STEP = 1.6


@dataclass(frozen=True, eq=False)
class _Probe:
    periods: list[Period]
    fleet: Fleet
    cutter: Cutter
    years: tuple[int, ...]
    cap_kg: float = np.inf  # of weeks that are tied and solved apart


@dataclass(frozen=True, eq=False)
class _Answer:
    cost: float
    co2_kg: float
    works: bool
    cuts: list[tuple[int, int, Values, Cut]]  # with its year and week


@dataclass(frozen=True)
class Probed:
    """The probed years' discounted cost of operation with minimum loads relaxed, and those that cannot be served."""

    cost: float
    failing: frozenset[int]


def _answer(probe: _Probe) -> _Answer:
    """Under a cap, weeks solved apart are solved again at a CO2 price on the other side of it."""
    lps = [Lp() for _ in probe.periods] if probe.cap_kg < np.inf else [Lp()] * len(probe.periods)
    answer, first = _solve(probe, lps), probe.periods[0]
    if probe.cap_kg < np.inf and (answer.co2_kg > probe.cap_kg or first.co2_surcharge > 0):
        dearer = max(_CO2_STEP * first.co2_surcharge, 0.5 * first.dearest_kwh)
        surcharge = dearer if answer.co2_kg > probe.cap_kg else first.co2_surcharge / _CO2_STEP
        repriced = [replace(period, co2_surcharge=surcharge) for period in probe.periods]
        answer.cuts.extend(_solve(replace(probe, periods=repriced), lps).cuts)
    return answer


def _solve(probe: _Probe, lps: list[Lp]) -> _Answer:
    cost, co2_kg, works, cuts, first = 0.0, 0.0, True, [], 0
    for period, lp in zip(probe.periods, lps, strict=True):
        relaxed = relax(period, probe.fleet, lp)
        cost, works = cost + relaxed.vertex.cost, works and relaxed.proof is None
        co2_kg += relaxed.model.co2_kg(relaxed.vertex.x)
        for found in (relaxed.values, relaxed.proof or ()):
            for w, (values, week) in enumerate(zip(found, period.weeks, strict=False), first):
                by_year = zip(probe.years, probe.cutter.cuts(values, week, probe.years), strict=True)
                cuts += [(y, w, values, cut) for y, cut in by_year]
        first += len(period.weeks)
    return _Answer(cost, co2_kg, works, cuts)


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
    co2_value: Array | None = None,
) -> Probed:
    """Solve the weeks of some years for the plant at `x`, and add their cuts to those years and `reach` to each side.

    `case` may differ from the master's in its caps and import limits, on which no cut depends.
    `adapt` may change each cut, or drop it.
    With `co2_value` (by year) tied weeks are solved apart, at that price and the peaks of `x`. That is several times
    quicker and gives cuts as true, but the result no longer tells the cost or whether a cap is met.
    """
    case = case or master.case
    probes: dict[Hashable, _Probe] = {}
    keys: dict[int, Hashable] = {}
    for y in years:
        fleet = master.slots.fleet(master.sizes(x, y), traces=traces)
        keys[y] = year_key(case, y), fleet_key(fleet)
        same = probes.get(keys[y]) or _Probe(periods(case, y, master.weeks), fleet, master.cutter, ())
        if co2_value is not None and is_tied(case, y) and len(master.weeks) > 1 and keys[y] not in probes:
            (tied,) = same.periods
            surcharge, paid = min(co2_value[y], shortfall_penalty(tied)), master.peaks_kw(x, y)
            apart = [Period(case, y, (week,), np.inf, surcharge, paid) for week in master.weeks]
            same = replace(same, periods=apart, cap_kg=tied.co2_cap_kg)
        near = (other for other in range(y - reach, y + reach + 1) if other in master.years)
        probes[keys[y]] = replace(same, years=tuple(sorted({*same.years, *near})))
    answers = dict(zip(probes, run.map(_answer, list(probes.values()), [len(master.weeks)] * len(probes)), strict=True))
    for answer in answers.values():
        for y, w, values, cut in answer.cuts:
            if adapted := (adapt(cut) if adapt else cut):
                master.add(y, w, values, adapted)
    cost = sum(master.discount[y] * answers[key].cost for y, key in keys.items())
    return Probed(float(cost), frozenset(y for y, key in keys.items() if not answers[key].works))
