"""A case as plain data for `peer_model`: continuous sizes, no minimum load, no ageing.

It covers what the benchmark's sites use: an empty site, constant efficiencies, purchases at a price, and maximum sizes.
A stage is a run of years with one plant and one set of weeks. With a stage for every year, costs are exactly mecp's.
"""

from collections.abc import Hashable, Sequence

import numpy as np

from benchmarks.records import Record
from mecp_cli.case.costs import running_factors, unit_present_cost
from mecp_cli.case.inputs import Case, Device, Rate, Store, Variant
from mecp_cli.case.physics import store_law
from mecp_cli.operation.fleet import behaviour
from mecp_cli.weeks.week import Week


def peer_inputs(case: Case, weeks: Sequence[Week], stage_count: int) -> Record:
    """Hourly lists run through the weeks of the first stage, then those of the next."""
    stages = [range(part[0], part[-1] + 1) for part in np.array_split(np.arange(case.settings.years), stage_count)]
    factors = running_factors(case.settings)

    def hourly(rate: Rate | None) -> list[float] | None:
        if rate is None:
            return None
        means = [
            np.average([week.values(rate, y) for y in stage], axis=0, weights=factors[stage])
            for stage in stages
            for week in weeks
        ]
        return np.concatenate(means).tolist()

    assets = [
        _asset(case, variant, stages, s) | {"profile": hourly(getattr(variant, "profile", None))}
        for s in range(stage_count)
        for variant in _worth_offering(case, stages, s)
    ]
    return {
        "weeks_a_stage": len(weeks),
        "weeks": [{"hours": w.hours, "weight": w.weight * factors[stage].sum()} for stage in stages for w in weeks],
        "carriers": [
            {"name": c.name, "demand": hourly(c.demand_kw), "price": hourly(c.price), "dump": c.dump}
            for c in case.carriers
        ],
        "assets": assets,
        "limits": _limits(case, stages, assets),
    }


def _served(variant: Variant, stages: list[range], s: int) -> list[range]:
    return [stage for stage in stages[s:] if stage.start < stages[s].start + variant.lifetime]


def _cost(case: Case, variant: Variant, stages: list[range], s: int) -> float:
    """The present cost of a kW or kWh. What wears out within a stage is renewed, and paid for to that stage's end."""
    settings, factors = case.settings, running_factors(case.settings)
    end, cost = _served(variant, stages, s)[-1].stop, 0.0
    for y in range(stages[s].start, end, variant.lifetime):
        life, year = factors[y : y + variant.lifetime], settings.first_year + y
        cost += (
            unit_present_cost(settings, variant, year, year + variant.lifetime - 1) * life[: end - y].sum() / life.sum()
        )
    return cost / variant.size


def _worth_offering(case: Case, stages: list[range], s: int) -> list[Variant]:
    """With continuous sizes, only the cheapest of the variants that run alike is needed."""
    cheapest: dict[Hashable, Variant] = {}
    for variant in sorted(case.variants, key=lambda variant: _cost(case, variant, stages, s)):
        if case.may_buy(variant, case.settings.first_year + stages[s].start):
            cheapest.setdefault((variant.technology, variant.lifetime, behaviour(variant)), variant)
    return list(cheapest.values())


def _asset(case: Case, variant: Variant, stages: list[range], s: int) -> Record:
    return {
        "name": f"{variant.name} stage {s}",
        "technology": variant.technology,
        "first_stage": s,
        "stages": len(_served(variant, stages, s)),
        "cost": _cost(case, variant, stages, s),
        **(_store(case, variant) if isinstance(variant, Store) else _device(variant)),
    }


def _store(case: Case, store: Store) -> Record:
    return {"kind": "store", "carrier": store.carrier, **vars(store_law(store, case.settings))}


def _device(device: Device) -> Record:
    if device.input is None:
        return {"kind": "source", "output": device.output}
    if device.second_input or device.efficiency.series:
        raise ValueError(f"{device.name} has a second input or an hourly efficiency, which the comparison leaves out.")
    return {
        "kind": "converter",
        "input": device.input,
        "output": device.output,
        "efficiency": device.efficiency.by_year[0],
        "second_output": device.second_output,
        "second_efficiency": device.second_efficiency,
        "alternative_output": device.alternative_output,
        "alternative_efficiency": device.alternative_efficiency and device.alternative_efficiency.by_year[0],
        "alternative_share": device.alternative_size / device.size,
    }


def _limits(case: Case, stages: list[range], assets: list[Record]) -> list[Record]:
    limits = []
    for s, stage in enumerate(stages):
        serving = [asset for asset in assets if 0 <= s - asset["first_stage"] < asset["stages"]]
        for limit in case.limits:
            names = [asset["name"] for asset in serving if asset["technology"] == limit.technology]
            applies = limit.from_year <= case.settings.first_year + stage.start <= limit.to_year
            if names and applies and limit.maximum < np.inf:
                limits.append({"assets": names, "maximum": limit.maximum})
    return limits
