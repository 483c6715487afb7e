"""`draw`: choose the picture and its file format."""

from __future__ import annotations

import importlib.util
from collections.abc import Iterable
from typing import Any

from tokenswap.drawing import front, shapes, svg
from tokenswap.drawing.scene import make_scene
from tokenswap.drawing.tikz import tikz
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import PICTURE_FORMATS, checked_count
from tokenswap.problem.result import Result
from tokenswap.runtime.front import Front

_MOST_FRAMES = 200
_LIBRARIES = {"png": "PIL", "gif": "PIL", "pdf": "matplotlib"}


def draw(
    instance: Instance,
    result: Result | Front | Iterable[Any] | None = None,
    *,
    format: str = "svg",
    animate: bool = False,
    frames: int | None = None,
    layers: bool | None = None,
) -> bytes:
    """The instance, or a result or list of swaps as a strip of steps or an animation.

    A `Front` is drawn as a plot of cost against depth.

    `format` is "svg", "png", "gif", "tikz" or "pdf". A longer schedule is shown in `frames` evenly
    spread steps: 12 in a strip by default, 200 in a PNG or GIF animation, all in an SVG one. With
    `layers` a step is a layer and not a swap, as it is by default for a result about depth.
    """
    format = checked_format(format)
    if animate and format in ("tikz", "pdf"):
        raise InputError(f"animate: a {format} picture is still; it shows a strip of steps")
    if isinstance(result, Front):
        return _still(front.plot(result), format)
    if animate and result is None:
        raise InputError("animate: an animation needs a result")
    most = (_MOST_FRAMES if animate else 12) if frames is None else frames
    checked_count("frames", most, 2, _MOST_FRAMES)
    if isinstance(result, Result):
        layers = result.is_about_depth if layers is None else layers
        result = result.swaps
    scene = make_scene(instance, result, by_layers=bool(layers))
    if not animate:
        return _still(shapes.strip(scene, most), format)
    if format == "svg":
        return svg.animated(scene).encode()

    from tokenswap.drawing.raster import raster

    steps = (shapes.frame(scene, at) for at in shapes.chosen_steps(scene, most))
    return raster([shapes.with_legend(scene, step) for step in steps], format)


def checked_format(name: str) -> str:
    name = "tikz" if name == "tex" else name
    if name not in PICTURE_FORMATS:
        raise InputError(f"format: expected {', '.join(PICTURE_FORMATS)}, found {quoted(name)}")
    if name in _LIBRARIES and importlib.util.find_spec(_LIBRARIES[name]) is None:
        raise InputError(f"format: {name} needs the 'draw' extra; svg and tikz need nothing")
    return name


def _still(picture: shapes.Picture, file_format: str) -> bytes:
    if file_format in ("svg", "tikz"):
        return (svg.still if file_format == "svg" else tikz)(picture).encode()
    if file_format == "pdf":
        from tokenswap.drawing.pdf import pdf

        return pdf(picture)

    from tokenswap.drawing.raster import raster

    return raster([picture], file_format)
