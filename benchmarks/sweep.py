"""A ten-point sweep of the campus's gas price, against separate solves of the same cases."""

import json
import shutil
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.options import SCENARIO, Options
from benchmarks.processes import run_measured
from benchmarks.records import Record, once
from benchmarks.solving import Task

ADDRESS = "Carriers/Gas/Price"
VALUES = tuple(f"x{factor:.3g}" for factor in np.linspace(0.7, 1.3, 10))
_A_SCENARIO_HAS_NO_PLAN = 3


def run(options: Options) -> None:
    if not (path := options.workbook("campus")):
        return
    once(options.out, "sweep", {"site": "campus"}, partial(_sweep, path, options))
    middles = (np.arange(options.separate) + 0.5) * len(VALUES) / options.separate
    for value in (VALUES[int(middle)] for middle in middles):
        task = Task(str(path), SCENARIO, options.changes | {ADDRESS: value}, options.time_limit)
        once(options.out, "separate", {"value": value}, task.measure)


def _sweep(path: Path, options: Options) -> Record:
    """The whole command, on a copy in an empty folder, so that it finds no saved runs to resume."""
    with tempfile.TemporaryDirectory() as folder:
        workbook, answer = Path(folder, path.name), Path(folder, "sweep.json")
        _copy(path, workbook, options.years)
        command = ["sweep", str(workbook), "--scenario", SCENARIO, "--vary", f"{ADDRESS}={','.join(VALUES)}"]
        command += ["--json", str(answer)] + (["--time-limit", str(options.time_limit)] if options.time_limit else [])
        measured = run_measured([sys.executable, "-m", "mecp_cli", *command], accepted=(0, _A_SCENARIO_HAS_NO_PLAN))
        runs = json.loads(answer.read_text("utf-8"))["runs"]
    points = [{"value": value} | _figures(run) for value, run in zip(VALUES, runs, strict=True)]
    return measured | {"seconds": measured["process_seconds"], "points": points}


def _figures(run: Record) -> Record:
    scenario = run["scenarios"][0] if run["scenarios"] else {"status": "failed"}
    return {"changes": run["changes"]} | {name: scenario.get(name) for name in ("status", "present_cost", "gap")}


def _copy(source: Path, target: Path, years: int | None) -> None:
    if years is None:
        shutil.copyfile(source, target)
        return
    book = openpyxl.load_workbook(source, data_only=True)
    next(row for row in book["Settings"].iter_rows() if row[0].value == "Years")[1].value = years
    book.save(target)
