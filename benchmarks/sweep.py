"""A ten-point sweep of the campus's gas price, against separate solves of the same cases."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl

from benchmarks.commands import figures, run_command
from benchmarks.options import SECTOR_COUPLING, Options
from benchmarks.records import Record, once

CARRIER = "Gas"
ADDRESS = f"Carriers/{CARRIER}/Price"
VALUES = tuple(f"x{factor:.3g}" for factor in np.linspace(0.7, 1.3, 10))


def run(options: Options) -> None:
    for path in options.workbooks(("campus",)).values():
        once(options.out, "sweep", {"case": "campus"}, partial(_sweep, path, options))
        middles = (np.arange(options.separate) + 0.5) * len(VALUES) / options.separate
        for value in (VALUES[int(middle)] for middle in middles):
            once(options.out, "separate", {"value": value}, partial(_solve, path, value, options))


def _sweep(path: Path, options: Options) -> Record:
    measured = _command(path, 1.0, options, "sweep", "--vary", f"{ADDRESS}={','.join(VALUES)}")
    runs = measured.pop("answer")["runs"]
    return measured | {"points": [{"value": value} | figures(run) for value, run in zip(VALUES, runs, strict=True)]}


def _solve(path: Path, value: str, options: Options) -> Record:
    measured = _command(path, float(value.removeprefix("x")), options, "solve")
    answer = measured.pop("answer")
    return measured | figures(answer)


def _command(path: Path, factor: float, options: Options, name: str, *arguments: str) -> Record:
    book = openpyxl.load_workbook(path, data_only=True)
    header, *rows = book["Carriers"].iter_rows()
    price = next(k for k, cell in enumerate(header) if cell.value.startswith("Price ("))
    next(row for row in rows if row[0].value == CARRIER)[price].value *= factor
    if options.years is not None:
        next(row for row in book["Settings"].iter_rows() if row[0].value == "Years")[1].value = options.years
    limit = ["--time-limit", str(options.time_limit)] if options.time_limit else []
    with tempfile.TemporaryDirectory() as folder:
        book.save(workbook := Path(folder, path.name))
        return run_command(name, workbook, "--scenario", SECTOR_COUPLING, *limit, *arguments)
