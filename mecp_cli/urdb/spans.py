"""Months, days and hours in the words of the input workbook."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from mecp_cli.case.inputs import Array
from mecp_cli.words import MONTHS
from mecp_cli.workbook.writing.writer import Record

DAYS = ("Mon-Fri", "Sat, Sun")


def months_text(months: Iterable[int]) -> str | None:
    """`Jan-Mar, Oct`, and a blank for all."""
    chosen = set(months)
    runs = [(first, end - 1) for held, first, end in runs_of(month in chosen for month in range(12)) if held]
    spans = ("-".join(MONTHS[month][:3] for month in dict.fromkeys(run)) for run in runs)
    return None if len(chosen) == 12 else ", ".join(spans)


def runs_of(values: Iterable[float]) -> Iterator[tuple[float, int, int]]:
    """Each run of equal values, with its start and its end."""
    start = 0
    for value, run in groupby(values):
        end = start + len(list(run))
        yield value, start, end
        start = end


def hours_cells(days: str | None, start: int, end: int) -> Record:
    return {"Days": days} | ({} if (start, end) == (0, 24) else {"From hour": start, "To hour": end})


def bands(name: str, values: Array) -> list[Record]:
    """Rows of `Tariffs` that give `values[weekday or weekend, month, hour]`. No two overlap."""
    months: dict[tuple[str | None, float, int, int], list[int]] = {}
    for month in range(12):
        weekday, weekend = values[:, month].round(10).tolist()
        for days, hours in [(None, weekday)] if weekday == weekend else zip(DAYS, (weekday, weekend), strict=True):
            for run in runs_of(hours):
                months.setdefault((days, *run), []).append(month)
    return [
        {"Tariff": name, "Months": months_text(held), **hours_cells(days, start, end), "Price": value}
        for (days, value, start, end), held in months.items()
    ]


def window_bands(name: str, hours: Array) -> list[Record]:
    """Rows of `Tariffs` for a Window."""
    return [band | {"Notes": "Marks hours, and is no price"} for band in bands(name, hours)]


def one_span(hours: Array) -> Record | None:
    """The cells for `hours[weekday or weekend, hour]`, which are 1 or 0; None if one row cannot give them."""
    used = [kind for kind in (0, 1) if hours[kind].any()]
    runs = [(start, end) for held, start, end in runs_of(hours[used[0]].tolist()) if held]
    if len(runs) == 2 and runs[0][0] == 0 and runs[1][1] == 24:
        runs = [(runs[1][0], runs[0][1])]
    if len(runs) > 1 or (hours[used[0]] != hours[used[-1]]).any():
        return None
    return hours_cells(DAYS[used[0]] if len(used) == 1 else None, *runs[0])
