"""Mixed-integer programs, by SCIP or CP-SAT."""

from collections import Counter
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Literal

import numpy as np
from ortools.linear_solver import pywraplp

from mecp_cli.case.inputs import Array, Solver
from mecp_cli.solvers import mpsolver
from mecp_cli.solvers.bounds import checked_bound
from mecp_cli.solvers.grid import on_grid
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.program import Program, SolverError
from mecp_cli.solvers.scaling import scaled

Aim = Literal["point", "guess", "bound"]

_IDLE_HEURISTICS = (
    "alns mpec rens rins crossover feaspump farkasdiving conflictdiving coefdiving fracdiving guideddiving "
    "linesearchdiving pscostdiving veclendiving distributiondiving adaptivediving objpscostdiving rootsoldiving gins "
    "intshifting clique locks vbounds undercover subnlp nlpdiving"
)
_SEPARATORS = (
    "aggregation clique cmir flowcover knapsackcover gomory strongcg gomorymi impliedbounds mcf mixing zerohalf"
)
# Restarts, long rounds of cuts and full strong branching cost these models more than they gain. From variable bounds
# on a sum of integers, SCIP 10.0 derives cuts that remove the optimum.
_SCIP = """misc/catchctrlc = FALSE
limits/totalnodes = {nodes}
limits/absgap = {gap}
presolving/maxrestarts = 0
separating/maxroundsroot = 5
separating/maxrounds = 0
separating/aggregation/maxroundsroot = 2
branching/relpscost/maxreliable = 1
heuristics/alns/freq = -1
heuristics/mpec/freq = -1
constraints/linear/upgrade/varbound = FALSE
"""
_NO_HEURISTICS = "".join(f"heuristics/{name}/freq = -1\n" for name in _IDLE_HEURISTICS.split())
_NO_CUTS = "separating/maxroundsroot = 0\nconflict/enable = FALSE\n"
_HASTY = """propagating/probing/maxprerounds = 0
branching/relpscost/sbiterquot = 0.1
branching/relpscost/sbiterofs = 1000
branching/relpscost/inititer = 20
"""
_BRANCHING_ONLY = """presolving/maxrounds = 0
propagating/maxrounds = 0
propagating/maxroundsroot = 0
nodeselection/bfs/stdpriority = 1000000
"""
_AIMS = {
    "point": "",
    "guess": _NO_CUTS + _HASTY,
    "bound": _NO_HEURISTICS + _NO_CUTS + _BRANCHING_ONLY + "nodeselection/bfs/maxplungedepth = 0\n",
}
_LAZY = """separating/maxrounds = 1
separating/maxroundsroot = 20
separating/maxstallrounds = 3
separating/minefficacy = 1e-5
separating/minefficacyroot = 1e-6
separating/maxcuts = 30
constraints/linear/sepafreq = 1
constraints/linear/maxrounds = 3
constraints/linear/separateall = TRUE
constraints/linear/maxsepacuts = 2000
constraints/linear/maxsepacutsroot = 2000
lp/rowagelimit = 10
""" + "".join(f"separating/{name}/freq = -1\n" for name in _SEPARATORS.split())
_PROOF = "limits/dual = {}\n"
_CP_SAT = (
    "catch_sigint_signal:false num_workers:1 linearization_level:2 mip_max_bound:1e15 "
    "mip_automatically_scale_variables:false absolute_gap_limit:{gap} max_deterministic_time:{work}"
)
_CP_SAT_WORK_A_NODE = 0.004


@dataclass(frozen=True)
class Effort:
    """When to stop. `gap` is in the objective's units. Only `seconds` can make two runs differ.

    With the `aim` of a bound SCIP only branches, always at the lowest node, and needs a hint: it may find no point.
    A `guess` spends nothing on cuts. SCIP also stops once its bound reaches `enough`, or it has a point that costs
    at most `good`. `work` counts the nodes.
    """

    solver: Solver
    gap: float
    nodes: int
    seconds: float
    aim: Aim = "point"
    enough: float = np.inf
    good: float = -np.inf
    stopped: tuple[Event, ...] = ()
    work: Counter[str] = field(default_factory=Counter)


