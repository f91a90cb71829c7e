"""The values that a solved year's basis has at other prices and with plant of other ages.

A plant runs much alike from year to year, but its values do not stay: they follow the prices, and the efficiency of the
unit at the margin. Values that are 1% off give a cut that is about 1% low. Those of a basis are linear in such terms.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mecp_cli.case.inputs import Array, Carrier, Rate
from mecp_cli.operation.duals import Duals
from mecp_cli.operation.fleet import Fleet
from mecp_cli.operation.model import Operation
from mecp_cli.operation.relaxation import Relaxation
from mecp_cli.operation.timeline import Timeline

Term = tuple[str, str]
"""What it is, and of which carrier or technology."""
Row = tuple[str, Any]
"""A field of `Duals`, and a place or key in it."""
Caps = Mapping[str | None, float]

_BY_CARRIER = {"balance": "balance", "cover": "cover", "own use": "own_use"}


def terms_of(timeline: Timeline, fleet: Fleet, caps: Caps) -> dict[Term, float]:
    """The prices in which the dispatch LP's costs are linear. `caps` are shadow prices."""
    y, co2, terms = timeline.y, caps.get(None, 0.0), dict[Term, float]()
    for carrier in timeline.case.carriers:
        if carrier.price is not None:
            terms["price", carrier.name] = carrier.price.by_year[y]
            terms["co2", carrier.name] = carrier.co2_kg.by_year[y] * (timeline.co2_price_per_kg + co2)
            terms["limit", carrier.name] = caps.get(carrier.name, 0.0)
            terms["peaks", carrier.name] = _peak_charges(timeline, carrier)
        if carrier.export_price is not None:
            terms["export", carrier.name] = carrier.export_price.by_year[y]
    for name in dict.fromkeys(units.device.technology for units in fleet.devices):
        own = [units for units in fleet.devices if units.device.technology == name]
        sizes = [units.count * units.device.size for units in own]
        running = [timeline.running_cost(units.device) + co2 * units.device.co2_kg_per_kwh for units in own]
        terms["running", name] = float(np.average(running, weights=sizes))
    return terms


def varying_terms(timelines: Sequence[Timeline]) -> set[Term]:
    """Those that are not the same in every year."""
    case, fleet = timelines[0].case, Fleet((), ())
    capped = {cap.carrier: 1.0 for timeline in timelines for cap in timeline.caps}
    years = [terms_of(timeline, fleet, caps) for timeline in timelines for caps in ({}, capped)]
    varying = {term for term, value in years[0].items() if any(year[term] != value for year in years)}
    for device in case.devices:
        if np.ptp([t.running_cost(device) for t in timelines]) or device.co2_kg_per_kwh and None in capped:
            varying.add(("running", device.technology))
    return varying


@dataclass(frozen=True, eq=False)
class Vintage:
    """A block of converters. With its technology's newer units first, it runs from `first_kw` of their output."""

    technology: str
    first_kw: float
    size_kw: float
    intake: float

    def intake_among(self, others: Sequence["Vintage"]) -> float:
        """That of the units which take its place in another plant."""
        own = [other for other in others if other.technology == self.technology]
        starts, ends = [other.first_kw for other in own], [*(other.first_kw for other in own[1:]), np.inf]
        shared = (np.minimum(ends, self.first_kw + self.size_kw) - np.maximum(starts, self.first_kw)).clip(0.0)
        return float(np.average([other.intake for other in own], weights=shared)) if shared.any() else self.intake


