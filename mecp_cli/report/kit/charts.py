"""What a chart shows. Its numbers go to a sheet of their own, where they can be edited."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Area, Book, Sheet, Tag, Value
from mecp_cli.report.kit.measure import width_of
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.text import decimals_for

Kind = Literal["stacked", "columns", "bars", "lines", "xy"]
_Column = tuple[str, Sequence[Value], str, Sequence[Tag | None]]
"""Its name, cells, number format and tags."""
LONG_AXIS = 100
MOST_STACKED = 12
"""More colours cannot be told apart."""
OTHERS = "C9CED6"
_LEAD = (  # short lines, as the printed blocks may be narrow
    "Money is real (without inflation), and before or after tax as on the sheet of its chart.",
    "One block of columns a chart. Only the first blocks are set to print.",
)


@dataclass(frozen=True, eq=False)
class Trace:
    """One series. Over columns it may be a `line`, or a `second` line with its own axis. NaN leaves a gap.

    `tags`, if any, has one for each value.
    """

    name: str
    values: ArrayLike
    colour: str
    role: Literal["main", "line", "second"] = "main"
    tags: Sequence[Tag | None] = ()


@dataclass(frozen=True, eq=False)
class Plot:
    """`bars` are stacked columns on their side, and `xy` is one line with its points marked.

    `step` is how many points lie from one label on the x axis to the next.
    """

    kind: Kind
    title: str
    x_title: str
    x: Sequence[Value]
    y_title: str
    traces: Sequence[Trace]
    second_title: str = ""
    step: int | None = None
    labelled: bool = False

    def largest(self, role: str) -> float:
        sizes = (np.abs(np.asarray(trace.values, float)) for trace in self.traces if trace.role == role)
        return max(float(np.nanmax(each)) for each in sizes)


@dataclass(frozen=True, eq=False)
class Chart:
    """A plot whose numbers are the `data` of a `sheet`: under a row of names, the x values and then each trace."""

    plot: Plot
    sheet: Sheet
    data: Area


class Charts:
    """Draws plots, and keeps the sheet with their numbers."""

    def __init__(self, book: Book) -> None:
        self.page = Page(book, "Chart data", "the numbers behind every chart")
        self.page.title("Chart data", *_LEAD)
        self._top, self._column, self._bottom = self.page.row, 1, self.page.row
        self._printed = 1  # the last column of the blocks that fit on a printed page

    def draw(self, *plots: Plot) -> list[Chart]:
        """Series that are zero throughout are left out, and so is a plot with no series left."""
        charts = []
        for plot in plots:
            traces = [trace for trace in plot.traces if np.any(np.abs(np.nan_to_num(trace.values)) > 1e-9)]
            if any(trace.role == "main" for trace in traces):
                kept = replace(plot, traces=_readable(traces) if plot.kind == "stacked" else traces)
                charts.append(Chart(kept, self.page.sheet, self._store(kept)))
        return charts

    def finish(self) -> None:
        self.page.row = self._top + 2
        self.page.freeze(self._top + 1, 0)
        self.page.finish()
        self.page.sheet.printing.area = Area(1, 1, min(self._bottom, self._top + 26), self._printed)

    def _store(self, plot: Plot) -> Area:
        page = self.page
        first = self._column
        are_years = any(isinstance(label, int) for label in plot.x)
        columns: list[_Column] = [(plot.x_title, _labels(plot), style.YEAR if are_years else style.GENERAL, ())]
        for trace in plot.traces:
            values = np.asarray(trace.values, float)
            shown = decimals = decimals_for(float(np.nanmax(np.abs(values))), 5)
            if plot.labelled:  # labels follow their cells, and must not be rounded twice
                shown, decimals = decimals_for(plot.largest("main"), 3), decimals + 5
            rounded = [tag and tag._replace(step=10.0**-decimals) for tag in trace.tags]
            columns.append((trace.name, values.round(decimals).tolist(), style.number_format(shown), rounded))
        page.row = self._top
        page.span(first, first + len(plot.traces), f"{plot.title} ({plot.y_title})", style.GROUP)
        for column, (name, cells, number, tags) in enumerate(columns, first):
            page.row = self._top + 1
            page.cell(column, name, replace(style.HEADER, align="right"), 14.0)
            look = style.Look(align="right", wrap=False, number=number)
            for row, (value, tag) in enumerate(zip_longest(cells, tags), self._top + 2):
                if value == value:  # a gap has no cell, or the chart would hold it as zero
                    page.sheet.put(row, column, value, look, tag)
            page.widen(column, max(width_of(value, look) for value in _widest(cells)))
        if first <= 12:
            self._printed = first + len(plot.traces)
        self._column += len(columns) + 1
        self._bottom = max(self._bottom, self._top + 1 + len(plot.x))
        return Area(self._top + 1, first, self._top + 1 + len(plot.x), first + len(plot.traces))


def _readable(traces: list[Trace]) -> list[Trace]:
    """The smallest parts of a stack become one above zero and one below."""
    stacked = [trace for trace in traces if trace.role == "main"]
    if len(stacked) <= MOST_STACKED:
        return traces
    small = sorted(stacked, key=lambda trace: -np.nansum(np.abs(trace.values)))[MOST_STACKED - 2 :]
    values = np.nan_to_num([trace.values for trace in small])
    merged = [
        Trace("Others", values.clip(0.0).sum(axis=0), OTHERS),
        Trace("Others, below zero", values.clip(max=0.0).sum(axis=0), style.lighter(OTHERS, -0.25)),
    ]
    large = [trace for trace in stacked if trace not in small]
    return [*large, *(each for each in merged if np.any(each.values)), *(x for x in traces if x.role != "main")]


def _labels(plot: Plot) -> list[Value]:
    """A long axis is blank between its steps, since not every program can skip labels."""
    step = plot.step if plot.step and len(plot.x) > LONG_AXIS else 1
    return [" " if point % step else label for point, label in enumerate(plot.x)]


def _widest(cells: Sequence[Value]) -> list[Value]:
    numbers = [cell for cell in cells if isinstance(cell, int | float) and cell == cell]
    return [max(numbers, key=abs, default=None), *(cell for cell in cells if isinstance(cell, str))]
