"""What is made of a rate."""

from collections import defaultdict
from dataclasses import dataclass, field

from mecp_cli.workbook.writing.writer import Record


@dataclass
class Converted:
    """`rows` go by sheet. `refused` words each part that they cannot give, and `cautions` what the user must know."""

    carrier: str
    rows: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    refused: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
