"""Counts, lists and dates as messages and reports write them."""

import datetime as dt
from collections.abc import Iterable

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


def counted(number: float, noun: str) -> str:
    """`1 row`, `8,760 rows`."""
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def listing(items: Iterable[object], most: int = 5) -> str:
    """`a, b and 3 more`."""
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def joined(items: Iterable[object], last: str = "and") -> str:
    """`a, b and c`."""
    names = [str(item) for item in items]
    return f" {last} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def in_a_sentence(name: str) -> str:
    """`Heat` as `heat`. A name with more capitals, digits or words may be a proper one, and stays."""
    return name.lower() if name.isalpha() and name.istitle() and len(name) > 2 else name


def day_of(hour: int, *, short: bool = False) -> str:
    """The day of an hour of the model's year: `15 January`, or `15 Jan`."""
    date = dt.date(2001, 1, 1) + dt.timedelta(days=hour // 24)
    return f"{date.day} {MONTHS[date.month - 1][: 3 if short else None]}"
