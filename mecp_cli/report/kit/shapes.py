"""Drawn shapes, for a picture that Excel has no chart for. All measures are in points."""

import io
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw

PIXELS_A_POINT = 4  # 288 to the inch, for print
POINTS_OF_A_BEND = 48
RIBBON_OPACITY = 0.45


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Shape:
    """A filled polygon."""

    corners: tuple[tuple[float, float], ...]
    colour: str
    opacity: float = 1.0


@dataclass(frozen=True)
class Caption:
    """A name over a figure. It lies on the picture as text, so that it can be searched and has every script."""

    name: str
    figure: str


@dataclass(frozen=True)
class Drawing:
    shapes: list[Shape]
    captions: list[tuple[Box, Caption]]


def bar(box: Box, colour: str) -> Shape:
    right = box.left + box.width
    bottom = box.top + box.height
    return Shape(((box.left, box.top), (right, box.top), (right, bottom), (box.left, bottom)), colour)


def ribbon(left: float, right: float, top_left: float, top_right: float, thickness: float, colour: str) -> Shape:
    """A band of even height that bends from its left end to its right, and is level at both."""
    along = np.linspace(0.0, 1.0, POINTS_OF_A_BEND)
    last_pixel = right - 1 / PIXELS_A_POINT  # the next is its sequel's: painted twice, it would show as a seam
    xs = left + (last_pixel - left) * along
    tops = top_left + (top_right - top_left) * (1.0 - np.cos(np.pi * along)) / 2
    upper = zip(xs, tops, strict=True)
    lower = zip(xs[::-1], tops[::-1] + thickness, strict=True)
    return Shape((*upper, *lower), colour, RIBBON_OPACITY)


def painted(shapes: Iterable[Shape], width: float, height: float) -> bytes:
    """As a PNG file, on white."""
    image = Image.new("RGB", (round(width * PIXELS_A_POINT), round(height * PIXELS_A_POINT)), "white")
    brush = ImageDraw.Draw(image, "RGBA")
    for shape in shapes:
        corners = [(x * PIXELS_A_POINT, y * PIXELS_A_POINT) for x, y in shape.corners]
        brush.polygon(corners, fill=f"#{shape.colour}{round(255 * shape.opacity):02X}")
    png = io.BytesIO()
    image.save(png, "PNG")
    return png.getvalue()
