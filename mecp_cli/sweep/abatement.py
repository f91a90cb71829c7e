"""From the baseline to a plan, one technology at a time and the cheapest tonne first.

A step adds the plan's purchases of one technology. Then whatever the plan does without is taken out, wherever the
plant can now spare it. The plans between have the baseline's inputs, without caps or outages.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

from threadpoolctl import threadpool_limits

from mecp_cli.case.inputs import Case, Connection, Device, Measure, Store, Variant
from mecp_cli.case.physics import outputs
from mecp_cli.case.weather import weathers
from mecp_cli.model.catalogue import Catalogue
from mecp_cli.plan.plant import Line, Plan, purchases
from mecp_cli.planning.evaluation import Evaluation, Evaluator
from mecp_cli.planning.lenient import without_caps
from mecp_cli.planning.run import Run
from mecp_cli.planning.shortfall import leniently
from mecp_cli.results.audit import audit_schedules
from mecp_cli.results.checks.reserve import check_reserve
from mecp_cli.sweep.task import Base
from mecp_cli.weeks.week import whole_year

_LEAST_KG = 1.0


@dataclass(frozen=True)
class AbatementStep:
    """What it adds to the present cost, and to the CO2 of all years."""

    technology: str
    cost: float
    co2_kg: float

    @property
    def cost_per_t(self) -> float | None:
        return -1000.0 * self.cost / self.co2_kg if self.co2_kg < -_LEAST_KG else None


@dataclass(frozen=True)
class _Mix:
    """The baseline with some technologies `added`. The `reduced` ones and the `ended` carriers are as in the plan."""

    added: frozenset[str] = frozenset()
    reduced: frozenset[str] = frozenset()
    ended: frozenset[str] = frozenset()


def abatement_steps(base: Base, baseline: Base, jobs: int | None) -> list[AbatementStep]:
    """The last step ends at the plan as it was solved, so they add up to the plan less the baseline."""
    assert base.plan is not None and baseline.plan is not None
    way = _Way(_joint_case(baseline.case, base.case), baseline.plan, base.plan, jobs)
    cost = baseline.answer.cost
    co2_kg = baseline.answer.entry["co2_kg"]
    steps = []
    mix = _Mix()
    left = way.technologies()
    with threadpool_limits(1):
        while len(left) > 1:
            tried = {}
            for name in left:
                after, found = way.step(mix, name)
                emitted = sum(year.co2_kg for year in found.solution().years)
                tried[AbatementStep(name, found.cost - cost, emitted - co2_kg)] = after, found
            step = min(tried, key=lambda each: (each.cost_per_t is None, each.cost_per_t or each.cost))
            mix, found = tried[step]
            audit_schedules(found.case, found.solution())
            steps.append(step)
            left.remove(step.technology)
            cost += step.cost
            co2_kg += step.co2_kg
    rest = base.answer.cost - cost, base.answer.entry["co2_kg"] - co2_kg
    return [*steps, *(AbatementStep(name, *rest) for name in left)]


class _Way:
    """The plans between the baseline's `start` and the `end`."""

    def __init__(self, case: Case, start: Plan, end: Plan, jobs: int | None) -> None:
        self._case = case
        self._start = start.in_case(case)
        self._end = end.in_case(case)
        self._more = list(_beyond(self._end, self._start))
        self._run = Run(case, jobs)
        self._run.lift_time_limit()
        self._year = whole_year(case)
        lines = Plan((*self._start, *self._end))
        self._evaluator = Evaluator(self._run, Catalogue(case, lines), [self._year])
        self._variants = {line.variant for line in lines}

    def technologies(self) -> list[str]:
        """Of the steps. A plan that only does without has one, named after the first thing that it does without."""
        added = list(dict.fromkeys(line.variant.technology for line in self._more))
        return added or [*self._reducible(_Mix()), *self._endable(_Mix())][:1]

    def step(self, before: _Mix, technology: str) -> tuple[_Mix, Evaluation]:
        mix = replace(before, added=before.added | {technology})
        found = None
        waiting = set(self.technologies()) - mix.added
        for name in self._reducible(mix):
            if name not in waiting and self._supplied(name) & self._supplied(technology):
                fewer = replace(mix, reduced=mix.reduced | {name})
                if works := self._working(fewer):
                    mix, found = fewer, works
        for name in self._endable(mix):
            fewer = replace(mix, ended=mix.ended | {name})
            if name in self._touched(mix.reduced | mix.added) and (works := self._working(fewer)):
                mix, found = fewer, works
        plan = self._plan(mix)
        found = found or self._evaluator.evaluate(plan)
        return mix, found if found.works else leniently(self._run, self._case, plan, self._year)

    def _working(self, mix: _Mix) -> Evaluation | None:
        plan = self._plan(mix)
        years = range(self._case.settings.years)
        if any(any(check_reserve(each.case, plan, y)) for each in weathers(self._case) for y in years):
            return None
        found = self._evaluator.evaluate(plan)
        return found if found.works else None

    def _reducible(self, mix: _Mix) -> list[str]:
        """The technologies of which the plan has fewer units in some year than the baseline with all that is added."""
        names = dict.fromkeys(line.variant.technology for line in (*self._start, *self._more))
        return [name for name in names if name not in mix.reduced and self._has_fewer(name)]

    def _has_fewer(self, technology: str) -> bool:
        def unit_years(lines: tuple[Line, ...]) -> int:
            own = (line for line in lines if line.variant.technology == technology)
            return sum(line.units * (line.last_year - line.installed + 1) for line in own)

        return unit_years(self._end.lines) < unit_years((*self._start, *self._more))

    def _endable(self, mix: _Mix) -> list[str]:
        names = (each.name for each in self._case.carriers if each.name not in mix.ended)
        return [name for name in names if self._connection(self._end, name) != self._widest(name)]

    def _plan(self, mix: _Mix) -> Plan:
        added = (line for line in self._more if line.variant.technology in mix.added)
        lines = [line for line in (*self._start, *added) if line.variant.technology not in mix.reduced]
        lines += (line for line in self._end if line.variant.technology in mix.reduced)
        connections = []
        for name in dict.fromkeys(each.carrier for each in (*self._start.connections, *self._end.connections)):
            if name in mix.ended:
                connections.append(self._connection(self._end, name))
            else:
                is_used = name in self._touched(mix.added)
                connections.append(self._widest(name) if is_used else self._connection(self._start, name))
        return Plan(tuple(sorted(lines, key=lambda line: line.installed)), tuple(connections))

    def _connection(self, plan: Plan, carrier: str) -> Connection:
        settings = self._case.settings
        always = Connection(carrier, settings.first_year, settings.last_year)
        return next((each for each in plan.connections if each.carrier == carrier), always)

    def _widest(self, carrier: str) -> Connection:
        both = [self._connection(plan, carrier) for plan in (self._start, self._end)]
        real = [each for each in both if each.first_year <= each.last_year] or both[:1]
        return Connection(carrier, min(each.first_year for each in real), max(each.last_year for each in real))

    def _supplied(self, technology: str) -> set[str]:
        return {name for each in self._variants if each.technology == technology for name in _supplies(each)}

    def _touched(self, technologies: frozenset[str]) -> set[str | None]:
        own = [each for each in self._variants if each.technology in technologies]
        taken = {name for each in own if isinstance(each, Device) for name in (each.input, each.second_input)}
        return taken.union(*map(_supplies, own))


