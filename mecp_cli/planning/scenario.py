"""Plans one scenario by its method, afresh or from a similar run."""

from dataclasses import dataclass, replace

from mecp_cli.case.inputs import Case
from mecp_cli.plan.outcome import Outcome, Solution
from mecp_cli.plan.plant import Plan
from mecp_cli.planning import reasons
from mecp_cli.planning.benders import Benders
from mecp_cli.planning.evaluation import Evaluator
from mecp_cli.planning.keeping import cost_of_keeping
from mecp_cli.planning.paper import Paper
from mecp_cli.planning.run import Ending, Listener, Run
from mecp_cli.planning.warm import WarmStart
from mecp_cli.planning.workers import Workers
from mecp_cli.planning.worth import unit_earnings

_YEARS_WORTH_WORKERS = 10


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the scenario had by then."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


@dataclass(frozen=True, eq=False)
class Variation:
    """`kept` is the given plan on the same weeks as the outcome, not replayed, or the reason why it does not work."""

    outcome: Outcome
    kept: Solution | str | None
    warm: WarmStart | None


def plan_scenario(case: Case, workers: Workers | None = None, listener: Listener | None = None) -> Outcome:
    """Without `workers` everything runs in this process."""
    return _plan(Run(case, workers or Workers(1), listener), None, None, with_earnings=True).outcome


def plan_variation(
    case: Case,
    warm: WarmStart | None,
    keep: Plan | None,
    workers: Workers | None = None,
    listener: Listener | None = None,
) -> Variation:
    """Plan from the weeks, plan and cuts of a similar run, if any, and cost the plan `keep` under the same inputs."""
    return _plan(Run(case, workers or Workers(1), listener), warm, keep, with_earnings=False)


def _loaded() -> None:
    """To call this, a worker has to import the planner."""


def _plan(run: Run, warm: WarmStart | None, keep: Plan | None, *, with_earnings: bool) -> Variation:
    method: Paper | Benders | None = None
    evaluator = Evaluator(run)
    try:
        if run.case.settings.years >= _YEARS_WORTH_WORKERS:
            run.workers.start(_loaded)
        method = Paper(run, evaluator) if run.case.settings.method == "paper" else Benders(run, evaluator, warm)
        ending = method.solve()
        if ending.solution is not None and with_earnings:
            run.begin("Pricing what was not bought")
            ending = replace(ending, solution=replace(ending.solution, earnings=unit_earnings(run, ending.solution)))
        outcome = run.outcome(ending)
        kept = None if keep is None else cost_of_keeping(run, evaluator, keep, ending.solution)
    except KeyboardInterrupt:
        run.workers.stop()
        ending = method.interrupted() if method else Ending("not_found", reason=reasons.STOPPED)
        raise Interrupted(run.outcome(ending)) from None
    return Variation(outcome, kept, method.warm_start() if isinstance(method, Benders) and not with_earnings else None)
