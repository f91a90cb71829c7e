"""From outcomes to all that is reported: audited scenarios, and each one's business case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.case.study import Study
from mecp_cli.plan.outcome import Outcome
from mecp_cli.results.business import BusinessCase, business_case, npv_range
from mecp_cli.results.financing import Financing, financing
from mecp_cli.results.quote import QuoteGap, quote_gap
from mecp_cli.results.scenario import Scenario, build_scenario


@dataclass(frozen=True, eq=False)
class Results:
    """`scenarios` are those of the `outcomes` that have a plan.

    `versus_baseline` has, for each of them by name, its business case or the reason why there is none.
    `quotes` has those with a quoted price that have a best plan to be held against.
    """

    study: Study
    outcomes: tuple[Outcome, ...]
    scenarios: tuple[Scenario, ...]
    versus_baseline: Mapping[str, BusinessCase | str]
    quotes: Mapping[str, QuoteGap]

    def scenario(self, name: str) -> Scenario | None:
        return next((scenario for scenario in self.scenarios if scenario.name == name), None)

    @property
    def on_weeks(self) -> tuple[Scenario, ...]:
        """The scenarios that were planned on representative weeks, and so have a full-year check of their own."""
        return tuple(scenario for scenario in self.scenarios if not scenario.solution.on_whole_year)

    @property
    def business_cases(self) -> dict[str, BusinessCase]:
        return {name: case for name, case in self.versus_baseline.items() if isinstance(case, BusinessCase)}

    def financing(self, name: str) -> Financing | str:
        """A scenario's pro forma against the baseline's, or the reason why there is none."""
        versus, ours, baseline = self.versus_baseline.get(name), self.scenario(name), self.scenario(self.study.baseline)
        if not isinstance(versus, BusinessCase) or ours is None or baseline is None:
            return str(versus or "It has no plan")
        return financing((ours.case.settings, ours.pro_forma), (baseline.case.settings, baseline.pro_forma))


def build_results(study: Study, outcomes: Sequence[Outcome]) -> Results:
    """Audit every plan, then draw the figures from it. Raises `AuditError` where anything does not hold."""
    scenarios = tuple(build_scenario(outcome, outcome.solution) for outcome in outcomes if outcome.solution)
    baseline = next((scenario for scenario in scenarios if scenario.name == study.baseline), None)
    was_run = any(outcome.case.name == study.baseline for outcome in outcomes)
    missing = f"The baseline, {study.baseline}, {'has no plan' if was_run else 'was not run'}"
    versus = {scenario.name: _versus(scenario, baseline) if baseline else missing for scenario in scenarios}
    named = {scenario.name: scenario for scenario in scenarios}
    yardsticks = {each: each.outcome.yardstick.best for each in scenarios if each.outcome.yardstick}
    quotes = {each.name: quote_gap(each, named[best]) for each, best in yardsticks.items()}
    return Results(study, tuple(outcomes), scenarios, versus, quotes)


def _versus(scenario: Scenario, baseline: Scenario) -> BusinessCase | str:
    if scenario is baseline:
        return "Baseline"
    if reason := why_not_comparable(scenario.case, baseline.case):
        return reason
    found = business_case(*((each.case, each.solution, each.ledger) for each in (scenario, baseline)))
    ours, theirs = ((each.solution.present_cost, each.outcome.lower_bound) for each in (scenario, baseline))
    return replace(found, npv_range=npv_range(*ours, *theirs))
