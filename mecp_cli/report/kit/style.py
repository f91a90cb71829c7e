"""The house style: colours, the looks of cells, and number formats."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from mecp_cli.report.kit.text import printable

FONT = "Calibri"
NAVY, TEAL, INK, GREY, RULE, WHITE = "1F3A5F", "1B7F79", "222222", "6B7280", "D9DEE5", "FFFFFF"
PALE, PALE_TEAL, PALE_RED, PALE_AMBER, RED = "F1F4F8", "E3F2F0", "FBE3E1", "FFF3D6", "A61C1C"
LIGHT_TEAL = "8FCFC9"
PALETTE = (
    "E69F00", "0072B2", "009E73", "D55E00", "56B4E9", "CC79A7", "7B52AB", "8C613C",
    "9DBB3C", "B2182B", "17BECF", "F0D442", "3B4CC0", "F4A3A3", "2F5D50", "B8A9E0",
)  # fmt: skip

GENERAL, YEAR, WHOLE, PERCENT, FINE_PERCENT = "General", "0", "#,##0", "0.0%", "0.00%"
HOUR = '00":00"'
SIGNED_PERCENT = "+0.0%;-0.0%;0.0%"
SIGNED = '+#,##0;-#,##0;"–"'
DASHED = '#,##0;-#,##0;"–"'


@dataclass(frozen=True)
class Look:
    size: float = 10
    bold: bool = False
    italic: bool = False
    underline: bool = False
    colour: str = INK
    fill: str | None = None
    rule: str | None = None
    divider: str | None = None
    align: Literal["left", "center", "right"] = "left"
    top: bool = False
    wrap: bool = True
    number: str = GENERAL


TITLE = Look(size=18, bold=True, colour=NAVY)
LEAD = Look(colour=GREY)
HEADING = Look(size=12, bold=True, colour=NAVY, rule=NAVY)
BODY = Look()
SMALL = Look(size=9, colour=GREY)
HEADER = Look(bold=True, colour=WHITE, fill=NAVY, divider="5B7192")
CELL = Look(rule=RULE)
STRONG = Look(bold=True, rule=RULE)
TOTAL = Look(bold=True, fill=PALE, rule=RULE)
GROUP = Look(bold=True, colour=NAVY, fill=PALE, rule=RULE)
MUTED = Look(italic=True, colour=GREY, rule=RULE)
INPUT = Look(bold=True, colour="0000FF", fill=PALE_AMBER, rule=RULE)
LINK = Look(colour=TEAL, underline=True)
KEY_MESSAGE = Look(size=12, bold=True, colour=NAVY, fill=PALE_TEAL)
SERIOUS = Look(bold=True, colour=RED, fill=PALE_RED, rule=WHITE)
WARNING = Look(fill=PALE_AMBER, rule=WHITE)


def number_format(decimals: int = 0, unit: str = "") -> str:
    """Thousands separated, and followed by a unit that may be the user's text."""
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    label = re.sub(r'["\\;\s]+', " ", printable(unit)).strip()[:30]
    return f'{digits}" {label}"' if label else digits


def size_format(size: float, unit: str) -> str:
    return number_format(int(size % 1 > 0), unit)


def palette(names: Iterable[str], colours: tuple[str, ...] = PALETTE) -> dict[str, str]:
    """One colour a name; past the last colour they come round again, lighter."""
    return {
        name: lighter(colours[number % len(colours)], 1.0 - 0.6 ** (number // len(colours)))
        for number, name in enumerate(dict.fromkeys(names))
    }


def lighter(colour: str, share: float) -> str:
    """The colour moved that share of the way to white, or to black where the share is negative."""
    end = 255 * (share > 0)
    return bytes(round(part + abs(share) * (end - part)) for part in bytes.fromhex(colour)).hex().upper()
