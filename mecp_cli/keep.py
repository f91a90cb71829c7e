"""`--keep`: a workbook whose scenarios are given the plans of an earlier report."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case
from mecp_cli.case.study import Study
from mecp_cli.case.uses import may_end
from mecp_cli.plan.signed import Signed
from mecp_cli.problems import InputError, Premise
from mecp_cli.report.verification.verify import reported_plans
from mecp_cli.words import listing
from mecp_cli.workbook.reader import parse_book


def read_kept(workbook: Path, report: Path, scenarios: Iterable[str] = ()) -> Study:
    """It has only the named scenarios, or all. Raises `InputError`."""
    plans = reported_plans(report)
    study = parse_book(workbook).study(also={name: each.variants for name, each in plans.items()})
    cases = chosen_cases(study, scenarios)
    if missing := [case.name for case in cases if case.name not in plans]:
        raise InputError(
            f"{report.name} has no plan for {listing(missing)}. It has {listing(plans, 10) or 'none'}. "
            "Give the scenarios the same names, or choose some with --scenario."
        )
    text = f"The purchases, retirements and connections are those of {report.name}, and were not chosen again."
    kept = tuple(_given(case, plans[case.name], report) for case in cases)
    return replace(study, cases=kept, problems=(Premise("note", None, None, text, text), *study.problems))


def _given(case: Case, signed: Signed, report: Path) -> Case:
    if unknown := sorted(signed.variants - {variant.name for variant in case.variants}):
        raise InputError(
            f"In {report.name}, {case.name} buys {listing(unknown)}, which the workbook lacks. "
            "Add each on Devices, Storage or Measures, under that name."
        )
    given = signed.given_to(case)
    for each in given.connections or ():
        if each.last_year < case.settings.last_year and not may_end(case.carrier(each.carrier)):
            raise InputError(
                f"In {report.name}, {case.name} ends the connection of {each.carrier} in {each.last_year + 1}. "
                "On Carriers its Disconnection cost is never. Give a sum there, or plan again without --keep."
            )
    return given
