"""The sheet `Report notes`, which takes what is known of a series or an input into the report.

`mecp series` writes it beside its output, and `mecp template` into the workbook. Each note holds for one value: a
series' sum over the year, or an input's cell. So it shows when the user has put something else in that place.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from mecp_cli.problems import Problem
from mecp_cli.series.cells import Grid, cell_at, cell_name, clean, is_blank, name_key, quoted
from mecp_cli.series.notes import KINDS, Note
from mecp_cli.series.numbers import is_number, read_number

SHEET = "Report notes"
HEADERS = ("About", "Kind", "Text", "Holds for")
HELP = (
    "The report repeats these notes. About names a series or an input. Holds for is the series' sum over the year, or "
    "the input's value, when the note was written. Delete a row that no longer holds."
)


@dataclass(frozen=True)
class Noted:
    """`about` is the name of a series, or the address of an input. `cell` is where the row starts."""

    about: str
    note: Note
    holds_for: float | None = None
    cell: str | None = None

    @property
    def cells(self) -> tuple[str, str, str, float | None]:
        text = "".join(char for char in self.note.text if char.isprintable())
        return self.about, self.note.kind, text[:5000], self.holds_for

    def holds(self, value: object) -> bool:
        if self.holds_for is None:
            return True
        return isinstance(value, int | float) and math.isclose(value, self.holds_for, rel_tol=1e-8, abs_tol=1e-9)


def is_notes_sheet(name: str) -> bool:
    return name_key(name) == name_key(SHEET)


def read_notes(grid: Grid, source: str, problems: list[Problem]) -> list[Noted]:
    """A sheet of this name with other headers is the user's own."""
    wanted = [name_key(header) for header in HEADERS]
    tops = ((r, [name_key(clean(cell)) for cell in row]) for r, row in enumerate(grid[:100]))
    top, keys = next(((r, keys) for r, keys in tops if set(wanted) <= set(keys)), (None, []))
    if top is None:
        message = f"This is not read, as its headers are not {', '.join(HEADERS)}."
        problems += [Problem("note", source, None, message)] * bool(grid)
        return []
    found = []
    for r in range(top + 1, len(grid)):
        about, kind, text, value = (cell_at(grid[r], keys.index(key)) for key in wanted)
        if is_blank(text):
            continue
        known = next((each for each in KINDS if each == name_key(clean(kind))), None)
        if known is None and not is_blank(kind):
            message = f"{quoted(kind)} is not one of {', '.join(KINDS)}, so the row is shown as a warning."
            problems.append(Problem("note", source, cell_name(r, keys.index("kind")), message))
        holds_for = read_number(value, ".") if is_number(value) else None
        found.append(Noted(clean(about), Note(known or "warning", clean(text)), holds_for, cell_name(r, 0)))
    return found


def noted(about: str, notes: Iterable[Note], holds_for: float | None) -> list[Noted]:
    return [Noted(about, note, holds_for) for note in dict.fromkeys(notes)]