def _supplies(variant: Variant) -> set[str]:
    return {variant.carrier} if isinstance(variant, Store | Measure) else set(outputs(cast(Device, variant)))


def _beyond(plan: Plan, baseline: Plan) -> Iterator[Line]:
    """What the plan buys and the baseline does not, for all its life."""
    had = Counter[tuple[Variant, int]]()
    for line in purchases(baseline):
        had[line.variant, line.installed] += line.units
    for line in purchases(plan):
        shared = min(line.units, had[line.variant, line.installed])
        had[line.variant, line.installed] -= shared
        if shared < line.units:
            yield replace(line, units=line.units - shared, last_year=line.end_of_life, years_cut=0)


def _joint_case(baseline: Case, case: Case) -> Case:
    """The baseline's, with the variants that only the other has."""
    known = {variant.name for variant in baseline.variants}
    more = {
        kind: (*getattr(baseline, kind), *(each for each in getattr(case, kind) if each.name not in known))
        for kind in ("devices", "stores", "measures")
    }
    joint = replace(baseline, devices=more["devices"], stores=more["stores"], measures=more["measures"])
    theirs = {each.name: each.series for each in case.weather_years}
    years = tuple(replace(each, series={**theirs.get(each.name, {}), **each.series}) for each in joint.weather_years)
    return without_caps(replace(joint, series={**case.series, **baseline.series}, weather_years=years))
