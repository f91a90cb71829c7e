"""What the consultant is told when a scenario has no plan, or its plan has a flaw."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Case, Limit, Outage, Settings, at_site
from mecp_cli.case.physics import outputs
from mecp_cli.case.uses import is_paid
from mecp_cli.case.weather import in_its_weather
from mecp_cli.invest.reserve import available_kw
from mecp_cli.invest.rules import Rule, by_limit
from mecp_cli.plan.outcome import Branch, Flaws, Outcome, OwnPlan, Shortfall, Solution, allowed_gap
from mecp_cli.plan.plant import Plan, in_service
from mecp_cli.planning.evaluation import Evaluation
from mecp_cli.words import counted, day_of, joined, listing

CONFLICT = "The limits, caps and budgets of this scenario leave no plan. Loosen them one at a time to find the clash."
STOPPED = "The run was interrupted before this scenario had a plan."
OUT_OF_TIME = "No working plan was found within the Time limit. Raise it on Settings, or with --time-limit."
NO_PROGRESS = "No working plan was found."
PAPER_GAVE_UP = "The paper's method found no working plan; the method benders may."
_BELOW_MINIMUM_LOAD = (
    "the demand is below the units' Minimum load and the surplus may not be dumped. "
    "Set Dump to yes, or allow smaller units or a store"
)


def broke_down(error: Exception) -> str:
    return f"The run broke down twice. {type(error).__name__}: {error}"


def tried_again(error: Exception) -> str:
    return (
        f"The first try broke down ({type(error).__name__}: {error}), so the scenario was planned again, on one core."
    )


def carried_on(settings: Settings, further: int, theta: float) -> str:
    return (
        f"The paper's {settings.iterations} iterations at θ = {settings.theta:g} found no working plan. "
        f"This one took {further} more, ending at θ = {theta:.2g}."
    )


def shortfall(found: Shortfall) -> str:
    when = f"{day_of(found.hour)} at {found.hour % 24:02d}:00 (hour {found.hour + 1} of the year)"
    return f"{found.carrier} is {_amount(found.kw)} kW short in {found.year} on {when}."


def falls_short(solution: Solution, flaws: Flaws) -> list[str]:
    """Of a plant that is given."""
    if not flaws.shortfalls:
        return []
    kwh = _amount(sum(year.unserved.sum() for year in solution.years))
    hours = counted(round(sum(year.unserved_hours for year in solution.years)), "hour")
    worst = shortfall(max(flaws.shortfalls, key=lambda found: round(found.kw, 6)))
    return [f"The plant leaves {kwh} kWh unserved in {hours} of the plan, at no cost. At worst, {worst}"]


def unserved(case: Case, plan: Plan, name: str, y: int, hour: int, kw: float) -> str:
    carrier = case.carrier(name)
    year = case.settings.first_year + y
    makers = [device for device in case.devices if carrier.name in outputs(device)]
    on_offer = [d for d in makers if any(case.may_buy(d, year - age) for age in range(min(d.lifetime, y + 1)))]
    plant = in_service(case, plan, y)
    groups, limit = plant.devices, plant.import_limit_kw(carrier, y)
    available = {group: float(available_kw(case, group.device, carrier.name, hour).max()) for group in groups}
    rated = sum(group.units * kw for group, kw in available.items())
    least = [group.device.minimum_load * kw for group, kw in available.items()]
    left = plant.demand_kw(carrier)
    demand = left.over(y, case.series, HOURS_A_YEAR)[hour] if left else 0.0
    if not carrier.dump and rated >= demand and min((kw for kw in least if kw), default=0.0) > demand:
        cause = _BELOW_MINIMUM_LOAD
    elif carrier.price is not None:
        upgraded = ", Measures included," if limit > carrier.import_limit_kw[y] else ""
        cause = f"its Import limit of {_amount(limit)} kW{upgraded} and the plant allowed cannot cover that hour"
    elif not makers:
        cause = "it has no Price, and no device of this scenario makes it. Give it a Price or allow such a technology"
    elif not on_offer:
        cause = (
            f"the plant in service can give {_amount(rated)} kW in that hour, and nothing that makes it may be bought "
            "by then. See Technologies and Like for like on Scenarios, and Lifetime, For sale and availability "
            "on Devices"
        )
    else:
        cause = (
            "a limit or budget holds back the devices that make it, or they lack their input or profile in that hour"
        )
    said = f"{shortfall(Shortfall(carrier.name, year, hour, kw))} Likely cause: {cause}."
    return f"{said} To accept a shortfall, give it an Unserved cost."


def failed_outage(case: Case, outage: Outage, years: Sequence[int]) -> str:
    later = f" It fails in {len(years)} years." if len(years) > 1 else ""
    return (
        f"No plant that is allowed carries the critical load through the outage {outage.name} in "
        f"{case.settings.first_year + years[0]}.{later} Allow more plant that works in it, or lower its Hours on "
        "Outages or a Critical share on Carriers."
    )


def outage_not_passed(case: Case, outage: Outage, years: Sequence[int]) -> str:
    return f"The plant does not carry the critical load through the outage {outage.name} {_when(case, years)}."


def broken_rules(case: Case, breaches: Sequence[tuple[Rule, float]]) -> list[str]:
    """Of a plant that is given."""
    said = []
    for years in by_limit(breaches):
        rule, extra = max(years, key=lambda pair: pair[1])
        when = _when(case, [each.y for each, _ in years])
        worst = f"In {case.settings.first_year + rule.y} the plant comes to {_nearest(case, rule, extra)}."
        said.append(f"{_rule_name(case, rule)} is broken {when}. {worst}")
    return said


def _when(case: Case, years: Sequence[int]) -> str:
    first = case.settings.first_year + years[0]
    return f"in {first}" if len(years) == 1 else f"in {len(years)} years, first in {first}"


def endless_rebate(carrier: str) -> str:
    return (
        f"A higher peak of {carrier} lowers its bill without end, so nothing bounds the plan. On Peak charges, add the "
        "charge that the negative one falls from, in the same months and hours, or set an Import limit on Carriers."
    )


def unrunnable(evaluation: Evaluation) -> str:
    """Why a plan's first failing year fails."""
    failing = next(each for each in evaluation.by_weather if not each.works)
    return in_its_weather(failing.case, _unrunnable(failing))


