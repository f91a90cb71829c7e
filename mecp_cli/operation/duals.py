"""The hourly values that a solved year gives to carriers, stored energy and CO2."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.model import Operation
from mecp_cli.solvers.program import Index, Mask


@dataclass(frozen=True, eq=False)
class Duals:
    """Money a kWh or kg. Any values at all give a true cut, and these give a tight one.

    The first three are [carrier, hour], and named for their rows; `level` and `charging` go by the bank's `behaviour`.
    A `ray` values shortfall alone, as if nothing else cost anything.
    """

    balance: Array
    cover: Array
    own_use: Array
    level: Mapping[Hashable, Array] = field(default_factory=dict)
    charging: Mapping[Hashable, Array] = field(default_factory=dict)
    co2: float = 0.0
    ray: bool = False

    @classmethod
    def of_balances(cls, balance: Array, *, ray: bool) -> "Duals":
        return cls(balance, np.zeros_like(balance), np.zeros_like(balance), ray=ray)

    @classmethod
    def spliced(cls, known: Sequence["Duals"], source: Index) -> "Duals":
        """Each hour takes its values from the one of `known` that `source` names."""
        masks = {number: source == number for number in np.unique(source).tolist()}

        def joined(rows: Mapping[int, Array | float]) -> Array:
            return np.asarray(sum(rows[number] * hours for number, hours in masks.items()), float)

        used = {number: known[number] for number in masks}
        stores = [key for key in known[0].level if all(key in duals.level for duals in used.values())]
        limited = {key for duals in used.values() for key in duals.charging}
        return cls(
            joined({number: duals.balance for number, duals in used.items()}),
            joined({number: duals.cover for number, duals in used.items()}),
            joined({number: duals.own_use for number, duals in used.items()}),
            {key: joined({number: duals.level[key] for number, duals in used.items()}) for key in stores},
            {key: joined({number: duals.charging.get(key, 0.0) for number, duals in used.items()}) for key in limited},
            float(np.mean([duals.co2 for duals in used.values()])),
        )

    def in_single_precision(self) -> "Duals":
        return self._changed(lambda rows: rows.astype(np.float32))

    def during(self, hours: Mask) -> "Duals":
        """With nothing worth anything in the other hours."""
        return self._changed(lambda rows: rows * hours)

    def _changed(self, change: Callable[[Array], Array]) -> "Duals":
        level, charging = ({key: change(row) for key, row in rows.items()} for rows in (self.level, self.charging))
        return Duals(
            change(self.balance), change(self.cover), change(self.own_use), level, charging, self.co2, self.ray
        )


def read_duals(model: Operation, row_duals: Array, co2: float, *, ray: bool) -> Duals:
    timeline, carriers, weights = model.timeline, model.case.carriers, model.timeline.weights

    def hourly(*key: Hashable) -> Array:
        values = np.zeros(timeline.hours)
        if block := model.rows.get(key):
            values[block.places] = row_duals[block.index]
        return values / weights

    balance, cover, own_use = (
        np.array([hourly(rows, c.name) for c in carriers]) for rows in ("balance", "cover", "own use")
    )
    for k, carrier in enumerate(carriers):
        if carrier.name not in model.buses:
            balance[k] = timeline.buying_cost(carrier) * (not ray) + co2 * timeline.values(carrier.co2_kg)
        if carrier.price is not None and not (carrier.name in model.buses and model.buses[carrier.name].supplies):
            # The model has no outlet. A kWh made would earn the outlet's price, while one used does not pay it.
            outlet = timeline.outlet_price(carrier)
            own_use[k] = (np.where(ray & (outlet > -np.inf), 0.0, outlet) - balance[k]).clip(0.0)
            balance[k] += own_use[k]
    level = {bank.key: hourly("level", bank.key) for bank in model.banks}
    charging = {b.key: hourly("charging", b.key).clip(0.0) for b in model.banks if ("charging", b.key) in model.rows}
    return Duals(balance, cover.clip(0.0), own_use.clip(0.0), level, charging, co2, ray)
