"""From outcomes to all that is reported: audited scenarios, and each one's business case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from mecp_cli.case.inputs import branch_name
from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.case.study import Study
from mecp_cli.plan.outcome import Branch, Outcome
from mecp_cli.results.audit import audit_first_step
from mecp_cli.results.business import BusinessCase, business_case, npv_range
from mecp_cli.results.financing import Financing, financing
from mecp_cli.results.prospect import Prospect
from mecp_cli.results.quote import QuoteGap, quote_gap
from mecp_cli.results.scenario import Scenario, build_scenario


@dataclass(frozen=True, eq=False)
class Results:
    """`scenarios` are those of the `outcomes` that have a plan.

    `versus_baseline` has, for each of them by name, its business case or the reason why there is none.
    `quotes` has those with a quoted price that have a best plan to be held against.
    With futures it has none of these. Those `by_future` have them, with each scenario's branch under its own name.
    """

    study: Study
    outcomes: tuple[Outcome, ...]
    scenarios: tuple[Scenario, ...]
    versus_baseline: Mapping[str, BusinessCase | str]
    quotes: Mapping[str, QuoteGap]
    by_future: Mapping[str, "Results"] = field(default_factory=dict)

    @property
    def in_detail(self) -> "Results":
        """Those of the likeliest future, if there are several."""
        return self.by_future[self.outcomes[0].case.likeliest.name] if self.by_future else self

    @cached_property
    def prospects(self) -> dict[str, Prospect]:
        """By name, of the scenarios that have a plan for several futures."""

        def scenario(branch: Branch) -> Scenario:
            return next(each for each in self.by_future[branch.future].scenarios if each.name == branch.case.name)

        planned = (each for each in self.outcomes if each.branches)
        return {each.case.name: Prospect(each, tuple(map(scenario, each.branches))) for each in planned}

    @property
    def in_all_futures(self) -> tuple[Scenario, ...]:
        return self.scenarios or tuple(each for prospect in self.prospects.values() for each in prospect.scenarios)

    def branches(self, name: str) -> list[tuple[float, Scenario]]:
        """A scenario in each of its futures, with its probability. Empty if it has no plan."""
        if prospect := self.prospects.get(name):
            return list(zip(prospect.probabilities, prospect.scenarios, strict=True))
        return [(1.0, each) for each in self.scenarios if each.name == name]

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
    futures = [each.name for each in outcomes[0].case.futures] if outcomes else []
    if not futures:
        return _in_one_future(study, outcomes)
    for outcome in outcomes:
        audit_first_step(outcome)
    by_future = {
        name: _in_one_future(
            replace(study, baseline=branch_name(study.baseline, name)), [each.in_future(name) for each in outcomes]
        )
        for name in futures
    }
    return Results(study, tuple(outcomes), (), {}, {}, by_future)


def _in_one_future(study: Study, outcomes: Sequence[Outcome]) -> Results:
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
    if scenario.outcome.whole_objective is not None:
        return found
    ours, theirs = ((each.solution.present_cost, each.outcome.lower_bound) for each in (scenario, baseline))
    return replace(found, npv_range=npv_range(*ours, *theirs))
