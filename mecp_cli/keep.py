"""`--keep`: a workbook whose scenarios are given the plans of an earlier report."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case, branch_name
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
    book = parse_book(workbook)
    study = book.study(also={name: _variants(name, plans) for name in book.changes})
    cases = chosen_cases(study, scenarios)
    wanted = (each for case in cases if case.name not in plans for each in [f.case for f in case.futures] or [case])
    if missing := [case.name for case in wanted if case.name not in plans]:
        raise InputError(
            f"{report.name} has no plan for {listing(missing)}. It has {listing(plans, 10) or 'none'}. "
            "Give the scenarios and futures the same names, or choose some with --scenario."
        )
    text = f"The purchases, retirements and connections are those of {report.name}, and were not chosen again."
    kept = tuple(_in_all_futures(case, plans, report) for case in cases)
    return replace(study, cases=kept, problems=(Premise("note", None, None, text, text), *study.problems))


def _variants(scenario: str, plans: Mapping[str, Signed]) -> set[str]:
    """Of its plan, or of all its branches."""
    own = (each for name, each in plans.items() if name == scenario or name.startswith(branch_name(scenario, "")))
    return {name for each in own for name in each.variants}


def _in_all_futures(case: Case, plans: Mapping[str, Signed], report: Path) -> Case:
    """Each future gets its own branch, or else the one plan of a report without futures."""
    likeliest = case.likeliest.case if case.futures else case
    plan = plans.get(case.name) or plans[likeliest.name]
    return case.in_all_futures(lambda each: _given(each, plans.get(each.name, plan), report))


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
