"""Drawn shapes, for a picture that Excel has no chart for. Their text stays text. All measures are in points."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal
from xml.sax.saxutils import escape, quoteattr

from mecp_cli.report.kit import style
from mecp_cli.report.kit.text import printable

EMU_A_POINT = 12_700
_NAMESPACE = 'xmlns:a="http://schemas.openxmlformats.org/drawingml/2006/main"'
_RECTANGLE = '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
_FIRST_ID = 1000  # past those of a sheet's charts


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Shape:
    """`xml` is all that follows the shape's place."""

    box: Box
    xml: str


def bar(box: Box, colour: str) -> Shape:
    return Shape(box, f"{_RECTANGLE}{_fill(colour, 100)}</spPr>")


def ribbon(left: float, right: float, top_left: float, top_right: float, thickness: float, colour: str) -> Shape:
    """A band of even height that bends from its left end to its right."""
    top = min(top_left, top_right)
    box = Box(left, top, right - left, abs(top_right - top_left) + thickness)
    start, end, middle = top_left - top, top_right - top, box.width / 2

    def step(kind: str, *points: tuple[float, float]) -> str:
        return f"<a:{kind}>" + "".join(f'<a:pt x="{_emu(x)}" y="{_emu(y)}"/>' for x, y in points) + f"</a:{kind}>"

    path = (
        step("moveTo", (0, start))
        + step("cubicBezTo", (middle, start), (middle, end), (box.width, end))
        + step("lnTo", (box.width, end + thickness))
        + step("cubicBezTo", (middle, end + thickness), (middle, start + thickness), (0, start + thickness))
    )
    paths = f'<a:pathLst><a:path w="{_emu(box.width)}" h="{_emu(box.height)}">{path}<a:close/></a:path></a:pathLst>'
    geometry = f'<a:custGeom><a:avLst/><a:gdLst/><a:ahLst/><a:cxnLst/><a:rect l="0" t="0" r="r" b="b"/>{paths}'
    return Shape(box, f"{geometry}</a:custGeom>{_fill(colour, 45)}</spPr>")


def caption(box: Box, name: str, figure: str, align: Literal["l", "ctr", "r"]) -> Shape:
    """A name in bold over a figure."""
    lines = "".join(
        f'<a:p><a:pPr algn="{align}"/><a:r><a:rPr lang="en-GB" sz="800" b="{bold}"><a:solidFill>'
        f'<a:srgbClr val="{style.INK}"/></a:solidFill><a:latin typeface="{style.FONT}"/></a:rPr>'
        f"<a:t>{escape(printable(text))}</a:t></a:r></a:p>"
        for text, bold in ((name, 1), (figure, 0))
    )
    body = '<a:bodyPr wrap="square" lIns="0" tIns="0" rIns="0" bIns="0" anchor="ctr"/><a:lstStyle/>'
    return Shape(box, f"{_RECTANGLE}<a:noFill/><a:ln><a:noFill/></a:ln></spPr><txBody>{body}{lines}</txBody>")


def group_xml(title: str, shapes: Sequence[Shape], area: Box, rows: tuple[int, int], columns: int) -> str:
    """An anchor for a sheet's drawing. The `area` is that of the first `columns`, from one row to before another.

    The shapes are placed from its corner. An unseen frame makes the group fill it in every program.
    """
    frame = Shape(Box(0, 0, area.width, area.height), f"{_RECTANGLE}<a:noFill/><a:ln><a:noFill/></a:ln></spPr>")
    members = "".join(
        f'<sp macro="" textlink=""><nvSpPr><cNvPr id="{number}" name="Shape {number}"/><cNvSpPr/></nvSpPr>'
        f"<spPr><a:xfrm>{_place(shape.box, area)}</a:xfrm>{shape.xml}</sp>"
        for number, shape in enumerate((frame, *shapes), _FIRST_ID + 1)
    )
    corners = "".join(
        f"<{end}><col>{column}</col><colOff>0</colOff><row>{row - 1}</row><rowOff>0</rowOff></{end}>"
        for end, column, row in (("from", 0, rows[0]), ("to", columns, rows[1]))
    )
    outer = _place(frame.box, area)
    inner = outer.replace("a:off", "a:chOff").replace("a:ext", "a:chExt")
    return (
        f'<twoCellAnchor editAs="oneCell" {_NAMESPACE}>{corners}<grpSp><nvGrpSpPr>'
        f'<cNvPr id="{_FIRST_ID}" name={quoteattr(printable(title))}/><cNvGrpSpPr/></nvGrpSpPr>'
        f"<grpSpPr><a:xfrm>{outer}{inner}</a:xfrm></grpSpPr>{members}</grpSp><clientData/></twoCellAnchor>"
    )


def _place(box: Box, area: Box) -> str:
    corner = f'<a:off x="{_emu(area.left + box.left)}" y="{_emu(area.top + box.top)}"/>'
    return f'{corner}<a:ext cx="{_emu(box.width)}" cy="{_emu(box.height)}"/>'


def _fill(colour: str, per_cent: int) -> str:
    solid = f'<a:solidFill><a:srgbClr val="{colour}"><a:alpha val="{1000 * per_cent}"/></a:srgbClr></a:solidFill>'
    return f"{solid}<a:ln><a:noFill/></a:ln>"


def _emu(points: float) -> int:
    return round(points * EMU_A_POINT)
