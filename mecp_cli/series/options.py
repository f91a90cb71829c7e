"""What the user can tell us where a series does not say it itself."""

from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from mecp_cli.series.numbers import Mark

DateOrder = Literal["dmy", "mdy", "ymd"]
LONGEST_GAP_HOURS = 24


@dataclass(frozen=True)
class Options:
    """None leaves a thing to be found from the data. `in_workbook` picks the cures that messages offer."""

    year: int | None = None
    zone: ZoneInfo | None = None
    date_order: DateOrder | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: Mark | None = None
    longest_gap_hours: int = LONGEST_GAP_HOURS
    cumulative: bool = False
    in_workbook: bool = False

    def cure(self, workbook: str, command: str) -> str:
        return workbook if self.in_workbook else command
