"""Writing files so that nothing is lost: tried before the work, then written whole or not at all."""

import itertools
import json
import os
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mecp_cli.problems import InputError

NOT_IN_A_NAME = '<>:"|?*' if os.name == "nt" else ""


class NotWritten(InputError):
    """The system refused a file. `cause` is its reason, such as a full disk."""

    def __init__(self, path: Path, error: Exception, cure: str = "Choose another name or folder.") -> None:
        self.cause = getattr(error, "strerror", None) or str(error)
        super().__init__(f"{path} cannot be written ({self.cause}). {cure}")


def check_writable(path: Path, inputs: Iterable[Path] = (), option: str | None = None) -> None:
    """Refuse an output path that is one of the inputs, or where no file can be made. `option` gives another."""
    try:
        if wrong := [char for char in NOT_IN_A_NAME if char in path.name]:
            raise InputError(f"{path}: a file's name cannot contain {wrong[0]}. Choose another name.")
        for source in inputs:
            if path.resolve() == source.resolve() or (path.exists() and source.exists() and path.samefile(source)):
                raise InputError(f"{path} is also used as another file of this run. Choose another name for it.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file name, such as {path / 'report.xlsx'}.")
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another place.")
        # Not `tempfile`: on Windows it takes a refusal for a name in use, and tries two billion others.
        with _scratch_beside(path) as scratch:
            scratch.write_bytes(b"mecp")
    except (OSError, ValueError) as error:
        cure = f"Choose another name or folder{f' with {option}' if option else ''}."
        raise NotWritten(path, error, cure) from error


def check_outputs(source: Path, workbook: Path | None, json_path: Path | None) -> None:
    """Try a command's output paths before its work starts."""
    if workbook is not None:
        check_writable(workbook, [source], "-o")
        if workbook.suffix.lower() != ".xlsx":
            raise InputError(f"The report is an Excel workbook, so {workbook} must end in .xlsx.")
    if json_path is not None:
        check_writable(json_path, filter(None, [source, workbook]), "--json")
        if json_path.suffix.lower() in (".xlsx", ".xlsm"):
            raise InputError(f"{json_path} is the name of a workbook. Give --json a name that ends in .json.")


def write_whole(path: Path, write: Callable[[Path], object], *, replace: bool = True) -> Path:
    """Have `write` fill a scratch file, then move that to `path`. Returns where it went, or raises NotWritten.

    A file that may not or cannot be replaced, as when it is open in Excel, is left alone and `name (2).xlsx` is used.
    """
    try:
        with _scratch_beside(path) as scratch:
            write(scratch)
            with scratch.open("r+b") as file:  # a share may tell of a full disk only now
                os.fsync(file.fileno())
            if replace or not path.exists():
                with suppress(OSError):
                    return scratch.replace(path)
            names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
            return scratch.replace(next(name for name in names if not name.exists()))
    except OSError as error:
        raise NotWritten(path, error) from error


def write_bytes(path: Path, content: bytes, *, replace: bool = True) -> Path:
    return write_whole(path, lambda scratch: scratch.write_bytes(content), replace=replace)


def json_bytes(content: object) -> bytes:
    return (json.dumps(content, indent=2, allow_nan=False) + "\n").encode()


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    scratch = path.with_name(f".mecp-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield scratch
    finally:
        with suppress(OSError, ValueError):
            scratch.unlink()
