"""The result of `mecp solve --json`."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from mecp_cli.case.bills import Bill, has_bill
from mecp_cli.case.inputs import Array, Carrier, Case, Link, Variant
from mecp_cli.case.weather import weathers
from mecp_cli.plan.outcome import Branch, Outcome, Replay
from mecp_cli.plan.plant import Plan, disconnections, new_connections
from mecp_cli.plan.schedule import pays_for_status
from mecp_cli.results.business import BusinessCase, Figure
from mecp_cli.results.checks.meters import site_parts
from mecp_cli.results.financing import Financing
from mecp_cli.results.full_year import full_year
from mecp_cli.results.lcoe import Levelised
from mecp_cli.results.ledger import priced_lines
from mecp_cli.results.members import Account
from mecp_cli.results.quote import QuoteGap
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario
from mecp_cli.results.trials import Purchase

FORMAT_VERSION = 1
Json = dict[str, Any]
_DECISIONS = ("purchases", "retirements", "disconnections", "connections")
_BILL_PARTS = ("purchases", "price_steps", "peak_charges", "fixed_charges", "sales")
_LISTED: dict[str, Callable[[Carrier], bool]] = {
    "bought": lambda carrier: carrier.price is not None,
    "sold": lambda carrier: carrier.export_price is not None,
    "dumped": lambda carrier: bool(carrier.dump),
    "unserved": lambda carrier: carrier.demand_kw is not None or carrier.unserved_cost is not None,
    "saved": lambda carrier: carrier.demand_kw is not None,
    "bill": has_bill,
}


def result_json(results: Results) -> Json:
    entry = _over_all_futures if results.by_future else _entry
    return {"format_version": FORMAT_VERSION, "scenarios": [entry(results, outcome) for outcome in results.outcomes]}


def _over_all_futures(results: Results, outcome: Outcome) -> Json:
    """What is neither expected nor shared is of the likeliest future."""
    case = outcome.case
    prospect = results.prospects.get(case.name)
    entries = {each.name: _entry(results.by_future[each.name], outcome.in_future(each.name)) for each in case.futures}
    entry = entries[case.likeliest.name] | {"name": case.name, "known_from": case.settings.branching_year}
    if prospect is None:
        return entry
    own = list(entries.values())
    saving = prospect.against(results.prospects.get(results.study.baseline))
    means = "present_cost", "co2_kg", "years", "full_year", "weather_years"
    return entry | {
        **{key: _mean([each[key] for each in own], prospect.probabilities) for key in means},
        **{key: _shared([each[key] for each in own]) for key in _DECISIONS},
        "present_cost": _number(outcome.present_cost),
        "carriers": _carriers(prospect.carriers),
        "versus_baseline": saving and versus_json(saving.npv, saving.npv_range, saving.irr, saving.payback_years),
        "financing": saving and financing_json(saving.financing),
        "members": _members(prospect.members),
        "gain_on_mean_future": _number(prospect.gain_on_the_mean),
        "worth_of_knowing": _number(prospect.worth_of_knowing),
        "futures": [_future(branch, entries[branch.future]) for branch in outcome.branches],
    }


def _future(branch: Branch, entry: Json) -> Json:
    own = "present_cost", "co2_kg", *_DECISIONS, "carriers", "years", "weather_years", "versus_baseline", "members"
    return {
        "name": branch.future,
        "probability": branch.probability,
        **{key: entry[key] for key in own},
        "regret": _number(branch.regret),
        "regret_low": _number(branch.regret),
        "regret_high": _number(branch.most_regret),
    }


def _mean(values: Sequence[Any], weights: Sequence[float]) -> Any:
    """Of like parts of the JSON. What one lacks is 0 there."""
    first = next((each for each in values if each is not None), None)
    if all(each == first for each in values) or isinstance(first, str):
        return first
    if isinstance(first, dict):
        keys = dict.fromkeys(key for each in values for key in each or ())
        return {key: _mean([(each or {}).get(key) for each in values], weights) for key in keys}
    if isinstance(first, list):
        return [_mean(parts, weights) for parts in zip(*values, strict=True)]
    return float(np.dot(weights, [each or 0.0 for each in values]))


def _shared(lists: Sequence[list[Json]]) -> list[Json]:
    """What is in all of them, with the fewest units that any has."""
    counted = [Counter({tuple((each | {"units": 0}).items()): each.get("units", 1) for each in own}) for own in lists]
    common = reduce(operator.and_, counted)
    units = (common[tuple((each | {"units": 0}).items())] for each in lists[0])
    return [
        each | {"units": count} if "units" in each else each
        for each, count in zip(lists[0], units, strict=True)
        if count
    ]


def _entry(results: Results, outcome: Outcome) -> Json:
    name = outcome.case.name
    scenario = results.scenario(name)
    full = full_year(scenario.solution) if scenario else None
    return {
        "name": name,
        "method": outcome.case.settings.method,
        "status": outcome.status,
        "reason": outcome.reason,
        "present_cost": _number(scenario.solution.present_cost) if scenario else None,
        "objective": _number(outcome.objective) if scenario else None,
        "lower_bound": _number(outcome.lower_bound),
        "gap": _number(outcome.gap),
        "co2_kg": _number(sum(year.co2_kg for year in scenario.solution.years)) if scenario else None,
        "seconds": _number(outcome.seconds),
        "purchases": _purchases(scenario.case, scenario.solution.plan) if scenario else None,
        "retirements": _retirements(scenario.solution.plan) if scenario else None,
        "disconnections": _connections(disconnections(scenario.case, scenario.solution.plan)) if scenario else None,
        "connections": _connections(new_connections(scenario.case, scenario.solution.plan)) if scenario else None,
        "carriers": _carriers(scenario.carriers) if scenario else None,
        "years": _years(scenario) if scenario else None,
        "full_year": full and _full_year(full),
        "versus_baseline": _versus(results.business_cases.get(name)),
        "financing": financing_json(results.financing(name)),
        "resilience": _resilience(scenario) if scenario and scenario.outages else None,
        "simpler_plan": _simpler(scenario) if scenario else None,
        "simple_control": _control(scenario) if scenario else None,
        "purchase_effects": list(map(_effect, scenario.purchases)) if scenario else None,
        "quote": _quote(results.quotes.get(name)),
        "members": _members(scenario.members) if scenario else None,
        "weather_years": _weather_years(scenario) if scenario else None,
        "futures": [] if scenario else None,
        "warnings": list(outcome.warnings),
    }


def _members(accounts: Mapping[str, Account]) -> Json:
    figures = ("present_cost", "alone_cost", "fair_cost", "payment", "outlay")
    return {name: {each: _number(getattr(own, each)) for each in figures} for name, own in accounts.items()}


def _weather_years(scenario: Scenario) -> list[Json]:
    """Each as if all years had that weather."""
    return [
        {
            "name": weather.name,
            "probability": weather.share,
            "present_cost": _number(own.present_cost),
            "co2_kg": _number(sum(year.co2_kg for year in own.years)),
        }
        for weather, (_, own) in zip(weathers(scenario.case), scenario.solution.by_weather, strict=False)
    ]


def _simpler(scenario: Scenario) -> Json | None:
    if (simpler := scenario.solution.simpler) is None:
        return None
    extra = simpler.present_cost - scenario.solution.present_cost
    return {"purchases": _purchases(scenario.case, simpler.plan), "estimated_extra_cost": _number(extra)}


def _full_year(full: Replay) -> Json:
    return {name: _number(getattr(full, name)) for name in ("present_cost", "unserved_kwh", "unserved_hours")}


def _control(scenario: Scenario) -> Json | None:
    if (control := scenario.solution.control) is None:
        return None
    return {
        "year": scenario.case.settings.first_year + control.run.y,
        "extra_cost": _number(control.extra_cost),
        "unserved_kwh": _number(control.unserved_kwh),
        "extra_co2_kg": _number(control.run.totals.co2_kg - control.reported.co2_kg),
    }


def _effect(purchase: Purchase) -> Json:
    return {
        "year": int(purchase.year),
        "technology": purchase.technology,
        "outlay": _number(purchase.outlay),
        "saving": None if purchase.is_needed else _number(purchase.saving),
        "payback_years": _number(purchase.payback_years),
        "co2_avoided_kg": None if purchase.is_needed else _number(purchase.co2_avoided_kg),
    }


def _quote(gap: QuoteGap | None) -> Json | None:
    if gap is None:
        return None
    return {
        "against": gap.best.name,
        "price": _number(gap.price),
        "size": _number(gap.size),
        "left_out": _number(gap.rest),
    }


def _retirements(plan: Plan) -> list[Json]:
    units: Counter[tuple[int, Variant, int]] = Counter()
    for line in sorted(
        (line for line in plan if line.years_cut), key=lambda x: (x.last_year, x.variant.name, x.installed)
    ):
        units[int(line.last_year + 1), line.variant, int(line.installed)] += line.units
    return [
        {"year": year, "variant": variant.plain_name, "installed": installed, "units": int(count), "site": variant.site}
        for (year, variant, installed), count in units.items()
    ]


def _connections(dated: list[tuple[int, Carrier]]) -> list[Json]:
    """A common meter's is listed for each of its sites."""
    return [
        {"year": int(year), "carrier": carrier.plain_name, "site": site}
        for year, carrier in dated
        for site in carrier.sites
    ]


