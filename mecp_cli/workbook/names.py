"""Matching the names that people type, and suggesting the one they meant."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache

from mecp_cli.series.cells import name_key, quoted
from mecp_cli.words import listing

_LONGEST_NAME_IN_PARTS = 8
_NATURAL_GAS = re.compile(r"(?:natural|grid|mains|erd|aard)?ga[sz](?:naturel|naturale?)?|(?:bio)?methane|metano")
_BURNT = re.compile(r"ga[sz]|(?<!b)oil|fuel|hydrogen|wood|pellet|diesel|propane|lpg|coal")
_NOT_BURNT = re.compile(r"electri|elettri|strom|power|grid|heat|steam|water|cool|cold")


def by_key(names: Iterable[str]) -> dict[str, str]:
    return {name_key(name): name for name in names}


def nearest(typed: str, names: Iterable[str], cutoff: float = 0.7) -> str | None:
    known = by_key(names)
    close = difflib.get_close_matches(name_key(typed)[:100], known, n=1, cutoff=cutoff)
    return known[close[0]] if close else None


def hint(typed: str, names: Collection[str], otherwise: str = "") -> str:
    """`Did you mean ...?`, or else the names to choose from if they are few, and the other cure."""
    close = nearest(typed, names)
    if close:
        return f"Did you mean {quoted(close)}?"
    choices = f"Choose from: {listed(names, 12)}." if 0 < len(names) <= 12 else ""
    return f"{choices} {otherwise}".strip()


def listed(names: Iterable[str], most: int = 6) -> str:
    """Users' names, each once and safe to print."""
    return listing((quoted(name)[1:-1] for name in dict.fromkeys(names)), most)


def split_names(text: str, known: Mapping[str, str]) -> list[str]:
    """The names in a list, as typed. A known name may itself hold a comma."""
    parts = re.split(r"([,;，；、])", text)
    names = []
    start = 0
    while start < len(parts):
        ends = range(min(len(parts), start + 2 * _LONGEST_NAME_IN_PARTS - 1), start, -2)
        end = next((end for end in ends if name_key("".join(parts[start:end])) in known), start + 1)
        names.append("".join(parts[start:end]).strip())
        start = end + 1
    return [name for name in names if name]


def is_natural_gas(carrier: str | None) -> bool:
    return bool(_NATURAL_GAS.fullmatch(name_key(carrier or "")))


@lru_cache(maxsize=1024)
def may_be_fuel(carrier: str | None) -> bool:
    """A header such as `(% of LHV)` stands over heat pumps too."""
    name = name_key(carrier or "")
    return bool(name and (_BURNT.search(name) or not _NOT_BURNT.search(name)))
