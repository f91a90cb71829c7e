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
    """Check a report from its own cells: balances, unit limits, storage, costs, and any later edit."""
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
    if result.years_without_schedule:
        years = counted(result.years_without_schedule, "year")
        out.print(f"The report has no schedule for {years} of its scenarios. Their energy bills were taken as printed.")
