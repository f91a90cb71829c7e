"""A year as an ordinary controller runs it: hour after hour, each as cheaply as the `set_points` allow."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array, Node
from mecp_cli.dispatch.decisions import NOISE, Direction, Running, open_commitment
from mecp_cli.dispatch.program import PlantProgram
from mecp_cli.dispatch.set_points import PeakRule, StoreRule
from mecp_cli.model.statement import Buffer
from mecp_cli.solvers.lp import SmallLp
from mecp_cli.solvers.program import Index, Mask, Program

_NOISE = 1e-6
"""In kW. Units are counted as in any schedule."""

Bounds = tuple[Array, Array]


class _Unit(NamedTuple):
    """A `Running` decision in the columns of one hour. `spill` is -1 where it has none."""

    column: int
    units: int
    least_kw: float
    most_kw: list[float]
    rivals: list[int]
    spill: int


def controlled(
    program: PlantProgram,
    stores: Mapping[Buffer, StoreRule],
    peaks: Mapping[Node, PeakRule],
    opening: Mapping[Buffer, float],
) -> Array:
    """The columns of the whole year. Each store begins at its `opening` level."""
    timeline = program.model.timeline
    hour = _Hour(program, peaks)
    x = np.zeros(hour.cost.shape)
    columns = {
        each: [hour.column(program.columns[c][0]) for c in (each.charge, each.discharge, each.level)] for each in stores
    }
    starters = {
        each: [hour.column(place) for column in rule.starters for place in program.columns[column]]
        for each, rule in stores.items()
    }
    levels = dict(opening)
    highest = dict.fromkeys(peaks, 0.0)
    month_starts = set(timeline.month_starts.tolist())
    for h in range(timeline.hours):
        cost = hour.cost[h]
        upper = hour.upper[h].copy()
        for buffer, rule in stores.items():
            charge, discharge, level = columns[buffer]
            levels[buffer] *= buffer.keeps
            stands_by = rule.stands_by[h] or (rule.keeps_half and levels[buffer] < upper[level] / 2)
            asks = rule.asks[h]
            if rule.cycles[h]:
                stands_by = x[h - 1, starters[buffer]].sum() > _NOISE
                asks = 0.0
            cost[charge] = -rule.standby_price if stands_by else -rule.pays[h]
            cost[discharge] = 1.01 * rule.standby_price * buffer.drain / buffer.gain if stands_by else asks
            upper[charge] = max(min(upper[charge], (upper[level] - levels[buffer]) / buffer.gain), 0.0)
            upper[discharge] = max(min(upper[discharge], levels[buffer] / buffer.drain), 0.0)
            upper[level] = 0.0
        for node, (bought, beyond) in hour.meters.items():
            highest[node] *= h not in month_starts
            if peaks[node].charge[h]:
                upper[bought] = min(upper[beyond], max(peaks[node].set_point[h], highest[node]))
            upper[beyond] = upper[beyond] - upper[bought] if upper[bought] < np.inf else 0.0
        row = x[h] = hour.settled(h, cost, upper, x[h - 1])
        for buffer in stores:
            charge, discharge, level = columns[buffer]
            x[h, level] = levels[buffer] = levels[buffer] + buffer.gain * row[charge] - buffer.drain * row[discharge]
        for node, (bought, beyond) in hour.meters.items():
            x[h, bought] += row[beyond]
            highest[node] = max(highest[node], x[h, bought] * (peaks[node].charge[h] > 0))
    return x[:, : hour.width].T.ravel()


class _Hour:
    """The LP of one hour: a column for each block of the year's, and one for what each meter buys beyond its set point.

    It has only the balances, the shares of reversible units, the laws, and the rows that keep a meter from selling what
    it buys. Arrays are [hour, column or row].
    """

    def __init__(self, program: PlantProgram, peaks: Mapping[Node, PeakRule]) -> None:
        model = program.model
        hours = self._hours = model.timeline.hours
        self.width = len(program.cost) // hours
        bought = [self.column(program.columns[model.columns["bought", node]][0]) for node in peaks]
        self.meters = dict(
            zip(peaks, zip(bought, range(self.width, self.width + len(peaks)), strict=True), strict=True)
        )
        blocks = np.r_[: self.width, bought].astype(np.intp)

        def by_hour(values: Array) -> Array:
            return values.reshape(-1, hours)[blocks].T.copy()

        self.cost = (
            by_hour(program.cost + program.thrift + program.penalty * program.shortfall) / model.timeline.weights
        )
        self.upper = by_hour(program.upper)
        for node, (_, beyond) in self.meters.items():
            self.cost[:, beyond] += peaks[node].charge
        self._set_decisions(program)

        kept = [
            row
            for row in program.rows
            if row.name[0] in ("balance", "outlet") or row.is_law or (row.is_share and row.needed is True)
        ]
        rows = np.array([place.start for row in kept for place in program.rows[row]])
        self._right = program.right[rows + np.arange(hours)[:, None]]
        self._is_equation = program.is_equation[rows]
        entries = program.matrix[(rows[:, None] + np.arange(hours)).ravel()].tocoo()
        is_lagged = entries.row % hours != entries.col % hours
        self._lagged = self._by_place(entries, is_lagged)
        at, values = self._by_place(entries, ~is_lagged)
        matrix = sp.csr_matrix((values[0], at), (len(rows), self.width))[:, blocks]
        varies = np.ptp(values, axis=0) > 0
        self._places = list(zip(at[0][varies].tolist(), at[1][varies].tolist(), strict=True))
        self._values = values[:, varies]
        zeros = np.zeros(len(blocks))
        self._lp = SmallLp(
            Program(zeros, zeros, zeros, zeros > 0, self._right[0], self._right[0], matrix), program.usual_price
        )
        self._known: dict[bytes, Array] = {}

    def column(self, place: slice) -> int:
        return int(place.start // self._hours)

    def settled(self, h: int, cost: Array, upper: Array, before: Array) -> Array:
        """In whole units, after the hour `before`. Each breach in turn is settled the cheaper way."""
        (rows, columns), values = self._lagged
        right = self._right[h] - np.bincount(rows, values[h] * before[columns], len(self._is_equation))
        key = b"".join(each.tobytes() for each in (cost, upper, right, self._values[h]))
        if key not in self._known:
            self._lp.set_hour(cost, right, self._is_equation, self._places, self._values[h])
            bounds = np.zeros(len(upper)), upper
            x = self._lp.solve(*bounds)
            while ways := list(self._ways(h, x.tolist(), bounds)):
                x, bounds = min(((self._lp.solve(*each), each) for each in ways), key=lambda way: cost @ way[0])
            self._known[key] = x
        return self._known[key]

    def _by_place(self, entries: sp.coo_matrix, chosen: Mask) -> tuple[tuple[Index, Index], Array]:
        """The rows and columns of one hour that the chosen entries fill, and their values as [hour, place]."""
        rows, hours = np.divmod(entries.row[chosen], self._hours)
        places, entry = np.unique(rows * self.width + entries.col[chosen] // self._hours, return_inverse=True)
        values = np.zeros((self._hours, len(places)))
        values[hours, entry] = entries.data[chosen]
        return np.divmod(places, self.width), values

    def _set_decisions(self, program: PlantProgram) -> None:
        decisions = open_commitment(program)
        running = [each for each in decisions if isinstance(each, Running)]
        self._units = [
            _Unit(
                self.column(each.place),
                each.units,
                each.least_kw,
                each.most_kw.tolist(),
                [running.index(rival) for rival in each.rivals],
                self.column(each.spill.place) if each.spill else -1,
            )
            for each in running
        ]
        self.upper[:, [each.spill for each in self._units if each.spill >= 0]] = 0.0
        beyond = dict(self.meters.values())
        self._directions = []
        for each in (each for each in decisions if isinstance(each, Direction)):
            inflow = self.column(each.inflow)
            inflows = [inflow, *([beyond[inflow]] if inflow in beyond else [])]
            self._directions.append((inflows, [self.column(place) for place in each.outflows]))

    def _ways(self, h: int, x: list[float], bounds: Bounds) -> Iterator[Bounds]:
        """To settle the first breach."""
        lower, upper = bounds

        def at_most(columns: list[int] | int, kw: float) -> Bounds:
            lowered = upper.copy()
            lowered[columns] = kw
            return np.minimum(lower, lowered), lowered

        for inflows, outflows in self._directions:
            if min(sum(x[k] for k in inflows), sum(x[k] for k in outflows)) > _NOISE:
                yield from (at_most(inflows, 0.0), at_most(outflows, 0.0))
                return
        counts = [-int(-(x[unit.column] / (unit.most_kw[h] or 1.0) - NOISE) // 1) for unit in self._units]
        for k, (unit, count) in enumerate(zip(self._units, counts, strict=True)):
            if count and count + sum(counts[rival] for rival in unit.rivals) > unit.units:
                for each in (each for each in (k, *unit.rivals) if counts[each]):
                    yield at_most(self._units[each].column, (counts[each] - 1) * self._units[each].most_kw[h])
                return
            if x[unit.column] < count * unit.least_kw - _NOISE:
                yield at_most(unit.column, (count - 1) * unit.most_kw[h])
                raised = lower.copy(), upper.copy()
                raised[0][unit.column] = count * unit.least_kw
                if unit.spill >= 0:
                    raised[1][unit.spill] += count * unit.least_kw - lower[unit.column]
                yield raised
                return
