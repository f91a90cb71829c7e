from dataclasses import replace

import pytest

from mecp_cli.workbook import reader

PARSED = {}


@pytest.fixture(autouse=True)
def parse_each_workbook_once(monkeypatch):
    """Reading 8,760 rows takes longer than sweeping these sites."""
    parse = reader.parse_book

    def remembered(path):
        content = path.read_bytes()
        if content not in PARSED:
            PARSED[content] = parse(path)
        return replace(PARSED[content], path=path)

    monkeypatch.setattr(reader, "parse_book", remembered)
