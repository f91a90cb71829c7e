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
_CAP_PRICES = 3
"""Those of so many of the best cuts are tried."""


class Splicer:
    """Remembers the latest cuts of one year."""

    def __init__(self, model: Statement, slots: int) -> None:
        self._model = model
        self._slots = slots
        self._starts = _run_starts(model)
        self._caps = [row.name for row in model.rows.values() if row.span == "year"]
        self._known: deque[Terms] = deque(maxlen=TUNING.spliced_cuts)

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
        cap_prices = np.array([each.cap_price for each in self._known])
        likely = set(cap_prices[np.argsort(-heights.sum(axis=1))[:_CAP_PRICES]].tolist())
        mixes = [_best_mix(heights, cap_prices, price) for price in sorted(likely)]
        shares = max(mixes, key=lambda shares: np.vdot(shares, heights))

        joined = Terms(self._model, self._slots, np.zeros(1, np.intp))
        joined.constants[0] = np.vdot(shares, constants)
        joined.slopes[0] = np.tensordot(shares, slopes, 2)
        gains = np.einsum("kr,kcr->cr", shares - np.roll(shares, 1, axis=1), carried)
        for column, gain in zip(self._model.lagged_columns, gains.clip(0.0), strict=True):
            last_hours = self._starts - 1
            upper = column.upper.at_hours(last_hours)
            joined.add(last_hours % self._model.timeline.hours, -gain, upper)
        return joined.plane


def _best_mix(heights: Array, cap_prices: Array, price: float) -> Array:
    """[cut, run]: in each run, the best cut with this price on the cap, or the best two whose mix has it."""
    lower, higher = np.nonzero((cap_prices[:, None] < price) & (price < cap_prices))
    towards = (price - cap_prices[lower]) / (cap_prices[higher] - cap_prices[lower])
    each = np.eye(len(cap_prices))
    pairs = (1.0 - towards)[:, None] * each[lower] + towards[:, None] * each[higher]
    mixes = np.vstack([each[cap_prices == price], pairs])
    return np.asarray(mixes[(mixes @ heights).argmax(axis=0)].T)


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
