"""Linear programs: GLOP, kept loaded so that a change of bounds is solved from the last basis."""

from dataclasses import dataclass, replace

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models import mpsolver
from mecp_cli.models.program import Program

_PRIMAL = "use_preprocessing:false max_number_of_iterations:2000000"
_DUAL = _PRIMAL + " use_dual_simplex:true"
_FALLBACKS = (("GLOP", "max_number_of_iterations:2000000"), ("CLP", ""))


@dataclass(frozen=True, eq=False)
class Vertex:
    cost: float
    x: Array
    duals: Array


class Lp:
    """A program with its integers relaxed."""

    def __init__(self, program: Program, *, dual: bool = False) -> None:
        self.program = program
        self._solver = mpsolver.load("GLOP", program, integer=False)
        self._solver.SetSolverSpecificParametersAsString(_DUAL if dual else _PRIMAL)

    def solve(self) -> Vertex | None:
        """The optimum, or None where there is none. GLOP fails now and then on a good model, so others confirm."""
        solver, status = self._solver, self._solver.Solve()
        for engine, parameters in _FALLBACKS:
            if status == mpsolver.OPTIMAL:
                break
            solver = mpsolver.load(engine, self.program, integer=False)
            if parameters:
                solver.SetSolverSpecificParametersAsString(parameters)
            status = solver.Solve()
        if status != mpsolver.OPTIMAL:
            return None
        x, duals = mpsolver.read(solver)
        x = np.clip(x, self.program.lower, self.program.upper)
        return Vertex(float(self.program.cost @ x), x, duals)

    def solve_within(self, lower: Array, upper: Array) -> Vertex | None:
        changed = np.flatnonzero((lower != self.program.lower) | (upper != self.program.upper))
        for column, low, high in zip(changed.tolist(), lower[changed].tolist(), upper[changed].tolist(), strict=True):
            self._solver.variable(column).SetBounds(low, high)
        self.program = replace(self.program, lower=lower.copy(), upper=upper.copy())
        self._solver.SetSolverSpecificParametersAsString(_DUAL)
        return self.solve()


def certain(vertex: Vertex | None) -> Vertex:
    """For programs whose slacks guarantee an optimum."""
    if vertex is None:
        raise mpsolver.SolverError("The solvers failed on a model that has a solution.")
    return vertex
