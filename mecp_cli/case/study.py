"""A whole workbook once read: its scenarios, and where their inputs came from."""

from dataclasses import dataclass
from pathlib import Path

from mecp_cli.case.inputs import Case
from mecp_cli.problems import Problem


@dataclass(frozen=True)
class InputValue:
    """An input as the user typed it, once parsed: a number, a name or None. `is_default` where the cell was blank."""

    value: float | int | str | None
    is_default: bool = False
    is_share: bool = False


@dataclass(frozen=True)
class InputTable:
    """One sheet of inputs, for the report's assumptions. Headers carry their units."""

    sheet: str
    headers: tuple[str, ...]
    rows: tuple[tuple[InputValue, ...], ...]


@dataclass(frozen=True)
class Letterhead:
    """Whom a report is for and from. `logo` is a PNG file's content."""

    client: str = ""
    author: str = ""
    logo: bytes | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """`problems` holds the warnings and notes of reading, every repair to a series among them."""

    project: str
    currency: str
    cases: tuple[Case, ...]
    baseline: str
    path: Path
    sha256: str
    tables: tuple[InputTable, ...]
    problems: tuple[Problem, ...]
    letterhead: Letterhead = Letterhead()
