"""What is wrong with an input, told by sheet, cell and cure."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Level = Literal["error", "warning", "note"]


@dataclass(frozen=True)
class Problem:
    """One finding. `sheet` is a file's name for a loose file; `message` ends with the cure."""

    level: Level
    sheet: str | None
    cell: str | None
    message: str

    def __str__(self) -> str:
        place = "!".join(part for part in (self.sheet, self.cell) if part)
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Premise(Problem):
    """A warning that the report's client must see too: an input is synthetic, or only assumed.

    `for_client` is its message without what only the consultant can do.
    """

    for_client: str = ""


class InputError(Exception):
    """The input or the call cannot be used. `problems` holds all that was found, warnings and notes too."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem("error", None, None, problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(str(problem) for problem in self.problems if problem.level == "error")
