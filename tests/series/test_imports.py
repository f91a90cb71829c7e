"""No module of `series` needs itself, not even by an import inside a function or for types only."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_there_is_no_import_circle():
    paths = (ROOT / "mecp_cli" / "series").rglob("*.py")
    needs = {".".join(path.relative_to(ROOT).with_suffix("").parts): set(imported(path)) for path in paths}
    order = list(TopologicalSorter(needs).static_order())  # raises CycleError, which names the circle
    assert order.index("mecp_cli.series.times.zones") < order.index("mecp_cli.series.options")
