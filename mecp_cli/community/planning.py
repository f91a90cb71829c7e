"""One scenario with all that belongs to it: as one model or in parts, and with its members' own plans."""

from dataclasses import replace

from mecp_cli.case.inputs import Case
from mecp_cli.community.own_plans import OwnPlans
from mecp_cli.community.rounds import plan_in_parts
from mecp_cli.futures.planning import Earlier, plan_case
from mecp_cli.plan.outcome import Outcome
from mecp_cli.planning.run import Extras, Listener
from mecp_cli.planning.scenario import Interrupted
from mecp_cli.runners.runner import Runner

_FOR_PARTS = 0.65
"""Of the time limit. The members' own plans follow."""


def plan_with_members(
    case: Case, jobs: int | None, listener: Listener | None, extras: Extras, earlier: Earlier, cluster: Runner | None
) -> Outcome:
    limit_s = case.settings.time_limit_s
    outcome = plan_in_parts(case.with_settings(time_limit_s=_FOR_PARTS * limit_s), jobs, listener)
    left = case
    if outcome is not None:
        left = case.with_settings(time_limit_s=max(limit_s - outcome.seconds, (1.0 - _FOR_PARTS) * limit_s))
    with OwnPlans(left, jobs, listener, cluster) as own:
        outcome = outcome or plan_case(
            own.case, jobs, listener, extras=extras, earlier=earlier, rivals=own.rivals, runner=cluster
        )
        outcome = replace(outcome, case=outcome.case.with_settings(time_limit_s=limit_s)) if case.sites else outcome
        try:
            return own.added_to(outcome)
        except KeyboardInterrupt:
            raise Interrupted(replace(outcome, status="interrupted")) from None
