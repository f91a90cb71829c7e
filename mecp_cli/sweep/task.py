"""One scenario under one set of inputs: planned, audited and boiled down, in whichever process it is given to."""

from dataclasses import astuple, dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from mecp_cli.case.costs import running_factors
from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.case.uses import is_freely_sized
from mecp_cli.community.rounds import plan_in_parts
from mecp_cli.futures.planning import plan_case
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import Plan, shared_purchases
from mecp_cli.planning.reasons import caveats
from mecp_cli.planning.run import Extras, Listener
from mecp_cli.planning.scenario import FOR_JSON, plan_variation
from mecp_cli.results.audit import audit
from mecp_cli.results.energy import size_unit
from mecp_cli.results.json_result import Json, result_json
from mecp_cli.results.ledger import priced_lines
from mecp_cli.results.results import build_results
from mecp_cli.results.unserved import unserved_in_all_futures
from mecp_cli.runners.runner import Ran, Runner
from mecp_cli.sweep.answer import FAILED, Answer


@dataclass(frozen=True, eq=False)
class Task:
    """`key` names its saved result; `label` is for the user. It starts from `base` and, with `keep`, costs it."""

    key: str
    label: str
    study: Study
    case: Case
    base: Plan | None = None
    keep: bool = False


@dataclass(frozen=True, eq=False)
class Base:
    """A scenario on the workbook's own inputs, with what its variations start from."""

    case: Case
    answer: Answer
    plan: Plan | None = None


def solve_base(task: Task, jobs: int, listener: Listener | None, runner: Runner) -> Base:
    try:
        outcome = plan_in_parts(task.case, jobs, listener)
        outcome = outcome or plan_case(task.case, jobs, listener, extras=FOR_JSON, runner=runner)
        return Base(task.case, _answer(task, outcome), outcome.solution.plan if outcome.solution else None)
    except Exception as error:
        return Base(task.case, failure(task, error))


def solve_task(task: Task) -> Answer:
    """A fault becomes a failed answer."""
    try:
        with threadpool_limits(1):  # so that the arithmetic is the same wherever it runs
            if outcome := plan_in_parts(task.case, 1, None):
                return _answer(task, outcome)
            if task.case.futures:
                return _answer(task, plan_case(task.case, extras=Extras(control=True)))
            found = plan_variation(task.case, task.base, keep=task.keep)
            if not isinstance(found.kept, Solution):
                return replace(_answer(task, found.outcome), kept=found.kept)
            if found.kept is not found.outcome.solution:
                audit(replace(found.outcome, solution=found.kept, lower_bound=None))
            return replace(_answer(task, found.outcome), kept=float(found.kept.present_cost))
    except Exception as error:
        return failure(task, error)


def answer_of(ran: Ran[Task, Answer]) -> Answer:
    answer = ran.result or failure(ran.task, ran.cause)
    if ran.broke is None:
        return answer
    cause = f"{type(ran.broke).__name__}: {' '.join(str(ran.broke).split())}"
    warning = f"The first try broke down ({cause}), so the run was tried again, alone."
    entry = answer.entry | {"warnings": [warning, *answer.entry["warnings"]]}
    return replace(answer, entry=entry, caveats=[warning, *answer.caveats])


def failure(task: Task, cause: BaseException | str) -> Answer:
    told = cause if isinstance(cause, str) else f"{type(cause).__name__}: {cause}"
    reason = f"The run broke down, and the same command tries it again. {told}"
    outcome = Outcome(task.case, "not_found", None, None, (), 0.0, reason)
    return Answer(_answer(task, outcome).entry | {"status": FAILED})


def with_notional_price(case: Case, price_per_t: float) -> Case:
    """A CO2 price that grows at the discount rate adds `price_per_t` times all tonnes to the present cost."""

    def priced(each: Case) -> Case:
        prices = each.settings.co2_price_per_t + price_per_t / running_factors(each.settings)
        return replace(each, settings=replace(each.settings, co2_price_per_t=prices))

    return case.in_all_futures(priced)


def _answer(task: Task, outcome: Outcome) -> Answer:
    results = build_results(task.study, [outcome])
    entry = result_json(results)["scenarios"][0]
    branches = results.branches(outcome.case.name)
    if not branches:
        return Answer(entry)
    shares, scenarios = zip(*branches, strict=True)
    accounts = np.average([astuple(each.pro_forma.accounts) for each in scenarios], axis=0, weights=shares)
    cash = np.average([each.ledger.cash.total for each in scenarios], axis=0, weights=shares)
    told = [*caveats(outcome), *unserved_in_all_futures(outcome)]
    shared = shared_purchases([each.solution.plan for each in scenarios])
    installed = _installed(scenarios[0].case, shared)
    return Answer(entry, cash.tolist(), installed, told, None, accounts.tolist(), outcome.has_flaws)


def _installed(case: Case, plan: Plan) -> list[Json]:
    lines = (priced.line for priced in priced_lines(case, plan))
    return [
        {
            "technology": line.variant.technology,
            "unit": size_unit(case, line.variant),
            "year": int(line.installed),
            "variant": line.variant.name,
            "is_freely_sized": is_freely_sized(line.variant),
            "size": float(line.units * line.variant.size),
        }
        for line in lines
    ]
