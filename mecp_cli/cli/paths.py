"""File names as Windows shells pass them on: with `*`, `?` and `~` left to the program.

Square brackets are never a pattern, since `site[2].xlsx` is what browsers and mail programs call a second copy.
"""

import glob
from collections.abc import Sequence
from pathlib import Path

from mecp_cli.problems import InputError, Problem
from mecp_cli.words import listing


def with_home(argument: str) -> str:
    """`~` is the home folder only as a whole first part: `~$site.xlsx` is a file."""
    return str(Path.home() / argument[2:]) if argument[:2] in ("~/", "~\\") else argument


def expand(paths: Sequence[Path], problems: list[Problem]) -> list[Path]:
    """The files meant, without the lock file that Excel keeps beside each open workbook."""
    found: list[Path] = []
    for path in paths:
        is_pattern = any(char in str(path) for char in "*?") and not path.exists()
        pattern = str(path).replace("[", "[[]")
        found += (sorted(map(Path, glob.glob(pattern))) if is_pattern else []) or [path]  # noqa: PTH207
    locks = [path for path in found if path.name.startswith("~$")]
    if not locks or len(locks) == len(found):
        return found
    message = f"Skipped {listing([path.name for path in locks])}: Excel keeps such a file beside an open workbook."
    problems.append(Problem("note", None, None, f"{message} Changes that are not saved are not read."))
    return [path for path in found if path not in locks]


def one_file(path: Path) -> Path:
    """For an argument that names one file, perhaps by a pattern."""
    found = expand([path], [])
    if len(found) > 1:
        raise InputError(f"{path} fits several files: {listing([each.name for each in found])}. Name one.")
    return found[0]