def _unrunnable(evaluation: Evaluation) -> str:
    y, failing = next((y, year) for y, year in evaluation.years.items() if not year.works)
    year = evaluation.case.settings.first_year + y
    failure = failing.failure
    if failure is None:
        name, failure = next((name, each.failure) for name, each in failing.outages.items() if each.failure)
        cause = "its units cannot keep their Minimum load, or serve two demands at once"
        cause = "too little plant works in it" if failure.is_too_small else cause
        return f"In {year} the plant fails the outage {name}. Likely cause: {cause}."
    if not failure.misses and failure.over_cap_kg:
        return f"In {year} the plant emits {_amount(failure.over_cap_kg / 1000)} t more than the CO2 cap."
    if not failure.misses and failure.excess:
        limit, amount = next(iter(failure.excess.items()))
        carrier = evaluation.case.carrier(str(limit.carrier))
        return (
            f"In {year} the plant buys {_amount(amount)} {carrier.unit} more than the Yearly limit on {carrier.name}."
        )
    miss = max(failure.misses, key=lambda miss: (not miss.surplus, miss.kw), default=None)
    if miss is None or miss.surplus:
        return f"In {year} the units cannot keep their Minimum load without dumping. Allow Dump or smaller variants."
    hour = np.concatenate([period.hours_of_year for period in evaluation.periods])[miss.hour]
    found = shortfall(Shortfall(miss.node, year, int(hour), miss.kw))
    if failure.is_too_small:
        return f"{found} Likely cause: too little plant, or too little of its input, in that hour."
    return (
        f"{found} Likely cause: the demand is below the units' Minimum load and the surplus may not be "
        "dumped, or one reversible unit faces two demands at once. Set Dump to yes, or allow smaller or more units."
    )


def unbounded(case: Case, technology: str) -> str:
    sold = [c.name for c in case.carriers if c.export_price is not None and c.export_limit_kw == np.inf]
    cures = [f"an Export limit for {name} on Carriers" for name in sold] + [f"a Maximum for {technology} on Limits"]
    return (
        f"Every further unit of {technology} earns more than it costs, so nothing bounds the plan. "
        f"Set {', or '.join(cures)}."
    )


def impossible_rule(case: Case, years: Sequence[tuple[Rule, float]], *, confirmed: bool) -> str:
    """`years` pairs each year's rule with how much it must give: at least, or as `confirmed`."""
    rule, extra = years[0]
    said = f"{_rule_name(case, rule)} cannot be met in {case.settings.first_year + rule.y}"
    said += (
        f": {'the nearest that can is' if confirmed else 'it must give way at least to'} {_nearest(case, rule, extra)}."
    )
    if len(years) > 1:
        worst, most = max(years, key=lambda pair: pair[1])
        said += f" It fails in {len(years)} years"
        further = f"; {case.settings.first_year + worst.y} needs {_nearest(case, worst, most)}."
        said += further if most > extra * 1.001 else "."
    return said