def vintages_of(fleet: Fleet) -> dict[int, Vintage]:
    """By block, for those that age."""
    vintages, output_kw = dict[int, Vintage](), dict[str, float]()
    for block, units in sorted(enumerate(fleet.devices), key=lambda each: -each[1].health):
        if (device := units.device).input and device.degradation:
            first_kw, size_kw = output_kw.get(device.technology, 0.0), units.count * device.size
            vintages[block] = Vintage(device.technology, first_kw, size_kw, 1.0 / units.health)
            output_kw[device.technology] = first_kw + size_kw
    return vintages


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """`duals` hold at `terms` and with the `vintages`. `slopes` are [term or vintage, hour], for the rows that move."""

    duals: Duals
    terms: Mapping[Term, float]
    vintages: Sequence[Vintage]
    slopes: Mapping[Row, Array]

    @classmethod
    def of(cls, relaxation: Relaxation, duals: Duals, varying: Collection[Term]) -> "Sensitivity":
        """`duals` are those of the relaxation's last basis."""
        model, vintages, slopes = relaxation.model, vintages_of(relaxation.model.fleet), dict[Row, Array]()
        terms = {t: value for t, value in terms_of(model.timeline, model.fleet, duals.caps).items() if t in varying}
        moves = [*(_price_slope(model, term) for term in terms), *((_age_slope(model, duals, b), []) for b in vintages)]
        for number, (cost, unit_prices) in enumerate(moves):
            rows = _hourly_rows(model, relaxation.lp.duals_at(cost)) if cost.any() else ()
            for row, values in (*rows, *unit_prices):
                if values.any():
                    slopes.setdefault(row, np.zeros((len(moves), len(values)), np.float32))[number] += values
        return cls(duals.compact(), terms, list(vintages.values()), slopes)

    def at(self, terms: Mapping[Term, float], vintages: Sequence[Vintage], caps: Caps) -> Duals:
        """In single precision."""
        changes = [terms.get(term, value) - value for term, value in self.terms.items()]
        changes += [own.intake_among(vintages) - own.intake for own in self.vintages]
        names = (*_BY_CARRIER.values(), "level", "charging", "peaks")
        fields = {name: getattr(self.duals, name).copy() for name in names}
        for (name, key), slopes in self.slopes.items():
            moved = fields[name][key] + np.array(changes, np.float32) @ slopes
            fields[name][key] = moved if name in ("balance", "level") else moved.clip(0.0)
        return replace(self.duals, caps=caps, **fields)


def _age_slope(model: Operation, duals: Duals, number: int) -> Array:
    """How the columns' costs move with a block's intake, at the value of its input."""
    block, cost = model.devices[number], np.zeros(len(model.program.cost))
    for mode, output in zip(block.modes, block.output, strict=True):
        fuel, rate = mode.takes[0]
        k = model.case.carrier_index[fuel]
        cost[output] = model.timeline.weights * rate * block.units.health * (duals.balance[k] - duals.own_use[k])
    return cost


def _price_slope(model: Operation, term: Term) -> tuple[Array, list[tuple[Row, Array]]]:
    """How the columns' costs move with a term, and the value of a carrier that has no rows."""
    (what, name), timeline, cost = term, model.timeline, np.zeros(len(model.program.cost))
    if what == "running":
        for output in (o for block in model.devices if block.units.device.technology == name for o in block.output):
            cost[output] = timeline.weights
        return cost, []
    carrier, bus = model.case.carrier(name), model.buses.get(name)
    if what == "peaks":
        if name in model.charges and (charge := _peak_charges(timeline, carrier)):
            cost[model.charges[name].columns] = model.program.cost[model.charges[name].columns] / charge
        return cost, []
    shape = _shape(timeline, {"price": carrier.price, "co2": carrier.co2_kg, "export": carrier.export_price}.get(what))
    if bus and len(columns := bus.sold if what == "export" else bus.bought):
        cost[columns] = timeline.weights * shape * (-1.0 if what == "export" else 1.0)
    if bus or what == "export":
        return cost, []
    for block in model.devices:
        for mode, output in zip(block.modes, block.output, strict=True):
            cost[output] = timeline.weights * shape * sum(rate for fuel, rate in mode.takes if fuel == name)
    return cost, [(("balance", model.case.carrier_index[name]), shape)]


def _shape(timeline: Timeline, rate: Rate | None) -> Array:
    return timeline.series[rate.series] if rate and rate.series else np.ones(timeline.hours)


def _hourly_rows(model: Operation, row_duals: Array) -> Iterator[tuple[Row, Array]]:
    weights = model.timeline.weights
    for key, block in model.rows.items():
        assert isinstance(key, tuple)
        if key[0] in (*_BY_CARRIER, "level", "charging", "peak"):
            values = np.zeros(len(weights))
            values[block.places] = row_duals[block.index]
            if key[0] in _BY_CARRIER:
                yield (_BY_CARRIER[key[0]], model.case.carrier_index[key[1]]), values / weights
            else:
                yield (("peaks", key[1:3]), values) if key[0] == "peak" else (key, values / weights)


def _peak_charges(timeline: Timeline, carrier: Carrier) -> float:
    return float(np.sum([meter.curve.steepest for meter in timeline.tariffs[carrier.name].meters]))
