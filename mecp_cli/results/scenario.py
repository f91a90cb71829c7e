"""Everything that is reported about one scenario with a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.case.members import depends_on_others
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.results.audit import AuditError, audit
from mecp_cli.results.checks.findings import Amount, shown
from mecp_cli.results.checks.readings import Totals
from mecp_cli.results.checks.totals import count_year, expected
from mecp_cli.results.endings import Ending, endings
from mecp_cli.results.energy import Energy, build_energy
from mecp_cli.results.financing import ProForma, nominal_accounts, nominal_rate, pro_forma
from mecp_cli.results.hourly import YearHours
from mecp_cli.results.lcoe import Levelised, levelise
from mecp_cli.results.ledger import Ledger, build_ledger
from mecp_cli.results.members import Account, accounts
from mecp_cli.results.resilience import OutageTest, outage_tests
from mecp_cli.results.trials import NotBought, Purchase, not_bought_of, purchases_of
from mecp_cli.results.week_error import SeriesError, series_errors


@dataclass(frozen=True, eq=False)
class Scenario:
    """`readings` go by weather and year, as the audit took them from its hours."""

    outcome: Outcome
    solution: Solution
    ledger: Ledger
    carriers: Mapping[str, Levelised]
    energy: Energy
    purchases: tuple[Purchase, ...]
    not_bought: tuple[NotBought, ...]
    series_errors: tuple[SeriesError, ...]
    readings: Sequence[Sequence[Totals]]

    @property
    def case(self) -> Case:
        return self.outcome.case

    @property
    def name(self) -> str:
        return self.case.name

    @cached_property
    def pro_forma(self) -> ProForma:
        return pro_forma(self.case.settings, nominal_accounts(self.case.settings, self.ledger))

    @cached_property
    def endings(self) -> list[Ending]:
        return endings(self.case, self.solution.plan)

    @cached_property
    def counted(self) -> list[Totals]:
        """Each year's totals, from its readings."""
        by_weather = []
        for (share, own), readings in zip(self.solution.in_each_weather, self.readings, strict=True):
            calendars = (YearHours(y, own.weeks, {}) for y in range(len(readings)))
            by_weather.append((share, [count_year(self.case, own.plan, each, readings[each.y]) for each in calendars]))
        return expected(by_weather)

    @cached_property
    def alone_costs(self) -> dict[str, float | None]:
        """Of the members that depend on others."""
        own = {member: self.outcome.alone.get(member) for member in self.case.members}
        return {name: each.cost if each else None for name, each in own.items() if depends_on_others(self.case, name)}

    @property
    def gain_margin(self) -> float | None:
        """The most by which the members' own plans may be cheaper. None unless all have a bound."""
        own = [(each.cost, each.lower_bound) for each in self.outcome.alone.values()]
        gaps = [cost - bound for cost, bound in own if cost is not None and bound is not None]
        return max(sum(gaps), 0.0) if len(gaps) == len(own) else None

    @cached_property
    def members(self) -> dict[str, Account]:
        return accounts(self.case, self.solution.plan, self.counted, self.alone_costs) if self.case.sites else {}

    @cached_property
    def outages(self) -> tuple[OutageTest, ...]:
        return outage_tests(self.case, self.solution)

    @property
    def falls_short(self) -> bool:
        """Whether the full year left demand unserved that had to be served, or a given plant breaks a rule."""
        replay = self.solution.replay
        return self.outcome.status == "shortfall" or bool(replay and replay.shortfalls)

    @property
    def years_over_cap(self) -> tuple[int, ...]:
        return self.solution.replay.years_over_cap if self.solution.replay else ()


def build_scenario(outcome: Outcome, solution: Solution) -> Scenario:
    """Raises `AuditError` where the plan, or a figure drawn from it, does not hold."""
    readings = audit(outcome)
    case = outcome.case
    ledger = build_ledger(case, solution)
    scenario = Scenario(
        outcome=outcome,
        solution=solution,
        ledger=ledger,
        carriers=levelise(case, solution, ledger),
        energy=build_energy(case, solution, ledger),
        purchases=purchases_of(case, solution),
        not_bought=not_bought_of(case, solution),
        series_errors=series_errors(case, solution),
        readings=readings,
    )
    _check_sums(scenario)
    return scenario


def _check_sums(scenario: Scenario) -> None:
    cost, carriers = scenario.solution.present_cost, scenario.carriers.values()
    sums: dict[str, tuple[Any, Any]] = {"The cash flows": (scenario.ledger.cash.present_value, cost)}
    settings, nominal = scenario.case.settings, scenario.pro_forma
    dates = np.arange(settings.years + 2.0)
    from_loans = nominal.drawn - nominal.debt_service + settings.tax_rate * nominal.interest
    sums["The nominal cash flows"] = (from_loans - nominal.to_equity) @ (1.0 + nominal_rate(settings)) ** -dates, cost
    at_loan_rate = (1.0 + settings.loan_rate) ** -dates
    sums["The loans' payments"] = nominal.debt_service @ at_loan_rate, nominal.drawn @ at_loan_rate
    if scenario.members:
        sums["The members' costs"] = sum(each.present_cost for each in scenario.members.values()), cost
    if any(carrier.demand > 0 for carrier in carriers):
        sums["The LCOEs"] = sum((carrier.lcoe or 0.0) * carrier.present_demand for carrier in carriers), cost
        sums["The demands' CO2"] = sum(carrier.co2_kg for carrier in carriers), 1000.0 * scenario.energy.total_co2_t
    for what, (total, due) in sums.items():
        if not Amount(due).agrees(total):
            raise AuditError(scenario.name, [f"{what} add up to {shown(total)}, not to {shown(due)}."])
