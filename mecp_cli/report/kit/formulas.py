"""Live cells. openpyxl stores a formula or a value, so each is written as its value and gets its formula later."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter

_CELL = re.compile(r'<c r="([A-Z]+\d+)"([^>]*?)(?:/>|>.*?</c>)', re.DOTALL)


@dataclass(frozen=True)
class Formula:
    """`text` is ours alone, never a user's, and has no leading `=`. `value` is what it comes to."""

    sheet: str
    row: int
    column: int
    text: str
    value: float | str


def with_formulas(xml: str, formulas: Iterable[Formula]) -> str:
    """A sheet's XML with the formulas in their cells, which keep their styles."""
    by_cell = {f"{get_column_letter(each.column)}{each.row}": each for each in formulas}

    def rewritten(cell: re.Match[str]) -> str:
        if (formula := by_cell.get(cell[1])) is None:
            return cell[0]
        kind = ' t="str"' if isinstance(formula.value, str) else ""
        attributes = re.sub(r' t="\w+"', "", cell[2]) + kind
        return f'<c r="{cell[1]}"{attributes}><f>{escape(formula.text)}</f><v>{escape(str(formula.value))}</v></c>'

    return _CELL.sub(rewritten, xml)
