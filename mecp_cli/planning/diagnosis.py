"""Why no plan exists: the hour that cannot be served, and the nearest value of each limit that would allow one."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array, Case
from mecp_cli.investment.cuts import Cut
from mecp_cli.investment.rules import Rule
from mecp_cli.operation.dispatch import relaxed_dispatch
from mecp_cli.operation.fleet import pool
from mecp_cli.operation.layout import NONE
from mecp_cli.plan.plant import in_service
from mecp_cli.planning import reasons
from mecp_cli.planning.decomposition import Decomposition
from mecp_cli.planning.run import Run
from mecp_cli.planning.subproblems import Subproblems
from mecp_cli.planning.years import Years
from mecp_cli.solvers.clock import OutOfTime
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.milp import solve_milp
from mecp_cli.solvers.program import Builder, Index, Program

_MOST_ROUNDS = 25
_NODES = 200
_TIE_BREAK = 1e-4
_MARGIN = 1e-5


@dataclass(frozen=True, eq=False)
class _Loosened:
    """Purchases, and how much each rule gives way. Unless `confirmed`, the rules may have to give more."""

    units: Array
    extra: Array
    confirmed: bool


def diagnose(run: Run, decomposition: Decomposition) -> str | None:
    """None where some plan would do if its units had no on/off rules."""
    run.begin("Looking for the cause")
    elastic, sentences = _Elastic(run, decomposition), list[str]()
    try:
        if elastic.loosened([]) is not None:
            return None
        suspects: dict[object, list[Rule]] = {}
        for rule in elastic.rules:
            suspects.setdefault((rule.kind, rule.subject), []).append(rule)
        sentences += elastic.unserved(within_rules=True)
        sentences += elastic.failed_outages()
        said = len(sentences)
        for rules in suspects.values():
            sentences += _cures(run.case, rules, elastic.loosened(rules))
        if len(sentences) == said and len(suspects) > 1:
            sentences += _cures(run.case, elastic.rules, elastic.loosened(elastic.rules))
        sentences = sentences or elastic.unserved(within_rules=False)
    except OutOfTime:
        pass
    return " ".join(sentences) or reasons.CONFLICT


def _cures(case: Case, rules: list[Rule], found: _Loosened | None) -> list[str]:
    if found is None:
        return []
    needs: dict[object, list[tuple[Rule, float]]] = {}
    for rule, amount in zip(rules, found.extra, strict=True):
        if amount > 1e-6 * abs(rule.value) + 1e-6:
            needs.setdefault((rule.kind, rule.subject), []).append((rule, float(amount)))
    return [reasons.impossible_rule(case, years, confirmed=found.confirmed) for years in needs.values()]


class _Elastic:
    """The master problem without costs, with slacks on rules or on demand. Its cuts keep the stated limits."""

    def __init__(self, run: Run, decomposition: Decomposition) -> None:
        self._run, self._master, self._years = run, decomposition.master, decomposition.years
        self._cuts = [cut for cut in self._master.cuts if cut.feasibility]
        self.rules = [*self._master.rules, *_operating_rules(run.case)]

    def loosened(self, rules: list[Rule]) -> _Loosened | None:
        """The least that these rules must give for a plan to exist. None if that is no help."""
        builder, weights = self._builder(), np.array([1.0 / max(abs(rule.value), 1.0) for rule in rules])
        extra = _loosen(builder, rules, 1e3 * weights / weights.max(initial=1e-12))

        def slacks(cut: Cut) -> tuple[Index, Array]:
            return extra, np.array([_relief(self._run.case, cut, rule) for rule in rules])

        program, found, suspects = builder.build(), None, [0, len(self._master.years) - 1]
        try:
            for _ in range(_MOST_ROUNDS):
                if (x := self._solve(program, self._cuts, slacks)) is None:
                    return None
                found, given = _Loosened(x, x[extra], confirmed=False), x[extra] * (1 + _MARGIN) + _MARGIN
                suspects = self._probe(x, suspects, rules, given) or self._probe(x, self._master.years, rules, given)
                if not suspects:
                    return replace(found, confirmed=True)
                suspects = sorted({suspects[0], suspects[len(suspects) // 2], suspects[-1]})
        except OutOfTime:
            if found is None:
                raise
        return found

    def unserved(self, *, within_rules: bool) -> list[str]:
        """The worst hours of the first failing year, for the plan that leaves least unserved."""
        builder, caps = self._builder(), [rule for rule in self.rules if rule.kind in ("co2 cap", "yearly limit")]
        if not within_rules:
            _loosen(builder, self._master.rules, 0.0)
        short, lifted = builder.columns(len(self._master.years), 1.0), np.full(len(caps), np.inf)
        program, failing = builder.build(), list[int]()
        for _ in range(_MOST_ROUNDS // 5):
            cuts = [cut for cut in self._cuts if not cut.caps and not cut.outage]
            if (found := self._solve(program, cuts, lambda cut: (short[cut.y : cut.y + 1], np.ones(1)))) is None:
                return []
            x = found
            known, failing = len(self._cuts), self._probe(x, self._master.years, caps, lifted)
            new = (cut for cut in self._cuts[known:] if not cut.outage)
            if all(cut.at(self._master.sizes(x, cut.y)) <= 1.01 * x[short[cut.y]] + 1e-3 for cut in new):
                break
        proven = [y for y in failing if x[short[y]] > 1e-3]
        if not proven:
            return []
        case, y, plan = self._run.case, proven[0], self._master.purchases.plan(x)
        plant = in_service(case, plan, y)
        years = self._years_with(caps, lifted)
        year = years.solve({y: pool(plant).fleet}, lambda lp: relaxed_dispatch(lp, plant), np.inf, "check")[y]
        return [reasons.unserved(case, plan, case.carrier_index[m.carrier], y, m.hour, m.kw) for m in year.misses]

    def failed_outages(self) -> list[str]:
        """The outages that fail, each in its first year, for the plan within all rules that leaves least unserved."""
        case, master, builder = self._run.case, self._master, self._builder()
        short = {outage.name: builder.columns(len(master.years), 1.0) for outage in case.outages}

        def slacks(cut: Cut) -> tuple[Index, Array]:
            columns = short[cut.outage][cut.y : cut.y + 1] if cut.outage else NONE
            return columns, np.ones(len(columns))

        program, x = builder.build(), None
        for _ in range(_MOST_ROUNDS // 5 if short else 0):
            if (x := self._solve(program, self._cuts, slacks)) is None:
                break
            known = len(self._cuts)
            self._probe(x, master.years, [], np.empty(0))
            if all(c.at(master.sizes(x, c.y)) <= 1.01 * x[slacks(c)[0]].sum() + 1e-3 for c in self._cuts[known:]):
                break
        if x is None:
            return []
        years = {name: np.flatnonzero(x[columns] > 1e-3).tolist() for name, columns in short.items()}
        return [
            reasons.failed_outage(case, outage, years[outage.name]) for outage in case.outages if years[outage.name]
        ]

    def _builder(self) -> Builder:
        """Only a trace of the purchase costs is left, to choose among equal plans."""
        base, purchases = self._master.base, self._master.purchases
        cost, upper, sizes = np.zeros(len(base.cost)), base.upper.copy(), np.abs(purchases.cost)
        cost[: len(purchases)] = _TIE_BREAK * sizes / sizes.max(initial=1.0)
        upper[: len(purchases)] *= purchases.needed
        row_lower = base.row_lower.copy()
        row_lower[self._master.within_limits] = -np.inf
        return Builder(replace(base, cost=cost, upper=upper, row_lower=row_lower))

    def _solve(self, program: Program, cuts: list[Cut], slacks: Callable[[Cut], tuple[Index, Array]]) -> Array | None:
        """In whole units. Cuts join the program as they are broken, first by its relaxation."""
        master, waiting, whole = self._master, list(cuts), False
        while True:
            if (relaxed := Lp(program).solve(self._run.clock)) is None:
                return None
            x = solve_milp(program, self._run.effort(1e-4 * abs(relaxed.cost) + 1e-4, _NODES)).x if whole else relaxed.x
            if x is None:
                return None
            sizes, worst = [master.sizes(x, y) for y in master.years], dict[int, tuple[float, Cut]]()
            for cut in waiting:
                columns, relief = slacks(cut)
                breach = float(cut.at(sizes[cut.y]) - relief @ x[columns]) / (abs(cut.constant) + 1e-9)
                if breach > worst.get(cut.y, (1e-7,))[0]:
                    worst[cut.y] = breach, cut
            if whole and not worst:
                return x
            broken, whole = [cut for _, cut in worst.values()], whole or not worst
            program, waiting = master.with_steering(program, broken, slacks), [c for c in waiting if c not in broken]

    def _probe(self, x: Array, years: Iterable[int], rules: list[Rule], extra: Array) -> list[int]:
        """The years that fail with these rules loosened."""
        loosened = self._years_with(rules, extra)
        plants = {y: self._master.sizes(x, y) for y in years}
        probe = Subproblems(loosened, self._master.slots).solve(plants, np.inf, "check")
        for cut in (cut for cut in probe.cuts if cut.feasibility):
            reliefs = ((_relief(self._run.case, cut, rule), amount) for rule, amount in zip(rules, extra, strict=True))
            self._cuts.append(replace(cut, constant=cut.constant + sum(r * amount for r, amount in reliefs if r)))
        self._years = loosened
        return probe.failing

    def _years_with(self, rules: list[Rule], extra: Array) -> Years:
        case = self._run.case
        caps, limits = case.settings.co2_cap_t.copy(), {c.name: c.import_limit_kw.copy() for c in case.carriers}
        yearly = {c.name: c.yearly_limit.copy() for c in case.carriers if c.yearly_limit is not None}
        for rule, amount in zip(rules, extra, strict=True):
            if rule.kind == "co2 cap":
                caps[rule.y] += amount / 1000.0
            elif rule.kind == "import limit":
                limits[str(rule.subject)][rule.y] += amount
            elif rule.kind == "yearly limit":
                yearly[str(rule.subject)][rule.y] += amount
        carriers = tuple(
            replace(c, import_limit_kw=limits[c.name], yearly_limit=yearly.get(c.name)) for c in case.carriers
        )
        case = replace(case, carriers=carriers, settings=replace(case.settings, co2_cap_t=caps))
        years = Years(self._run, case, self._years.periods)
        years.borrow_bases(self._years.bases)
        return years


def _loosen(builder: Builder, rules: list[Rule], cost: Array | float) -> Index:
    """A column for what each rule gives."""
    extra = builder.columns(len(rules), cost)
    for rule, column in zip(rules, extra, strict=True):
        if rule.row is not None:
            builder.add(rule.row, column, 1.0 if rule.is_floor else -1.0)
    return extra


def _operating_rules(case: Case) -> Iterator[Rule]:
    """The limits that reach the master only through cuts."""
    for y in range(case.settings.years):
        if (cap := case.settings.co2_cap_t[y]) < np.inf:
            yield Rule("co2 cap", None, y, None, 1000.0 * cap)
        for carrier in case.carriers:
            if carrier.price is not None and (limit := carrier.import_limit_kw[y]) < np.inf:
                yield Rule("import limit", carrier.name, y, None, limit)
            if carrier.price is not None and carrier.yearly_limit is not None and carrier.yearly_limit[y] < np.inf:
                yield Rule("yearly limit", carrier.name, y, None, carrier.yearly_limit[y])


def _relief(case: Case, cut: Cut, rule: Rule) -> float:
    """By how much the cut's constant falls for each unit that the rule gives."""
    if rule.y != cut.y or rule.row is not None:
        return 0.0
    if rule.kind == "import limit":
        return float(cut.rents[case.carrier_index[str(rule.subject)]])
    return cut.caps.get(None if rule.kind == "co2 cap" else str(rule.subject), 0.0)
