"""A Sankey diagram: nodes in columns from left to right, joined by bands as thick as their flows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import combinations, pairwise

from mecp_cli.report.kit.shapes import Box, Caption, Drawing, Shape, bar, ribbon
from mecp_cli.report.kit.text import shortened

BAR, CAPTION, GAP, THINNEST, LETTER = 8.0, 21.0, 5.0, 0.6, 4.1  # points


@dataclass(frozen=True, eq=False)
class Node:
    """One that `is_final` stands in the last column."""

    name: str
    figure: str
    colour: str
    is_final: bool = False


@dataclass(frozen=True)
class Band:
    source: Node
    target: Node
    amount: float
    colour: str


@dataclass(eq=False)
class _Stop:
    """A node, or without one a band's way through a column. Its caption stands above it."""

    node: Node | None
    arriving: list["_Leg"] = field(default_factory=list)
    leaving: list["_Leg"] = field(default_factory=list)
    top: float = 0.0

    @property
    def amount(self) -> float:
        return max(sum(leg.band.amount for leg in legs) for legs in (self.arriving, self.leaving))

    @property
    def headroom(self) -> float:
        return GAP + CAPTION * (self.node is not None)


@dataclass(frozen=True, eq=False)
class _Leg:
    band: Band
    left: _Stop
    right: _Stop


def sankey(bands: Sequence[Band], width: float, height: float) -> Drawing:
    """The bands must form no circle."""
    columns = _columns(bands)
    _untangle(columns)
    scale = min(
        max(height - sum(stop.headroom for stop in column), 0.1 * height) / sum(stop.amount for stop in column)
        for column in columns
    )
    scale = min(scale, 0.7 * height / max(stop.amount for column in columns for stop in column))
    _place(columns, scale, height)
    pitch = width / len(columns)
    ribbons: list[Shape] = []
    nodes: list[Shape] = []
    captions: list[tuple[Box, Caption]] = []
    for number, column in enumerate(columns):
        x = (number + 0.5) * pitch
        for stop in column:
            ribbons += (_ribbon(leg, x, pitch, scale) for leg in stop.leaving)
            if node := stop.node:
                nodes.append(bar(Box(x - BAR / 2, stop.top, BAR, max(scale * stop.amount, 1.0)), node.colour))
                above = Box(x - pitch / 2, stop.top - CAPTION, pitch, CAPTION)
                captions.append((above, Caption(shortened(node.name, int(pitch / LETTER)), node.figure)))
    return Drawing(ribbons + nodes, captions)


def _columns(bands: Sequence[Band]) -> list[list[_Stop]]:
    """Each node stands right of all that feed it, and a source just left of the first that it feeds."""
    nodes = list(dict.fromkeys(node for band in bands for node in (band.source, band.target)))
    feeds, depth = {node: [band.source for band in bands if band.target is node] for node in nodes}, dict[Node, int]()
    for node in TopologicalSorter(feeds).static_order():
        depth[node] = 1 + max((depth[each] for each in feeds[node]), default=-1)
    last = max(depth.values())
    depth |= {node: last for node in nodes if node.is_final}
    depth |= {node: min(depth[b.target] for b in bands if b.source is node) - 1 for node in nodes if not feeds[node]}
    stops, columns = {node: _Stop(node) for node in nodes}, [list[_Stop]() for _ in range(last + 1)]
    for node, stop in stops.items():
        columns[depth[node]].append(stop)
    for band in bands:
        way = [stops[band.source]]
        for column in columns[depth[band.source] + 1 : depth[band.target]]:
            way.append(_Stop(None))
            column.append(way[-1])
        for left, right in pairwise([*way, stops[band.target]]):
            left.leaving.append(_Leg(band, left, right))
            right.arriving.append(left.leaving[-1])
    return [column for column in columns if column]


def _untangle(columns: list[list[_Stop]]) -> None:
    """Sort each column by where its neighbours stand, to and fro, and keep the order whose bands cross least."""

    def places() -> dict[_Stop, float]:
        return {stop: (place + 0.5) / len(column) for column in columns for place, stop in enumerate(column)}

    def crossings() -> float:
        at, legs = places(), ([leg for stop in column for leg in stop.leaving] for column in columns)
        pairs = (pair for each in legs for pair in combinations(each, 2))
        crossed = ((a, b) for a, b in pairs if (at[a.left] - at[b.left]) * (at[a.right] - at[b.right]) < 0)
        return sum((a.band.amount * b.band.amount) ** 0.25 for a, b in crossed)

    tried = []
    for sweep in range(8):
        for column in columns[:: -1 if sweep % 2 else 1]:
            at, wanted = places(), {}
            for stop in column:
                before, after = [leg.left for leg in stop.arriving], [leg.right for leg in stop.leaving]
                near = (after or before) if sweep % 2 else (before or after)
                wanted[stop] = sum(at[each] for each in near) / len(near)
            column.sort(key=wanted.__getitem__)
        tried.append((crossings(), [list(column) for column in columns]))
    columns[:] = min(tried, key=lambda each: each[0])[1]


def _place(columns: list[list[_Stop]], scale: float, height: float) -> None:
    """Start spread out, move each stop towards where its bands would run level, in their order, and centre all."""
    for column in columns:
        spare, top = height - sum(stop.headroom + scale * stop.amount for stop in column), 0.0
        for stop in column:
            stop.top = top + stop.headroom + spare / (len(column) + 1)
            top = stop.top + scale * stop.amount
    for stop in (stop for column in columns for stop in column):
        stop.arriving.sort(key=lambda leg: leg.left.top)
        stop.leaving.sort(key=lambda leg: leg.right.top)
    for column in 12 * [*columns, *reversed(columns)]:
        top, bottom = 0.0, height
        for stop in column:
            rises = [(leg, sign) for legs, sign in ((stop.leaving, 1), (stop.arriving, -1)) for leg in legs]
            pull = sum(sign * leg.band.amount * (_ends(leg, scale)[1] - _ends(leg, scale)[0]) for leg, sign in rises)
            stop.top = max(stop.top + 0.5 * pull / sum(leg.band.amount for leg, _ in rises), top + stop.headroom)
            top = stop.top + scale * stop.amount
        for stop in reversed(column):
            stop.top = min(stop.top, bottom - scale * stop.amount)
            bottom = stop.top - stop.headroom
    above = min(column[0].top - column[0].headroom for column in columns)
    below = height - max(column[-1].top + scale * column[-1].amount for column in columns)
    for stop in (stop for column in columns for stop in column):
        stop.top += (below - above) / 2


def _ends(leg: _Leg, scale: float) -> tuple[float, float]:
    """Its upper edge at the left and at the right. The bands on a node's smaller side are centred on it."""

    def edge(stop: _Stop, legs: list[_Leg]) -> float:
        amounts = [each.band.amount for each in legs]
        return stop.top + scale * ((stop.amount - sum(amounts)) / 2 + sum(amounts[: legs.index(leg)]))

    return edge(leg.left, leg.left.leaving), edge(leg.right, leg.right.arriving)


def _ribbon(leg: _Leg, x: float, pitch: float, scale: float) -> Shape:
    return ribbon(x, x + pitch, *_ends(leg, scale), max(scale * leg.band.amount, THINNEST), leg.band.colour)
