"""Linear programs: GLOP, kept loaded so that a change of bounds is solved from the last basis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.models import mpsolver
from mecp_cli.models.program import Program

_PRIMAL = "use_preprocessing:false max_number_of_iterations:200000"
_DUAL = _PRIMAL + " use_dual_simplex:true"
_FALLBACKS = (("GLOP", "max_number_of_iterations:200000"), ("CLP", ""))
_LARGE = 16_000  # columns, beyond which CLP solves tied weeks about three times as fast as GLOP


@dataclass(frozen=True, eq=False)
class Vertex:
    cost: float
    x: Array
    duals: Array


class Lp:
    """Solves programs with their integers relaxed.

    A program that differs from the last only in its bounds and costs, as one week does from the next, starts from
    the last basis. Among equally good solutions the one found can therefore depend on what was solved before.
    """

    def __init__(self, *, dual: bool = False) -> None:
        self._cold = _DUAL if dual else _PRIMAL
        self._loaded: Program | None = None
        self._solver: Any = None
        self._column: Callable[[int], Any]
        self._row: Callable[[int], Any]

    def solve(self, program: Program) -> Vertex | None:
        """The optimum, or None where there is none. GLOP fails now and then on a good model, so others confirm."""
        solver, status, scale, large = None, None, 1.0, len(program.cost) > _LARGE and self._cold == _PRIMAL
        if not large:
            scale = self._load(program)
            solver, status = self._solver, self._solver.Solve()
        for engine, parameters in _FALLBACKS[::-1] if large else _FALLBACKS:
            if status == mpsolver.OPTIMAL:
                break
            solver, scale, self._loaded = mpsolver.load(engine, program, integer=False), 1.0, None
            if parameters:
                solver.SetSolverSpecificParametersAsString(parameters)
            status = solver.Solve()
        if status != mpsolver.OPTIMAL:
            return None
        x, duals = mpsolver.read(solver)
        x = np.clip(x, program.lower, program.upper)
        return Vertex(float(program.cost @ x), x, duals * scale)

    def _load(self, new: Program) -> float:
        """Returns the factor from the loaded costs to the program's; weeks of different weights differ by one."""
        old = self._loaded
        if old is None or not _same_matrix(old, new):
            self._solver = mpsolver.load("GLOP", new, integer=False)
            self._column, self._row = cache(self._solver.variable), cache(self._solver.constraint)
            self._solver.SetSolverSpecificParametersAsString(self._cold)
            self._loaded = replace(new, lower=new.lower.copy(), upper=new.upper.copy())
            return 1.0
        moved = _move_bounds(self._column, old.lower, old.upper, new.lower, new.upper)
        moved += _move_bounds(self._row, old.row_lower, old.row_upper, new.row_lower, new.row_upper)
        scale = float(np.abs(new.cost).max() / np.abs(old.cost).max()) if new.cost.any() and old.cost.any() else 1.0
        repriced = np.flatnonzero(np.abs(new.cost / scale - old.cost) > 1e-14 * np.abs(old.cost))
        objective, cost = self._solver.Objective(), old.cost.copy()
        cost[repriced] = new.cost[repriced] / scale
        for column, value in zip(repriced.tolist(), cost[repriced].tolist(), strict=True):
            objective.SetCoefficient(self._column(column), value)
        self._solver.SetSolverSpecificParametersAsString(_DUAL if moved else _PRIMAL)
        self._loaded = replace(new, cost=cost, lower=new.lower.copy(), upper=new.upper.copy())
        return scale


def _same_matrix(first: Program, second: Program) -> bool:
    a, b = first.matrix, second.matrix
    parts = (a.data, b.data), (a.indices, b.indices), (a.indptr, b.indptr)
    return a is b or (a.shape == b.shape and all(np.array_equal(*pair) for pair in parts))


def _move_bounds(thing: Callable[[int], Any], old_lower: Array, old_upper: Array, lower: Array, upper: Array) -> int:
    moved = np.flatnonzero((lower != old_lower) | (upper != old_upper))
    for i, low, high in zip(moved.tolist(), lower[moved].tolist(), upper[moved].tolist(), strict=True):
        thing(i).SetBounds(low, high)
    return len(moved)


def certain(vertex: Vertex | None) -> Vertex:
    """For programs whose slacks guarantee an optimum."""
    if vertex is None:
        raise mpsolver.SolverError("The solvers failed on a model that has a solution.")
    return vertex
