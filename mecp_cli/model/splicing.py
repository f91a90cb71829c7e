"""A new cut from old ones: each week, or month, takes the prices that demand most of the plant in question.

Any prices give a cut, so these do too. It is the sum of the chosen terms, but for the columns that reach from one run
of hours into the next. Where the next run's prices now value such a column more, it may earn the difference.
"""

from collections import deque

import numpy as np

from mecp_cli.case.inputs import Array
from mecp_cli.model.duality import Plane, Prices, Terms, terms_of
from mecp_cli.model.statement import Statement
from mecp_cli.solvers.program import Index
from mecp_cli.tuning import TUNING

_RUNS = 52


class Splicer:
    """Remembers the latest cuts of one year."""

    def __init__(self, model: Statement, slots: int) -> None:
        self._model = model
        self._slots = slots
        self._starts = _run_starts(model)
        self._known: deque[Terms] = deque(maxlen=TUNING.spliced_cuts)

    def terms(self, prices: Prices) -> Terms:
        return terms_of(self._model, prices, self._slots, self._starts)

    def remember(self, terms: Terms) -> None:
        if len(self._starts) > 1:
            self._known.append(terms)

    def spliced(self, sizes: Array) -> Plane | None:
        """None where there is nothing to choose from."""
        if len(self._known) < 2:
            return None
        known = list(self._known)
        chosen = np.argmax([each.constants + each.slopes @ sizes for each in known], axis=0).tolist()
        runs = list(enumerate(chosen))
        joined = Terms(self._model, self._slots, np.zeros(1, np.intp))
        joined.constants[0] = sum(known[k].constants[run] for run, k in runs)
        joined.slopes[0] = np.sum([known[k].slopes[run] for run, k in runs], axis=0)
        gains = np.array([known[k].carried[:, run] - known[chosen[run - 1]].carried[:, run] for run, k in runs])
        for column, gain in zip(self._model.lagged_columns, gains.clip(0.0).T, strict=True):
            last_hours = self._starts - 1
            upper = column.upper.at_hours(last_hours)
            joined.add(last_hours % self._model.timeline.hours, -gain, upper)
        return joined.plane


def _run_starts(model: Statement) -> Index:
    """The first hour of each run. No row or column that spans more than an hour may lie in two."""
    timeline = model.timeline
    spans = {row.span for row in model.rows.values()} | {column.span for column in model.columns.values()}
    if "year" in spans or len(timeline.periods) > 1:
        return np.zeros(1, np.intp)
    if "month" in spans:
        return timeline.month_starts
    days = timeline.hours // 24
    return 24 * np.linspace(0, days, int(np.clip(days, 1, _RUNS)), endpoint=False).astype(np.intp)
