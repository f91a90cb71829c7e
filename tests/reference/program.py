"""A MILP written a row at a time. A linear expression is a list of (column, coefficient)."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

INF = float("inf")


def times(factor, terms):
    return [(column, factor * coefficient) for column, coefficient in terms]


class Program:
    def __init__(self):
        self.cost, self.low, self.high, self.whole = [], [], [], []
        self.entries, self.row_low, self.row_high = [], [], []

    def column(self, cost=0.0, low=0.0, high=INF, whole=False):
        self.cost.append(cost)
        self.low.append(low)
        self.high.append(high)
        self.whole.append(whole)
        return len(self.cost) - 1

    def row(self, terms, low=-INF, high=INF):
        self.entries += [(len(self.row_low), column, coefficient) for column, coefficient in terms]
        self.row_low.append(low)
        self.row_high.append(high)

    def most(self, terms):
        """The highest value that the columns' own bounds allow."""
        return sum(factor * (self.high if factor > 0 else self.low)[column] for column, factor in terms if factor)

    def not_both(self, one, other):
        """At most one of two sums of non-negative columns is above zero."""
        most_one, most_other = self.most(one), self.most(other)
        if most_one > 0 and most_other > 0:
            first = self.column(high=1, whole=True)
            self.row([*one, (first, -most_one)], high=0)
            self.row([*other, (first, most_other)], high=most_other)

    def solve(self, gap, nodes):
        rows, columns, values = zip(*self.entries, strict=True)
        matrix = coo_array((values, (rows, columns)), shape=(len(self.row_low), len(self.cost)))
        return milp(
            self.cost,
            integrality=np.array(self.whole, int),
            bounds=Bounds(self.low, self.high),
            constraints=LinearConstraint(matrix.tocsr(), self.row_low, self.row_high),
            options={"mip_rel_gap": gap, "node_limit": nodes},
        )
