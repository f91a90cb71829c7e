"""Collecting what is found in one sheet or file."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from mecp_cli.problems import InputError, Level, Problem
from mecp_cli.series.cells import cell_name
from mecp_cli.series.times.clocks import as_datetime
from mecp_cli.words import counted

LISTED = 5
FOR_BILLS = "For bills or daily sums, run mecp series with --kind electricity, heat or cooling."


class Refused(InputError):
    """Reading cannot go on. The reason is among the `problems`."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        super().__init__(folded(problems))


@dataclass(frozen=True)
class Findings:
    """Adds to `problems`, which several sources may share. Only a text file has a `separator`.

    `places` names each row of a grid that was made from a file of another form, such as XML.
    """

    source: str
    problems: list[Problem]
    separator: str | None = None
    places: Sequence[str] = ()

    def place(self, row: int, column: int = 0) -> str:
        if self.places:
            return self.places[row]
        return f"line {row + 1}" if self.separator else cell_name(int(row), int(column))

    def add(self, level: Level, message: str, row: int | None = None, column: int = 0) -> None:
        self.problems.append(Problem(level, self.source, None if row is None else self.place(row, column), message))

    def refuse(self, message: str, row: int | None = None, column: int = 0) -> NoReturn:
        self.add("error", message, row, column)
        raise Refused(self.problems)

    def errors(self, faults: Sequence[tuple[str, int, int]]) -> None:
        """Report the first few of many (message, row, column), and count the rest."""
        for fault in faults[:LISTED]:
            self.add("error", *fault)
        for _, row, column in faults[LISTED : LISTED + 1]:
            rest = counted(len(faults) - LISTED, "more cell")
            self.add("error", f"From here on, {rest} cannot be read. Mend these too.", row, column)


def folded(problems: Sequence[Problem]) -> list[Problem]:
    """Twelve monthly files give the same note twelve times: tell it once."""
    groups: dict[tuple[Level, str], list[Problem]] = {}
    for problem in problems:
        groups.setdefault((problem.level, problem.message), []).append(problem)
    result = []
    for (level, message), group in groups.items():
        if level != "error":  # each channel of a file gives it too
            group = list({problem.sheet: problem for problem in reversed(group)}.values())[::-1]
        sources = len({problem.sheet for problem in group})
        is_repeated = sources == len(group) > 2
        result += [replace(group[0], message=f"{message} (Also in {sources - 1} others.)")] if is_repeated else group
    return result


def moment(minute: int) -> str:
    """Minutes since 1970 as `5 Mar 2024 14:00`."""
    time = as_datetime(minute)
    return f"{time.day} {time:%b %Y %H:%M}"
