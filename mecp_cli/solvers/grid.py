"""Restates a mixed-integer program in whole numbers alone, which is all that CP-SAT knows."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.program import Program

_STEPS = 2.0**24
_ROOM = 64.0


@dataclass(frozen=True, eq=False)
class Grid:
    """Column j of `program` counts steps of `step[j]`.

    Each row is widened by what rounding can move it, so every point of the original has a neighbour here whose cost
    differs by at most `cost_error`. That holds unless a column without a bound had to be given one, in which case
    `is_relaxation` is false and the grid's optimum proves nothing.
    """

    program: Program
    step: Array
    cost_error: float
    is_relaxation: bool


def on_grid(program: Program, typical: Array) -> Grid:
    """`typical` is a point of the relaxed program, which tells the size of the columns that have no bound."""
    room = _ROOM * np.maximum(np.abs(typical), np.abs(typical).mean() + 1.0)
    lower = np.where(np.isfinite(program.lower), program.lower, -room)
    upper = np.where(np.isfinite(program.upper), program.upper, room)
    reach = np.maximum(np.maximum(np.abs(lower), np.abs(upper)), 1e-6)
    step = np.where(program.integer, 1.0, 2.0 ** np.ceil(np.log2(reach / _STEPS)))
    rounding = np.where(program.integer | (reach <= 1e-6), 0.0, step / 2)
    widening = abs(program.matrix) @ rounding + 1e-9
    whole = Program(
        cost=program.cost * step,
        lower=np.where(program.integer, np.ceil(lower - 1e-9), np.round(lower / step)),
        upper=np.where(program.integer, np.floor(upper + 1e-9), np.round(upper / step)),
        integer=np.ones(len(step), bool),
        row_lower=program.row_lower - widening,
        row_upper=program.row_upper + widening,
        matrix=(program.matrix @ sp.diags(step)).tocsr(),
    )
    bounded = bool(np.isfinite(program.lower).all() and np.isfinite(program.upper).all())
    return Grid(whole, step, float(np.abs(program.cost) @ rounding), bounded)
