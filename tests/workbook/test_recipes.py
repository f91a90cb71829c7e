"""Each recipe of `docs/recipes.md`, built from the page's own tables, gives the result that the page states."""

import datetime as dt
import re
from pathlib import Path

import numpy as np
import pytest

import mecp_cli
from tests.books import write_book

SHARED, *RECIPES = (Path(__file__).parents[2] / "docs" / "recipes.md").read_text(encoding="utf-8").split("\n## ")


def tables(text):
    found = {}
    for name, lines in re.findall(r"^`(\w+)`\n\n((?:\|.*\n)+)", text, re.MULTILINE):
        header, _, *rows = ([cell.strip() for cell in line.split("|")[1:-1]] for line in lines.splitlines())
        found.setdefault(name, []).extend(dict(zip(header, map(typed, row), strict=True)) for row in rows)
    return found


def typed(cell):
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None


def hourly(rows):
    columns = {name: np.full(8760, value) for name, value in rows[-1].items() if name != "Hours"}
    for row in rows[:-1]:
        days = (dt.datetime.strptime(f"{day} 2001", "%d %b %Y") for day in row["Hours"].split(" to "))
        first, last = (day.timetuple().tm_yday for day in days)
        for name, values in columns.items():
            values[24 * (first - 1) : 24 * last] = row[name]
    return columns


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda text: text.partition("\n")[0])
def test_a_recipe_gives_its_result(recipe, tmp_path):
    sheets = tables(SHARED + recipe)
    buys, takes = (
        {*filter(None, cells)} for cells in zip(*(row.values() for row in sheets.pop("Result")), strict=True)
    )
    sheets |= {name: hourly(sheets[name]) for name in ("Demands", "Profiles") if name in sheets}
    study = mecp_cli.read_workbook(write_book(tmp_path / "recipe.xlsx", **sheets))
    (result,) = mecp_cli.result_json(mecp_cli.solve(study, gap=1e-4, jobs=1))["scenarios"]
    assert [problem for problem in study.problems if problem.level != "note"] == []
    assert {"{units} {variant} in {year}".format(**each) for each in result["purchases"]} == buys
    assert {f"{kwh:,.0f} {name}" for name, kwh in result["years"][0]["bought"].items() if kwh > 0.5} == takes
