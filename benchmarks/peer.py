"""PyPSA with HiGHS on three studies: the same 8,760 hours, but one investment stage and continuous sizes."""

import subprocess
from functools import partial

from benchmarks.options import Options, scenario_of
from benchmarks.peer_inputs import peer_inputs
from benchmarks.processes import ask
from benchmarks.records import Record, once
from mecp_cli import read_workbook
from mecp_cli.api import chosen_cases
from mecp_cli.case.inputs import Case

STUDIES = ("office", "island", "heat_network")
_START_UP_S = 30.0


def run(options: Options) -> None:
    probe = "import importlib.util, sys; sys.exit(importlib.util.find_spec('pypsa') is None)"
    if subprocess.run([options.pypsa_python, "-c", probe], check=False).returncode:
        print("Skipped: PyPSA is not installed. Install the extra `benchmark`, or give --pypsa-python.")
        return
    for name, path in options.workbooks(STUDIES).items():
        (case,) = chosen_cases(read_workbook(path, options.changes), [scenario_of(name)])
        once(options.out, "pypsa", {"case": name}, partial(_solve, options, case))


def _solve(options: Options, case: Case) -> Record:
    question = peer_inputs(case) | {"limit_s": options.pypsa_limit}
    record = ask([options.pypsa_python, "-m", "benchmarks.peer_model"], question, options.pypsa_limit + _START_UP_S)
    return record | {"seconds": record["process_seconds"]}
