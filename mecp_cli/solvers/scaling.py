"""Brings a program with huge numbers, such as a large site's costs in won or rupiah, to a size that SCIP can trust."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from mecp_cli.case.inputs import Array
from mecp_cli.solvers.program import Index, Program

_HUGE = 1e8
_LARGEST_COST = 1e6
_PASSES = 8


@dataclass(frozen=True, eq=False)
class Scaled:
    """The original's columns are those of `program` times `step`, and its cost is that of `program` times `money`."""

    program: Program
    step: Array
    money: float


def scaled(program: Program) -> Scaled:
    """Each row and continuous column gets the power of two that centres its coefficients on 1, which loses no digit."""
    matrix = program.matrix.tocoo()
    if max(np.abs(matrix.data).max(initial=0.0), np.abs(program.cost).max(initial=0.0)) < _HUGE:
        return Scaled(program, np.ones(len(program.cost)), 1.0)
    sizes = np.log2(np.abs(matrix.data))
    rows, columns = np.zeros(matrix.shape[0]), np.zeros(matrix.shape[1])
    for _ in range(_PASSES):
        rows = -_means(matrix.row, sizes + columns[matrix.col], len(rows))
        columns = -_means(matrix.col, sizes + rows[matrix.row], len(columns)) * ~program.integer
    factor, step = 2.0 ** rows.round(), 2.0 ** columns.round()
    money = 2.0 ** np.ceil(np.log2(max(np.abs(program.cost * step).max() / _LARGEST_COST, 1.0)))
    smaller = Program(
        cost=program.cost * step / money,
        lower=program.lower / step,
        upper=program.upper / step,
        integer=program.integer,
        row_lower=program.row_lower * factor,
        row_upper=program.row_upper * factor,
        matrix=(sp.diags(factor) @ program.matrix @ sp.diags(step)).tocsr(),
        lazy_rows=program.lazy_rows,
    )
    return Scaled(smaller, step, float(money))


def _means(places: Index, values: Array, count: int) -> Array:
    return np.bincount(places, values, count) / np.maximum(np.bincount(places, minlength=count), 1)
