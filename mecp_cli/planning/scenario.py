"""Plans one scenario by its method."""

from dataclasses import replace

from mecp_cli.case.inputs import Case
from mecp_cli.plan.outcome import Outcome
from mecp_cli.planning import reasons
from mecp_cli.planning.benders import Benders
from mecp_cli.planning.paper import Paper
from mecp_cli.planning.run import Ending, Listener, Run
from mecp_cli.planning.workers import Workers
from mecp_cli.planning.worth import unit_earnings


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what the scenario had by then."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def plan_scenario(case: Case, workers: Workers | None = None, listener: Listener | None = None) -> Outcome:
    """Without `workers` everything runs in this process."""
    run = Run(case, workers or Workers(1), listener)
    method: Paper | Benders | None = None
    try:
        method = Paper(run) if case.settings.method == "paper" else Benders(run)
        ending = method.solve()
        if ending.solution is not None:
            run.begin("Pricing what was not bought")
            ending = replace(ending, solution=replace(ending.solution, earnings=unit_earnings(run, ending.solution)))
    except KeyboardInterrupt:
        run.workers.stop()
        ending = method.interrupted() if method else Ending("not_found", reason=reasons.STOPPED)
        raise Interrupted(run.outcome(ending)) from None
    return run.outcome(ending)
