"""SVG, still or animated with SMIL."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from xml.sax.saxutils import escape

from tokenswap.drawing import shapes
from tokenswap.drawing.scene import Scene
from tokenswap.drawing.shapes import CAPTION, Picture, Shape

_SECONDS_A_STEP = 0.6


def _element(shape: Shape) -> str:
    x, y, size = (f"{number:.1f}" for number in (shape.x, shape.y, shape.size))
    if shape.kind == "line":
        line = f"M{x} {y}l{shape.dx:.1f} {shape.dy:.1f}"
        return f'<path d="{line}" stroke="{shape.colour}" stroke-width="{size}"/>'
    if shape.kind == "disc":
        return f'<circle cx="{x}" cy="{y}" r="{size}" fill="{shape.colour}"/>'
    halo = ' stroke="#FFFFFF" stroke-width="3" paint-order="stroke"' * (shape.kind == "note")
    return (
        f'<text x="{x}" y="{y}" dy=".35em" font-size="{size}" fill="{shape.colour}"{halo}>'
        f"{escape(shape.text)}</text>"
    )


def _document(width: int, height: int, elements: Iterable[str]) -> str:
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" text-anchor="middle">'
    )
    paper = f'<rect width="{width}" height="{height}" fill="#FFFFFF"/>'
    return "\n".join([opening, paper, *elements, "</svg>\n"])


def still(picture: Picture) -> str:
    return _document(picture.width, picture.height, map(_element, picture.shapes))


def animated(scene: Scene) -> str:
    """It loops, resting for one beat at the start and two at the end."""
    beats = scene.steps + 3
    timing = f'dur="{beats * _SECONDS_A_STEP:.1f}s" repeatCount="indefinite"'

    def times(moments: Iterable[float]) -> str:
        return ";".join(f"{moment / beats:.6f}" for moment in moments)

    tracks = [[(0.0, vertex)] for vertex in range(len(scene.start))]
    holder = list(tracks)
    for made, (u, v) in enumerate(scene.swaps):
        beat = bisect_right(scene.stops, made)
        holder[u] += [(beat, u), (beat + 0.8, v)]
        holder[v] += [(beat, v), (beat + 0.8, u)]
        holder[u], holder[v] = holder[v], holder[u]
    elements = [_element(shape) for shape in shapes.board(scene)]
    for colour, track in zip(scene.start, tracks, strict=True):
        track.append((beats, track[-1][1]))
        stops = [f"{scene.places[v][0]} {scene.places[v][1] + CAPTION:.1f}" for _, v in track]
        elements.append(
            f'<g transform="translate({stops[0]})"><animateTransform attributeName="transform" '
            f'type="translate" values="{";".join(stops)}" '
            f'keyTimes="{times(moment for moment, _ in track)}" {timing}/>'
            f"{''.join(map(_element, shapes.token(scene.colours[colour], 0, 0)))}</g>"
        )
    for step in range(scene.steps + 1):
        shown = 0, step + 0.8 if step else 0, step + 1.8 if step < scene.steps else beats
        elements.append(
            f'<g opacity="{int(step == 0)}"><animate attributeName="opacity" calcMode="discrete" '
            f'values="0;1;0" keyTimes="{times(shown)}" {timing}/>'
            f"{_element(shapes.caption(scene, step))}</g>"
        )
    legend = shapes.with_legend(scene, Picture(shapes.width_of(scene), scene.height + CAPTION, []))
    return _document(legend.width, legend.height, [*elements, *map(_element, legend.shapes)])
