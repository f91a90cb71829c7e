"""Why no plan exists: the hour that cannot be served, and the nearest value of each limit that would allow one."""

from collections.abc import Collection, Iterable, Iterator

import numpy as np

from mecp_cli.benders.problem import Cut
from mecp_cli.case.inputs import Case
from mecp_cli.case.weather import in_its_weather
from mecp_cli.invest.investment import Investment
from mecp_cli.invest.rules import Rule, by_limit
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.planning import reasons
from mecp_cli.planning.elastic import Elastic, Loosened
from mecp_cli.planning.evaluation import Care, Evaluator
from mecp_cli.planning.lenient import without_caps
from mecp_cli.planning.oracle import PlantOracle
from mecp_cli.planning.run import Run
from mecp_cli.solvers.clock import OutOfTime

_SHORT_KWH = 1e-3


def diagnose(run: Run, investment: Investment, oracle: PlantOracle, cuts: Iterable[Cut]) -> str | None:
    """None where some plan would do if its units had no on/off rules."""
    run.begin("Looking for the cause")
    elastic = Elastic(run, investment, oracle, cuts)
    rules = [*investment.rules, *_operating_rules(run.case)]
    suspects: dict[object, list[Rule]] = {}
    for rule in rules:
        suspects.setdefault((rule.kind, rule.subject), []).append(rule)
    caps = [rule for rule in rules if rule.kind in ("co2 cap", "yearly limit")]
    sentences: list[str] = []
    try:
        if elastic.loosened([]) is not None:
            return None
        sentences += _unserved(run, investment, oracle, elastic, caps)
        sentences += dict.fromkeys(_failed_outages(run.case, oracle, elastic))
        said = len(sentences)
        for alike in suspects.values():
            sentences += _cures(run.case, alike, elastic.loosened(alike))
        if len(sentences) == said and len(suspects) > 1:
            sentences += _cures(run.case, rules, elastic.loosened(rules))
        sentences = sentences or _unserved(run, investment, oracle, elastic, [*caps, *investment.rules])
    except OutOfTime:
        pass
    return " ".join(sentences) or reasons.CONFLICT


def _cures(case: Case, rules: list[Rule], found: Loosened | None) -> list[str]:
    if found is None:
        return []
    amounts = zip(rules, found.extra.tolist(), strict=True)
    needs = by_limit((rule, amount) for rule, amount in amounts if amount > 1e-6 * abs(rule.value) + 1e-6)
    return [reasons.impossible_rule(case, years, confirmed=found.is_confirmed) for years in needs]


def _unserved(
    run: Run, investment: Investment, oracle: PlantOracle, elastic: Elastic, lifted: Collection[Rule]
) -> list[str]:
    """The worst hours of the first failing year, for the plan that leaves least unserved without the `lifted` rules."""
    ordinary = [stage for stage in oracle.stages if stage.subproblems.outage is None]
    found = elastic.least_short(ordinary, ordinary, lifted)
    if found is None or max(found.shortfalls[stage.numbers].max() for stage in ordinary) < _SHORT_KWH:
        return []
    case = without_caps(run.case)
    plan = investment.choices.plan(found.x)
    evaluator = Evaluator(run, Catalogue(case), ordinary[0].subproblems.models[0].timeline.periods)
    for own in evaluator.evaluate(plan, Care.HASTY).by_weather:
        for y, year in own.years.items():
            if year.failure is not None and year.failure.is_too_small:
                misses = [miss for miss in year.failure.misses if not miss.surplus]
                said = (reasons.unserved(own.case, plan, miss.node, y, miss.hour, miss.kw) for miss in misses)
                return [in_its_weather(own.case, each) for each in said]
    return []


def _failed_outages(case: Case, oracle: PlantOracle, elastic: Elastic) -> Iterator[str]:
    """Each in its first year, for the plan within all rules that leaves least unserved in them."""
    stages = [stage for stage in oracle.stages if stage.subproblems.outage is not None]
    found = elastic.least_short(stages, oracle.stages, ()) if stages else None
    for stage in stages if found else ():
        assert found is not None and stage.subproblems.outage is not None
        years = np.flatnonzero(found.shortfalls[stage.numbers] > _SHORT_KWH).tolist()
        if years:
            yield reasons.failed_outage(case, stage.subproblems.outage, years)


def _operating_rules(case: Case) -> Iterator[Rule]:
    """The limits that reach the master only through cuts."""
    for y in range(case.settings.years):
        if case.settings.co2_cap_t[y] < np.inf:
            yield Rule("co2 cap", None, y, None, 1000.0 * case.settings.co2_cap_t[y])
        for carrier in (carrier for carrier in case.carriers if carrier.price is not None):
            if carrier.import_limit_kw[y] < np.inf:
                yield Rule("import limit", carrier.name, y, None, carrier.import_limit_kw[y])
            if carrier.yearly_limit is not None and carrier.yearly_limit[y] < np.inf:
                yield Rule("yearly limit", carrier.name, y, None, carrier.yearly_limit[y])
