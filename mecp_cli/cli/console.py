"""The terminal. Users' text is printed as it is, never read as markup."""

import errno
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.text import Text

from mecp_cli.problems import Problem

_NO_READER = (errno.EPIPE, errno.EINVAL)  # Windows gives the second for a closed pipe


class _Terminal(Console):
    """A run goes on when its messages cannot: the pipe or terminal is closed, or the disk with their log is full."""

    def __exit__(self, *exception: Any) -> None:
        """Rich writes here, for `print` and for the live line alike."""
        try:
            super().__exit__(*exception)
        except OSError as error:
            if self.stderr or error.errno in _NO_READER:
                self.on_broken_pipe()
            else:
                os.dup2(2, self.file.fileno())

    def on_broken_pipe(self) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


out = _Terminal(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = _Terminal(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

_STYLES = {"note": "cyan", "warning": "yellow", "error": "bold red"}


def show_problems(problems: Iterable[Problem]) -> None:
    """Notes, warnings and then errors, so that what must be mended is what stays on screen."""
    for problem in sorted(problems, key=lambda problem: list(_STYLES).index(problem.level)):
        console = err if problem.level == "error" else out
        console.print(Text.assemble((f"{problem.level.capitalize()}: ", _STYLES[problem.level]), str(problem)))


def show_written(files: Iterable[tuple[Path, Path]], quiet: bool = False) -> None:
    """Each file's wanted name and the name it got."""
    for wanted, path in files:
        if path != wanted:
            show_problems([Problem("warning", None, None, f"{wanted} is in use, so the results went to {path}.")])
        elif not quiet:
            out.print(f"Wrote {path}")
