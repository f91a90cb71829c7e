"""`mecp verify`."""

from pathlib import Path
from typing import Annotated

import typer

from mecp_cli.cli.console import err, out, show_problems
from mecp_cli.cli.paths import one_file
from mecp_cli.words import counted

MISMATCH = 4
MOST_SHOWN = 15


def verify(
    report: Annotated[
        Path, typer.Argument(metavar="REPORT.xlsx", help="A report written by mecp solve.", callback=one_file)
    ],
) -> None:
    """Recompute a report's figures from its own plan and hours, find any later edit, and say what is left."""
    from mecp_cli.report.verification.verify import verify_report

    result = verify_report(report)
    if not result.holds:
        for problems in (result.changed, result.broken):
            show_problems(problems[:MOST_SHOWN])
            if len(problems) > MOST_SHOWN:
                err.print(f"... and {len(problems) - MOST_SHOWN:,} more of that kind.")
        err.print(f"{report.name} does not hold. Undo the changes, or write it again with mecp solve.")
        raise typer.Exit(MISMATCH)
    out.print(
        f"{report.name} holds. No cell was changed; {counted(result.hours, 'hour')} of schedule and "
        f"{counted(result.figures, 'figure')} were recomputed for {counted(result.scenarios, 'scenario')}."
    )
    out.print(*result.coverage, sep="\n")
