"""Progress while solving: one live line on a terminal, plain lines anywhere else."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from mecp_cli.cli.console import out

if TYPE_CHECKING:
    from mecp_cli.planning.run import Progress

Show = Callable[["Progress"], None]
_QUIET_S = 60.0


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
        yield _Log()


class _Log:
    """A line when a scenario starts and for each better plan, and otherwise at most one a minute."""

    def __init__(self) -> None:
        self._last: tuple[str, float | None] | None = None
        self._said_at = 0.0

    def __call__(self, progress: "Progress") -> None:
        state, is_due = (progress.scenario, progress.best_cost), time.monotonic() - self._said_at > _QUIET_S
        is_new = self._last is None or self._last[0] != progress.scenario
        if is_new or progress.finished and (state != self._last or is_due):
            self._last, self._said_at = state, time.monotonic()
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
