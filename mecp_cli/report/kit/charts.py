"""Native Excel charts in the house style. Their numbers go to a sheet of their own, where they can be edited."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import ArrayLike
from openpyxl.chart import BarChart, LineChart, Reference, ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.data_source import AxDataSource, StrRef
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)
from openpyxl.utils import get_column_letter

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Book, Value
from mecp_cli.report.kit.measure import width_of
from mecp_cli.report.kit.page import Page
from mecp_cli.report.kit.shapes import EMU_A_POINT
from mecp_cli.report.kit.text import decimals_for, printable, shortened

Kind = Literal["stacked", "columns", "lines", "xy"]
LONG_AXIS, NEARLY_LEVEL = 100, -6000
"""LibreOffice ignores the step between labels. It lets level ones overlap blanks, but on a short axis breaks them up.
Turned by a tenth of a degree they are thinned out instead."""
MOST_SERIES = 250  # Excel draws no more than 255
_LEAD = (  # short lines, as the printed blocks may be narrow
    "Money is real (without inflation), and before or after tax as on the sheet of its chart.",
    "One block of columns a chart. Only the first blocks are set to print.",
)


@dataclass(frozen=True, eq=False)
class Trace:
    """One series. Over columns it may be a `line`, or a `second` line with its own axis. NaN leaves a gap."""

    name: str
    values: ArrayLike
    colour: str
    role: Literal["main", "line", "second"] = "main"


@dataclass(frozen=True, eq=False)
class Plot:
    """`step` is the distance between labels on the x axis: in points, or for `xy` in its own unit."""

    kind: Kind
    title: str
    x_title: str
    x: Sequence[Value]
    y_title: str
    traces: Sequence[Trace]
    second_title: str = ""
    step: int | None = None
    labelled: bool = False


class Charts:
    """Draws plots, and keeps the sheet with their numbers."""

    def __init__(self, book: Book) -> None:
        self.page = Page(book, "Chart data", "the numbers behind every chart")
        self.page.title("Chart data", *_LEAD)
        self._top, self._column, self._bottom = self.page.row, 1, self.page.row
        self._printed = 1  # the last column of the blocks that fit on a printed page

    def draw(self, *plots: Plot) -> list[Any]:
        """Series that are zero throughout are left out, and so is a plot with no series left."""
        charts = []
        for plot in plots:
            traces = [trace for trace in plot.traces if np.any(np.abs(np.nan_to_num(trace.values)) > 1e-9)]
            if any(trace.role == "main" for trace in traces):
                kept = replace(plot, traces=traces[:MOST_SERIES])
                charts.append(_chart(kept, self._store(kept)))
        return charts

    def finish(self) -> None:
        self.page.row = self._top + 2
        self.page.freeze(self._top + 1, 0)
        self.page.finish()
        self.page.sheet.print_area = f"A1:{get_column_letter(self._printed)}{min(self._bottom, self._top + 26)}"

    def _store(self, plot: Plot) -> list[Reference]:
        page, first, references = self.page, self._column, []
        columns = [(plot.x_title, _labels(plot), style.GENERAL)]
        for trace in plot.traces:
            values = np.asarray(trace.values, float)
            shown = decimals = decimals_for(float(np.nanmax(np.abs(values))), 5)
            if plot.labelled:  # labels follow their cells, and must not be rounded twice
                shown, decimals = decimals_for(_largest(plot, "main"), 3), decimals + 5
            columns.append((trace.name, values.round(decimals).tolist(), style.number_format(shown)))
        page.row = self._top
        page.span(first, first + len(plot.traces), f"{plot.title} ({plot.y_title})", style.GROUP)
        for column, (name, cells, number) in enumerate(columns, first):
            page.row = self._top + 1
            page.cell(column, name, replace(style.HEADER, align="right"), 14.0)
            look = style.Look(align="right", wrap=False, number=number)
            for row, value in enumerate(cells, self._top + 2):
                page.book.put(page.sheet, row, column, value, look)
            page.widen(column, max(width_of(value, look) for value in _widest(cells)))
            references.append(Reference(page.sheet, column, self._top + 2, column, self._top + 1 + len(cells)))
            page.book.caches[str(Reference(page.sheet, column, self._top + 1))] = _cache([name], None)
            is_text = column == first and plot.kind != "xy"
            page.book.caches[str(references[-1])] = _cache(cells, None if is_text else number)
        if first <= 12:
            self._printed = first + len(plot.traces)
        self._column += len(columns) + 1
        self._bottom = max(self._bottom, self._top + 1 + len(plot.x))
        return references


def _labels(plot: Plot) -> list[Value]:
    """A long axis is blank between its steps, since not every program can skip labels."""
    step = plot.step if plot.step and plot.kind != "xy" and len(plot.x) > LONG_AXIS else 1
    return [" " if point % step else label for point, label in enumerate(plot.x)]


def _cache(cells: Sequence[Value], number: str | None) -> str:
    """A range's values as a chart holds them, for viewers that read no cells. Without a `number` format, as text."""
    filled = ((place, printable(str(cell))) for place, cell in enumerate(cells) if cell == cell)
    points = (f'<pt idx="{place}"><v>{escape(text)}</v></pt>' for place, text in filled)
    content = f'<ptCount val="{len(cells)}"/>{"".join(points)}'
    if number is None:
        return f"<strCache>{content}</strCache>"
    return f"<numCache><formatCode>{escape(number)}</formatCode>{content}</numCache>"


def _widest(cells: Sequence[Value]) -> list[Value]:
    numbers = [cell for cell in cells if isinstance(cell, int | float) and cell == cell]
    return [max(numbers, key=abs, default=None), *(cell for cell in cells if isinstance(cell, str))]


