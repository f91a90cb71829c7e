"""Why no plan exists: the hour that cannot be served, and the nearest value of each limit that would allow one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.models.cuts import Cut
from mecp_cli.models.master import Master
from mecp_cli.models.program import Builder, Program
from mecp_cli.models.purchases import Purchases
from mecp_cli.models.rules import Rule
from mecp_cli.models.slots import Slots
from mecp_cli.models.whole_units import solve_whole
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.apart import over_cap_kg
from mecp_cli.planning.probing import probe
from mecp_cli.planning.replay import Replayer
from mecp_cli.planning.run import Run
from mecp_cli.weeks.week import Week

_MOST_ROUNDS = 25
_NODES = 200
_TIE_BREAK = 1e-4


@dataclass(frozen=True)
class Diagnosis:
    """`reason` is None where a plan serves the relaxed weeks after all, or where only the scaled weeks defeat it."""

    reason: str | None
    only_scaled_weeks: bool = False


def diagnose(run: Run, weeks: Sequence[Week]) -> Diagnosis:
    run.begin("Looking for the cause")
    case, purchases, slots = run.case, Purchases(run.case), Slots(run.case)
    master = Master(case, weeks, purchases, slots)
    if _loosened(run, master, []) is not None:
        return Diagnosis(None)

    sentences, replayer = [], Replayer(run)
    if (closest := _closest_plan(run, Master(case, weeks, purchases, slots))) is not None:
        plan, failing = closest
        years = replayer.years([replayer.job(plan, weeks, y) for y in sorted({min(failing), max(failing)})])
        short = [(y, year) for y, year in years.items() if year.unserved_kw.any()]
        if not short and not any(over_cap_kg(case, y, year.totals) for y, year in years.items()):
            return Diagnosis(None, only_scaled_weeks=True)
        for y, year in short[:1]:
            for k in np.flatnonzero(year.unserved_kw.any(axis=1)).tolist():
                sentences.append(reasons.unserved(case, plan, k, y, int(year.worst_hour[k]), year.unserved_kw[k].max()))

    suspects: dict[object, list[Rule]] = {}
    for rule in master.rules:
        suspects.setdefault((rule.kind, rule.subject), []).append(rule)
    cures = [_cure(run, master, rules) for rules in suspects.values()]
    if not any(cures) and len(suspects) > 1:
        cures = [_cure(run, master, master.rules)]
    return Diagnosis(" ".join([*sentences, *filter(None, cures)]) or reasons.CONFLICT)


def _cure(run: Run, master: Master, rules: list[Rule]) -> str | None:
    """What to say if loosening just these rules allows a plan."""
    found = _loosened(run, master, rules)
    if found is None:
        return None
    plan, extra = found
    needs: dict[object, list[tuple[Rule, float]]] = {}
    for rule, amount in zip(rules, extra, strict=True):
        if amount > 1e-6 * abs(rule.value) + 1e-6:
            needs.setdefault((rule.kind, rule.subject), []).append((rule, float(amount)))
    for years in needs.values():
        if (rule := years[0][0]).kind == "co2 cap":  # the value must hold on the whole year too
            replayer = Replayer(run)
            emitted = replayer.years([replayer.job(plan, master.weeks, rule.y)])[rule.y].totals.co2_kg
            years[0] = rule, max(years[0][1], emitted - rule.value)
    return " ".join(reasons.impossible_rule(run.case, years) for years in needs.values())


def _loosened(run: Run, master: Master, rules: list[Rule]) -> tuple[Plan, Array] | None:
    """A plan that serves the weeks with these rules loosened least, and by how much each; None if there is none."""
    builder = Builder(_without_costs(master))
    extra = builder.columns(len(rules), [1.0 / max(abs(rule.value), 1.0) for rule in rules])
    builder.add([rule.row for rule in rules], extra, [1.0 if rule.is_floor else -1.0 for rule in rules])
    program = builder.build()
    program.cost[extra] *= 1e3 / program.cost[extra].max(initial=1e-12)
    for _ in range(_MOST_ROUNDS):
        if (x := _solve(run, master, program)) is None:
            return None
        case = _with_extra(run.case, rules, x[extra] * (1 + 1e-5) + 1e-5)
        found = probe(run, master, x, master.years, reach=0, traces=False, case=case, adapt=_proofs_only)
        if not found.failing:
            return master.purchases.plan(x), x[extra]
        if run.seconds_left < -run.case.settings.time_limit_s - 60:
            break
    return None if rules or x is None else (master.purchases.plan(x), x[extra])


def _closest_plan(run: Run, master: Master) -> tuple[Plan, frozenset[int]] | None:
    """The plan within the rules that leaves least unserved, and its failing years. None if the rules allow no plan."""
    program = _without_costs(master)
    for columns in master.week_cost:
        program.cost[columns], program.lower[columns] = 1e3 * master.weights, 0.0
    closest = None
    for _ in range(_MOST_ROUNDS):
        if (x := _solve(run, master, program)) is None:
            return None
        failing = probe(run, master, x, master.years, reach=0, traces=False, adapt=_proof_as_cost).failing
        closest = (master.purchases.plan(x), failing) if failing else None
        if program.cost @ (master.settle(x) - x) <= 1e-3 * (program.cost @ x) + 1e-3 or run.seconds_left < -60:
            break
    return closest


def _solve(run: Run, master: Master, program: Program) -> Array | None:
    relaxed = master.relax(0.0, program)
    if relaxed is None:
        return None
    effort = run.effort(1e-4 * abs(relaxed.cost - master.offset) + 1.0 * (not len(master.rules)), _NODES)
    offers = master.purchases.needed
    return solve_whole(master, program, offers, master.near([relaxed.x], 3), effort).x


def _without_costs(master: Master) -> Program:
    """Only a trace of the purchase costs is left, to choose among equal plans."""
    base, count = master.base, len(master.purchases)
    cost = np.zeros(len(base.cost))
    cost[:count] = _TIE_BREAK * base.cost[:count] / base.cost[:count].max(initial=1.0)
    return replace(base, cost=cost, lower=base.lower.copy())


def _proofs_only(cut: Cut) -> Cut | None:
    return None if cut.for_cost else cut


def _proof_as_cost(cut: Cut) -> Cut | None:
    return None if cut.for_cost else replace(cut, for_cost=True)


def _with_extra(case: Case, rules: list[Rule], extra: Array) -> Case:
    """The case with its CO2 caps and import limits raised."""
    caps = case.settings.co2_cap_t.copy()
    limits = {carrier.name: carrier.import_limit_kw.copy() for carrier in case.carriers}
    for rule, amount in zip(rules, extra, strict=True):
        if rule.kind == "co2 cap":
            caps[rule.y] += amount / 1000.0
        elif rule.kind == "import limit":
            limits[str(rule.subject)][rule.y] += amount
    carriers = tuple(replace(carrier, import_limit_kw=limits[carrier.name]) for carrier in case.carriers)
    return replace(case, carriers=carriers, settings=replace(case.settings, co2_cap_t=caps))
