"""The arguments that the commands share, and their exit statuses."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from mecp_cli.cli.paths import one_file

Workbook = Annotated[
    Path, typer.Argument(metavar="IN.xlsx", help="The input workbook.", readable=False, callback=one_file)
]
Output = Annotated[
    Path | None,
    typer.Option("-o", "--output", metavar="OUT.xlsx", help="The report; by default beside the input.", readable=False),
]
JsonPath = Annotated[
    Path | None, typer.Option("--json", metavar="OUT.json", help="Also write the results as JSON.", readable=False)
]
Scenarios = Annotated[
    list[str] | None, typer.Option("--scenario", metavar="NAME", help="Only this scenario; may be repeated.")
]
Method = Annotated[Literal["paper", "benders"] | None, typer.Option(help="The planning method.", case_sensitive=False)]
Solver = Annotated[Literal["scip", "cp-sat"] | None, typer.Option(help="The MILP solver.", case_sensitive=False)]
Gap = Annotated[float | None, typer.Option(metavar="SHARE", help="The target gap: 0.01 is 1%.")]
TimeLimit = Annotated[float | None, typer.Option(metavar="SECONDS", help="The time limit for each scenario.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; by default all.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Send the side runs to this Dask scheduler.")]
Quiet = Annotated[bool, typer.Option("--quiet", help="Print only warnings and errors.")]

BAD_INPUT, NO_PLAN = 2, 3
