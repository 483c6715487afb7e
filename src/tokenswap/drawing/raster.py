"""PNG, still or animated, and GIF, through Pillow."""

from __future__ import annotations

import io
import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from tokenswap.drawing.shapes import Picture

_MOST_PIXELS = 60_000_000  # over all frames; larger pictures are scaled down


@cache
def _font(size: float) -> Any:
    try:
        return ImageFont.truetype("DejaVuSans.ttf", size)  # it has more than Latin letters
    except OSError:
        return ImageFont.load_default(size)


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
            font = _font(max(round(size * 0.92), 1))
            pen.text(
                (x, y), shape.text, shape.colour, font, "mm", stroke_width=halo, stroke_fill="white"
            )
    return image.reduce(2)


def raster(pictures: Sequence[Picture], file_format: str) -> bytes:
    """Several pictures are the frames of an animation."""
    pixels = sum(picture.width * picture.height for picture in pictures)
    zoom = min(1.5, math.sqrt(_MOST_PIXELS / pixels))
    first, *rest = (_image(picture, zoom) for picture in pictures)
    motion = {"save_all": True, "append_images": rest, "duration": 600, "loop": 0} if rest else {}
    first.save(out := io.BytesIO(), file_format.upper(), **motion)
    return out.getvalue()
