"""What the runs of a sweep say: effects and regrets with the ranges their gaps allow, and the purchases they share."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.problems import Problem
from mecp_cli.sweep.abatement import AbatementStep
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.frontier import Frontier
from mecp_cli.sweep.variations import Changes, Value, described

EARLY_YEARS = 5
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Estimate:
    """An amount as found, and the range that the gaps allow. It `is_clear` if the gaps cannot explain it."""

    value: float
    low: float | None
    high: float | None
    is_clear: bool


@dataclass(frozen=True, eq=False)
class Run:
    """One scenario in one variation. An `untouched` one has the base's inputs, and so its answer."""

    changes: Changes
    case: Case
    answer: Answer
    base: Answer
    untouched: bool = False

    @property
    def effect(self) -> Estimate | None:
        """The best plan's cost here less that in the base."""
        ours, base = self.answer, self.base
        if not (ours.has_plan and base.has_plan) or (ours.has_flaws and not self.untouched):
            return None
        if self.untouched:
            return Estimate(0.0, 0.0, 0.0, False)
        value = ours.cost - base.cost
        if ours.open_money is None or base.open_money is None:
            return Estimate(value, None, None, False)
        low, high = value - ours.open_money, value + base.open_money
        return Estimate(value, low, high, low > self._noise or high < -self._noise)

    @property
    def regret(self) -> Estimate | None:
        """Keeping the base plan less planning anew. Up to the base's own gap, it may be no effect of the change."""
        ours, kept = self.answer, self.answer.kept
        if not ours.has_plan or kept is None or isinstance(kept, str):
            return None
        value = kept - ours.cost if kept - ours.cost > self._noise else 0.0
        high = None if ours.lower_bound is None else max(kept - ours.lower_bound, value)
        return Estimate(value, value, high, self.base.open_money is not None and value > self.base.open_money)

    @property
    def breaks_base_plan(self) -> bool:
        return isinstance(self.answer.kept, str)

    @property
    def _noise(self) -> float:
        return _ROUNDING * abs(self.answer.cost)


@dataclass(frozen=True)
class Swing:
    """The runs in which one input moves the cost lowest and highest."""

    address: str
    lowest: Run
    highest: Run
    down: float
    up: float

    @property
    def is_clear(self) -> bool:
        return any(run.effect and run.effect.is_clear for run in (self.lowest, self.highest))


@dataclass(frozen=True)
class EarlyPurchase:
    """The size of a technology bought in the early years: in the base plan, and over all plans, the base's included."""

    technology: str
    unit: str
    base: float
    least: float
    most: float
    plans_with_it: int
    plans: int

    @property
    def is_common(self) -> bool:
        return self.plans_with_it == self.plans


@dataclass(frozen=True, eq=False)
class ScenarioSweep:
    """`runs` has one for each variation, in order. There is no `abatement` unless it compares with the baseline."""

    case: Case
    base: Answer
    runs: Sequence[Run]
    frontier: Frontier | None
    abatement: list[AbatementStep] | None = None

    @property
    def name(self) -> str:
        return self.case.name

    @property
    def planned(self) -> list[Run]:
        return [run for run in self.runs if run.answer.has_plan]

    @property
    def cost_range(self) -> tuple[float, float]:
        costs = [answer.cost for answer in self._plans]
        return min(costs), max(costs)

    @property
    def worst_regret(self) -> Run | None:
        clear = {run: run.regret.value for run in self.runs if run.regret and run.regret.is_clear}
        return max(clear, key=lambda run: clear[run], default=None)

    @property
    def last_early_year(self) -> int:
        return min(self.case.settings.first_year + EARLY_YEARS - 1, self.case.settings.last_year)

    def swings(self, own_values: Mapping[str, Value | None]) -> list[Swing]:
        """Widest first. In a grid, an input's swing is taken through the run that is nearest to the base."""
        swings = []
        for address in own_values:
            if effects := self._along(address):
                lowest, highest = min(effects, key=lambda run: effects[run]), max(effects, key=lambda run: effects[run])
                swings.append(Swing(address, lowest, highest, min(effects[lowest], 0.0), max(effects[highest], 0.0)))
        return sorted(swings, key=lambda swing: swing.down - swing.up)

    def _along(self, address: str) -> dict[Run, float]:
        """The effects in the runs that hold this input: of a grid, the line through the run nearest to the base."""
        effects = {run: run.effect.value for run in self.runs if run.effect and address in run.changes}
        if not effects:
            return {}
        centre = min(effects, key=lambda run: (not run.untouched, abs(effects[run])))
        others = {key: value for key, value in centre.changes.items() if key != address}
        return {run: effect for run, effect in effects.items() if others.items() <= run.changes.items()}

    @property
    def early_purchases(self) -> list[EarlyPurchase]:
        plans, base = [self._early(answer) for answer in self._plans], self._early(self.base)
        found = []
        for key in dict.fromkeys(key for plan in plans for key in plan):
            sizes = [plan[key] for plan in plans]
            found.append(EarlyPurchase(*key, base[key], min(sizes), max(sizes), sum(map(bool, sizes)), len(sizes)))
        return sorted(found, key=lambda purchase: -purchase.plans_with_it)

    @property
    def _plans(self) -> list[Answer]:
        return [answer for answer in (self.base, *(run.answer for run in self.runs)) if answer.has_plan]

    def _early(self, answer: Answer) -> Counter[tuple[str, str]]:
        sizes = Counter[tuple[str, str]]()
        for line in answer.installed:
            if line["year"] < answer.entry["years"][0]["year"] + EARLY_YEARS:
                sizes[line["technology"], line["unit"]] += line["size"]
        return sizes


@dataclass(frozen=True, eq=False)
class Sweep:
    """`own_values` has the workbook's value of each varied input, and `problems` what the variations warn of."""

    study: Study
    variations: Sequence[Changes]
    own_values: Mapping[str, Value | None]
    scenarios: Sequence[ScenarioSweep]
    problems: Sequence[Problem]

    @property
    def ranked(self) -> list[ScenarioSweep]:
        """By the cost of the base plan; the baseline comes after its equals."""
        costs = {each: round(each.base.cost) if each.base.has_plan else math.inf for each in self.scenarios}
        return sorted(costs, key=lambda each: (costs[each], each.name == self.study.baseline))

    @property
    def answers(self) -> list[tuple[str, Answer]]:
        """Every distinct run, with a label."""
        found = []
        for scenario in self.scenarios:
            found.append((label(scenario.name, {}), scenario.base))
            found += [(label(scenario.name, run.changes), run.answer) for run in scenario.runs if not run.untouched]
            if frontier := scenario.frontier:
                points = [point for point in frontier.points if point.price_per_t] + frontier.failed
                found += [(frontier_label(scenario.name, point.price_per_t), point.answer) for point in points]
        return found

    @property
    def without_plan(self) -> list[tuple[str, Answer]]:
        return [(name, answer) for name, answer in self.answers if not answer.has_plan]

    @property
    def warning_count(self) -> int:
        on_inputs = sum(problem.level == "warning" for problem in (*self.problems, *self.study.problems))
        return on_inputs + sum(len(answer.caveats) for _, answer in self.answers)

    @property
    def largest_gap(self) -> float | None:
        return max((answer.gap for _, answer in self.answers if answer.gap is not None), default=None)


def label(scenario: str, changes: Changes) -> str:
    return f"{scenario} with {described(changes)}"


def frontier_label(scenario: str, price_per_t: float) -> str:
    return f"{scenario} with a notional CO2 price of {price_per_t:,.2f} a tonne"
