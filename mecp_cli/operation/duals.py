"""The hourly values that a solved year gives to carriers, stored energy, caps and the parts of a bill."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.operation.model import Operation
from mecp_cli.operation.tariff import Shares
from mecp_cli.solvers.program import Index, Mask
from mecp_cli.weeks.week import MONTH_OF_HOUR

Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Duals:
    """Money a kWh or kg. Any values at all give a true cut, and these give a tight one.

    The first three are [carrier, hour], and named for their rows; `level` and `charging` go by the bank's `behaviour`.
    `caps` go by `Cap.carrier`. `peaks`, by carrier and window, and `steps`, by carrier, are as `Charges` gives them.
    A `ray` values shortfall alone, as if nothing else cost anything.
    """

    balance: Array
    cover: Array
    own_use: Array
    level: Mapping[Hashable, Array] = field(default_factory=dict)
    charging: Mapping[Hashable, Array] = field(default_factory=dict)
    caps: Mapping[str | None, float] = field(default_factory=dict)
    peaks: Mapping[tuple[str, str | None], Array] = field(default_factory=dict)
    steps: Mapping[str, Array] = field(default_factory=dict)
    shares: Shares = field(default_factory=dict)
    ray: bool = False

    @classmethod
    def of_balances(cls, balance: Array, *, ray: bool) -> "Duals":
        return cls(balance, np.zeros_like(balance), np.zeros_like(balance), ray=ray)

    @classmethod
    def spliced(cls, known: Sequence["Duals"], source: Index) -> "Duals":
        """Each hour of the whole year takes its values from the one of `known` that `source` names.

        They are `compact`, with the same caps. Price steps go by a month's first hour, and ratchets by the most used.
        """
        masks = {number: source == number for number in np.unique(source).tolist()}
        used, firsts = [known[number] for number in masks], np.searchsorted(MONTH_OF_HOUR, np.arange(12))

        def joined(rows: Iterable[Array | float], at: Index | slice = slice(None)) -> Array:
            return np.sum([row * hours[at] for row, hours in zip(rows, masks.values(), strict=True)], 0, float)

        def by_key(rows: Sequence[Mapping[Key, Array]], at: Index | slice = slice(None)) -> dict[Key, Array]:
            keys = dict.fromkeys(key for each in rows for key in each)
            return {key: joined((each.get(key, 0.0) for each in rows), at) for key in keys}

        stores = [key for key in known[0].level if all(key in duals.level for duals in used)]
        return cls(
            joined(duals.balance for duals in used),
            joined(duals.cover for duals in used),
            joined(duals.own_use for duals in used),
            level={key: joined(duals.level[key] for duals in used) for key in stores},
            charging=by_key([duals.charging for duals in used]),
            caps=known[0].caps,
            peaks=by_key([duals.peaks for duals in used]),
            steps=by_key([duals.steps for duals in used], firsts),
            shares=known[int(np.bincount(source).argmax())].shares,
        )

    def compact(self) -> "Duals":
        """In single precision, with the peaks by hour alone."""
        return replace(self, peaks={key: rows.sum(axis=0) for key, rows in self.peaks.items()}).as_type(np.float32)

    def as_type(self, kind: type) -> "Duals":
        return replace(
            self,
            balance=self.balance.astype(kind),
            cover=self.cover.astype(kind),
            own_use=self.own_use.astype(kind),
            level={key: row.astype(kind) for key, row in self.level.items()},
            charging={key: row.astype(kind) for key, row in self.charging.items()},
            peaks={key: row.astype(kind) for key, row in self.peaks.items()},
        )

    def during(self, hours: Mask) -> "Duals":
        """With nothing worth anything in the other hours."""
        level, charging = ({key: row * hours for key, row in rows.items()} for rows in (self.level, self.charging))
        balance, cover, own_use = self.balance * hours, self.cover * hours, self.own_use * hours
        return replace(self, balance=balance, cover=cover, own_use=own_use, level=level, charging=charging)


def ratchet_shares(model: Operation, row_duals: Array) -> Shares:
    """Months that stand alone have those that they were given."""
    if model.timeline.year:
        return model.timeline.shares
    return {key: each for charges in model.charges.values() for key, each in charges.shares(row_duals).items()}


def read_duals(model: Operation, row_duals: Array, cap_value: float, *, ray: bool) -> Duals:
    """`cap_value` is the price of the cap that has no row."""
    timeline, carriers, weights = model.timeline, model.case.carriers, model.timeline.weights

    def hourly(*key: Hashable) -> Array:
        values = np.zeros(timeline.hours)
        if block := model.rows.get(key):
            values[block.places] = row_duals[block.index]
        return values / weights

    caps = {cap: cap.scale * max(row_duals[model.rows["cap", (cap.carrier,)].index[0]], 0.0) for cap in model.over_caps}
    caps |= {cap: cap.scale * cap_value for cap in timeline.caps if cap == model.priced_cap}
    balance, cover, own_use = (
        np.array([hourly(rows, c.name) for c in carriers]) for rows in ("balance", "cover", "own use")
    )
    for k, carrier in enumerate(carriers):
        if carrier.name not in model.buses:
            balance[k] = timeline.buying_cost(carrier) * (not ray)
            balance[k] += sum(value * timeline.counted(cap, carrier) for cap, value in caps.items())
        if carrier.price is not None and not (carrier.name in model.buses and model.buses[carrier.name].supplies):
            # The model has no outlet. A kWh made would earn the outlet's price, while one used does not pay it.
            outlet = timeline.outlet_price(carrier)
            own_use[k] = (np.where(ray & (outlet > -np.inf), 0.0, outlet) - balance[k]).clip(0.0)
            balance[k] += own_use[k]
    level = {bank.key: hourly("level", bank.key) for bank in model.banks}
    charging = {b.key: hourly("charging", b.key).clip(0.0) for b in model.banks if ("charging", b.key) in model.rows}
    billed = {} if ray else model.charges
    return Duals(
        *(balance, cover.clip(0.0), own_use.clip(0.0)),
        level=level,
        charging=charging,
        caps={cap.carrier: float(value) for cap, value in caps.items() if value},
        peaks={(name, w): rows for name, each in billed.items() for w, rows in each.peak_values(row_duals).items()},
        steps={name: charges.step_values(row_duals) for name, charges in billed.items()},
        shares=ratchet_shares(model, row_duals),
        ray=ray,
    )
