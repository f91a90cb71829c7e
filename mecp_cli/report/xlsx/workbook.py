"""The file of a `Book`: cells, what is drawn over them, and how each sheet prints."""

import io
import math
import tempfile
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from itertools import accumulate
from typing import Any

from PIL import Image
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import quote_sheetname

from mecp_cli.report.kit import style
from mecp_cli.report.kit.book import Area, Block, Book, Picture, Place, Printing, Sheet
from mecp_cli.report.kit.measure import POINTS_A_WIDTH
from mecp_cli.report.kit.shapes import Box, Caption
from mecp_cli.report.kit.style import Look
from mecp_cli.report.kit.text import printable, shortened
from mecp_cli.report.xlsx.charts import native_chart

PIXELS_A_POINT = 4 / 3
A4 = 9
MOVES_AND_STRETCHES, ONLY_MOVES = 1, 2
TEXT_BOX_INSET = 7.2  # points, at each side

Formats = Callable[[Look, bool], Any]
"""The format of a look, and whether its text must be marked as no formula."""


def xlsx_bytes(book: Book) -> bytes:
    """Rows pass through the temporary folder. Where that is full or gone they stay in memory, at 250 bytes a cell."""
    with suppress(OSError, FileCreateError), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        return _written(book, {"constant_memory": True, "tmpdir": folder})
    return _written(book, {"in_memory": True})


def _written(book: Book, options: dict[str, Any]) -> bytes:
    content = io.BytesIO()
    workbook = Workbook(content, options | {"use_zip64": True})
    workbook.set_properties({"title": printable(book.label)[:200], "author": printable(book.author)[:200] or "mecp"})

    @cache
    def formats(look: Look, quoted: bool) -> Any:
        return workbook.add_format(_format(look) | {"quote_prefix": quoted})

    for sheet in book.sheets:
        worksheet = workbook.add_worksheet(sheet.title)
        _set_view(worksheet, sheet)
        _write_cells(worksheet, sheet, formats)
        if sheet.block:
            _write_block(worksheet, sheet.block, [formats(look, False) for look in sheet.block.looks])
        _draw(workbook, worksheet, sheet)
        _set_printing(worksheet, sheet.printing, book.label)
    workbook.close()
    return content.getvalue()


def _format(look: Look) -> dict[str, Any]:
    properties: dict[str, Any] = {
        "font_name": style.FONT,
        "font_size": look.size,
        "font_color": f"#{look.colour}",
        "bold": look.bold,
        "italic": look.italic,
        "underline": int(look.underline),
        "align": look.align,
        "valign": "top" if look.top else "vcenter",
        "text_wrap": look.wrap,
        "indent": int(look.align == "left"),
        "num_format": look.number,
    }
    if look.fill:
        properties["bg_color"] = f"#{look.fill}"
    if look.rule:
        properties |= {"bottom": 1, "bottom_color": f"#{look.rule}"}
    if look.divider:
        properties |= {"left": 1, "left_color": f"#{look.divider}"}
    return properties


def _write_cells(worksheet: Any, sheet: Sheet, formats: Formats) -> None:
    """From top to bottom, as a row that has gone to disk takes no more cells."""
    places = defaultdict(list)
    for place in sheet.cells:
        places[place[0]].append(place)
    for row in range(1, max([len(sheet.heights), *places]) + 1):
        for area in sheet.merged:
            if area.top == row:
                worksheet.merge_range(*_from_zero(area), "")
        for place in places[row]:
            _write_cell(worksheet, sheet, place, formats)
        if not places[row]:  # or the row would lose its height
            worksheet.write_blank(row - 1, 0, None, formats(Look(), False))
    for (row, column), rule in sheet.restrictions.items():
        limits = {"validate": rule.kind, "criteria": "between", "minimum": rule.low, "maximum": rule.high}
        worksheet.data_validation(*_from_zero(Area(row, column, row, column)), limits | {"error_message": rule.cure})


def _write_cell(worksheet: Any, sheet: Sheet, place: Place, formats: Formats) -> None:
    value, look = sheet.cells[place]
    at = place[0] - 1, place[1] - 1
    if place in sheet.formulas:
        worksheet.write_formula(*at, sheet.formulas[place].text, formats(look, False), value)
    elif isinstance(value, str):
        text_format = formats(look, value.startswith(("=", "+", "-", "@")))
        if place in sheet.links:
            worksheet.write_url(*at, f"internal:{quote_sheetname(sheet.links[place])}!A1", text_format)
        worksheet.write_string(*at, _plain(value), text_format)
    elif value is None:
        worksheet.write_blank(*at, None, formats(look, False))
    else:
        worksheet.write_number(*at, value, formats(look, False))


def _write_block(worksheet: Any, block: Block, formats: Sequence[Any]) -> None:
    for row, cells in enumerate(block.numbers(), block.area.top - 1):
        for column, value in enumerate(cells.tolist()):
            if not math.isnan(value):
                worksheet.write_number(row, column, value, formats[column])


