"""One scenario, read and solved through the public interface in a process of its own."""

import json
import pickle
import sys
import time
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from benchmarks.processes import ask
from benchmarks.records import Record
from benchmarks.synthetic import with_larger_catalogue
from mecp_cli import read_workbook, solve
from mecp_cli.case.inputs import Method
from mecp_cli.results.scenario import Scenario


@dataclass(frozen=True)
class Task:
    """`keep` names a file for the pickled outcome."""

    workbook: str
    scenario: str
    changes: dict[str, object] = field(default_factory=dict)
    time_limit: float | None = None
    method: Method = "benders"
    gap: float | None = None
    catalogue_times: int = 1
    keep: str | None = None

    def measure(self) -> Record:
        return ask([sys.executable, "-m", "benchmarks.solving"], asdict(self))


def _solve(task: Task) -> Record:
    """`seconds` covers reading, planning, the replay and the audit."""
    start = time.perf_counter()
    study = read_workbook(task.workbook, task.changes)
    if task.catalogue_times > 1:
        study = replace(study, cases=tuple(with_larger_catalogue(case, task.catalogue_times) for case in study.cases))
    results = solve(study, scenarios=[task.scenario], method=task.method, gap=task.gap, time_limit=task.time_limit)
    seconds = time.perf_counter() - start
    (outcome,) = results.outcomes
    if task.keep:
        with Path(task.keep).open("wb") as file:
            pickle.dump(outcome, file)
    return {
        "status": outcome.status,
        "reason": outcome.reason,
        "warnings": outcome.warnings,
        "seconds": seconds,
        "years": outcome.case.settings.years,
        "variants": sum(variant.technology in outcome.case.technologies for variant in outcome.case.variants),
        "lower_bound": outcome.lower_bound,
        "gap": outcome.gap,
        **(_figures(results.scenarios[0]) if results.scenarios else {}),
    }


def _figures(scenario: Scenario) -> Record:
    solution, replay = scenario.solution, scenario.solution.replay
    return {
        "present_cost": solution.present_cost,
        "full_year_cost": replay and replay.present_cost,
        "unserved_kwh": replay and replay.unserved_kwh,
        "weeks": len(solution.weeks),
        "purchase_lines": len({(p.line.installed, p.line.variant.name) for p in scenario.ledger.purchases}),
        "undiscounted_cost": scenario.ledger.cash.undiscounted,
        "co2_t": scenario.energy.total_co2_t,
        "lcoe": {name: carrier.lcoe for name, carrier in scenario.carriers.items() if carrier.lcoe is not None},
        "plan": [vars(line) | {"variant": line.variant.name} for line in solution.plan],
    }


if __name__ == "__main__":
    question, answer = map(Path, sys.argv[1:])
    figures = _solve(Task(**json.loads(question.read_text("utf-8"))))
    answer.write_text(json.dumps(figures, default=lambda number: number.item()), "utf-8")
