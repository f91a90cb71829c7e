"""The result of `mecp solve --json`."""

import math
from collections import Counter
from typing import Any

from mecp_cli.case.bills import Bill, has_bill
from mecp_cli.case.inputs import Case
from mecp_cli.plan.outcome import Outcome
from mecp_cli.plan.plant import Plan
from mecp_cli.plan.schedule import pays_for_status
from mecp_cli.results.business import BusinessCase
from mecp_cli.results.financing import Financing
from mecp_cli.results.full_year import full_year
from mecp_cli.results.ledger import priced_lines
from mecp_cli.results.results import Results
from mecp_cli.results.scenario import Scenario

FORMAT_VERSION = 1
Json = dict[str, Any]


def result_json(results: Results) -> Json:
    return {"format_version": FORMAT_VERSION, "scenarios": [_entry(results, outcome) for outcome in results.outcomes]}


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
        "lower_bound": _number(outcome.lower_bound),
        "gap": _number(outcome.gap),
        "co2_kg": _number(sum(year.co2_kg for year in scenario.solution.years)) if scenario else None,
        "seconds": _number(outcome.seconds),
        "purchases": _purchases(scenario.case, scenario.solution.plan) if scenario else None,
        "carriers": _carriers(scenario) if scenario else None,
        "years": _years(scenario) if scenario else None,
        "full_year": full and {"present_cost": _number(full.present_cost), "unserved_kwh": _number(full.unserved_kwh)},
        "versus_baseline": _versus(results.business_cases.get(name)),
        "financing": financing_json(results.financing(name)),
        "resilience": _resilience(scenario) if scenario and scenario.outages else None,
        "simpler_plan": _simpler(scenario) if scenario else None,
        "warnings": list(outcome.warnings),
    }


def _simpler(scenario: Scenario) -> Json | None:
    if (simpler := scenario.solution.simpler) is None:
        return None
    return {"purchases": _purchases(scenario.case, simpler.plan), "estimated_extra_cost": _number(simpler.extra_cost)}


def _purchases(case: Case, plan: Plan) -> list[Json]:
    units: Counter[tuple[int, str]] = Counter()
    for line in (priced.line for priced in priced_lines(case, plan) if priced.line.origin != "existing"):
        units[line.installed, line.variant.name] += line.units
    return [{"year": int(year), "variant": variant, "units": int(count)} for (year, variant), count in units.items()]


def _carriers(scenario: Scenario) -> Json:
    return {
        name: {
            "lcoe": _number(carrier.lcoe),
            "co2_per_kwh": _number(carrier.co2_per_kwh),
            "present_demand": _number(carrier.present_demand),
        }
        for name, carrier in scenario.carriers.items()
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
    allowed = {
        "bought": [carrier.name for carrier in case.carriers if carrier.price is not None],
        "sold": [carrier.name for carrier in case.carriers if carrier.export_price is not None],
        "dumped": [carrier.name for carrier in case.carriers if carrier.dump],
        "unserved": [
            carrier.name for carrier in case.carriers if carrier.demand_kw or carrier.unserved_cost is not None
        ],
        "saved": [carrier.name for carrier in case.carriers if carrier.demand_kw],
    }
    planned = {line.variant.name for line in scenario.solution.plan}
    started = {
        each.name: d
        for d, each in enumerate(case.devices)
        if each.input and (each.name in planned or pays_for_status(each))
    }
    billed = {carrier.name: k for k, carrier in enumerate(case.carriers) if has_bill(carrier)}
    return [
        {
            "year": case.settings.first_year + y,
            **{
                kind: {name: _number(getattr(year, kind)[case.carrier_index[name]]) for name in names}
                for kind, names in allowed.items()
            },
            "bills": {name: _number(year.bills[k].total.sum()) for name, k in billed.items()},
            "bill_parts": {name: _bill_parts(year.bills[k]) for name, k in billed.items()},
            "starts": {name: round(float(year.starts[d])) for name, d in started.items()},
            "co2_kg": _number(year.co2_kg),
        }
        for y, year in enumerate(scenario.solution.years)
    ]


def _bill_parts(bill: Bill) -> Json:
    costs = {part: getattr(bill, part) for part in ("purchases", "price_steps", "peak_charges", "fixed_charges")}
    return {part: _number(months.sum()) for part, months in (costs | {"sales": -bill.sales}).items()}


def _versus(case: BusinessCase | None) -> Json | None:
    if case is None:
        return None
    return {"npv": _number(case.npv), "irr": _number(case.irr), "payback_years": _number(case.payback_years)}


def financing_json(found: Financing | str) -> Json | None:
    if isinstance(found, str):
        return None
    return {"equity_irr": _number(found.equity_irr), "lowest_debt_cover": _number(found.lowest_debt_cover)}


def _number(value: float | str | None) -> float | None:
    """A plain float; null for what is unknown, not finite, or a reason in place of a figure."""
    return None if value is None or isinstance(value, str) or not math.isfinite(value) else float(value) + 0.0
