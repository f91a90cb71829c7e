"""Linear programs, kept loaded so that a change of bounds or costs is solved from the last basis."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from mecp_cli.case.inputs import Array
from mecp_cli.models import mpsolver
from mecp_cli.models.program import Program

_GLOP = "max_number_of_iterations:200000"
_GLOP_DUAL = _GLOP + " use_preprocessing:false use_dual_simplex:true"
_LARGE = 16_000  # columns, beyond which presolving pays more than a kept basis
_LARGEST_COST = 1e5  # as loaded: CLP's tolerance is absolute, and must not swallow the costs that break ties
_ROW_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Vertex:
    cost: float
    x: Array
    duals: Array


class Lp:
    """Solves programs with their integers relaxed, by CLP, which takes up a changed model fastest.

    A program that differs from the last only in its bounds and costs, as one week does from the next, starts from
    the last basis. Among equally good solutions the one found can therefore depend on what was solved before.
    """

    def __init__(self) -> None:
        self._loaded: Program | None = None
        self._solver: Any = None
        self._column: Callable[[int], Any]
        self._row: Callable[[int], Any]

    def solve(self, program: Program) -> Vertex | None:
        """The optimum, or None where there is none. A solver can fail on a good model, so another confirms."""
        if len(program.cost) <= _LARGE:
            scale = self._load(program)
            parameters = pywraplp.MPSolverParameters()
            parameters.SetIntegerParam(parameters.PRESOLVE, parameters.PRESOLVE_OFF)
            parameters.SetIntegerParam(parameters.LP_ALGORITHM, parameters.DUAL)
            vertex = (
                _vertex(program, self._solver, scale) if self._solver.Solve(parameters) == mpsolver.OPTIMAL else None
            )
            if vertex is not None and _keeps_rows(program, vertex.x):
                return vertex
            self._loaded = None
            return _afresh(program, ("GLOP", _GLOP), ("CLP", ""))
        return _afresh(program, ("CLP", ""), ("GLOP", _GLOP))

    def _load(self, new: Program) -> float:
        """Returns the factor from the loaded costs to the program's."""
        old, scale = self._loaded, float(np.abs(new.cost).max(initial=0.0)) / _LARGEST_COST or 1.0
        new = replace(new, cost=new.cost / scale, lower=new.lower.copy(), upper=new.upper.copy())
        if old is None or not _same_matrix(old, new):
            self._solver = mpsolver.load("CLP", new, integer=False)
            self._column, self._row = cache(self._solver.variable), cache(self._solver.constraint)
            self._loaded = new
            return scale
        _move_bounds(self._column, old.lower, old.upper, new.lower, new.upper)
        _move_bounds(self._row, old.row_lower, old.row_upper, new.row_lower, new.row_upper)
        repriced = np.flatnonzero(np.abs(new.cost - old.cost) > 1e-14 * np.abs(old.cost))
        objective = self._solver.Objective()
        for column, value in zip(repriced.tolist(), new.cost[repriced].tolist(), strict=True):
            objective.SetCoefficient(self._column(column), value)
        self._loaded = new
        return scale


def solve_with_cuts(program: Program) -> Vertex | None:
    """For the investment model. Its optimum is the lower bound, and GLOP checks its own precision."""
    return _afresh(program, ("GLOP", _GLOP_DUAL), ("GLOP", _GLOP), ("CLP", ""))


def _afresh(program: Program, *engines: tuple[str, str]) -> Vertex | None:
    for engine, parameters in engines:
        solver = mpsolver.load(engine, program, integer=False)
        if parameters:
            solver.SetSolverSpecificParametersAsString(parameters)
        if solver.Solve() == mpsolver.OPTIMAL:
            return _vertex(program, solver, 1.0)
    return None


def _vertex(program: Program, solver: pywraplp.Solver, scale: float) -> Vertex:
    x, duals = mpsolver.read(solver)
    x = np.clip(x, program.lower, program.upper)
    return Vertex(float(program.cost @ x), x, duals * scale)


def _keeps_rows(program: Program, x: Array) -> bool:
    """CLP judges its answer on the scaled model only."""
    rows = program.matrix @ x
    excess = np.maximum(program.row_lower - rows, rows - program.row_upper)
    return bool((excess <= _ROW_NOISE * (10.0 + np.abs(rows))).all())


def _same_matrix(first: Program, second: Program) -> bool:
    a, b = first.matrix, second.matrix
    parts = (a.data, b.data), (a.indices, b.indices), (a.indptr, b.indptr)
    return a is b or (a.shape == b.shape and all(np.array_equal(*pair) for pair in parts))


def _move_bounds(thing: Callable[[int], Any], old_lower: Array, old_upper: Array, lower: Array, upper: Array) -> None:
    moved = np.flatnonzero((lower != old_lower) | (upper != old_upper))
    for i, low, high in zip(moved.tolist(), lower[moved].tolist(), upper[moved].tolist(), strict=True):
        thing(i).SetBounds(low, high)


def certain(vertex: Vertex | None) -> Vertex:
    """For programs whose slacks guarantee an optimum."""
    if vertex is None:
        raise mpsolver.SolverError("The solvers failed on a model that has a solution.")
    return vertex
