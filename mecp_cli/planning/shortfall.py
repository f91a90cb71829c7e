"""A plant that is given, and falls short: it leaves the fewest kWh unserved, and then costs least."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.case.weather import in_its_weather, weathers
from mecp_cli.dispatch.year import Dispatch
from mecp_cli.invest.connections import first_needed
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.rules import Rule
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.outcome import Flaws, Shortfall, Solution
from mecp_cli.plan.plant import Plan, fixed_lines
from mecp_cli.plan.schedule import UNSERVED_KW, YearTotals, unpack
from mecp_cli.planning import reasons
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.lenient import with_shedding, without_caps
from mecp_cli.planning.run import Run
from mecp_cli.weeks.week import Week, with_series_of

_OVER = 1e-6
"""Of a cap: less is a solver's rounding."""


def as_it_stands(run: Run, investment: Investment, year: Week) -> tuple[Evaluation, Solution, list[str]]:
    """With what must be said of its flaws. Its case has only the outages that the plant passes in all weather."""
    case = run.case
    run.begin("Scheduling the plant as it stands")
    lines = fixed_lines(case)
    plan = Plan(lines, first_needed(case, lines))
    deadline = run.deadline_for(0.1)
    run.lift_time_limit()
    first, *others = (
        _in_one_weather(run, each.case, plan, with_series_of(each.case, year), deadline) for each in weathers(case)
    )
    outcomes = [test for each in (first, *others) for year in each.years.values() for test in year.outages.items()]
    failed = {name for name, test in outcomes if not test.works}
    passed = replace(case, outages=tuple(each for each in case.outages if each.name not in failed))
    evaluation = replace(first, others=tuple(others)).in_case(passed, plan)
    on_purchases = reasons.broken_rules(case, investment.broken_rules(investment.choices.units(plan)))
    said: list[str] = []
    solutions = []
    for weather, own in zip(weathers(case), evaluation.by_weather, strict=True):
        flaws = Flaws(tuple(_worst_hours(own)), tuple(_broken(weather.case, own)))
        solutions.append((weather.share, replace(own.solution(), flaws=flaws)))
        said += (in_its_weather(own.case, each) for each in reasons.falls_short(solutions[-1][1], flaws))
    all_flaws = [each.flaws for _, each in solutions if each.flaws]
    broken = (*on_purchases, *(text for each in all_flaws for text in each.broken))
    if not said and not broken:
        return evaluation, evaluation.solution(), []
    flaws = Flaws(tuple(found for each in all_flaws for found in each.shortfalls), broken)
    return evaluation, replace(Solution.expected(solutions), flaws=flaws), [*said, *broken]


def _in_one_weather(run: Run, case: Case, plan: Plan, year: Week, deadline: float) -> Evaluation:
    """Caps are kept where that leaves no more unserved."""
    evaluation = leniently(run, case, plan, year, deadline)
    years = dict(evaluation.years)
    capped = Evaluator(run, Catalogue(with_shedding(case)), [year])
    over = [y for y in years if any(_broken_caps(case, y, years[y].totals))]
    for y, found in zip(over, capped.years([(plan, y, years[y]) for y in over]), strict=True):
        if found.works and _short_kwh(case, found) <= _short_kwh(case, years[y]) * (1.0 + _OVER) + UNSERVED_KW:
            years[y] = found
    tests = Evaluator(run, Catalogue(case), [year])
    outages = {y: {each.name: tests.outage(plan, y, each) for each in case.outages} for y in years}
    return replace(evaluation, years={y: replace(each, outages=outages[y]) for y, each in years.items()})


def _broken(case: Case, evaluation: Evaluation) -> Iterator[str]:
    """The caps and outages of one weather."""
    caps = [each for y, found in evaluation.years.items() for each in _broken_caps(case, y, found.totals)]
    said = reasons.broken_rules(case, caps)
    for outage in case.outages:
        if failing := [y for y, year in evaluation.years.items() if not year.outages[outage.name].works]:
            said.append(reasons.outage_not_passed(case, outage, failing))
    return (in_its_weather(case, each) for each in said)


def leniently(run: Run, case: Case, plan: Plan, year: Week, deadline: float = np.inf) -> Evaluation:
    """Without caps and outages, and with unserved demand at no cost. Until the `deadline` it is polished."""
    evaluator = Evaluator(run, Catalogue(with_shedding(without_caps(case)), plan), [year])
    evaluation = evaluator.evaluate(plan, is_complete=True)
    if any(_short_kwh(case, each) for each in evaluation.years.values()):
        evaluation = replace(evaluation, years=evaluator.polished(evaluation, 24, deadline, share=0.0).years)
    return evaluation.in_case(case, plan)


def _short_kwh(case: Case, year: Dispatch) -> float:
    return float(year.totals.unserved @ [carrier.unserved_cost is None for carrier in case.carriers])


def _broken_caps(case: Case, y: int, totals: YearTotals) -> Iterator[tuple[Rule, float]]:
    amounts = [(Rule("co2 cap", None, y, None, 1000.0 * case.settings.co2_cap_t[y]), totals.co2_kg)]
    for carrier, bought in zip(case.carriers, totals.bought.tolist(), strict=True):
        if carrier.yearly_limit is not None:
            amounts.append((Rule("yearly limit", carrier.name, y, None, carrier.yearly_limit[y]), bought))
    yield from ((rule, amount - rule.value) for rule, amount in amounts if amount > (1 + _OVER) * rule.value + 1e-3)


def _worst_hours(evaluation: Evaluation) -> Iterator[Shortfall]:
    case = evaluation.case
    for y, year in evaluation.years.items():
        unserved = unpack(year.schedules)[0].unserved if year.totals.unserved_hours else ()
        for carrier, kw in zip(case.carriers, unserved, strict=False):
            if carrier.unserved_cost is None and kw.max() > UNSERVED_KW:
                yield Shortfall(carrier.name, case.settings.first_year + y, int(kw.argmax()), float(kw.max()))
