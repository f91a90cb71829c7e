"""Writes the repository's generated files. From its root: `python -m mecp_cli.workbook.generate`."""

from collections.abc import Callable
from pathlib import Path

from mecp_cli.workbook import samples
from mecp_cli.workbook.writing.reference import reference_page
from mecp_cli.workbook.writing.writer import Content, write_input_workbook

WORKBOOKS: dict[str, Callable[[], Content]] = {
    "templates/input.xlsx": samples.template,
    "sample_inputs/campus.xlsx": samples.campus,
    "sample_inputs/community.xlsx": samples.community,
    "sample_inputs/futures.xlsx": samples.futures,
    "sample_inputs/seasonal.xlsx": samples.seasonal,
    "sample_inputs/small.xlsx": samples.small,
    "sample_inputs/tariffs.xlsx": samples.tariffs,
}
REFERENCE = "docs/workbook.md"


def generate(root: Path) -> None:
    for name, content in WORKBOOKS.items():
        write_input_workbook(root / name, content())
    page = root / REFERENCE
    page.write_text(reference_page(page.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")


if __name__ == "__main__":
    generate(Path.cwd())