def _plain(text: str) -> str:
    """XlsxWriter may take a text from `<r>` to `</r>` for its own markup."""
    return f"{text} " if text.endswith("</r>") else text


def _set_view(worksheet: Any, sheet: Sheet) -> None:
    for column, pixels in enumerate(_column_pixels(sheet)):
        worksheet.set_column_pixels(column, column, pixels)
    for row, pixels in enumerate(_row_pixels(sheet)):
        worksheet.set_row_pixels(row, pixels)
    worksheet.hide_gridlines(2)
    if sheet.frozen:
        worksheet.freeze_panes(sheet.frozen[0] - 1, sheet.frozen[1] - 1)
    if sheet.filtered:
        worksheet.autofilter(*_from_zero(sheet.filtered))
    if sheet.tab_colour:
        worksheet.set_tab_color(f"#{sheet.tab_colour}")
    if sheet.hidden:
        worksheet.hide()


def _draw(workbook: Any, worksheet: Any, sheet: Sheet) -> None:
    lefts = [0.0, *accumulate(width * POINTS_A_WIDTH for width in sheet.widths)]
    tops = [0.0, *accumulate(sheet.heights)]
    for box, thing in sheet.drawn:
        if isinstance(thing, Caption):
            box = Box(max(box.left - TEXT_BOX_INSET, 0.0), box.top, box.width + 2 * TEXT_BOX_INSET, box.height)
        row, y_offset = _cell_at(tops, box.top)
        column, x_offset = _cell_at(lefts, box.left)
        options: dict[str, Any] = {"x_offset": x_offset, "y_offset": y_offset, "object_position": MOVES_AND_STRETCHES}
        size = {"width": _pixels(box.width), "height": _pixels(box.height)}
        if isinstance(thing, Picture):
            worksheet.insert_image(row, column, "picture.png", options | _picture(thing, box))
        elif isinstance(thing, Caption):
            text = printable(f"{thing.name}\n{thing.figure}")
            worksheet.insert_textbox(row, column, _plain(text), options | size | _caption())
        else:
            chart = native_chart(workbook, thing)
            chart.set_size(size)
            worksheet.insert_chart(row, column, chart, options | {"description": printable(thing.plot.title)})


def _picture(picture: Picture, box: Box) -> dict[str, Any]:
    """Its file gives no resolution, so XlsxWriter takes its pixels for the screen's."""
    width, height = Image.open(io.BytesIO(picture.png)).size
    return {
        "image_data": io.BytesIO(picture.png),
        "x_scale": _pixels(box.width) / width,
        "y_scale": _pixels(box.height) / height,
        "description": printable(picture.description),
        "object_position": MOVES_AND_STRETCHES if picture.stretches else ONLY_MOVES,
    }


def _caption() -> dict[str, Any]:
    return {
        "font": {"name": style.FONT, "size": 8, "color": f"#{style.INK}"},
        "align": {"vertical": "middle", "text": "center"},
        "fill": {"none": True},
        "line": {"none": True},
    }


def _set_printing(worksheet: Any, printing: Printing, label: str) -> None:
    if printing.area is None:
        return
    worksheet.print_area(*_from_zero(printing.area))
    worksheet.set_paper(A4)
    if printing.landscape:
        worksheet.set_landscape()
    worksheet.fit_to_pages(printing.pages_across, int(printing.one_page_down))
    if printing.pages_across == 1:
        worksheet.center_horizontally()
    worksheet.set_margins(left=0.5, right=0.5, top=0.55, bottom=0.7)
    label = shortened(" ".join(printable(label).split()), 70).replace("&", "&&")
    worksheet.set_footer(f"&L&8 {label}&R&8 &A, page &P", {"margin": 0.35})
    worksheet.set_h_pagebreaks(printing.breaks)
    if printing.repeated_row:
        worksheet.repeat_rows(printing.repeated_row - 1)
    if printing.repeated_columns:
        worksheet.repeat_columns(0, printing.repeated_columns - 1)


def _column_pixels(sheet: Sheet) -> list[int]:
    return _whole_pixels([width * POINTS_A_WIDTH for width in sheet.widths])


def _row_pixels(sheet: Sheet) -> list[int]:
    return _whole_pixels(sheet.heights)


def _whole_pixels(lengths: Sequence[float]) -> list[int]:
    """Their ends are rounded, so that the errors do not add up."""
    ends = [_pixels(end) for end in accumulate(lengths)]
    return [end - start for start, end in zip([0, *ends], ends, strict=False)]


def _cell_at(edges: Sequence[float], points: float) -> tuple[int, int]:
    """The row or column, from 0, in which a distance ends, and the pixels past its edge."""
    index = max(bisect_right(edges, points) - 1, 0)
    return index, max(_pixels(points) - _pixels(edges[index]), 0)


def _pixels(points: float) -> int:
    return round(points * PIXELS_A_POINT)


def _from_zero(area: Area) -> list[int]:
    return [edge - 1 for edge in area]
