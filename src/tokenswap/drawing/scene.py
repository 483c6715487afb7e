"""Everything that a picture shows, in indices and pixels."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from tokenswap.drawing.colours import Colour, colours_of, label_of
from tokenswap.drawing.layout import layout
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, parts_of, vertex_index
from tokenswap.problem.layers import layers_of
from tokenswap.problem.numbers import as_number
from tokenswap.problem.replay import CheckFailed, replay

MOST_VERTICES = 300
MOST_SWAPS = 20_000
_SPACING, _MARGIN = 62, 42
_NOTED_EDGE, _NOTED_RISE = 60, 98  # so that an edge's note clears its vertices and theirs
LETTER = 6.6  # pixels, about, of a note's letter


@dataclass(frozen=True)
class Scene:
    width: int
    height: int
    names: list[str]
    notes: list[str]  # under each vertex: its name, and the token that belongs there
    places: list[tuple[float, float]]
    edges: list[tuple[int, int]]
    edge_notes: list[str]  # each one's error rate or cost, if it has one
    edge_costs: list[float]  # each one's, if they have any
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
        weight = puzzle.weights[held[u]] + puzzle.weights[held[v]]
        costs.append(costs[-1] + weight * puzzle.cost_of(u, v) * parts.unit)
        held[u], held[v] = held[v], held[u]
    names = [label_of(name) for name in parts.vertices]
    colours = colours_of(
        parts.colours, None if parts.weights is None else [*map(as_number, parts.weights)]
    )
    wanted = (colours[colour].mark for colour in puzzle.target)
    notes = [
        name if mark in (name, "·") else f"{name}: {mark}"
        for name, mark in zip(names, wanted, strict=True)
    ]
    longest = LETTER * max(map(len, notes), default=0)
    margin = max(_MARGIN, longest / 2 + 4)
    edge_notes = [f"{100 * float(rate):.3g}%" for rate in instance.error_rates or ()]
    edge_costs = [*map(float, instance.edge_costs or ())]
    edge_notes = edge_notes or [f"{cost:.6g}" for cost in edge_costs]
    room = max((_NOTED_EDGE + LETTER * len(note) for note in edge_notes), default=_SPACING)
    spacing = max(_SPACING, longest + 6, room), _NOTED_RISE if edge_notes else _SPACING
    points = layout(puzzle) * spacing + (margin, _MARGIN)
    width, height = (points.max(axis=0, initial=_MARGIN) + np.array([margin, _MARGIN])).tolist()
    return Scene(
        width=round(width),
        height=round(height),
        names=names,
        notes=notes,
        places=[(round(x, 1), round(y, 1)) for x, y in points.tolist()],
        edges=list(puzzle.edges),
        edge_notes=edge_notes,
        edge_costs=edge_costs,
        colours=colours,
        start=list(puzzle.start),
        target=list(puzzle.target),
        swaps=pairs,
        costs=[str(as_number(cost)) for cost in costs],
        stops=[0, *itertools.accumulate(map(len, groups))],
        step_name="layer" if by_layers else "swap",
    )