@dataclass(frozen=True, eq=False)
class Answer:
    """The best point found, if any, and a value that no point beats: infinite where none can exist."""

    x: Array | None
    cost: float
    bound: float


def solve_milp(program: Program, effort: Effort, hint: Array | None = None) -> Answer:
    """The integers come from the chosen solver; the other columns are then solved again as an LP, for clean values."""
    if not program.integer.any():
        vertex = Lp(program).solve()
        return Answer(None, np.inf, np.inf) if vertex is None else Answer(vertex.x, vertex.cost, vertex.cost)
    x, bound = (_scip if effort.solver == "scip" else _cp_sat)(program, effort, hint)
    vertex = None if x is None else Lp(_with_integers_at(program, x)).solve()
    if vertex is None and hint is not None:
        vertex = Lp(_with_integers_at(program, hint)).solve()
    if vertex is None:
        return Answer(None, np.inf, bound)
    if bound == np.inf:  # the solver saw no point, and the hint is one
        return Answer(vertex.x, vertex.cost, -np.inf)
    turnover = float(np.abs(program.cost) @ np.abs(vertex.x))
    return Answer(vertex.x, vertex.cost, checked_bound(bound, vertex.cost, turnover))


def _with_integers_at(program: Program, x: Array) -> Program:
    return program.fixed(np.flatnonzero(program.integer), x[program.integer].round())


def _scip(program: Program, effort: Effort, hint: Array | None) -> tuple[Array | None, float]:
    small = scaled(program)
    step, money = small.step, small.money
    effort = replace(effort, gap=effort.gap / money, enough=effort.enough / money, good=effort.good / money)
    x, bound = _scip_as_it_is(small.program, effort, None if hint is None else hint / step)
    return None if x is None else x * step, bound * money


def _scip_as_it_is(program: Program, effort: Effort, hint: Array | None) -> tuple[Array | None, float]:
    text = _SCIP.format(nodes=effort.nodes, gap=effort.gap) + _AIMS[effort.aim]
    if effort.good > -np.inf:
        text += f"limits/primal = {effort.good}\n"
    text += _LAZY * (program.lazy_rows > 0)
    if effort.enough < np.inf:
        x, bound = _run(mpsolver.load_in_order(program), text + _PROOF.format(effort.enough), effort, hint)
        if bound > -np.inf:  # MPSolver gives no bound without a point, which an early stop can prevent
            return x, bound
    return _run(mpsolver.load_in_order(program), text, effort, hint)


def _cp_sat(program: Program, effort: Effort, hint: Array | None) -> tuple[Array | None, float]:
    relaxed = Lp(program).solve()
    if relaxed is None:
        return None, np.inf
    grid = on_grid(program, relaxed.x)
    solver = mpsolver.load("CP_SAT", grid.program)
    parameters = _CP_SAT.format(gap=effort.gap, work=1.0 + effort.nodes * _CP_SAT_WORK_A_NODE)
    x, bound = _run(solver, parameters, effort, None if hint is None else np.round(hint / grid.step))
    proven = max(relaxed.cost, bound - grid.cost_error) if grid.is_relaxation else relaxed.cost
    return None if x is None else x * grid.step, proven


def _run(solver: pywraplp.Solver, text: str, effort: Effort, hint: Array | None) -> tuple[Array | None, float]:
    if not solver.SetSolverSpecificParametersAsString(text):
        raise SolverError(f"{effort.solver} refused its parameters.")
    solver.SetTimeLimit(int(1000 * np.clip(effort.seconds, 0.05, 1e6)))  # 0 would mean no limit
    if hint is not None:
        solver.SetHint(solver.variables(), hint.tolist())
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = mpsolver.run_interruptibly(solver, parameters, effort.stopped)
    effort.work.update(nodes=max(solver.nodes(), 0))
    if status not in (mpsolver.OPTIMAL, mpsolver.FEASIBLE):
        return None, np.inf if status == mpsolver.INFEASIBLE else -np.inf
    return mpsolver.read(solver), solver.Objective().BestBound()
