import subprocess
import sys

import pytest

SOLVE = """
from ortools.linear_solver import pywraplp
scip, highs = pywraplp.Solver.CreateSolver("SCIP"), highspy.Highs()
scip.Maximize(scip.IntVar(0, 2.5, "x"))
scip.Solve()
highs.silent()
highs.maximize(highs.addVariable(0, 2.5))
print(scip.Objective().Value(), highs.getObjectiveValue())
"""


@pytest.mark.parametrize(
    "modules", ["highspy, ortools.linear_solver.pywraplp", "ortools.linear_solver.pywraplp, highspy"]
)
def test_highspy_loads_beside_ortools_in_either_order(modules):
    """Both bring a library named HiGHS."""
    done = subprocess.run([sys.executable, "-c", f"import {modules}{SOLVE}"], capture_output=True, text=True)
    assert done.stdout.split() == ["2.0", "2.5"], done.stderr
