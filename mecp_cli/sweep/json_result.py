"""The result of `mecp sweep --json`."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from mecp_cli.case.inputs import Case
from mecp_cli.case.likeness import why_not_comparable
from mecp_cli.results.business import internal_rate, npv_range, payback
from mecp_cli.results.financing import Accounts, financing, pro_forma
from mecp_cli.results.json_result import FORMAT_VERSION, Json, financing_json, versus_json
from mecp_cli.sweep.answer import Answer
from mecp_cli.sweep.findings import Run, Sweep
from mecp_cli.sweep.frontier import Frontier, Step


def sweep_json(sweep: Sweep) -> Json:
    baseline, scenarios = sweep.study.baseline, sweep.scenarios
    runs = []
    for k, changes in enumerate(sweep.variations):
        own = [scenario.runs[k] for scenario in scenarios]
        entries = _entries([(run.case, run.answer) for run in own], baseline)
        extended = [entry | _against_base(run) for entry, run in zip(entries, own, strict=True)]
        runs.append({"changes": dict(changes), "scenarios": extended})
    bases = _entries([(scenario.case, scenario.base) for scenario in scenarios], baseline)
    for entry, scenario in zip(bases, scenarios, strict=True):
        entry["abatement"] = scenario.abatement and [asdict(step) for step in scenario.abatement]
    return {
        "format_version": FORMAT_VERSION,
        "runs": runs,
        "base": {"scenarios": bases},
        "frontier": [_frontier(scenario.frontier) for scenario in scenarios if scenario.frontier],
    }


def _entries(answers: Sequence[tuple[Case, Answer]], baseline: str) -> list[Json]:
    """Scenarios are solved apart, so their business cases are drawn up here, from their cash flows."""
    theirs = next((each for each in answers if each[0].name == baseline and each[1].has_plan), None)
    drawn_up = {"versus_baseline": _versus, "financing": _financing}
    return [
        answer.entry | {key: theirs and draw_up(case, answer, *theirs) for key, draw_up in drawn_up.items()}
        for case, answer in answers
    ]


def _versus(case: Case, answer: Answer, baseline_case: Case, baseline: Answer) -> Json | None:
    if case is baseline_case or not answer.has_plan or why_not_comparable(case, baseline_case):
        return None
    savings = np.subtract(baseline.cash, answer.cash)
    within = npv_range(answer.cost, answer.lower_bound, baseline.cost, baseline.lower_bound)
    return versus_json(baseline.cost - answer.cost, within, internal_rate(savings), payback(savings[:-1]))


def _financing(case: Case, answer: Answer, baseline_case: Case, baseline: Answer) -> Json | None:
    if not (answer.accounts and baseline.accounts and _versus(case, answer, baseline_case, baseline)):
        return None
    ours, theirs = (
        (each.settings, pro_forma(each.settings, Accounts(*np.array(found.accounts))))
        for each, found in ((case, answer), (baseline_case, baseline))
    )
    return financing_json(financing(ours, theirs))


def _against_base(run: Run) -> Json:
    kept, fails = run.answer.kept, run.breaks_base_plan
    return {
        "cost_change": run.effect and asdict(run.effect),
        "base_plan": {"present_cost": None if fails else kept, "reason": kept if fails else None},
        "regret": run.regret and asdict(run.regret),
    }


def _frontier(frontier: Frontier) -> Json:
    failed = [{"notional_price_per_t": each.price_per_t, "reason": each.answer.reason} for each in frontier.failed]
    return {"name": frontier.name, "points": [_point(step) for step in frontier.steps], "failed": failed}


def _point(step: Step) -> Json:
    point, answer = step.point, step.point.answer
    return {
        "notional_price_per_t": point.price_per_t,
        "status": answer.status,
        "present_cost": point.cost,
        "co2_kg": answer.entry["co2_kg"],
        "cost_per_further_t": step.cost_per_further_t,
        "dominated": step.dominated,
        "gap": answer.gap,
        "gap_in_money": answer.open_money,
        "purchases": answer.entry["purchases"],
    }
