"""What a reader of the report must know about a series: where it came from, its repairs, and how far to trust it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from mecp_cli.problems import Problem

Kind = Literal["synthetic", "peak", "assumed", "warning", "note"]
KINDS: tuple[Kind, ...] = ("synthetic", "peak", "assumed", "warning", "note")


@dataclass(frozen=True)
class Note:
    """`synthetic` says that a demand was not measured, `peak` how far off its peak may be, `assumed` marks a guess."""

    kind: Kind
    text: str

    def problem(self, sheet: str | None = None, cell: str | None = None) -> Problem:
        return Problem("note" if self.kind == "note" else "warning", sheet, cell, self.text)


def as_notes(problems: Iterable[Problem]) -> list[Note]:
    return [Note("note" if problem.level == "note" else "warning", str(problem)) for problem in problems]
