"""Writing files so that nothing is lost: tried before the work, then written whole or not at all."""

import itertools
import json
import tempfile
import uuid
from collections.abc import Callable, Iterable
from pathlib import Path

from mecp_cli.problems import InputError


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse an output path that is one of the inputs, or where no file can be made."""
    try:
        for source in inputs:
            if path.resolve() == source.resolve() or (path.exists() and source.exists() and path.samefile(source)):
                raise InputError(f"{path} is also used as another file of this run. Choose another name for it.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file name, such as {path / 'report.xlsx'}.")
        if not path.parent.is_dir():
            raise InputError(f"The folder {path.parent} does not exist. Create it, or choose another place.")
        with tempfile.TemporaryFile(dir=path.parent):
            pass
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be written ({_cause(error)}). Choose another name or folder.") from error


def write_whole(path: Path, write: Callable[[Path], None]) -> Path:
    """Have `write` fill a scratch file, then move that to `path`. Returns where it went.

    A target that cannot be replaced, as when it is open in Excel, is left alone and `name (2).xlsx` is used.
    """
    scratch = path.with_name(f".mecp-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        write(scratch)
        try:
            return scratch.replace(path)
        except OSError:
            names = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
            return scratch.replace(next(name for name in names if not name.exists()))
    except OSError as error:
        raise InputError(f"{path} could not be written ({_cause(error)}). Choose another folder.") from error
    finally:
        scratch.unlink(missing_ok=True)


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or str(error)


def check_outputs(source: Path, workbook: Path | None, json_path: Path | None) -> None:
    """Try a command's output paths before its work starts."""
    if workbook is not None:
        check_writable(workbook, [source])
        if workbook.suffix.lower() != ".xlsx":
            raise InputError(f"The report is an Excel workbook, so {workbook} must end in .xlsx.")
    if json_path is not None:
        check_writable(json_path, filter(None, [source, workbook]))
        if json_path.suffix.lower() in (".xlsx", ".xlsm"):
            raise InputError(f"{json_path} is the name of a workbook. Give --json a name that ends in .json.")


def write_json(path: Path, content: object) -> Path:
    def write(scratch: Path) -> None:
        scratch.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")

    return write_whole(path, write)
