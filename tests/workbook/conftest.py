from functools import cache

import pytest

from mecp_cli.problems import InputError
from mecp_cli.series.sheet import read_series
from mecp_cli.workbook import reader
from mecp_cli.workbook.parsing import files, hourly
from tests.books import grid, site

_SERIES_READ = {}
_source_once = cache(hourly._source)
_STEADY_HEAT = grid("Demands", site()["Demands"])


def read_series_once(sheets, *calendar):
    """Most cases share one Demands sheet, and reading it is most of their time."""
    key = (calendar, *((s.name, repr(s.grid[:30]), _rest(s.grid), *s.uses.items()) for s in sheets))
    if key not in _SERIES_READ:
        _SERIES_READ[key] = read_series(sheets, *calendar)
    return _SERIES_READ[key]


def _rest(rows):
    return None if rows is _STEADY_HEAT else hash(tuple(map(tuple, rows)))


def _rows(name, content):
    steady = isinstance(content, dict) and list(content) == ["Heat"] and repr(content["Heat"]) == "80"
    return _STEADY_HEAT if steady else grid(name, content)


@pytest.fixture
def parse(monkeypatch, tmp_path):
    """`parse_book` on sheets given as rows. No file is written, which saves a tenth of a second a case."""

    def parse_sheets(sheets):
        found = [files.Sheet(name, _rows(name, content)) for name, content in sheets.items()]
        with monkeypatch.context() as patch:
            patch.setattr(reader, "read_bytes", lambda path: b"")
            patch.setattr(reader, "read_sheets", lambda path, wanted, content: found)
            patch.setattr(hourly, "read_series", read_series_once)
            patch.setattr(hourly, "_source", _source_once)
            return reader.parse_book(tmp_path / "site.xlsx")

    return parse_sheets


@pytest.fixture
def read(parse):
    """The study of `tests.books.site` with these sheets in place of its own."""
    return lambda changes=None, **sheets: parse(site(**sheets)).study(changes)


@pytest.fixture
def told(read):
    """What the user is told, as `{"Sheet!A1": message}`, for one level."""

    def problems(level="error", **sheets):
        try:
            found = read(**sheets).problems
        except InputError as error:
            found = error.problems
        messages = {}
        for problem in found:
            if problem.level == level:
                place = "!".join(part for part in (problem.sheet, problem.cell) if part)
                messages[place] = f"{messages.get(place, '')} {problem.message}".strip()
        return messages

    return problems
