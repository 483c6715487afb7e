"""A scene as lines, discs and text, which SVG and PNG both render."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from tokenswap.drawing.colours import Colour
from tokenswap.drawing.scene import LETTER, Scene

CAPTION = 26  # height of the line of text above a frame
_TOKEN, _RING = 15, 20
_STRIP_SHAPE = 1.5  # its width over its height, about
_LEGEND_ROW = 36
_COST = "#8A3B00"


@dataclass(frozen=True)
class Shape:
    """A line to (x + dx, y + dy), a disc of radius `size`, or centred text of that size."""

    kind: str
    x: float
    y: float
    size: float
    colour: str
    text: str = ""
    dx: float = 0
    dy: float = 0


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    shapes: list[Shape]


def board(scene: Scene) -> list[Shape]:
    """Edges, and for each vertex a ring in its target colour, with its note below."""
    shapes = [edge(scene, u, v, 2, "#888888") for u, v in scene.edges]
    for note, line in zip(scene.edge_notes, list(shapes), strict=False):
        shapes.append(Shape("note", line.x + line.dx / 2, line.y + line.dy / 2, 12, _COST, note))
    for note, (x, y), wanted in zip(scene.notes, scene.places, scene.target, strict=True):
        colour, y = scene.colours[wanted], y + CAPTION
        shapes += [
            Shape("disc", x, y, _RING + 1, "#444444"),
            Shape("disc", x, y, _RING, colour.fill),
            Shape("disc", x, y, _TOKEN + 1.5, "#FFFFFF"),
            Shape("note", x, y + _RING + 10, 12, "#222222", note),
        ]
    return shapes


def edge(scene: Scene, u: int, v: int, width: float, colour: str) -> Shape:
    (x, y), (far_x, far_y) = scene.places[u], scene.places[v]
    return Shape("line", x, y + CAPTION, width, colour, dx=far_x - x, dy=far_y - y)


def token(colour: Colour, x: float, y: float) -> list[Shape]:
    size = 15 if len(colour.mark) < 3 else 13
    return [
        Shape("disc", x, y, _TOKEN, colour.fill),
        Shape("text", x, y, size, colour.ink, colour.mark),
    ]


def width_of(scene: Scene) -> int:
    return max(scene.width, 320)


def caption(scene: Scene, step: int) -> Shape:
    text = "discs are tokens; rings and notes show targets"
    if scene.swaps:
        text = f"{step} of {scene.steps} {scene.step_name}s, cost {scene.costs[scene.stops[step]]}"
    return Shape("text", width_of(scene) / 2, CAPTION / 2 + 4, 13, "#000000", text)


def frame(scene: Scene, step: int, since: int | None = None) -> Picture:
    """The arrangement after this step, with the edges swapped `since` drawn heavy."""
    held = list(scene.start)
    for u, v in scene.swaps[: scene.stops[step]]:
        held[u], held[v] = held[v], held[u]
    recent = scene.swaps[
        scene.stops[max(step - 1, 0) if since is None else since] : scene.stops[step]
    ]
    shapes = [edge(scene, u, v, 7, "#000000") for u, v in dict.fromkeys(recent)] + board(scene)
    for colour, (x, y) in zip(held, scene.places, strict=True):
        shapes += token(scene.colours[colour], x, y + CAPTION)
    return Picture(width_of(scene), scene.height + CAPTION, [*shapes, caption(scene, step)])


def chosen_steps(scene: Scene, most: int) -> list[int]:
    """Every step, or `most` of them evenly spread from the first to the last."""
    count = min(scene.steps, most - 1)
    return [0, *(at * scene.steps // count for at in range(1, count + 1))]


def strip(scene: Scene, most: int) -> Picture:
    steps = chosen_steps(scene, most)
    frames = [frame(scene, step, since) for step, since in zip(steps, [0, *steps], strict=False)]
    width, height = frames[0].width, frames[0].height
    columns = min(
        len(frames), max(1, round(math.sqrt(_STRIP_SHAPE * len(frames) * height / width)))
    )
    shapes = [
        replace(shape, x=shape.x + at % columns * width, y=shape.y + at // columns * height)
        for at, picture in enumerate(frames)
        for shape in picture.shapes
    ]
    return with_legend(
        scene, Picture(columns * width, math.ceil(len(frames) / columns) * height, shapes)
    )


def with_legend(scene: Scene, picture: Picture) -> Picture:
    """Below it, what the marks stand for and what the tokens weigh, unless both are plain."""
    shapes, x, y = list(picture.shapes), math.inf, picture.height - _LEGEND_ROW / 2
    for colour in sorted(scene.colours, key=lambda colour: (len(colour.mark), colour.mark)):
        words = [colour.label] * (colour.label != colour.mark)
        words += [] if colour.weight is None else [f"weight {colour.weight}"]
        if text := ", ".join(words):
            length = LETTER * len(text)
            if x + 2 * _RING + length > picture.width:
                x, y = 10, y + _LEGEND_ROW
            shapes += [
                Shape("disc", x + _TOKEN, y, _TOKEN + 1, "#444444"),
                *token(colour, x + _TOKEN, y),
            ]
            shapes.append(Shape("text", x + 2 * _TOKEN + 5 + length / 2, y, 12, "#222222", text))
            x += 2 * _TOKEN + length + 20
    return Picture(picture.width, round(y + _LEGEND_ROW / 2 + 6 * math.isfinite(x)), shapes)
