"""A ten-point sweep of the campus's gas price, against separate solves of the same cases."""

import json
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.options import SCENARIO, Options
from benchmarks.processes import run_measured
from benchmarks.records import Record, once

CARRIER = "Gas"
ADDRESS = f"Carriers/{CARRIER}/Price"
VALUES = tuple(f"x{factor:.3g}" for factor in np.linspace(0.7, 1.3, 10))
_A_SCENARIO_HAS_NO_PLAN = 3


def run(options: Options) -> None:
    if not (path := options.workbook("campus")):
        return
    once(options.out, "sweep", {"site": "campus"}, partial(_sweep, path, options))
    middles = (np.arange(options.separate) + 0.5) * len(VALUES) / options.separate
    for value in (VALUES[int(middle)] for middle in middles):
        once(options.out, "separate", {"value": value}, partial(_solve, path, value, options))


def _sweep(path: Path, options: Options) -> Record:
    measured, answer = _command(path, 1.0, options, "sweep", "--vary", f"{ADDRESS}={','.join(VALUES)}")
    points = [{"value": value} | _figures(run) for value, run in zip(VALUES, answer["runs"], strict=True)]
    return measured | {"points": points, "base": _figures(answer["base"])}


def _solve(path: Path, value: str, options: Options) -> Record:
    measured, answer = _command(path, float(value.removeprefix("x")), options, "solve")
    return measured | _figures(answer)


def _command(path: Path, factor: float, options: Options, name: str, *arguments: str) -> tuple[Record, Record]:
    """A whole command with its report, on a copy in an empty folder, so that it finds no saved runs to resume."""
    with tempfile.TemporaryDirectory() as folder:
        workbook, answer = Path(folder, path.name), Path(folder, "answer.json")
        _copy(path, workbook, factor, options.years)
        command = [name, str(workbook), "--scenario", SCENARIO, "--json", str(answer), *arguments]
        command += ["--time-limit", str(options.time_limit)] if options.time_limit else []
        measured = run_measured([sys.executable, "-m", "mecp_cli", *command], accepted=(0, _A_SCENARIO_HAS_NO_PLAN))
        return measured | {"seconds": measured["process_seconds"]}, json.loads(answer.read_text("utf-8"))


def _figures(run: Record) -> Record:
    (scenario,) = run["scenarios"]
    return {name: scenario[name] for name in ("status", "present_cost", "gap")} | {"planning_s": scenario["seconds"]}


def _copy(source: Path, target: Path, factor: float, years: int | None) -> None:
    book = openpyxl.load_workbook(source, data_only=True)
    header, *rows = book["Carriers"].iter_rows()
    price = next(k for k, cell in enumerate(header) if cell.value.startswith("Price ("))
    next(row for row in rows if row[0].value == CARRIER)[price].value *= factor
    if years is not None:
        next(row for row in book["Settings"].iter_rows() if row[0].value == "Years")[1].value = years
    book.save(target)
