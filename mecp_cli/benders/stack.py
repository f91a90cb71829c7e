"""Several master problems as one, in which some decisions must be the same in all:

    minimise (1 − risk) × Σ share × cost + risk × the highest cost,  with ties x = z in each block

The duals of those rows are prices on the decisions. At any prices a block can be bounded alone, and that is a floor.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from mecp_cli.benders.linear import Point
from mecp_cli.benders.master import Master
from mecp_cli.benders.problem import Cut, Problem, Subproblem
from mecp_cli.solvers.program import Array, Builder, Index, Program

_LEAST_SHARE = 1e-3
"""A block that counts for less gets no prices."""


@dataclass(frozen=True, eq=False)
class Floor:
    """A block's cost + prices · x >= least. The prices are on its first columns."""

    prices: Array
    least: float


@dataclass(frozen=True, eq=False)
class Block:
    """`ties` is [decision, column], for its first columns."""

    problem: Problem
    cuts: Sequence[Cut]
    floors: Sequence[Floor]
    share: float
    ties: sp.csr_matrix


class Stack:
    """`master` has all blocks' columns, the first block's first, and all their cuts.

    `masters` are the blocks' own, without cuts and in the same money. `columns` are where each one's went.
    """

    def __init__(self, blocks: Sequence[Block], risk: float) -> None:
        self._blocks = blocks
        self._risk = risk
        self._money = float(np.mean([block.problem.money for block in blocks]))
        self.masters = [Master(replace(block.problem, money=self._money)) for block in blocks]
        programs = [block.problem.program for block in blocks]
        starts = np.cumsum([0, *(len(each.cost) for each in programs)])
        firsts = np.cumsum([0, *(len(block.problem.subproblems) for block in blocks)])
        subproblems = [
            Subproblem(each.weight * max(block.share, _LEAST_SHARE), each.offset, _moved(each.matrix, at, starts[-1]))
            for block, at in zip(blocks, starts, strict=False)
            for each in block.problem.subproblems
        ]
        constant = (1.0 - risk) * sum(block.share * block.problem.constant for block in blocks)
        no_gauges = sp.csr_matrix((0, starts[-1])), np.empty(0)
        self.master = Master(Problem(_side_by_side(programs), constant, subproblems, self._money, *no_gauges))
        self.master.add(
            replace(cut, subproblem=int(first) + cut.subproblem)
            for block, first in zip(blocks, firsts, strict=False)
            for cut in block.cuts
        )
        self.columns: list[Index] = [
            np.r_[starts[k] : starts[k + 1], self.master.thetas[firsts[k] : firsts[k + 1]]] for k in range(len(blocks))
        ]

    def program(self, parts: Sequence[Program] | None = None, *, with_floors: bool = True) -> Program:
        """Of a program for each block, which begins with the columns of its master. By default they are just those.

        Its last rows are, for each block, that of the highest cost and then its ties.
        """
        parts = parts or [each.program for each in self.masters]
        width = len(self.master.program.cost)
        places = []
        for own, part in zip(self.columns, parts, strict=True):
            more = len(part.cost) - len(own)
            places.append(np.r_[own, width : width + more])
            width += more
        weights = [(1.0 - self._risk) * block.share for block in self._blocks]
        weighted = [replace(part, cost=weight * part.cost) for part, weight in zip(parts, weights, strict=True)]
        builder = Builder(_side_by_side(weighted).only(np.argsort(np.concatenate(places))))
        (highest,) = builder.columns(1, self._risk * self._money, lower=-np.inf)
        decisions = builder.columns(self._blocks[0].ties.shape[0], lower=-np.inf)
        for k, block in enumerate(self._blocks):
            for floor in block.floors if with_floors else ():
                row = self._cost_row(builder, k, 1.0, floor.least)
                builder.add(row, self.columns[k][: len(floor.prices)], floor.prices / self._money)
        for k, block in enumerate(self._blocks):
            builder.add(self._cost_row(builder, k, -1.0, 0.0 if self._risk else -np.inf), highest, 1.0)
            rows = builder.rows(len(decisions), 0.0, 0.0)
            ties = block.ties.tocoo()
            builder.add(rows[ties.row], self.columns[k][ties.col], ties.data)
            builder.add(rows, decisions, -1.0)
        return builder.build()

    def prices(self, program: Program, point: Point) -> list[Array | None]:
        """For each block, from an optimum of a `program` without floors: those at which it would choose so alone."""
        count = 1 + self._blocks[0].ties.shape[0]
        duals = point.duals[: len(program.row_lower)][-count * len(self._blocks) :].reshape(-1, count)
        weights = (1.0 - self._risk) * np.array([block.share for block in self._blocks]) + duals[:, 0] / self._money
        return [
            -(block.ties.T @ own[1:]) / weight if weight >= _LEAST_SHARE else None
            for block, own, weight in zip(self._blocks, duals, weights, strict=True)
        ]

    def _cost_row(self, builder: Builder, k: int, sign: float, least: float) -> Index:
        """sign × the block's cost >= least, in units of the money."""
        row = builder.rows(1, lower=(least - sign * self._blocks[k].problem.constant) / self._money)
        builder.add(row, self.columns[k], sign * self.masters[k].program.cost / self._money)
        return row


def _moved(matrix: sp.csr_matrix, by: int, width: int) -> sp.csr_matrix:
    return sp.csr_matrix((matrix.data, matrix.indices + by, matrix.indptr), (matrix.shape[0], width))


def _side_by_side(programs: Sequence[Program]) -> Program:
    names = "cost", "lower", "upper", "integer", "row_lower", "row_upper"
    arrays: dict[str, Any] = {name: np.concatenate([getattr(each, name) for each in programs]) for name in names}
    return Program(matrix=sp.block_diag([each.matrix for each in programs], format="csr"), **arrays)
