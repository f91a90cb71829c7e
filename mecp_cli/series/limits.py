"""How large an input file may be. Past these a file is refused at once; docs/series.md states them."""

from pathlib import Path

from mecp_cli.problems import InputError

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_ROWS = 600_000
MAX_CELLS = 10_000_000
MAX_FILES = 1_000

_CURE = "Keep only the year and the columns that you need, and save that as a new file."


def read_bytes(path: Path) -> bytes:
    """The whole file, or an InputError that says why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file in it.")
        with path.open("rb") as file:
            size = path.stat().st_size
            content = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be opened ({cause}). Close it in other programs, or use a copy.") from None
    if max(size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"{path} is too large: the limit is {MAX_FILE_BYTES // MEGABYTE} MB. {_CURE}")
    if not content:
        raise InputError(f"{path} is empty. Save or download it again.")
    return content


def check_unpacked(path: Path, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{path} is too large: it unpacks to {size // MEGABYTE:,} MB and the limit is "
            f"{MAX_UNPACKED_BYTES // MEGABYTE} MB. {_CURE}"
        )


def check_extent(name: str, rows: int, cells: int) -> None:
    """`rows` counts rows that hold a value, and `cells` their cells up to the last value of each."""
    if rows > MAX_ROWS:
        raise InputError(f"{name} has too many rows: the limit is {MAX_ROWS:,}. {_CURE}")
    if cells > MAX_CELLS:
        raise InputError(f"{name} has too many cells: the limit is {MAX_CELLS:,}. {_CURE}")
