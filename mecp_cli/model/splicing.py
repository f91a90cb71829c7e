"""A new cut from old ones: each week, or month, takes the prices that demand most of the plant in question.

Any prices give a cut, so these do too. It is the sum of the chosen terms, but for the columns that reach from one run
of hours into the next. Where the next run's prices now value such a column more, it may earn the difference.
A cap must have one price in all runs. A mix of two cuts' prices has any between theirs, and gives at least their mix.
"""

from collections import deque

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.model.duality import Plane, Prices, Terms, terms_of
from mecp_cli.model.statement import Statement
from mecp_cli.solvers.program import Index
from mecp_cli.tuning import TUNING

_RUNS = 52
_MIXES = 8
"""The best so many take part in the search for a path."""


class Splicer:
    """Remembers the latest cuts of one year."""

    def __init__(self, model: Statement, slots: int) -> None:
        self._model = model
        self._slots = slots
        self._starts = _run_starts(model)
        self._caps = [row.name for row in model.rows.values() if row.span == "year"]
        self._known: deque[Terms] = deque(maxlen=TUNING.spliced_cuts)
        self._reaches = [Terms(model, slots, self._starts) for _ in model.lagged_columns]
        for reach, column in zip(self._reaches, model.lagged_columns, strict=True):
            reach.add(self._starts, np.ones(len(self._starts)), column.upper.at_hours(self._starts - 1))

    def terms(self, prices: Prices) -> Terms:
        terms = terms_of(self._model, prices, self._slots, self._starts)
        terms.cap_price = sum(max(float(prices[name][0]), 0.0) for name in self._caps if name in prices)
        return terms

    def remember(self, terms: Terms) -> None:
        if len(self._starts) > 1:
            self._known.append(terms)

    def spliced(self, sizes: Array) -> Plane | None:
        """None where there is nothing to choose from."""
        if len(self._known) < 2:
            return None
        constants = np.array([each.constants for each in self._known])
        slopes = np.array([each.slopes for each in self._known])
        carried = np.array([each.carried for each in self._known])
        heights = constants + slopes @ sizes
        mixes = _best_mixes(heights, np.array([each.cap_price for each in self._known]))
        reaches = np.array([each.constants + each.slopes @ sizes for each in self._reaches]).reshape(carried.shape[1:])
        worth = np.tensordot(mixes, carried * reaches, 1)
        jumps = (worth[None] - worth[:, None]).clip(0.0).sum(axis=2)
        shares = mixes[_best_path(mixes @ heights, jumps)].T

        constant = float(np.vdot(shares, constants))
        slope = np.tensordot(shares, slopes, 2)
        rises = np.einsum("kr,kcr->cr", shares - np.roll(shares, 1, axis=1), carried).clip(0.0)
        for reach, rise in zip(self._reaches, rises, strict=True):
            constant -= rise @ reach.constants
            slope -= rise @ reach.slopes
        return Plane(constant, slope)


def _best_mixes(heights: Array, cap_prices: Array) -> Array:
    """[mix, cut]: single cuts and pairs that have the best cut's price on the cap, and add most to that cut."""
    best = heights.sum(axis=1).argmax()
    price = cap_prices[best]
    lower, higher = np.nonzero((cap_prices[:, None] < price) & (price < cap_prices))
    towards = ((price - cap_prices[lower]) / (cap_prices[higher] - cap_prices[lower]))[:, None]
    each = np.eye(len(cap_prices))
    mixes = np.vstack([each[cap_prices == price], (1.0 - towards) * each[lower] + towards * each[higher]])
    gains = (mixes @ heights - heights[best]).clip(0.0).sum(axis=1)
    return np.vstack([each[best], mixes[np.argsort(-gains, kind="stable")[: _MIXES - 1]]])


def _best_path(heights: Array, jumps: Array) -> Index:
    """Viterbi's: a mix for each run. `jumps` are [before, after, run]; the year's cycle is closed by the first mix."""
    totals = heights[:, 0] - jumps[0, :, 0]
    before = np.zeros(heights.shape, np.intp)
    for run in range(1, heights.shape[1]):
        arrivals = totals[:, None] - jumps[:, :, run]
        before[:, run] = arrivals.argmax(axis=0)
        totals = arrivals.max(axis=0) + heights[:, run]
    path = [int((totals - jumps[:, 0, 0]).argmax())]
    for run in range(heights.shape[1] - 1, 0, -1):
        path.append(before[path[-1], run])
    return np.array(path[::-1])


def _run_starts(model: Statement) -> Index:
    """The first hour of each run. Only a single cap may lie in two, of all that spans more than an hour."""
    timeline = model.timeline
    spans = {row.span for row in model.rows.values()} | {column.span for column in model.columns.values()}
    if sum(len(row.hours) for row in model.rows.values() if row.span == "year") > 1 or len(timeline.periods) > 1:
        return np.zeros(1, np.intp)
    if "month" in spans:
        return timeline.month_starts
    days = timeline.hours // 24
    return 24 * np.linspace(0, days, int(np.clip(days, 1, _RUNS)), endpoint=False).astype(np.intp)
