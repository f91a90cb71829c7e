"""Inputs that are read, but that the planning does not honour yet."""

from mecp_cli.case.inputs import Case
from mecp_cli.case.uses import refuse, site_inputs

NOT_YET = {"Fixed investment", "Start cost", "Yearly limit", "Unserved cost", "Measures", "Outages"}


def refuse_what_is_not_planned_yet(case: Case) -> None:
    waiting = [(sheet, name) for sheet, name in site_inputs(case) if name in NOT_YET]
    refuse(case, waiting, "This version cannot plan with {} yet. Remove it.")
