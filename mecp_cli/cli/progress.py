"""Progress while solving: one live line on a terminal, plain lines anywhere else."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mecp_cli.cli.console import out

if TYPE_CHECKING:
    from mecp_cli.planning.run import Progress

Show = Callable[["Progress"], None]


def figures(progress: "Progress") -> str:
    from mecp_cli.plan.outcome import relative_gap

    cost, bound = progress.best_cost, progress.lower_bound
    parts = ["no plan yet" if cost is None else f"best cost {cost:,.0f}"]
    if bound is not None:
        parts.append(f"lower bound {bound:,.0f}")
    if cost is not None and bound is not None:
        parts.append(f"gap {relative_gap(cost, bound):.2%}")
    return ", ".join(parts)


@contextmanager
def showing_progress(quiet: bool) -> Iterator[Show | None]:
    if quiet:
        yield None
    elif out.is_terminal:
        with _live() as show:
            yield show
    else:
        yield _plain


def _plain(progress: "Progress") -> None:
    if progress.finished:
        out.print(f"{progress.scenario}, iteration {progress.iteration}: {progress.step}; {figures(progress)}")


@contextmanager
def _live() -> Iterator[Show]:
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.table import Table
    from rich.text import Text

    with Live(console=out, transient=True, refresh_per_second=4) as live:

        def show(progress: "Progress") -> None:
            bar = Table.grid(padding=(0, 2))
            years = f"{progress.years_done} of {progress.years} years" if progress.years else ""
            bar.add_row(ProgressBar(progress.years or None, progress.years_done, width=24), years)
            lines = Table.grid()
            title = (progress.scenario, "bold"), f"  iteration {progress.iteration}: {progress.step}"
            for line in (Text.assemble(*title), bar, Text(figures(progress))):
                lines.add_row(line)
            live.update(lines)

        yield show
