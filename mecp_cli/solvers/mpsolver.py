"""The door to OR-Tools' MPSolver: load a program, run it, read the answer."""

import threading
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.linear_solver.python import model_builder_helper

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.program import Program, SolverError

OPTIMAL, FEASIBLE, INFEASIBLE = pywraplp.Solver.OPTIMAL, pywraplp.Solver.FEASIBLE, pywraplp.Solver.INFEASIBLE


def load(engine: str, program: Program) -> pywraplp.Solver:
    bounds = program.checked().lower, program.upper, program.row_lower, program.row_upper
    helper = model_builder_helper.ModelBuilderHelper()
    helper.fill_model_from_sparse_data(*bounds[:2], program.cost, *bounds[2:], program.matrix)
    for column in np.flatnonzero(program.integer).tolist():
        helper.set_var_integrality(column, True)
    solver = pywraplp.Solver.CreateSolver(engine)
    model = model_builder_helper.to_mpmodel_proto(helper)
    for row in model.constraint[len(model.constraint) - program.lazy_rows :]:
        row.is_lazy = True
    if error := solver.LoadModelFromProto(model):
        raise SolverError(f"{engine} refused a model: {error}")
    return solver


def load_in_order(program: Program) -> pywraplp.Solver:
    """For SCIP, whose search goes by the order of a row's terms. MPSolver would hand them over by their addresses in
    memory, so it gets the rows empty. Once a solve has passed those on, each term goes straight through."""
    solver = load("SCIP", replace(program, matrix=sp.csr_matrix(program.matrix.shape)))
    solver.SetSolverSpecificParametersAsString("limits/time = 0\nmisc/catchctrlc = FALSE")
    solver.Solve()
    bounded = (program.row_lower > -np.inf) | (program.row_upper < np.inf)  # MPSolver drops the other rows
    rows, columns, terms = solver.constraints(), solver.variables(), program.matrix[bounded].sorted_indices().tocoo()
    if len(rows) != terms.shape[0]:
        raise SolverError("MPSolver did not load the rows that it was given.")
    for row, column, value in zip(terms.row.tolist(), terms.col.tolist(), terms.data.tolist(), strict=True):
        rows[row].SetCoefficient(columns[column], value)
    return solver


def run_interruptibly(
    solver: pywraplp.Solver, parameters: pywraplp.MPSolverParameters, stopped: Sequence[threading.Event]
) -> int:
    """Solve on a side thread, so that Ctrl-C reaches Python at once. Any event in `stopped` ends it too."""
    status: list[int] = []
    thread = threading.Thread(target=lambda: status.append(solver.Solve(parameters)), daemon=True)
    try:
        thread.start()
        while thread.is_alive():
            thread.join(0.1)
            if any(event.is_set() for event in stopped):
                solver.InterruptSolve()
    except KeyboardInterrupt:
        while thread.ident is not None and not status:
            solver.InterruptSolve()
            threading.Event().wait(0.05)
        raise
    return status[0]


def read(solver: pywraplp.Solver) -> Array:
    """The values of the columns."""
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return np.array(response.variable_value)
