"""Native Excel charts in the house style."""

import re
from typing import Any

import numpy as np

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Sheet
from mecp_cli.report.kit.charts import LONG_AXIS, Chart, Plot, Trace
from mecp_cli.report.kit.text import decimals_for, printable, shortened

TYPES = {
    "stacked": {"type": "column", "subtype": "stacked"},
    "columns": {"type": "column"},
    "bars": {"type": "bar", "subtype": "stacked"},
    "lines": {"type": "line"},
    "xy": {"type": "scatter", "subtype": "straight_with_markers"},
}
MANY_POINTS = 160
_LOOKS_LIKE_A_CELL = re.compile(r"!(?=\$?[A-Z]+\$?\d)")


def native_chart(workbook: Any, chart: Chart) -> Any:
    """Lines over columns, and a line on the second axis, are a chart of their own, combined with the main one."""
    plot = chart.plot
    main = workbook.add_chart(TYPES[plot.kind])
    over = main
    if _has_columns(plot) and any(trace.role != "main" for trace in plot.traces):
        over = workbook.add_chart(TYPES["lines"])
        over.axis_ids = main.axis_ids  # or its lines would lose the first axis once one of them has the second
        main.combine(over)
    for number, trace in enumerate(plot.traces, 1):
        (main if trace.role == "main" else over).add_series(_series(chart, trace, number))
    gridlines = {"visible": True, "line": {"color": f"#{style.RULE}", "width": 0.5}}
    values = _y_axis(plot, plot.y_title, "main") | {"major_gridlines": gridlines}
    if plot.kind == "bars":
        main.set_x_axis(values)
        main.set_y_axis(_x_axis(plot) | {"name": None, "major_tick_mark": "none"})
    else:
        main.set_x_axis(_x_axis(plot))
        main.set_y_axis(values)
    if any(trace.role == "second" for trace in plot.traces):
        over.set_y2_axis(_y_axis(plot, plot.second_title, "second"))
    main.set_title({"name": _text(shortened(plot.title, 90)), "name_font": _font(11, style.NAVY, bold=True)})
    main.set_chartarea({"fill": {"color": f"#{style.WHITE}"}, "border": {"color": f"#{style.RULE}"}})
    main.set_legend({"none": plot.kind == "xy", "position": "bottom", "font": _font(8)})
    return main


def _has_columns(plot: Plot) -> bool:
    return plot.kind in ("stacked", "columns", "bars")


def _series(chart: Chart, trace: Trace, number: int) -> dict[str, Any]:
    """The trace's values stand `number` columns to the right of the x values."""
    plot = chart.plot
    header, first, last = chart.data.top - 1, chart.data.top, chart.data.bottom - 1
    x_column = chart.data.left - 1
    column = x_column + number
    colour = {"color": f"#{trace.colour}"}
    series: dict[str, Any] = {
        **_cells(chart.sheet, "name", range(header, first), column),
        **_cells(chart.sheet, "categories", range(first, last + 1), x_column),
        **_cells(chart.sheet, "values", range(first, last + 1), column),
        "y2_axis": trace.role == "second",
    }
    if trace.role == "main" and _has_columns(plot):
        series |= {"fill": colour, "border": {"none": True}, "gap": 0 if len(plot.x) > LONG_AXIS else 60}
        series["overlap"] = -5 if plot.kind == "columns" else 100
    else:
        series["line"] = colour | {"width": 1.0 if len(plot.x) > MANY_POINTS else 2.0}
        if plot.kind == "xy" or np.count_nonzero(~np.isnan(np.asarray(trace.values, float))) == 1:
            series["marker"] = {"type": "circle", "size": 7, "fill": colour, "border": colour}
    if plot.labelled:
        series["data_labels"] = {"value": True, "font": _font(8)}
    return series


def _cells(sheet: Sheet, option: str, rows: range, column: int) -> dict[str, Any]:
    """A reference, from 0, and a copy of its values: previews of the file draw the chart from that."""
    cells = (sheet.cells.get((row + 1, column + 1)) for row in rows)
    values = [cell and cell.value for cell in cells]
    copy = [f"{value:.16g}" if isinstance(value, float) else value for value in values]
    return {option: [sheet.title, rows[0], column, rows[-1], column], f"{option}_data": copy}


def _x_axis(plot: Plot) -> dict[str, Any]:
    axis = _axis(plot.x_title) | {"label_position": "low"}
    if plot.kind == "xy":
        return axis | {"num_format": style.WHOLE}
    step = plot.step or -(-len(plot.x) // 10)
    font = _font(7 if plot.step is None and len(plot.x) > 26 else 8)
    if len(plot.x) > LONG_AXIS:
        font["rotation"] = 0  # LibreOffice ignores the step, but lets level labels overlap the blank ones
    return axis | {"interval_unit": step, "interval_tick": step, "num_font": font, "text_axis": True}


def _y_axis(plot: Plot, title: str, role: str) -> dict[str, Any]:
    """With enough decimals for a tick at a tenth of the largest value."""
    number = style.number_format(decimals_for(plot.largest(role) / 1.2, 2))
    axis = _axis(title) | {"num_format": number, "major_tick_mark": "none"}
    traces = [trace for trace in plot.traces if role in ("main", trace.role)]
    if plot.kind != "xy" and all(np.nanmin(np.asarray(trace.values, float)) >= 0 for trace in traces):
        axis["min"] = 0
    return axis


def _axis(title: str) -> dict[str, Any]:
    return {
        "name": _text(title),
        "name_font": _font(9, style.GREY),
        "num_font": _font(8),
        "line": {"color": f"#{style.RULE}"},
    }


def _font(size: int, colour: str = style.INK, *, bold: bool = False) -> dict[str, Any]:
    return {"size": size, "color": f"#{colour}", "bold": bold}


def _text(text: str) -> str:
    """XlsxWriter would take `Plan!A1` for a reference, so an unseen joiner goes between its parts."""
    return _LOOKS_LIKE_A_CELL.sub("!\N{WORD JOINER}", printable(text))
