"""A worksheet that ends in a long table of numbers.

XlsxWriter takes one cell at a time and gives each its address. For the two million numbers of a report that takes
six times as long as writing a column at a time, and makes a file twice as large. So this subclass adds the rows when
the library asks for them. It is the only use of the library's private methods.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet

from mecp_cli.case.inputs import Array
from mecp_cli.report.kit.book import DIGITS, Block

ROWS_AT_ONCE = 8192


class BlockSheet(Worksheet):
    def add_block(self, block: Block, formats: Sequence[Any]) -> None:
        self._block = block
        self._block_formats = formats

    def _write_dimension(self) -> None:
        area = self._block.area
        self._xml_empty_tag("dimension", [("ref", xl_range(0, 0, area.bottom - 1, area.right - 1))])

    def _write_rows(self) -> None:
        super()._write_rows()
        numbers = self._block.numbers()
        styles = [each._get_xf_index() for each in self._block_formats]
        for start in range(0, len(numbers), ROWS_AT_ONCE):
            self.fh.write(_rows(numbers[start : start + ROWS_AT_ONCE], self._block.area.top + start, styles))


def _rows(numbers: Array, first_row: int, styles: Sequence[int]) -> str:
    """Cells carry no address, which the format allows."""
    pieces = np.empty((len(numbers), numbers.shape[1] + 2), dtype=object)
    pieces[:, 0] = [f'<row r="{row}">' for row in range(first_row, first_row + len(numbers))]
    pieces[:, -1] = "</row>"
    for column, style in enumerate(styles):
        values, places = np.unique(numbers[:, column], return_inverse=True)
        template = f'<c s="{style}"><v>%.{DIGITS}g</v></c>'
        cells = [template % value if value == value else "<c/>" for value in values.tolist()]
        pieces[:, column + 1] = np.array(cells, dtype=object)[places]
    return "".join(pieces.ravel().tolist())
