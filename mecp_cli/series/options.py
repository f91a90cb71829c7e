"""What the user can tell us where a series does not say it itself."""

from dataclasses import dataclass
from typing import Literal
from zoneinfo import ZoneInfo

from mecp_cli.series.numbers import Mark
from mecp_cli.series.times.stamps import DateOrder
from mecp_cli.series.times.zones import NamedZone

LONGEST_GAP_HOURS = 24


@dataclass(frozen=True)
class Options:
    """None leaves a thing to be found from the data. `in_workbook` picks the cures that messages offer.

    `zone` is the site's and `file_zone` that of the stamps. `on_change` says that a value holds until the next row.
    """

    year: int | None = None
    zone: ZoneInfo | None = None
    file_zone: NamedZone | None = None
    clock: Literal["wall", "standard"] | None = None
    date_order: DateOrder | None = None
    stamps: Literal["start", "end"] | None = None
    decimal: Mark | None = None
    longest_gap_hours: int = LONGEST_GAP_HOURS
    cumulative: bool = False
    on_change: bool = False
    in_workbook: bool = False

    def zone_of_stamps(self, in_file: NamedZone | None) -> NamedZone | None:
        zone = self.file_zone or in_file
        return zone and zone.at(self.zone)

    def cure(self, workbook: str, command: str) -> str:
        return workbook if self.in_workbook else command