def _purchases(case: Case, plan: Plan) -> list[Json]:
    units: Counter[tuple[int, Variant]] = Counter()
    for line in (priced.line for priced in priced_lines(case, plan) if priced.line.origin != "existing"):
        units[line.installed, line.variant] += line.units
    return [
        {"year": int(year), "variant": variant.plain_name, "units": int(count), "site": variant.site}
        for (year, variant), count in units.items()
    ]


def _carriers(carriers: Mapping[str, Levelised]) -> Json:
    return {
        name: {
            "lcoe": _number(carrier.lcoe),
            "co2_per_kwh": _number(carrier.co2_per_kwh),
            "present_demand": _number(carrier.present_demand),
        }
        for name, carrier in carriers.items()
    }


def _resilience(scenario: Scenario) -> Json:
    outages = {
        test.outage.name: {
            "tightest_year": scenario.case.settings.first_year + test.hours.y,
            "share_lasting": test.endurance and test.endurance.share_lasting,
            "shortest_hours": test.endurance and test.endurance.shortest,
        }
        for test in scenario.outages
    }
    added = scenario.solution.resilience_cost
    margin = None if added is None else scenario.solution.resilience_margin
    return {"added_cost": _number(added), "added_cost_margin": _number(margin), "outages": outages}


def _years(scenario: Scenario) -> list[Json]:
    """A carrier is listed wherever it may be bought, sold or dumped, even at zero; so is each demand and converter."""
    case = scenario.case
    planned = {line.variant.name for line in scenario.solution.plan}
    converters = (each for each in case.devices if each.input and not isinstance(each, Link))
    started = [each for each in converters if each.name in planned or pays_for_status(each)]

    def listed(kind: str, values: Array) -> Json:
        return {
            name: _number(own.item()) for name, own in case.by_kind(values).items() if _lists(kind, case.kinds[name])
        }

    years = []
    for y, year in enumerate(scenario.solution.years):
        starts: Counter[str] = Counter()
        for device in started:
            starts[device.plain_name] += round(float(year.starts[case.devices.index(device)]))
        parts = case.by_kind(np.array([_bill_parts(bill) for bill in year.bills]).T)
        entry = {
            "year": case.settings.first_year + y,
            **{kind: listed(kind, getattr(year, kind)) for kind in ("bought", "sold", "dumped", "unserved", "saved")},
            "bills": listed("bill", np.array([bill.total.sum() for bill in year.bills])),
            "bill_parts": {
                name: dict(zip(_BILL_PARTS, map(_number, own), strict=True))
                for name, own in parts.items()
                if _lists("bill", case.kinds[name])
            },
            "starts": dict(starts),
            "co2_kg": _number(year.co2_kg),
            "shared": {each.name: _number(kwh) for each, kwh in zip(case.sharings, year.shared, strict=True)},
            "sites": {site.name: _site(scenario, y, site.name) for site in case.sites},
        }
        years.append(entry)
    return years


