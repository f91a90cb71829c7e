"""How much room a cell needs. Widths are Excel's, in digits of the default font; heights are points."""

import math
import re
import unicodedata

from mecp_cli.report.kit.book import Value
from mecp_cli.report.kit.style import GENERAL, Look

PADDING = 2.6
POINTS_A_WIDTH = 5.25
TALLEST_ROW = 409.0


def width_of(value: Value, look: Look) -> float:
    """Without wrapping, padding included."""
    if value is None:
        return 0.0
    text = value if isinstance(value, str) else _as_shown(value, look.number)
    return max(_length(line, look) for line in text.split("\n")) + PADDING


def longest_word(text: str, look: Look) -> float:
    return max((_length(word, look) for word in text.split()), default=0.0) + PADDING


def height_of(text: str, look: Look, width: float) -> float:
    """Wrapped between words in a cell of that width."""
    room, space, lines = max(width - (PADDING if look.align == "left" else 1.0), 1.0), _length(" ", look), 0
    for paragraph in text.split("\n"):
        lines, used = lines + 1, -space
        for word in paragraph.split():
            length = _length(word, look)
            if used > 0 and used + space + length > room:
                lines, used = lines + 1, -space
            used += space + length
            lines, used = lines + math.ceil(used / room) - 1, (used % room) or room
    return min(lines * look.size * 1.28 + 3.2, TALLEST_ROW)


def _length(text: str, look: Look) -> float:
    return sum(map(_glyph, text)) * look.size / 11 * (1.05 if look.bold else 1.0)


def _glyph(character: str) -> float:
    if character in " .,:;'!|()[]iIjlft/r-":
        return 0.6
    if character in "mwMW%@×":
        return 1.7
    if character.isascii():
        return 1.25 if character.isupper() else 1.05
    return 2.2 if unicodedata.east_asian_width(character) in "WF" else 1.25


def _as_shown(number: float, number_format: str) -> str:
    if number_format == GENERAL:
        return f"{number:.10g}"
    first = number_format.split(";")[0]
    pattern, _, unit = first.partition('"')
    decimals = len(re.findall("[0#]", pattern.partition(".")[2]))
    return f"{number * (100 if '%' in pattern else 1):+,.{decimals}f}{'%' if '%' in pattern else ''}{unit[:-1]}"
