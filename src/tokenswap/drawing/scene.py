"""Everything that a picture shows, in indices and pixels."""

from __future__ import annotations

import colorsys
import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tokenswap.drawing.layout import layout
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, parts_of, vertex_index
from tokenswap.problem.layers import layers_of
from tokenswap.problem.numbers import as_number
from tokenswap.problem.replay import CheckFailed, replay

MOST_VERTICES = 300
MOST_SWAPS = 20_000
_SPACING, _MARGIN = 66, 44
# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
_PALETTE = ("#E69F00", "#56B4E9", "#009E73", "#F0E442", "#0072B2", "#D55E00", "#CC79A7", "#999999")
_NAMED = {
    "orange": 0, "blue": 1, "green": 2, "yellow": 3, "red": 5, "pink": 6, "purple": 6,
    "gray": 7, "grey": 7,
}  # fmt: skip


@dataclass(frozen=True)
class Colour:
    label: str
    fill: str
    ink: str


@dataclass(frozen=True)
class Scene:
    width: int
    height: int
    names: list[str]
    places: list[tuple[float, float]]
    edges: list[tuple[int, int]]
    colours: list[Colour]
    start: list[int]
    target: list[int]
    swaps: list[tuple[int, int]]
    costs: list[str]  # after 0, 1, 2, ... swaps
    stops: list[int]  # the swaps made after 0, 1, 2, ... steps
    step_name: str  # what a step is: "swap" or "layer"

    @property
    def steps(self) -> int:
        return len(self.stops) - 1


def make_scene(
    instance: Instance, swaps: Iterable[Any] | None = None, *, by_layers: bool = False
) -> Scene:
    parts, steps = parts_of(instance), [] if swaps is None else list(swaps)
    puzzle = parts.puzzle
    if puzzle.size > MOST_VERTICES or len(steps) > MOST_SWAPS:
        raise NotApplicable(
            f"too large to draw: the limits are {MOST_VERTICES} vertices and {MOST_SWAPS:,} swaps"
        )
    try:
        if swaps is not None:
            replay(instance, steps)
    except CheckFailed as failure:
        raise InputError(f"result: not a schedule for this instance: {failure}") from None
    pairs = [(vertex_index(instance, u) or 0, vertex_index(instance, v) or 0) for u, v in steps]
    groups = layers_of(pairs) if by_layers else [[pair] for pair in pairs]
    pairs = [pair for group in groups for pair in group]
    held, costs = list(puzzle.start), [Fraction(0)]
    for u, v in pairs:
        costs.append(costs[-1] + (puzzle.weights[held[u]] + puzzle.weights[held[v]]) * parts.unit)
        held[u], held[v] = held[v], held[u]
    points = layout(puzzle) * _SPACING + _MARGIN
    width, height = (points.max(axis=0, initial=_MARGIN) + _MARGIN).tolist()
    return Scene(
        width=round(width),
        height=round(height),
        names=[_label(name) for name in parts.vertices],
        places=[(round(x, 1), round(y, 1)) for x, y in points.tolist()],
        edges=list(puzzle.edges),
        colours=[_colour(name, index) for index, name in enumerate(parts.colours)],
        start=list(puzzle.start),
        target=list(puzzle.target),
        swaps=pairs,
        costs=[str(as_number(cost)) for cost in costs],
        stops=[0, *itertools.accumulate(map(len, groups))],
        step_name="layer" if by_layers else "swap",
    )


def _label(name: object) -> str:
    text = "".join(letter if letter.isprintable() else "?" for letter in str(name)[:99])
    return text if len(text) <= 10 else f"{text[:5]}…{text[-4:]}"


def _colour(name: object, index: int) -> Colour:
    if name is None:
        return Colour("·", "#FFFFFF", "#000000")
    word = str(name).lower().rstrip("0123456789-")
    if word in _NAMED or index < len(_PALETTE):
        fill = _PALETTE[_NAMED.get(word, 6 if word == "valve" else index)]
    else:
        shade = colorsys.hls_to_rgb(index * 0.382 % 1, 0.62 + 0.1 * (index % 3), 0.65)
        fill = "#" + "".join(f"{round(255 * part):02X}" for part in shade)
    return Colour(_label(name), fill, "#FFFFFF" if fill == "#0072B2" else "#000000")
