"""Both methods on every scenario of every site, and the campus report."""

import pickle
import time
from functools import partial
from pathlib import Path

from benchmarks.options import Options
from benchmarks.records import Record, once
from benchmarks.solving import Task
from mecp_cli import read_workbook, write_report
from mecp_cli.case.study import Study
from mecp_cli.results.results import build_results


def run(options: Options) -> None:
    for site, path in options.workbooks().items():
        study = read_workbook(path, options.changes)
        kept = {case.name: options.out / f"{site} {case.name}.pickle" for case in study.cases if site == "campus"}
        for case in study.cases:
            for method in ("benders", "paper"):
                keep = str(kept[case.name]) if kept and method == "benders" else None
                task = Task(str(path), case.name, options.changes, options.time_limit, method, keep=keep)
                once(options.out, "methods", {"site": site, "scenario": case.name, "method": method}, task.measure)
        if kept and all(file.exists() for file in kept.values()):
            report = partial(_report, study, list(kept.values()), options.out / f"{site}_report.xlsx")
            once(options.out, "report", {"site": site}, report)


def _report(study: Study, outcomes: list[Path], path: Path) -> Record:
    results = build_results(study, [pickle.loads(file.read_bytes()) for file in outcomes])
    start = time.perf_counter()
    written = write_report(results, path)
    return {"seconds": time.perf_counter() - start, "mb": written.stat().st_size / 1e6, "scenarios": len(outcomes)}
