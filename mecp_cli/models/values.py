"""The hourly values that a solved week gives to carriers, stored energy and CO2: the duals of its rows."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models.fleet import behaviour
from mecp_cli.models.lp import Vertex
from mecp_cli.models.operation import Operation
from mecp_cli.models.period import Period


@dataclass(frozen=True, eq=False)
class Values:
    """Money a kWh or kg in one week; any values at all give a true cut, and these give a tight one.

    `made` is the worth of a kWh produced on site and `used` the cost of one consumed, by [carrier, hour]. They differ
    only in hours where export pays more than purchase costs. `stored` is by the store's `behaviour`.
    Values that are not `for_cost` come from the least-shortfall model. `price_level` is each carrier's mean price
    where they were found, by which they are carried over to other prices.
    """

    for_cost: bool
    made: Array
    used: Array
    stored: Mapping[Hashable, Array]
    co2: float
    price_level: Array


def price_level(period: Period, span: slice = slice(None)) -> Array:
    return np.array([np.abs(period.buying_cost(carrier)[span]).mean() for carrier in period.case.carriers])


def read_values(model: Operation, vertex: Vertex) -> tuple[Values, ...]:
    period, duals = model.period, vertex.duals
    made, used = np.zeros((2, len(model.case.carriers), period.hours))
    for k, carrier in enumerate(model.case.carriers):
        if columns := model.carriers.get(k):
            made[k] = used[k] = duals[columns.balance] / period.weights
            used[k, columns.inverted] += duals[columns.own_use_rows] / period.weights[columns.inverted]
        elif model.for_cost:
            made[k] = used[k] = period.buying_cost(carrier)
    stored = {behaviour(store.stock.store): -duals[store.law_rows] / period.weights for store in model.stores}
    co2 = max(-float(duals[model.cap_row].sum()), 0.0) + period.co2_surcharge * model.for_cost
    return tuple(
        Values(
            model.for_cost,
            made[:, span],
            used[:, span],
            {key: hourly[span] for key, hourly in stored.items()},
            co2,
            price_level(replace(period, co2_surcharge=0.0), span),
        )
        for span in period.spans
    )


def no_values(period: Period) -> Values:
    """Everything worth nothing, as far as prices allow. These bound a week's cost before it has been solved."""
    values = np.zeros((len(period.case.carriers), period.hours))
    for k, carrier in enumerate(period.case.carriers):
        if carrier.export_limit_kw == np.inf:
            values[k] = np.maximum(period.values(carrier.export_price), 0.0)
        if carrier.price is not None:
            values[k] = np.minimum(values[k], period.buying_cost(carrier))
    return Values(True, values, values, {}, 0.0, price_level(period))
