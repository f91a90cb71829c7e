"""A sheet written from top to bottom. Widths, heights, chart places and page breaks are settled by `finish`."""

import io
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from PIL import Image

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Area, Book, Picture, Value
from mecp_cli.report.kit.measure import POINTS_A_WIDTH, TALLEST_ROW, height_of, longest_word, width_of
from mecp_cli.report.kit.shapes import Box, Drawing, painted
from mecp_cli.report.kit.style import Look

if TYPE_CHECKING:
    from mecp_cli.report.kit.charts import Chart

ROW_HEIGHT, GAP_HEIGHT = 16.0, 8.0
NARROWEST, SCREEN, MOST_STRETCH = 8.0, 210.0, 1.35
UPRIGHT_WIDTH, WIDEST_UPRIGHT, UPRIGHT_ROWS = 128.0, 170.0, 36
BETWEEN_CHARTS, ABOVE_PICTURES = 3.0, 3.0  # points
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
    tag: Hashable = None


class Page:
    """`about` is the sheet's line in the contents. Its columns are stretched to at least `width` in all.

    A `landscape` sheet is printed upright if its tables turn out narrow and long, or leave its pictures no room.
    """

    def __init__(self, book: Book, name: str, about: str, *, width: float = 140.0, landscape: bool = True) -> None:
        self.about = about
        self.sheet = book.add_sheet(name)
        self.row = 1
        self._width, self._landscape = width, landscape
        self._widths: dict[int, float] = {}
        self._gaps: dict[int, float] = {}
        self._extra: dict[int, float] = {}
        self._texts: list[_Text] = []
        self._charts: list[tuple[Chart, int, int, float, float]] = []
        self._drawing: tuple[str, Callable[[float, float], Drawing], int, int] | None = None
        self._logo: tuple[bytes, int, int] | None = None
        self._pictured: list[int] = []
        self._joined: set[int] = set()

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

    def span(self, first: int, last: int | None, text: Value, look: Look, tag: Hashable = None) -> None:
        """A value across columns of the current row, to the last one if `last` is None. It makes no column wider."""
        self._texts.append(_Text(self.row, first, last, text, look, tag))

    def cell(self, column: int, value: Value, look: Look, widest: float = 45.0, tag: Hashable = None) -> None:
        """A cell of the current row. Text wider than `widest` wraps; a number always gets its room."""
        self.sheet.put(self.row, column, value, look, tag)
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
        self.sheet.links[self.row, column] = target

    def charts(self, charts: Sequence["Chart"], across: int = 2, rows: int = 14) -> None:
        """Those of a last, short row share its width."""
        for start in range(0, len(charts), across):
            row = charts[start : start + across]
            for place, chart in enumerate(row):
                self._charts.append((chart, self.row, self.row + rows, place / len(row), (place + 1) / len(row)))
            self._picture_rows(rows)
        if charts:
            self.gap()

    def drawing(self, title: str, draw: Callable[[float, float], Drawing], rows: int) -> None:
        """`draw` is given the width and height in points. A sheet has one drawing."""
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
        self.sheet.frozen = header_row + 1, columns + 1
        if repeat:
            self.sheet.printing.repeated_row = header_row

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
        self.sheet.widths = [right - left for left, right in pairwise(edges)]
        self.sheet.heights = list(heights.values())
        for text in self._texts:
            self._merge(text, _last_column(text, edges))
        self._place_pictures(edges, heights)
        printing = self.sheet.printing
        printing.area = Area(1, 1, max(self.row - 1, 1), len(edges) - 1)
        printing.landscape = self._landscape
        printing.pages_across = pages_across
        printing.one_page_down = one_page
        if not one_page and pages_across == 1:
            self._break_pages(heights, edges[-1])

    def _picture_scale(self, heights: dict[int, float], width: float) -> float:
        """How many times their height the pictures take when the sheet fills one page."""
        spare = OVERFILL * self._room(width) - sum(heights.values())
        return 1.0 + spare / (len(self._pictured) * ROW_HEIGHT)

    def _place_pictures(self, edges: list[float], heights: dict[int, float]) -> None:
        tops = [0.0, 0.0, *accumulate(heights.values())]
        width = edges[-1] * POINTS_A_WIDTH
        for chart, top, bottom, left, right in self._charts:
            across = (right - left) * width - BETWEEN_CHARTS
            box = Box(left * width + BETWEEN_CHARTS / 2, tops[top] + ABOVE_PICTURES, across, tops[bottom] - tops[top])
            self.sheet.drawn.append((box, chart))
        if self._drawing:
            title, draw, top, bottom = self._drawing
            area = Box(0.0, tops[top], width - 1.0, tops[bottom] - tops[top])
            drawing = draw(area.width, area.height)
            png = painted(drawing.shapes, area.width, area.height)
            self.sheet.drawn.append((area, Picture(png, title, stretches=True)))
            self.sheet.drawn += [(replace(box, top=area.top + box.top), text) for box, text in drawing.captions]
        if self._logo:
            png, column, below = self._logo
            image = Image.open(io.BytesIO(png))
            room_across = width - edges[column - 1] * POINTS_A_WIDTH - 2 * ABOVE_PICTURES
            scale = min(room_across / image.width, (tops[below] - 2 * ABOVE_PICTURES) / image.height)
            left = width - ABOVE_PICTURES - scale * image.width
            box = Box(left, ABOVE_PICTURES, scale * image.width, scale * image.height)
            self.sheet.drawn.append((box, Picture(png, "Logo", stretches=False)))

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
            self.sheet.merged.append(Area(text.row, text.first, text.row, last))
        self.sheet.put(text.row, text.first, text.text, text.look, text.tag)
        for column in range(text.first + 1, last + 1):
            self.sheet.put(text.row, column, None, text.look)

    def _break_pages(self, heights: dict[int, float], width: float) -> None:
        printing = self.sheet.printing
        used = 0.0
        for start, height in self._blocks(heights):
            if len(printing.breaks) == MOST_BREAKS:
                return
            if used > 0 and used + height > self._room(width) + 1.0 and height > GAP_HEIGHT:
                printing.breaks.append(start - 1)
                used = heights[printing.repeated_row] if printing.repeated_row else 0.0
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
