"""What the user knows beside a rate, and what is made of the two."""

from collections import defaultdict
from dataclasses import dataclass, field

from mecp_cli.workbook.writing.writer import Record


@dataclass(frozen=True)
class Facts:
    """Of the site and its contract, where a rate leaves the bill open. Each is the option of the same name."""

    power_factor: float | None = None
    peak_factor: float | None = None
    ratchet: str | None = None
    other_charges: float | None = None
    above_minimum: bool = False
    no_export: bool = False

    @property
    def options(self) -> str:
        given = {name: value for name, value in vars(self).items() if value is not None and value is not False}
        return " ".join(f"--{name.replace('_', '-')} {value}".removesuffix(" True") for name, value in given.items())


@dataclass
class Converted:
    """`rows` go by sheet. `refused` words each part that they cannot give, and `cautions` what the user must know.

    `unsettled` has the parts that they could give with one more fact, each with the option that states it.
    """

    carrier: str
    facts: Facts
    rows: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))
    refused: list[str] = field(default_factory=list)
    unsettled: dict[str, str] = field(default_factory=dict)
    cautions: list[str] = field(default_factory=list)
