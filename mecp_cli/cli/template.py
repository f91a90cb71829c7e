"""`mecp template`."""

from pathlib import Path
from typing import Annotated

import typer

from mecp_cli.cli.console import out
from mecp_cli.files import check_writable, write_whole
from mecp_cli.problems import InputError


def template(
    output: Annotated[Path, typer.Argument(metavar="OUT.xlsx", help="The workbook to write.", readable=False)],
    example: Annotated[bool, typer.Option("--example", help="Fill it with a campus that is ready to solve.")] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write an input workbook to fill in."""
    from mecp_cli.workbook import samples
    from mecp_cli.workbook.writer import write_input_workbook

    check_writable(output)
    if output.suffix.lower() != ".xlsx":
        raise InputError(f"The name of a workbook must end in .xlsx. Try {output}.xlsx.")
    if output.exists() and not force:
        raise InputError(f"{output} exists already. Choose another name, or add --force to replace it.")
    content = samples.campus() if example else samples.template()
    written = write_whole(output, lambda path: write_input_workbook(path, content))
    if example:
        out.print(f'Wrote {written}. Its hourly series are synthetic. Next: mecp solve "{written}"')
    else:
        out.print(f'Wrote {written}. Fill it in as its first sheet says, then run: mecp check "{written}"')
