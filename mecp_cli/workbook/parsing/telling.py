"""The rows of `Report notes` as the warnings and notes of a workbook."""

import re
from collections.abc import Callable, Iterator, Sequence

from mecp_cli.problems import InputError, Premise, Problem
from mecp_cli.series.cells import name_key, quoted
from mecp_cli.workbook.exchange.report_notes import SHEET, Noted
from mecp_cli.workbook.records import Source

_ABOUT_THE_WORKBOOK = re.compile(rf" [^.]*\b{SHEET}\b[^.]*\.")
"""A sentence that names the sheet is for the consultant."""


def tell_notes(notes: Sequence[Noted], series: Sequence[Source], value_at: Callable[[str], object]) -> list[Problem]:
    """What is assumed makes one warning, and so does each synthetic series, so that the Summary has room for all."""
    told: list[Problem] = []
    for source in series:
        told += _of_series(source, [each for each in notes if name_key(each.about) == name_key(source.name)])
    names = {name_key(source.name) for source in series}
    assumed = []
    for each in (each for each in notes if name_key(each.about) not in names):
        if each.note.kind != "assumed":
            absent = "" if each.holds_for is None else ", which is no longer a series of this workbook"
            lead = f"On {quoted(each.about)}{absent}: " if each.about else ""
            problem = each.note.problem()
            told.append(Problem(problem.level, SHEET, each.cell, lead + problem.message))
        elif each.holds_for is None or each.holds(_value(each.about, value_at)):
            assumed.append(each.note.text)
    facts = _ABOUT_THE_WORKBOOK.sub("", " ".join(assumed))
    cure = f"Delete a row of {SHEET} once it no longer holds."
    return told + [Premise("warning", SHEET, None, f"{facts} {cure}", facts)] * bool(assumed)


def _of_series(source: Source, notes: Sequence[Noted]) -> Iterator[Problem]:
    if source.values is None:
        return
    name = quoted(source.name)
    changed = [each for each in notes if not each.holds(float(source.values.sum()))]
    if changed:
        message = f"{name} has changed since its notes were written. If they no longer hold, delete them from {SHEET}."
        yield Problem("warning", SHEET, changed[0].cell, message)
    trust = [each.note.text for each in notes if each.note.kind in ("synthetic", "peak")]
    if trust:
        text = " ".join(trust)
        yield Premise("warning", source.sheet, source.cell, f"{name}: {text}", f"{source.name}: {text}")
    for each in notes:
        if each.note.kind not in ("synthetic", "peak"):
            yield Problem(each.note.problem().level, source.sheet, source.cell, f"{name}: {each.note.text}")


def _value(address: str, value_at: Callable[[str], object]) -> object:
    try:
        return value_at(address)
    except InputError:
        return None
