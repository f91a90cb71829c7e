"""The master problem as a MILP, on some of its cuts. Others join while the answer breaks them."""

from dataclasses import replace

import numpy as np

from mecp_cli.benders.master import Master
from mecp_cli.solvers.lp import Lp
from mecp_cli.solvers.milp import Answer, Effort, solve_milp
from mecp_cli.solvers.program import Array, Index, Program


def solve_integer(
    master: Master,
    program: Program,
    cuts: Index,
    effort: Effort,
    hint: Array | None = None,
    passes: int = 3,
    lazy: Index | None = None,
) -> Answer:
    """`program` begins with the master's columns, and `cuts` must bound every theta. Values include the constant.

    `hint` gives the first few columns of a known point. After so many `passes`, only feasibility cuts are added.
    The `lazy` cuts count too, but are only in the LP of a node that breaks them.
    """
    problem = master.problem
    scaled = replace(
        effort,
        gap=effort.gap / problem.money,
        enough=(effort.enough - problem.constant) / problem.money,
        good=(effort.good - problem.constant) / problem.money,
    )
    program = replace(program, cost=program.cost / problem.money)
    bound = -np.inf
    while True:
        full = program.with_rows(*master.rows(cuts, len(program.cost)))
        milp, kept = full.without_zeros()
        if lazy is not None:
            others, lower = master.rows(np.setdiff1d(lazy, cuts), len(program.cost))
            milp = replace(milp.with_rows(others[:, kept], lower), lazy_rows=len(lower))
        start = None if hint is None else _completed(full, hint, scaled)
        answer = solve_milp(milp, scaled, None if start is None else start[kept])
        bound = max(bound, answer.bound * problem.money + problem.constant)
        if answer.x is None:
            return Answer(None, np.inf, bound)
        x = np.zeros(len(program.cost))
        x[kept] = answer.x
        passes -= 1
        broken = master.broken(x, cuts, 2)
        is_feasible = master.value(x) < np.inf
        counted = problem.weights > 0
        unseen = float(problem.weights[counted] @ (master.recourse(x) - problem.money * x[master.thetas])[counted])
        if not len(broken) or (is_feasible and (unseen <= effort.gap or passes <= 0)):
            return Answer(x, answer.cost * problem.money + problem.constant + unseen, bound)
        cuts = np.union1d(cuts, broken)
        if is_feasible and hint is not None:
            hint = x[: len(hint)]


def _completed(program: Program, given: Array, effort: Effort) -> Array | None:
    """The best values of the other columns."""
    first = np.arange(len(given))
    if np.any(given < program.lower[first] - 1e-6) or np.any(given > program.upper[first] + 1e-6):
        return None
    program = program.fixed(first, given)
    relaxed = Lp(program).solve()
    if relaxed is None:
        return None
    if np.allclose(relaxed.x[program.integer], relaxed.x[program.integer].round(), 0.0, 1e-9):
        return relaxed.x
    rest, kept = program.without_zeros()
    found = solve_milp(rest, replace(effort, aim="point", enough=np.inf, good=-np.inf)).x
    return None if found is None else np.bincount(kept, found, len(program.cost)).astype(float)
