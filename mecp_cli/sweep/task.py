"""One scenario under one set of inputs: planned, audited and boiled down, in whichever process it is given to."""

from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import Plan
from mecp_cli.planning.reasons import caveats
from mecp_cli.planning.run import Listener
from mecp_cli.planning.scenario import plan_variation
from mecp_cli.planning.warm import WarmStart
from mecp_cli.planning.workers import Workers
from mecp_cli.results.audit import audit
from mecp_cli.results.energy import size_unit
from mecp_cli.results.json_result import Json, result_json
from mecp_cli.results.results import build_results
from mecp_cli.results.scenario import Scenario
from mecp_cli.sweep.answer import FAILED, Answer
from mecp_cli.sweep.variations import same

_OF_THE_WEEKS = ("representative_weeks", "week_shape", "peak_weeks", "seed", "calendar_year")


@dataclass(frozen=True, eq=False)
class Task:
    """`key` names its saved result, and `label` is for the user."""

    key: str
    label: str
    study: Study
    case: Case
    warm: WarmStart | None = None
    keep: Plan | None = None


@dataclass(frozen=True, eq=False)
class Base:
    """A scenario on the workbook's own inputs, with what its variations start from."""

    case: Case
    answer: Answer
    plan: Plan | None = None
    warm: WarmStart | None = None

    def warm_for(self, case: Case) -> WarmStart | None:
        """None where the variation asks for other weeks: starting from the base's would undo it."""
        alike = all(getattr(case.settings, name) == getattr(self.case.settings, name) for name in _OF_THE_WEEKS)
        return self.warm if alike and same(case.series, self.case.series) else None


def solve_base(task: Task, workers: Workers, listener: Listener | None) -> Base:
    try:
        found = plan_variation(task.case, None, None, workers, listener)
        solution = found.outcome.solution
        return Base(task.case, _answer(task, found.outcome), solution.plan if solution else None, found.warm)
    except Exception as error:
        workers.stop()
        return Base(task.case, failure(task, error))


def solve_task(task: Task) -> Answer:
    """On one thread, so that the arithmetic is the same wherever it runs. A fault becomes a failed answer."""
    try:
        with threadpool_limits(1):
            found = plan_variation(task.case, task.warm, task.keep)
            if not isinstance(found.kept, Solution):
                return replace(_answer(task, found.outcome), kept=found.kept)
            if found.kept is not found.outcome.solution:
                audit(replace(found.outcome, solution=found.kept, lower_bound=None))
            return replace(_answer(task, found.outcome), kept=float(found.kept.present_cost))
    except Exception as error:
        return failure(task, error)


def failure(task: Task, cause: BaseException | str) -> Answer:
    told = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
    reason = f"The run broke down, and the same command tries it again. {told}"
    outcome = Outcome(task.case, "not_found", None, None, (), 0.0, reason)
    return Answer(_answer(task, outcome).entry | {"status": FAILED})


def with_notional_price(case: Case, price_per_t: float) -> Case:
    """A CO2 price that grows at the discount rate adds `price_per_t` times all tonnes to the present cost."""
    prices = case.settings.co2_price_per_t + price_per_t / running_factors(case.settings)
    return replace(case, settings=replace(case.settings, co2_price_per_t=prices))


def _answer(task: Task, outcome: Outcome) -> Answer:
    results = build_results(task.study, [outcome])
    entry = result_json(results)["scenarios"][0]
    if not results.scenarios:
        return Answer(entry)
    scenario = results.scenarios[0]
    return Answer(entry, scenario.ledger.cash.total.tolist(), _installed(scenario), caveats(outcome))


def _installed(scenario: Scenario) -> list[Json]:
    lines = (priced.line for priced in scenario.ledger.purchases)
    return [
        {
            "technology": line.variant.technology,
            "unit": size_unit(scenario.case, line.variant),
            "year": int(line.installed),
            "size": float(line.units * line.variant.size),
        }
        for line in lines
    ]
