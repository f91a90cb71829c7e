"""Imports go one way, and only `solvers/` knows a solver."""

import ast
from pathlib import Path

import pytest

import mecp_cli

ROOT = Path(mecp_cli.__file__).parent
MAY_IMPORT = {
    "benders": {"solvers"},
    "model": {"case", "plan", "weeks", "solvers", "tuning"},
    "dispatch": {"case", "plan", "solvers", "tuning", "model"},
    "invest": {"case", "plan", "solvers", "model", "benders", "tuning"},
    "results": {"case", "plan", "weeks", "words", "problems"},
}


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{each.name}".split(".") for each in node.names)
            elif isinstance(node, ast.Import):
                yield from (each.name.split(".") for each in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_layer_imports_only_those_below_it(folder):
    """So the audit, in `results`, shares nothing with the model."""
    assert {name[1] for name in imports(folder) if name[0] == "mecp_cli"} - {folder} <= MAY_IMPORT[folder]


def test_only_the_solvers_folder_imports_a_solver():
    folders = [path.name for path in ROOT.iterdir() if path.is_dir()]
    assert [each for each in folders if {"ortools", "highspy"} & {name[0] for name in imports(each)}] == ["solvers"]
