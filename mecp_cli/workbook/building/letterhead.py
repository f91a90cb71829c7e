"""The settings that say whom a report is for and from, and the logo that they name."""

import io
import warnings
from pathlib import Path

from PIL import Image, ImageOps

from mecp_cli.case.study import Letterhead
from mecp_cli.series.cells import quoted
from mecp_cli.workbook.records import Findings, Row

_LARGEST_PIXELS = 900, 300


def read_letterhead(settings: Row, folder: Path, findings: Findings) -> Letterhead:
    """A workbook that travels without its logo can still be solved, with a warning."""
    logo = None
    name = settings["Logo"]
    if name:
        try:
            logo = _as_png(folder / name.strip('"'))
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError, Image.DecompressionBombWarning):
            message = f"{quoted(name)} is no PNG or JPEG file that can be read, so the report has no logo."
            findings.warn(settings, "Logo", f"{message} Put the file in this workbook's folder, or clear the cell.")
    return Letterhead(settings["Client"] or "", settings["Author"] or "", logo)


def _as_png(path: Path) -> bytes:
    """Made small, and without the file's own notes on who took it where."""
    if not path.is_file():
        raise FileNotFoundError(path)
    content = io.BytesIO()
    with warnings.catch_warnings(action="error", category=Image.DecompressionBombWarning):
        picture = ImageOps.exif_transpose(Image.open(io.BytesIO(path.read_bytes()), formats=("PNG", "JPEG")))
    picture = picture.convert("RGBA")
    picture.thumbnail(_LARGEST_PIXELS)
    picture.save(content, "PNG")
    return content.getvalue()
