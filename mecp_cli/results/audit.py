"""Before anything is reported, every plan is checked again from the plain numbers."""

from collections.abc import Iterable, Iterator

from mecp_cli.case.inputs import HOURS_A_YEAR, Case, Outage
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import in_service
from mecp_cli.results.bills import bill_parts, month_key
from mecp_cli.results.checks.findings import Amount, Finding, shown
from mecp_cli.results.checks.hours import check_hours
from mecp_cli.results.checks.plant import check_plan
from mecp_cli.results.checks.readings import Totals, read_year
from mecp_cli.results.checks.totals import check_bound, check_caps, count_cash, count_year, present
from mecp_cli.results.hourly import OUTPUT, Key, YearHours, outage_hours, year_hours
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


def audit(outcome: Outcome) -> tuple[Totals, ...]:
    """Raise `AuditError` unless the plan, its schedules and its costs all hold. Gives each year's readings."""
    case, solution = outcome.case, outcome.solution
    if solution is None:
        return ()
    findings = list(check_plan(case, solution.plan))
    readings = []
    years = []
    for y in range(case.settings.years):
        hours = year_hours(case, solution, y)
        readings.append(read_year(case, solution.plan, hours))
        years.append(count_year(case, solution.plan, hours, readings[y]))
        findings += _year_findings(case, solution, hours, years[y])
    findings += _cost_findings(case, solution, years)
    if outcome.lower_bound is not None:
        findings += check_bound(outcome.lower_bound, solution.present_cost)
    told = [_place(case, solution, finding) + finding.message for finding in findings]
    told += (f"{outage.name}: {text}" for outage in case.outages for text in _outage_findings(case, solution, outage))
    if told:
        raise AuditError(case.name, told)
    return tuple(readings)


def _outage_findings(case: Case, solution: Solution, outage: Outage) -> Iterator[str]:
    schedules = solution.outages.get(outage.name, ())
    if [each.bought.shape[-1] for each in schedules] != [outage.hours] * case.settings.years:
        yield f"There is no schedule of its {outage.hours} hours for every year."
        return
    for y in range(case.settings.years):
        for finding in check_hours(case, solution.plan, outage_hours(case, solution, outage, y), outage):
            hour = "" if finding.position is None else f", hour {finding.position + 1}"
            yield f"{case.settings.first_year + y}{hour}: {finding.message}"
    lasts = solution.endurance_h.get(outage.name)
    if lasts is not None and not (len(lasts) == HOURS_A_YEAR and 0 <= lasts.min() <= lasts.max() <= outage.horizon_h):
        yield f"Its endurance is not from 0 to {outage.horizon_h} hours for every start hour."


def _year_findings(case: Case, solution: Solution, hours: YearHours, totals: Totals) -> Iterator[Finding]:
    yield from check_hours(case, solution.plan, hours)
    yield from check_caps(case, hours.y, totals)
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
        "purchases": year.energy_cost,
        "sales": -year.sales,
        "peak charges": year.peak_charges,
        "fixed charges": year.fixed_charges,
    }
    for kind, values in by_carrier.items():
        stated |= {Key(kind, carrier.name): value for carrier, value in zip(case.carriers, values, strict=True)}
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
