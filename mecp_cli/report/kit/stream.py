"""Long tables of numbers, written straight into the file. openpyxl would take minutes over their millions of cells."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from mecp_cli.case.inputs import Array
from mecp_cli.report.kit.book import DIGITS, Book
from mecp_cli.report.kit.formulas import with_formulas
from mecp_cli.workbook.writing.packing import packed

ROWS_AT_ONCE = 8192
LONGEST_CELL_XML = 40
_RANGE = re.compile("<f>([^<]+)</f>")


@dataclass(frozen=True, eq=False)
class Block:
    """Rows to follow all that a sheet already holds. NaN is an empty cell; `style_ids` has one for each column.

    `numbers` makes the rows anew at each call, so that a report's blocks are never all in memory.
    """

    sheet: Worksheet
    first_row: int
    numbers: Callable[[], Array]
    style_ids: Sequence[int]


def finished(book: Book, blocks: Sequence[Block] = ()) -> bytes:
    """Have openpyxl write the workbook, then copy it with the blocks' rows, formulas, caches and shapes put in."""
    plain, whole = io.BytesIO(packed(book.workbook)), io.BytesIO()
    by_part, edits = {block.sheet.path.lstrip("/"): block for block in blocks}, _edits(book)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            if name not in by_part:
                target.writestr(name, edits[name](source.read(name).decode()) if name in edits else source.read(name))
                continue
            numbers = by_part[name].numbers()
            with target.open(name, "w", force_zip64=numbers.size * LONGEST_CELL_XML > zipfile.ZIP64_LIMIT) as part:
                for piece in _spliced(source.read(name).decode(), by_part[name], numbers):
                    part.write(piece.encode())
    return whole.getvalue()


def _edits(book: Book) -> dict[str, Callable[[str], str]]:
    """By the name of a part of the packed book, what is done to its XML."""

    def with_caches(xml: str) -> str:
        return _RANGE.sub(lambda found: found[0] + book.caches[found[1]], xml)

    def with_shapes(shapes: str, xml: str) -> str:
        return xml.replace("</wsDr>", f"{shapes}</wsDr>")

    edits: dict[str, Callable[[str], str]] = {}
    sheet: Any
    for sheet in book.workbook.worksheets:
        edits |= {chart.path: with_caches for chart in sheet._charts}
        if formulas := [each for each in book.formulas if each.sheet == sheet.title]:
            edits[sheet.path] = partial(with_formulas, formulas=formulas)
        if sheet in book.drawings:
            edits[sheet._drawing.path] = partial(with_shapes, book.drawings[sheet])
    return {path.lstrip("/"): edit for path, edit in edits.items()}


def _spliced(xml: str, block: Block, numbers: Array) -> Iterator[str]:
    rows, columns = numbers.shape
    size = f'<dimension ref="A1:{get_column_letter(columns)}{block.first_row + rows - 1}"'
    head, end, tail = re.sub('<dimension ref="[^"]*"', size, xml, count=1).partition("</sheetData>")
    yield head
    for start in range(0, rows, ROWS_AT_ONCE):
        yield _rows(numbers[start : start + ROWS_AT_ONCE], block.first_row + start, block.style_ids)
    yield end + tail


def _rows(numbers: Array, first_row: int, style_ids: Sequence[int]) -> str:
    """Cells carry no address, which the format allows: the file then packs to a fraction of the size."""
    pieces = np.empty((len(numbers), numbers.shape[1] + 2), dtype=object)
    pieces[:, 0] = [f'<row r="{row}">' for row in range(first_row, first_row + len(numbers))]
    pieces[:, -1] = "</row>"
    for column, style_id in enumerate(style_ids):
        values, places = np.unique(numbers[:, column], return_inverse=True)
        template = f'<c s="{style_id}"><v>%.{DIGITS}g</v></c>'
        cells = [template % value if value == value else "<c/>" for value in values.tolist()]
        pieces[:, column + 1] = np.array(cells, dtype=object)[places]
    return "".join(pieces.ravel().tolist())
