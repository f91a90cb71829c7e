"""A file or a sheet as a named grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from mecp_cli.problems import InputError, Problem
from mecp_cli.series.cells import Grid
from mecp_cli.series.findings import FOR_BILLS

Kind = Literal["electricity", "heat", "cooling"]


@dataclass(frozen=True)
class Source:
    """A text file, with its `separator`, or one sheet of a workbook. `places` names rows that are not its lines.

    `kind` is the demand that it has the bills of, if it is known to be such a table.
    """

    name: str
    grid: Grid
    separator: str | None = None
    places: Sequence[str] = ()
    kind: Kind | None = None


class DailyAmounts(InputError):
    """The readings are a day or more apart. `bills` has them under From, To and Use."""

    def __init__(self, bills: Source) -> None:
        super().__init__([Problem("error", bills.name, None, f"The readings are a day or more apart. {FOR_BILLS}")])
        self.bills = bills
