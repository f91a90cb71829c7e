"""Getting the results of a long run onto a disk, whatever has become of the folder that they were meant for."""

import json
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mecp_cli.cli.console import err, out, show_problems, show_written
from mecp_cli.files import NotWritten, json_bytes, write_bytes
from mecp_cli.problems import Problem


@dataclass(frozen=True)
class Delivery:
    """A file that was `wanted` in one place and `went` to that, another or none. `cause` is why its folder failed."""

    wanted: Path
    went: Path | None
    cause: str | None = None


def deliver(
    source: Path, results: object, json_path: Path | None, output: Path, report: Callable[[], bytes]
) -> list[Delivery]:
    """Write `results` as JSON if asked, and the `report`. `source` is the input workbook.

    If the report cannot be made, the JSON is written though nobody asked. If no file can be, it goes to the screen.
    """
    deliveries = [_place(json_path, json_bytes(results), source)] if json_path else []
    try:
        deliveries.append(_place(output, report(), source))
    except Exception:
        if not deliveries:
            deliveries.append(_place(output.with_suffix(".json"), json_bytes(results), source, replace=False))
        show_deliveries(deliveries, quiet=False)
        raise
    finally:
        if deliveries and not any(each.went for each in deliveries):
            out.print(json.dumps(results))
            err.print("No folder took the results. Copy them from the lines above.")
    return deliveries


def deliver_without_plan(source: Path, results: object, json_path: Path | None, output: Path) -> list[Delivery]:
    """For a run that was cut short before its first plan: the files of an earlier run are worth more than its own."""
    for path in (json_path, output):
        if path is not None and path.exists():
            message = f"{path} is from an earlier run. It was left as it is, since this one has no plan."
            show_problems([Problem("warning", None, None, message)])
    if json_path is None or json_path.exists():
        return []
    return [_place(json_path, json_bytes(results), source)]


def show_deliveries(deliveries: list[Delivery], quiet: bool) -> None:
    for each in deliveries:
        if each.went and not each.cause:
            show_written([(each.wanted, each.went)], quiet)
            continue
        where = f"Nothing is lost: it was saved as {each.went}" if each.went else "No other folder took it."
        show_problems([Problem("error", None, None, f"{each.wanted} could not be written ({each.cause}). {where}")])


def _place(path: Path, content: bytes, source: Path, *, replace: bool = True) -> Delivery:
    """Nothing in another folder is ever replaced."""
    try:
        went = write_bytes(path, content, replace=replace)
        return Delivery(path if replace else went, went)
    except NotWritten as error:
        cause = error.cause
    for folder in _other_folders(path, source, cause):
        with suppress(NotWritten, OSError, ValueError):
            return Delivery(path, write_bytes(folder.absolute() / path.name, content, replace=False), cause)
    return Delivery(path, None, cause)


def _other_folders(path: Path, source: Path, cause: str) -> Iterator[Path]:
    """Those that the user is likely to look in come first. When all have failed, a user who is there is asked."""
    for find in (lambda: source.parent, Path.cwd, Path.home, lambda: Path(tempfile.gettempdir())):
        try:
            folder = find()
        except (OSError, RuntimeError):
            continue
        yield folder
    while sys.stdin is not None and sys.stdin.isatty():
        err.print(
            f"{path.name} cannot be saved ({cause}), in its own folder or another. Make room and press Enter, "
            "type another folder, or type q to give up."
        )
        answer = sys.stdin.readline()
        if not answer or answer.strip().casefold() == "q":
            return
        yield Path(answer.strip().strip('"') or path.parent)