def _chart(plot: Plot, references: list[Reference]) -> Any:
    main: Any = {"stacked": BarChart, "columns": BarChart, "lines": LineChart, "xy": ScatterChart}[plot.kind]()
    over: dict[str, Any] = {"line": LineChart(), "second": LineChart()}
    for trace, values in zip(plot.traces, references[1:], strict=True):
        (main if trace.role == "main" else over[trace.role]).series.append(_series(plot, trace, references[0], values))
    _style_axes(main, plot)
    if plot.kind == "xy":
        main.scatterStyle = "lineMarker"
    elif plot.kind != "lines":
        main.gapWidth = 0 if len(plot.x) > LONG_AXIS else 60
        main.grouping, main.overlap = ("stacked", 100) if plot.kind == "stacked" else ("clustered", -5)
    if over["second"].series:
        _style_second_axis(over["second"], plot)
    for part in (main, *over.values()):
        part.varyColors = False
        if part is not main and part.series:
            main += part
    main.title = _title(shortened(plot.title, 90), 11, style.NAVY, bold=True)
    main.roundedCorners = False
    main.graphical_properties = GraphicalProperties(solidFill=style.WHITE, ln=LineProperties(solidFill=style.RULE))
    main.legend.position, main.legend.overlay, main.legend.txPr = "b", False, _lettering(8)
    return main


def _series(plot: Plot, trace: Trace, x: Reference, values: Any) -> Any:
    series: Any = SeriesFactory(values, x if plot.kind == "xy" else None)
    header = Reference(values.worksheet, values.min_col, values.min_row - 1)
    series.tx = SeriesLabel(strRef=StrRef(str(header)))
    if plot.kind != "xy":
        series.cat = AxDataSource(strRef=StrRef(str(x)))
    if trace.role == "main" and plot.kind in ("stacked", "columns"):
        series.graphicalProperties = GraphicalProperties(solidFill=trace.colour, ln=LineProperties(noFill=True))
        series.invertIfNegative = False
    else:
        width = round(EMU_A_POINT * (1.1 if len(plot.x) > 160 else 2.0))
        series.graphicalProperties = GraphicalProperties(ln=LineProperties(width, solidFill=trace.colour))
        series.smooth = False
        series.marker.symbol = "circle" if np.count_nonzero(~np.isnan(np.asarray(trace.values, float))) == 1 else "none"
        series.marker.graphicalProperties = GraphicalProperties(solidFill=trace.colour)
    if plot.labelled:
        hidden: Any = dict.fromkeys(("showLegendKey", "showCatName", "showSerName", "showPercent"), False)
        series.dLbls = DataLabelList(txPr=_lettering(8), showVal=True, **hidden)
    return series


def _style_axes(chart: Any, plot: Plot) -> None:
    x, y = chart.x_axis, chart.y_axis
    for axis, title in ((x, plot.x_title), (y, plot.y_title)):
        _style_axis(axis, title, upright=axis is y)
    x.tickLblPos, x.majorGridlines, x.axPos = "low", None, "b"
    y.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(EMU_A_POINT // 2, solidFill=style.RULE)))
    y.number_format = _axis_format(plot, "main")
    if all(np.nanmin(np.asarray(trace.values, float)) >= 0 for trace in plot.traces):
        y.scaling.min = 0
    if plot.kind == "xy":
        x.number_format, x.majorUnit = style.WHOLE, plot.step
        x.scaling.min, x.scaling.max = 0, np.max(np.asarray(plot.x, float))
    else:
        x.tickLblSkip = x.tickMarkSkip = plot.step or -(-len(plot.x) // 10)
        x.txPr = _lettering(7 if plot.step is None and len(plot.x) > 26 else 8)
        if (plot.step or 1) > 1:
            x.txPr.bodyPr.rot, x.txPr.bodyPr.vert = 0 if len(plot.x) > LONG_AXIS else NEARLY_LEVEL, "horz"


def _style_second_axis(chart: Any, plot: Plot) -> None:
    x, y = chart.x_axis, chart.y_axis
    x.axId, y.axId, x.crossAx, y.crossAx = 500, 600, 600, 500
    _style_axis(y, plot.second_title, upright=True)
    x.delete, y.crosses, y.axPos, y.majorGridlines = True, "max", "r", None
    if all(np.nanmin(np.asarray(trace.values, float)) >= 0 for trace in plot.traces if trace.role == "second"):
        y.scaling.min = 0
    y.number_format = _axis_format(plot, "second")


def _style_axis(axis: Any, title: str, *, upright: bool) -> None:
    axis.delete, axis.txPr, axis.majorTickMark = False, _lettering(8), "none" if upright else "out"
    axis.title = _title(title, 9, style.GREY, upright=upright)
    axis.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=style.RULE))


def _axis_format(plot: Plot, role: str) -> str:
    """Enough decimals for a tick at a tenth of the largest value."""
    return style.number_format(decimals_for(_largest(plot, role) / 1.2, 2))


def _largest(plot: Plot, role: str) -> float:
    return max(float(np.nanmax(np.abs(np.asarray(each.values, float)))) for each in plot.traces if each.role == role)


def _title(text: str, size: int, colour: str, *, bold: bool = False, upright: bool = False) -> Title:
    letters = CharacterProperties(sz=100 * size, b=bold, solidFill=colour)
    paragraph = Paragraph(ParagraphProperties(defRPr=letters), r=[RegularTextRun(letters, printable(text))])
    body = RichTextProperties(rot=-5_400_000, vert="horz") if upright else None
    return Title(Text(rich=RichText(body, p=[paragraph])), overlay=False)


def _lettering(size: int) -> RichText:
    letters = CharacterProperties(sz=100 * size, solidFill=style.INK)
    return RichText(p=[Paragraph(ParagraphProperties(defRPr=letters), endParaRPr=letters, r=[])])
