"""Before anything is reported, every plan is checked again from the plain numbers."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import HOURS_A_YEAR, Case, Outage
from mecp_cli.case.weather import in_its_weather, weathers
from mecp_cli.plan.outcome import Outcome, Solution, YearRun
from mecp_cli.plan.plant import in_service
from mecp_cli.results.bills import bill_parts, month_key
from mecp_cli.results.checks.findings import Amount, Finding, shown
from mecp_cli.results.checks.first_step import check_first_step
from mecp_cli.results.checks.hours import check_hours
from mecp_cli.results.checks.meters import check_split, read_common_meters
from mecp_cli.results.checks.plant import check_plan
from mecp_cli.results.checks.readings import Totals, read_year, shared_key
from mecp_cli.results.checks.totals import OPERATING_COSTS, check_bound, check_caps, count_cash, count_year, present
from mecp_cli.results.hourly import OUTPUT, Key, YearHours, hours_of_run, outage_hours, year_hours
from mecp_cli.words import day_of

FINDINGS_SHOWN = 10


class AuditError(Exception):
    """A plan does not hold. That is a fault of ours, never of the input."""

    def __init__(self, scenario: str, findings: Iterable[str]) -> None:
        self.scenario, self.findings = scenario, tuple(findings)
        super().__init__(scenario, self.findings)

    def __str__(self) -> str:
        lines = [f"The plan for {self.scenario} failed its audit:", *self.findings[:FINDINGS_SHOWN]]
        if len(self.findings) > FINDINGS_SHOWN:
            lines.append(f"... and {len(self.findings) - FINDINGS_SHOWN} more.")
        return "\n  ".join(lines)


def audit(outcome: Outcome) -> list[list[Totals]]:
    """Raise `AuditError` unless the plan, its schedules and its costs all hold. Gives readings by weather and year."""
    audit_first_step(outcome)
    for branch in outcome.branches:
        audit(outcome.in_future(branch.future))
    solution = outcome.solution
    if solution is None:
        return []
    flaws = solution.flaws
    case = waived(outcome.case, demand=bool(flaws and flaws.shortfalls), rules=bool(flaws and flaws.broken))
    readings = []
    told: list[str] = []
    expected_cost = Amount()
    for weather, (_, own) in zip(weathers(case), solution.in_each_weather, strict=True):
        read, findings = _read_and_check(weather.case, own)
        readings.append(read)
        expected_cost += Amount(own.present_cost) * weather.share
        findings = [*check_plan(weather.case, solution.plan), *findings]
        said = [_place(case, own, finding) + finding.message for finding in findings]
        said += (f"{each.name}: {text}" for each in case.outages for text in _outage_findings(weather.case, own, each))
        told += (in_its_weather(weather.case, text) for text in said)
    told += (each.message for each in _compare("The expected cost", solution.present_cost, expected_cost))
    if outcome.lower_bound is not None:
        told += (each.message for each in check_bound(outcome.lower_bound, outcome.objective))
    told += (text for outage in case.outages for text in _endurance_findings(solution, outage))
    runs = dict.fromkeys(run for trial in solution.trials for run in (trial.with_them, trial.without))
    told += (f"A trial: {text}" for run in runs for text in _run_findings(case, run, is_cycle=True))
    if solution.control is not None:
        told += (f"The controller: {text}" for text in _run_findings(case, solution.control.run, is_cycle=False))
    if told:
        raise AuditError(case.name, told)
    if solution.simpler is not None:
        audit(replace(outcome, solution=solution.simpler))
    return readings


def audit_first_step(outcome: Outcome) -> None:
    """A plant that falls short chooses nothing."""
    if outcome.branches and not outcome.has_flaws:
        told = list(check_first_step({each.future: (each.case, each.solution.plan) for each in outcome.branches}))
        bounded = [(each.own.bound, each.own.cost) for each in outcome.branches if each.own.bound is not None]
        told += (finding.message for bound, cost in bounded for finding in check_bound(bound, cost))
        if told:
            raise AuditError(outcome.case.name, told)


def audit_schedules(case: Case, solution: Solution) -> None:
    """For a plan that is only tried. It may buy anything, and leave demand unserved."""
    for weather, (_, own) in zip(weathers(case), solution.in_each_weather, strict=True):
        _, findings = _read_and_check(waived(weather.case, demand=True, rules=True), own)
        if findings:
            raise AuditError(case.name, (_place(case, own, finding) + finding.message for finding in findings))


def _read_and_check(case: Case, solution: Solution) -> tuple[list[Totals], list[Finding]]:
    findings: list[Finding] = []
    readings = []
    years = []
    for y in range(case.settings.years):
        hours = year_hours(case, solution, y)
        readings.append(read_year(case, solution.plan, hours))
        readings[y] |= read_common_meters(case, solution.plan, hours, readings[y])
        years.append(count_year(case, solution.plan, hours, readings[y]))
        findings += _year_findings(case, solution, hours, years[y])
    return readings, [*findings, *_cost_findings(case, solution, years)]


def waived(case: Case, *, demand: bool, rules: bool) -> Case:
    """For a plant that is reported as leaving `demand` unserved, or as breaking `rules`."""
    years = case.settings.years
    if demand:
        free = (replace(c, unserved_cost=np.zeros(years)) if c.unserved_cost is None else c for c in case.carriers)
        case = replace(case, carriers=tuple(free))
    if rules:
        settings = replace(case.settings, co2_cap_t=np.full(years, np.inf), budget=np.full(years, np.inf))
        carriers = tuple(replace(each, reserve=None, yearly_limit=None) for each in case.carriers)
        case = replace(case, settings=settings, carriers=carriers, limits=())
    return case


def _run_findings(case: Case, run: YearRun, *, is_cycle: bool) -> Iterator[str]:
    case = waived(case, demand=True, rules=False)
    hours = hours_of_run(case, run)
    totals = count_year(case, run.plan, hours, read_year(case, run.plan, hours))
    costs = (amount for key, amount in totals.items() if key.kind == "bill" or key in OPERATING_COSTS)
    findings = [
        *check_hours(case, run.plan, hours, is_cycle=is_cycle),
        *_compare("The year's cost", run.totals.cost, sum(costs, Amount())),
        *_compare("Its CO2", run.totals.co2_kg, totals[Key("co2")]),
    ]
    for finding in findings:
        hour = "" if finding.position is None else f", hour {finding.position + 1}"
        yield f"{case.settings.first_year + run.y}{hour}: {finding.message}"


def _outage_findings(case: Case, solution: Solution, outage: Outage) -> Iterator[str]:
    schedules = solution.outages.get(outage.name, ())
    if [each.bought.shape[-1] for each in schedules] != [outage.hours] * case.settings.years:
        yield f"There is no schedule of its {outage.hours} hours for every year."
        return
    for y in range(case.settings.years):
        for finding in check_hours(case, solution.plan, outage_hours(case, solution, outage, y), outage):
            hour = "" if finding.position is None else f", hour {finding.position + 1}"
            yield f"{case.settings.first_year + y}{hour}: {finding.message}"


def _endurance_findings(solution: Solution, outage: Outage) -> Iterator[str]:
    lasts = solution.endurance_h.get(outage.name)
    if lasts is not None and not (len(lasts) == HOURS_A_YEAR and 0 <= lasts.min() <= lasts.max() <= outage.horizon_h):
        yield f"{outage.name}: Its endurance is not from 0 to {outage.horizon_h} hours for every start hour."


def _year_findings(case: Case, solution: Solution, hours: YearHours, totals: Totals) -> Iterator[Finding]:
    yield from check_hours(case, solution.plan, hours)
    yield from check_caps(case, hours.y, totals)
    yield from check_split(case, hours.y, totals)
    for key, stated in _stated(case, solution, hours.y).items():
        yield from _compare(f"{key.name} {key.kind}".strip(), stated, totals.get(key, Amount()), hours.y)


def _cost_findings(case: Case, solution: Solution, years: list[Totals]) -> Iterator[Finding]:
    yield from _compare("The present cost", solution.present_cost, _present_cost(case, solution, years))
    if solution.replay is not None:
        bills = [{Key("bill"): Amount(year.cost)} for year in solution.replay.years]
        yield from _compare("The full-year cost", solution.replay.present_cost, _present_cost(case, solution, bills))


def _present_cost(case: Case, solution: Solution, years: list[Totals]) -> Amount:
    return present(case, [flows[Key("total")] for flows in count_cash(case, solution.plan, years)])


def _stated(case: Case, solution: Solution, y: int) -> dict[Key, float]:
    """The planner's own yearly totals, which the report prints."""
    year = solution.years[y]
    stated = {Key(name): cost for name, cost in year.operating_costs.items()}
    stated[Key("co2")] = year.co2_kg
    for kind, values in (("starts", year.starts), ("running hours", year.running_hours)):
        stated |= {Key(kind, each.name): value for each, value in zip(case.devices, values, strict=True) if each.input}
    by_carrier = {
        "demand": year.demand,
        "bought": year.bought,
        "sold": year.sold,
        "dumped": year.dumped,
        "unserved": year.unserved,
        "saved": year.saved,
        "incentive": np.broadcast_to(year.incentives, len(case.carriers)),
        "purchases": year.energy_cost,
        "sales": -year.sales,
        "peak charges": year.peak_charges,
        "fixed charges": year.fixed_charges,
    }
    for kind, values in by_carrier.items():
        stated |= {Key(kind, carrier.name): value for carrier, value in zip(case.carriers, values, strict=True)}
    stated |= {shared_key(each): kwh for each, kwh in zip(case.sharings, year.shared, strict=True)}
    for carrier, bill in zip(case.carriers, year.bills, strict=False):
        parts = bill_parts(carrier, bill).items()
        stated |= {month_key(part, carrier, m): value for part, months in parts for m, value in enumerate(months)}
    for group, outputs in zip(in_service(case, solution.plan, y).devices, year.output, strict=True):
        stated |= {Key(OUTPUT[m], group.device.name, group.installed): value for m, value in enumerate(outputs)}
    return stated


def _compare(what: str, stated: float, counted: Amount, y: int | None = None) -> Iterator[Finding]:
    if not counted.agrees(stated):
        yield Finding(f"{what} is given as {shown(stated)} and adds up to {shown(counted.value)}.", y)


def _place(case: Case, solution: Solution, finding: Finding) -> str:
    if finding.y is None:
        return ""
    year = case.settings.first_year + finding.y
    if finding.position is None:
        return f"{year}: "
    hours = YearHours(finding.y, solution.weeks, {})
    week, hour = hours.week[finding.position], int(hours.hour[finding.position])
    day = day_of(hour) if solution.on_whole_year else f"week {week + 1}, day {hour // 24 + 1}"
    return f"{year}, {day}, {hour % 24:02}:00: "
