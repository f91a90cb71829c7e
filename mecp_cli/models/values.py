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
    return np.abs([period.buying_cost(carrier)[span] for carrier in period.case.carriers]).mean(axis=1)


def co2_value(model: Operation, vertex: Vertex) -> float:
    return max(-float(vertex.duals[model.cap_row].sum()), 0.0) + model.period.co2_surcharge * model.for_cost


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
    return tuple(
        Values(
            model.for_cost,
            made[:, span],
            used[:, span],
            {key: hourly[span] for key, hourly in stored.items()},
            co2_value(model, vertex),
            price_level(replace(period, co2_surcharge=0.0), span),
        )
        for span in period.spans
    )


def following(values: Values, period: Period, leader: int) -> Values:
    """The values at the period's prices, if all follow the price of carrier `leader`.

    An hour in which a carrier was worth its own purchase price follows that price.
    """
    now, then = price_level(period), values.price_level
    if not values.for_cost or not (now[leader] > 0 and then[leader] > 0):
        return values
    ratio, own = now[leader] / then[leader], np.divide(now, then, out=np.ones(len(now)), where=then > 0)[:, None]
    prices = np.array([period.buying_cost(carrier) for carrier in period.case.carriers])
    made, used = (
        np.where(np.isclose(old * own, prices) & (prices != 0), prices, old * ratio)
        for old in (values.made, values.used)
    )
    stored = {key: hourly * ratio for key, hourly in values.stored.items()}
    return replace(values, made=made, used=used, stored=stored, price_level=now)


def no_values(period: Period) -> Values:
    """Everything worth nothing, as far as prices allow. These bound a week's cost before it has been solved."""
    values = np.zeros((len(period.case.carriers), period.hours))
    for k, carrier in enumerate(period.case.carriers):
        if carrier.export_limit_kw == np.inf:
            values[k] = np.maximum(period.values(carrier.export_price), 0.0)
        if carrier.price is not None:
            values[k] = np.minimum(values[k], period.buying_cost(carrier))
    return Values(True, values, values, {}, 0.0, price_level(period))