def _lists(kind: str, carriers: Sequence[Carrier]) -> bool:
    return any(_LISTED[kind](each) for each in carriers)


def _site(scenario: Scenario, y: int, site: str) -> Json:
    own = {each: site_parts(each, site, scenario.counted[y]) for each in scenario.case.carriers if site in each.sites}
    return {
        name: {each.plain_name: _number(parts[kind].value) for each, parts in own.items() if _lists(kind, [each])}
        for name, kind in (("bought", "bought"), ("sold", "sold"), ("bills", "bill"))
    }


def _bill_parts(bill: Bill) -> list[float]:
    return [getattr(bill, part).sum() * (-1.0 if part == "sales" else 1.0) for part in _BILL_PARTS]


def _versus(case: BusinessCase | None) -> Json | None:
    if case is None:
        return None
    return versus_json(case.npv, case.npv_range, case.irr, case.payback_years)


def versus_json(npv: float, npv_range: tuple[float, float] | None, irr: Figure, payback_years: Figure) -> Json:
    low, high = npv_range or (None, None)
    figures = {"npv": npv, "npv_low": low, "npv_high": high, "irr": irr, "payback_years": payback_years}
    return {name: _number(figure) for name, figure in figures.items()}


def financing_json(found: Financing | str) -> Json | None:
    if isinstance(found, str):
        return None
    return {"equity_irr": _number(found.equity_irr), "lowest_debt_cover": _number(found.lowest_debt_cover)}


def _number(value: float | str | None) -> float | None:
    """A plain float; null for what is unknown, not finite, or a reason in place of a figure."""
    return None if value is None or isinstance(value, str) or not math.isfinite(value) else float(value) + 0.0
