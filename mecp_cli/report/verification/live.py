"""Cells with formulas. Their last digits move with each recalculation, so they are checked apart from the seals."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mecp_cli.report.kit.book import Formula
from mecp_cli.report.verification.reader import Grid


def without_formulas(sheet: str, cells: NDArray[np.object_], formulas: Sequence[Formula]) -> NDArray[np.object_]:
    """A sheet's cells as they are sealed."""
    own = [each for each in formulas if each.sheet == sheet and each.row <= len(cells)]
    cells = cells.copy() if own else cells
    for formula in own:
        cells[formula.row - 1, formula.column - 1] = ""
    return cells


def edited_formulas(formulas: Sequence[Formula], saved: Mapping[tuple[int, int], str]) -> list[Formula]:
    """Of one sheet, whose formulas are now those `saved`."""

    def plain(text: str) -> str:
        return "".join(text.removeprefix("=").split())

    return [each for each in formulas if plain(saved.get((each.row, each.column), "")) != plain(each.text)]


def recalculation_noise(value: float) -> float:
    return 1e-5 * max(abs(value), 1.0)


def moved_values(formulas: Sequence[Formula], grid: Grid) -> Iterator[Formula]:
    """Of one sheet whose inputs are as written. A program that does not calculate leaves a formula without a value."""
    noise = 1e-10 * float(np.nanmax(np.abs(grid.numbers), initial=0.0))
    for formula in formulas:
        now, then = grid.value(formula.row, formula.column), formula.value
        if isinstance(now, int | float) and not isinstance(then, str):
            if abs(now - then) > recalculation_noise(then) + noise:
                yield formula
        elif now not in ("", then):
            yield formula
