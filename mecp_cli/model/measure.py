"""Measures, which have no columns. One in service has the size 1.

demand = the carrier's demand × (1 − Σ saving × size)
import limit = the carrier's limit + Σ added kW × size
"""

from collections.abc import Iterator, Sequence

import numpy as np

from mecp_cli.case.inputs import Measure
from mecp_cli.case.nodes import Node
from mecp_cli.model.statement import UNLIMITED, Allowance, Amount, Asset
from mecp_cli.model.timeline import Timeline, Values


def demand_at(timeline: Timeline, assets: Sequence[Asset], node: Node) -> Amount:
    return _after_savings(timeline.values(timeline.case.carrier(node.carrier).demand_kw), assets, node)


def swing_at(timeline: Timeline, assets: Sequence[Asset], node: Node) -> Amount | None:
    """It shrinks with the demand."""
    swing = timeline.case.carrier(node.carrier).swing_kw
    return None if swing is None else _after_savings(timeline.values(swing), assets, node)


def import_limit_at(timeline: Timeline, assets: Sequence[Asset], node: Node) -> Amount:
    limit = float(timeline.case.carrier(node.carrier).import_limit_kw[timeline.y])
    if limit == np.inf:
        return UNLIMITED
    upgrades = tuple((asset, measure.import_limit_kw) for asset, measure in _measures(assets, node))
    return Amount(limit, upgrades + allowed(assets, Allowance("import limit", node.carrier)))


def allowed(assets: Sequence[Asset], allowance: Allowance) -> tuple[tuple[Asset, float], ...]:
    return tuple((asset, 1.0) for asset in assets if asset.example == allowance)


def _after_savings(kw: Values, assets: Sequence[Asset], node: Node) -> Amount:
    savings = tuple((asset, -measure.saving * kw) for asset, measure in _measures(assets, node) if measure.saving)
    return Amount(kw, savings)


def _measures(assets: Sequence[Asset], node: Node) -> Iterator[tuple[Asset, Measure]]:
    for asset in assets:
        if isinstance(asset.example, Measure) and asset.node(asset.example.carrier) == node:
            yield asset, asset.example
