"""A sheet written from top to bottom. Widths, heights, chart places and page breaks are settled by `finish`."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

from openpyxl.drawing.image import Image
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, OneCellAnchor, TwoCellAnchor
from openpyxl.drawing.xdr import XDRPositiveSize2D
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.properties import PageSetupProperties

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Book, Value
from mecp_cli.report.kit.measure import POINTS_A_WIDTH, TALLEST_ROW, height_of, longest_word, width_of
from mecp_cli.report.kit.shapes import EMU_A_POINT, Box, Shape, group_xml
from mecp_cli.report.kit.style import Look
from mecp_cli.report.kit.text import printable, shortened

ROW_HEIGHT, GAP_HEIGHT = 16.0, 8.0
NARROWEST, SCREEN, MOST_STRETCH = 8.0, 210.0, 1.35
UPRIGHT_WIDTH, WIDEST_UPRIGHT, UPRIGHT_ROWS = 128.0, 170.0, 36
EMU_A_WIDTH = 66_675
OVERFILL = 1.12  # Columns print wider than they measure, and a page that is too tall only prints smaller.
LEAST_FILL, MOST_FILL = 0.75, 1.9  # times their height that pictures take, to fill a page
PRINTABLE_A4 = (523.0, 750.0), (770.0, 503.0)  # points inside the margins: upright, and on its side
MOST_BREAKS = 1000  # Excel allows about 1,020 a sheet. Past ours, it breaks the pages itself


@dataclass(frozen=True)
class _Text:
    row: int
    first: int
    last: int | None
    text: Value
    look: Look


class Page:
    """`about` is the sheet's line in the contents. Its columns are stretched to at least `width` in all.

    A `landscape` sheet is printed upright if its tables turn out narrow and long, or leave its pictures no room.
    """

    def __init__(self, book: Book, name: str, about: str, *, width: float = 140.0, landscape: bool = True) -> None:
        self.book, self.about, self.sheet = book, about, book.add_sheet(name)
        self.row = 1
        self._width, self._landscape = width, landscape
        self._widths: dict[int, float] = {}
        self._gaps: dict[int, float] = {}
        self._extra: dict[int, float] = {}
        self._texts: list[_Text] = []
        self._charts: list[tuple[Any, int, int, float, float]] = []
        self._drawing: tuple[str, Callable[[float, float], list[Shape]], int, int] | None = None
        self._logo: tuple[bytes, int, int] | None = None
        self._pictured: list[int] = []
        self._joined: set[int] = set()
        self._repeated: int | None = None

    def title(self, title: str, *lead: str) -> None:
        self.paragraph(title, style.TITLE)
        for line in lead:
            self.paragraph(line, style.LEAD)
        self.gap()
        self.keep_together(1, self.row)

    def heading(self, text: str, lead: str | None = None) -> None:
        start = self.row
        self.paragraph(text, style.HEADING)
        if lead:
            self.paragraph(lead, style.SMALL)
        self.gap(4.0)
        self.keep_together(start, self.row)

    def paragraph(self, text: str, look: Look = style.BODY) -> None:
        self.span(1, None, text, look)
        self.row += 1

    def gap(self, height: float = GAP_HEIGHT) -> None:
        self._gaps[self.row] = height
        self.row += 1

    def span(self, first: int, last: int | None, text: Value, look: Look) -> None:
        """A value across columns of the current row, to the last one if `last` is None. It makes no column wider."""
        self._texts.append(_Text(self.row, first, last, text, look))

    def cell(self, column: int, value: Value, look: Look, widest: float = 45.0) -> None:
        """A cell of the current row. Text wider than `widest` wraps; a number always gets its room."""
        self.book.put(self.sheet, self.row, column, value, look)
        width = width_of(value, look)
        if isinstance(value, str) and (width > widest or "\n" in value):
            width = min(width, max(widest, min(longest_word(value, look), 30.0)))
            self._texts.append(_Text(self.row, column, column, value, look))
        self.widen(column, width)

    def widen(self, column: int, width: float) -> None:
        self._widths[column] = max(self._widths.get(column, NARROWEST), width)

    def set_width(self, column: int, width: float) -> None:
        """However narrow."""
        self._widths[column] = width

    def add_height(self, points: float) -> None:
        """Make the current row taller than its text needs."""
        self._extra[self.row] = points

    def link(self, column: int, target: str) -> None:
        """Make a cell of the current row lead to another sheet."""
        cell: Any = self.sheet.cell(self.row, column)
        cell.value = cell.value or " "
        cell.hyperlink = Hyperlink(cell.coordinate, location=f"{quote_sheetname(target)}!A1")

    def charts(self, charts: Sequence[Any], across: int = 2, rows: int = 14) -> None:
        """Those of a last, short row share its width."""
        for start in range(0, len(charts), across):
            row = charts[start : start + across]
            for place, chart in enumerate(row):
                self._charts.append((chart, self.row, self.row + rows, place / len(row), (place + 1) / len(row)))
            self._picture_rows(rows)
        if charts:
            self.gap()

    def drawing(self, title: str, draw: Callable[[float, float], list[Shape]], rows: int) -> None:
        """`draw` is given the width and height in points. A sheet has one drawing, and needs a chart to carry it."""
        self._drawing = title, draw, self.row, self.row + rows
        self._picture_rows(rows)

    def logo(self, png: bytes, column: int) -> None:
        """At the top right: from that column on, and in the rows written so far."""
        self._logo = png, column, self.row

    def _picture_rows(self, rows: int) -> None:
        self.keep_together(self.row, self.row + rows)
        self._pictured += range(self.row, self.row + rows)
        self.row += rows
        self.gap(6.0)

    def keep_together(self, first: int, last: int) -> None:
        """No page break between these rows."""
        self._joined.update(range(first, last))

    def freeze(self, header_row: int, columns: int, *, repeat: bool = True) -> None:
        """Keep the header and the first columns in view, and `repeat` the header on each printed page."""
        self.sheet.freeze_panes = f"{get_column_letter(columns + 1)}{header_row + 1}"
        if repeat:
            self.sheet.print_title_rows = f"{header_row}:{header_row}"
            self._repeated = header_row

    def finish(self, *, one_page: bool = False, pages_across: int = 1, fill: bool = False) -> None:
        """To `fill` a page its pictures grow or shrink, unless it holds too much for one."""
        is_narrow = self._widths and not self._charts and sum(self._widths.values()) <= UPRIGHT_WIDTH
        if self._landscape and is_narrow and self.row > UPRIGHT_ROWS:
            self._landscape, self._width = False, UPRIGHT_WIDTH
        edges = self._edges()
        heights = self._row_heights(edges)
        if fill and self._pictured:
            if edges[-1] <= WIDEST_UPRIGHT and self._picture_scale(heights, edges[-1]) < LEAST_FILL:
                self._landscape = False
            times = self._picture_scale(heights, edges[-1])
            if one_page := one_page or times >= LEAST_FILL:
                height = round(4 * ROW_HEIGHT * min(max(times, LEAST_FILL), MOST_FILL)) / 4
                heights |= dict.fromkeys(self._pictured, height)
        for column, (left, right) in enumerate(pairwise(edges), 1):
            self.sheet.column_dimensions[get_column_letter(column)].width = round(right - left, 2)
        for row, height in heights.items():
            self.sheet.row_dimensions[row].height = height
        for text in self._texts:
            self._merge(text, _last_column(text, edges))
        for chart, top, bottom, left, right in self._charts:
            corners = _marker(edges, left * edges[-1] + 0.3, top), _marker(edges, right * edges[-1] - 0.3, bottom)
            chart.anchor = TwoCellAnchor("oneCell", *corners)
            self.sheet.add_chart(chart)
        self._add_pictures(edges, heights)
        self.sheet.print_area = f"A1:{get_column_letter(len(edges) - 1)}{max(self.row - 1, 1)}"
        self._set_up_printing(one_page, pages_across)
        if not one_page and pages_across == 1:
            self._break_pages(heights, edges[-1])

    def _picture_scale(self, heights: dict[int, float], width: float) -> float:
        """How many times their height the pictures take when the sheet fills one page."""
        spare = OVERFILL * self._room(width) - sum(heights.values())
        return 1.0 + spare / (len(self._pictured) * ROW_HEIGHT)

    def _add_pictures(self, edges: list[float], heights: dict[int, float]) -> None:
        tops, width = [0.0, 0.0, *accumulate(heights.values())], edges[-1] * POINTS_A_WIDTH
        if self._drawing:
            title, draw, top, bottom = self._drawing
            area = Box(0.0, tops[top], width, tops[bottom] - tops[top])
            shapes = draw(area.width, area.height)
            self.book.drawings[self.sheet] = group_xml(title, shapes, area, (top, bottom), len(edges) - 1)
        if self._logo:
            png, column, below = self._logo
            image: Any = Image(io.BytesIO(png))
            room = width - edges[column - 1] * POINTS_A_WIDTH - 6, tops[below] - 6
            scale = min(room[0] / image.width, room[1] / image.height)
            size = XDRPositiveSize2D(*(round(side * scale * EMU_A_POINT) for side in (image.width, image.height)))
            image.anchor = OneCellAnchor(_marker(edges, (width - 3 - scale * image.width) / POINTS_A_WIDTH, 1), size)
            self.sheet.add_image(image)

    def _edges(self) -> list[float]:
        """Where each column ends. A wider sheet prints smaller, so it is stretched until its tallest block fits."""
        widths = [self._widths.get(column, NARROWEST) for column in range(1, max(self._widths, default=8) + 1)]
        edges = [edge * max(self._width / sum(widths), 1.0) for edge in (0.0, *accumulate(widths))]
        tallest = max(height for _, height in self._blocks(self._row_heights(edges)))
        stretch = min(max(tallest / self._room(edges[-1]), 1.0), MOST_STRETCH)
        return [edge * stretch for edge in edges]

    def _row_heights(self, edges: list[float]) -> dict[int, float]:
        heights = {row: self._gaps.get(row, ROW_HEIGHT) for row in range(1, self.row)}
        for text in self._texts:
            if isinstance(text.text, str):
                height = height_of(text.text, text.look, edges[_last_column(text, edges)] - edges[text.first - 1])
                heights[text.row] = max(heights[text.row], height + (6 if text.look.fill and not text.last else 0))
        return {row: min(height + self._extra.get(row, 0.0), TALLEST_ROW) for row, height in heights.items()}

    def _merge(self, text: _Text, last: int) -> None:
        if last > text.first:
            self.sheet.merge_cells(None, text.row, text.first, text.row, last)
        for column in range(text.first, last + 1):
            self.book.put(self.sheet, text.row, column, text.text if column == text.first else None, text.look)

    def _set_up_printing(self, one_page: bool, pages_across: int) -> None:
        sheet: Any = self.sheet
        sheet.sheet_view.showGridLines = False
        sheet.print_options.horizontalCentered = pages_across == 1
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.orientation = "landscape" if self._landscape else "portrait"
        sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
        sheet.page_setup.fitToWidth, sheet.page_setup.fitToHeight = pages_across, int(one_page)
        sheet.page_margins = PageMargins(left=0.5, right=0.5, top=0.55, bottom=0.7, footer=0.35)
        label = " ".join(printable(self.book.label).split())
        sheet.oddFooter.left.text = f"&8 {shortened(label, 70).replace('&', '&&')}"
        sheet.oddFooter.right.text = "&8 &A, page &P"

    def _break_pages(self, heights: dict[int, float], width: float) -> None:
        used = 0.0
        for start, height in self._blocks(heights):
            if len(self.sheet.row_breaks) == MOST_BREAKS:
                return
            if used > 0 and used + height > self._room(width) + 1.0 and height > GAP_HEIGHT:
                self.sheet.row_breaks.append(Break(start - 1))
                used = heights[self._repeated] if self._repeated else 0.0
            used += height

    def _blocks(self, heights: dict[int, float]) -> Iterator[tuple[int, float]]:
        """The first row and the height of each run of rows that is kept together."""
        start = 1
        for row in heights:
            if row not in self._joined or row == len(heights):
                yield start, sum(heights[each] for each in range(start, row + 1))
                start = row + 1

    def _room(self, width: float) -> float:
        """The height that fits on a printed page, less a little, since programs measure differently."""
        across, down = PRINTABLE_A4[self._landscape]
        return 0.96 * down * max(width * POINTS_A_WIDTH / across, 1.0)


def _last_column(text: _Text, edges: list[float]) -> int:
    """Text across the page stops at about a screen's width, however wide the table under it."""
    return text.last or max(column for column, edge in enumerate(edges) if column <= text.first or edge <= SCREEN)


def _marker(edges: list[float], x: float, row: int) -> AnchorMarker:
    column = max(number for number, edge in enumerate(edges[:-1]) if edge <= x)
    return AnchorMarker(column, round((x - edges[column]) * EMU_A_WIDTH), row - 1, 3 * EMU_A_POINT)
