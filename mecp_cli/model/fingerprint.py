"""What a statement says, boiled down. Statements that say the same have the same fingerprint."""

from collections.abc import Iterator
from hashlib import blake2b

import numpy as np

from mecp_cli.model.statement import Amount, Asset, Name, Statement


def fingerprint(model: Statement, *, with_costs: bool = True) -> bytes:
    """An asset goes by its slots, so that variants which are stated alone can be compared."""
    digest = blake2b(digest_size=16)
    for part in _parts(model, with_costs):
        # Single precision hides the rounding errors of dividing by a unit's size.
        digest.update(part.encode() if isinstance(part, str) else np.asarray(part, np.float32).tobytes())
    return digest.digest()


def _parts(model: Statement, with_costs: bool) -> Iterator[object]:
    yield model.constant * with_costs
    for row in model.rows.values():
        yield _text(row.name)
        yield from _amount(row.right)
    for column in model.columns.values():
        yield _text(column.name)
        yield from _amount(column.upper)
        yield from (column.cost, column.co2_kg) if with_costs else ()
        for flow in column.flows:
            yield from (str(flow.node), flow.rate, flow.least_kw, flow.is_worn)
        for term in column.terms:
            yield from (_text(term.row.name), term.rate)
    yield from (status.unit_size for status in model.statuses)


def _amount(amount: Amount) -> Iterator[object]:
    yield amount.constant
    for asset, rate in amount.rates:
        yield from (asset.slots.start, rate)


def _text(name: Name) -> str:
    return str([part.slots.start if isinstance(part, Asset) else part for part in name])
