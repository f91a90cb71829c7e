"""Solving many years' dispatch LPs: each once, side by side, and from the most similar basis known."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.operation.basis import Basis
from mecp_cli.operation.fleet import Fleet
from mecp_cli.operation.months import relax
from mecp_cli.operation.relaxation import Purpose, Relaxation
from mecp_cli.operation.timeline import Timeline
from mecp_cli.planning.outages import outage_timelines
from mecp_cli.planning.run import Run
from mecp_cli.solvers.program import Index
from mecp_cli.weeks.week import Week

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Solved:
    y: int
    fleet: Fleet
    basis: Basis


class Years:
    """The plan years of a case on some periods, with each year's last basis. `outages` has the years of each."""

    def __init__(self, run: Run, case: Case, periods: Sequence[Week]) -> None:
        self.run, self.case, self.periods = run, case, tuple(periods)
        self.timelines = [Timeline(case, y, self.periods) for y in range(case.settings.years)]
        self.outages = [outage_timelines(case, outage) for outage in case.outages]
        self._last: dict[int, Solved] = {}
        self._borrowed: dict[int, Solved] = {}

    @property
    def bases(self) -> Mapping[int, Solved]:
        return self._last

    def borrow_bases(self, others: Mapping[int, Solved], hours: Index | None = None) -> None:
        """Start from `others` till there are better. `hours` gives, for each of ours, the like hour there."""
        self._borrowed = {
            y: each if hours is None else Solved(y, each.fleet, each.basis.repeated(hours))
            for y, each in others.items()
        }

    def solve(
        self, fleets: Mapping[int, Fleet], use: Callable[[Relaxation], Result], tolerance: float, purpose: Purpose
    ) -> dict[int, Result]:
        """What `use` makes of each year's relaxation. `tolerance` and `purpose` are those of `Relaxation`."""

        def one(y: int, start: Basis | None) -> tuple[Solved, Result]:
            """A relaxation takes hundreds of megabytes, so it must be gone before the next is built."""
            relaxation = relax(self.timelines[y], fleets[y], start, self.run.clock, tolerance, purpose)
            basis, result = relaxation.basis(), use(relaxation)
            self.run.year_done(y, relaxation.pivots)
            return Solved(
                y, fleets[y], replace(basis, cycling=relaxation.cycling, commitment=relaxation.commitment)
            ), result

        def chain(years: Sequence[int]) -> dict[int, tuple[Solved, Result]]:
            found, before = dict[int, tuple[Solved, Result]](), list[Solved]()
            for y in years:
                last, result = one(y, self._start(y, fleets[y], before))
                before, found[y] = [last], (replace(last, basis=replace(last.basis, commitment=None)), result)
            return found

        found = {
            y: each for part in self.run.map(chain, _chains(sorted(fleets)), len(fleets)) for y, each in part.items()
        }
        self._last |= {y: solved for y, (solved, _) in found.items()}
        return {y: result for y, (_, result) in found.items()}

    def twins(self, y: int) -> list[int]:
        """The years, `y` among them, in which a plant runs just as in `y`."""
        return [other.y for other in self.timelines if other.key == self.timelines[y].key]

    def _start(self, y: int, fleet: Fleet, before: list[Solved]) -> Basis | None:
        known = self._last or ({} if before else self._borrowed)
        nearest = [known[year] for year in sorted(known, key=lambda year: abs(year - y))[:3]]
        ours = _sizes_kw(fleet)
        small = 0.02 * max(ours.values(), default=0.0) + 1e-9

        def distance(solved: Solved) -> float:
            theirs = _sizes_kw(solved.fleet)
            pairs = [(ours.get(key, 0.0), theirs.get(key, 0.0)) for key in {**ours, **theirs}]
            return sum(abs(one - other) / (one + other + small) for one, other in pairs)

        if not before and not nearest:
            return None
        best = min([*before, *nearest], key=distance)
        commitment = before[0].basis.commitment if before else None
        return replace(best.basis, cap_value=self._cap_value(y, before), commitment=commitment)

    def _cap_value(self, y: int, before: list[Solved]) -> float:
        """A guess at the year's shadow price."""
        if before and abs(before[0].y - y) <= 2:
            return before[0].basis.cap_value
        known = self._borrowed | self._last
        values = [min(known[year].basis.cap_value, 10.0 * self.timelines[y].dearest_kwh) for year in sorted(known)]
        return float(np.interp(y, sorted(known), values)) if known else 0.0


def _sizes_kw(fleet: Fleet) -> dict[Hashable, float]:
    sizes = {key: units.count * units.device.size for key, units in zip(fleet.keys, fleet.devices, strict=True)}
    return sizes | {bank.store.name: bank.capacity_kwh * min(bank.store.power_per_kwh, 0.125) for bank in fleet.banks}


def _chains(years: Sequence[int]) -> list[list[int]]:
    """Runs of neighbouring years, each to be solved from the one before.

    Their number does not go by the cores, so that the plan does not either.
    """
    count = min(len(years), 2 if len(years) <= 12 else 4)
    return [list(years[len(years) * i // count : len(years) * (i + 1) // count]) for i in range(count)]
