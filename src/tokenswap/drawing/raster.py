"""PNG, still or animated, and GIF, through Pillow."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Sequence
from functools import cache
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from tokenswap.drawing.shapes import Picture
from tokenswap.problem.errors import quoted

_MOST_PIXELS = 60_000_000  # over all frames; larger pictures are scaled down


# Looked for where the system keeps its fonts. The first that has all of a text's letters draws it.
_FONTS = (
    "DejaVuSans.ttf", "NotoSansCJK-Regular.ttc", "wqy-zenhei.ttc", "DroidSansFallbackFull.ttf",
    "Arial Unicode.ttf", "msyh.ttc", "FreeSerif.ttf", "unifont.otf", None,
)  # fmt: skip


@cache
def _font(name: str | None, size: float) -> Any:
    try:
        return ImageFont.load_default(size) if name is None else ImageFont.truetype(name, size)
    except OSError:
        return None


@cache
def _has(name: str | None, letter: str) -> bool:
    """A font draws every letter that it lacks alike."""
    if (font := _font(name, 16)) is None:
        return False
    return letter.isspace() or bytes(font.getmask(letter)) != bytes(font.getmask("\U0010fffe"))


@cache
def _font_for(text: str) -> tuple[str | None, bool]:
    """Its name, and whether it has all the letters."""
    for name in _FONTS:
        if _has(name, "a") and all(_has(name, letter) for letter in text):
            return name, True
    return next(name for name in _FONTS if _has(name, "a")), False


def _image(picture: Picture, zoom: float) -> Image.Image:
    k = 2 * zoom  # drawn at twice the size and reduced, since Pillow does not smooth edges
    image = Image.new("RGB", (round(picture.width * k), round(picture.height * k)), "white")
    pen = ImageDraw.Draw(image)
    for shape in picture.shapes:
        x, y, size = shape.x * k, shape.y * k, shape.size * k
        if shape.kind == "line":
            pen.line((x, y, x + shape.dx * k, y + shape.dy * k), shape.colour, math.ceil(size))
        elif shape.kind == "disc":
            pen.ellipse((x - size, y - size, x + size, y + size), shape.colour)
        else:
            halo = round(1.5 * k) * (shape.kind == "note")
            font = _font(_font_for(shape.text)[0], max(round(size * 0.92), 1))
            pen.text(
                (x, y), shape.text, shape.colour, font, "mm", stroke_width=halo, stroke_fill="white"
            )
    return image.reduce(2)


def raster(pictures: Sequence[Picture], file_format: str) -> bytes:
    """Several pictures are the frames of an animation."""
    if unknown := sorted(
        {s.text for s in pictures[0].shapes if s.text and not _font_for(s.text)[1]}
    ):
        warnings.warn(
            f"no installed font has all the letters of {quoted(unknown[0])}, so some are boxes; "
            "draw SVG instead, or install a font such as Noto Sans CJK or Unifont",
            stacklevel=3,
        )
    pixels = sum(picture.width * picture.height for picture in pictures)
    zoom = min(1.5, math.sqrt(_MOST_PIXELS / pixels))
    first, *rest = (_image(picture, zoom) for picture in pictures)
    motion = {"save_all": True, "append_images": rest, "duration": 600, "loop": 0} if rest else {}
    first.save(out := io.BytesIO(), file_format.upper(), **motion)
    return out.getvalue()