def _rule_name(case: Case, rule: Rule) -> str:
    if isinstance(rule.subject, Limit):
        limit = rule.subject
        limited = at_site(limit.site, limit.technology)
        return f"The {rule.kind.capitalize()} of {_amount(rule.value)} for {limited} ({limit.place})"
    if rule.kind == "yearly limit":
        return f"The Yearly limit of {_amount(rule.value)} {case.carrier(str(rule.subject)).unit} on {rule.subject}"
    fixed = any(is_paid(variant.fixed_investment) for variant in case.variants)
    return {
        "budget": f"The Budget of {_amount(rule.value)}" + ", which also pays each Fixed investment," * fixed,
        "co2 cap": f"The CO2 cap of {_amount(rule.value / 1000)} t",
        "import limit": f"The Import limit of {_amount(rule.value)} kW on {rule.subject}",
        "reserve": f"The Reserve on {rule.subject}",
    }[rule.kind]


def _nearest(case: Case, rule: Rule, extra: float) -> str:
    value = rule.value - extra if rule.is_floor else rule.value + extra
    if rule.kind == "reserve":
        reserve = case.carrier(str(rule.subject)).reserve
        if isinstance(reserve, str):
            return f"{_amount(value)} kW without the largest unit, against a peak of {_amount(rule.value)} kW"
        peak = rule.value / (1.0 + (reserve or 0.0))
        return f"{math.floor(1000 * (value / peak - 1) + 1e-6) / 10:g}% ({_amount(value)} kW)"
    value /= 1000.0 if rule.kind == "co2 cap" else 1.0
    step = min(10.0 ** (math.floor(math.log10(max(abs(value), 1e-3))) - 3), 1.0)
    safe = math.floor(value / step + 1e-3) if rule.is_floor else math.ceil(value / step - 1e-3)
    if rule.kind == "yearly limit":
        return f"{_amount(safe * step)} {case.carrier(str(rule.subject)).unit}"
    return _amount(safe * step) + {"co2 cap": " t", "import limit": " kW"}.get(rule.kind, "")


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"


def caveats(outcome: Outcome) -> list[str]:
    """What must be said about a plan beside its figures."""
    said = list(outcome.warnings)
    replay = outcome.solution.replay if outcome.solution else None
    if replay and replay.shortfalls:
        worst = max(replay.shortfalls, key=lambda found: found.kw)
        total = _amount(replay.unserved_kwh)
        said.append(f"This plan leaves {total} kWh unserved in the full-year check. At worst, {shortfall(worst)}")
    if replay and replay.years_over_cap:
        said.append(
            f"This plan passes the CO2 cap in the full-year check of {', '.join(map(str, replay.years_over_cap))}."
        )
    if outcome.status in ("time_limit", "stalled") and outcome.case.settings.method != "paper":
        cause = "Time ran out" if outcome.status == "time_limit" else "The search could get no further"
        saving = "much: there is no lower bound" if outcome.gap is None else f"at most {outcome.gap:.2%}"
        said.append(f"{cause}. The plan works, and a cheaper one could save {saving}.")
    return said


def about_own_plans(own: Mapping[str, OwnPlan], target_gap: float) -> list[str]:
    """Of the members that have none, or one that is not proven."""
    said = [
        f"{member} has no plan of its own, so the community's gain cannot be split. Alone: {each.reason}"
        for member, each in own.items()
        if each.cost is None
    ]
    costed = {member: (each.cost, each.lower_bound) for member, each in own.items() if each.cost is not None}
    loose = [name for name, (cost, bound) in costed.items() if not _is_proven(cost, bound, target_gap)]
    if loose:
        said.append(
            f"The own plans of {listing(loose)} are not proven to the Target gap, so the community's gain may be "
            "smaller. A longer Time limit may settle it."
        )
    return said


def futures_conflict(case: Case, names: Sequence[str]) -> str:
    year = case.settings.branching_year
    return (
        f"The futures {joined(names)} conflict. Each has a plan of its own, but no purchases, retirements and "
        f"connections before {year} work in {'both' if len(names) == 2 else 'them all'}. Set Known from earlier, or "
        "loosen a limit, cap or budget in one of them."
    )


def about_regrets(branches: Sequence[Branch], target_gap: float) -> list[str]:
    loose = [each.future for each in branches if not _is_proven(each.own.cost, each.own.bound, target_gap)]
    said = f"The own plans for {listing(loose)} are not proven to the Target gap, so the regrets may be larger."
    return [said] * bool(loose)


def _is_proven(cost: float, bound: float | None, target_gap: float) -> bool:
    return bound is not None and cost - bound <= allowed_gap(target_gap, cost)


def in_parts(count: int, links: Sequence[str], has_joint_limits: bool) -> str:
    """Of a community whose parts give no bound."""
    said = [f"The community is too large for one model, and was planned in {count} parts."]
    said += [f"The links between parts were not tried: {listing(links, 8)}."] * bool(links)
    said += ["Each part has a fixed share of the joint limits, by its demand."] * has_joint_limits
    return " ".join([*said, "So a cheaper plan may exist, and there is no lower bound."])
