"""A spider with long legs: the two longest on one line, and the others above and below it."""

from __future__ import annotations

import math

import numpy as np

from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import hubs_of, ways
from tokenswap.problem.puzzle import Puzzle

_LONG = 4  # vertices of the second longest leg; a spider with less looks well as any tree
_SHORTEST_ROW, _LONGEST_STRAIGHT = 4, 8
_APART = 0.95


def spider_layout(puzzle: Puzzle) -> Array | None:
    """Long legs fold back and forth, so that the picture is not one thin line."""
    if not puzzle.is_tree or len(hubs := hubs_of(puzzle)) != 1 or puzzle.degrees[hubs[0]] < 3:
        return None
    legs = sorted((way[1:] for way in ways(puzzle, hubs)), key=len, reverse=True)
    if len(legs[1]) < _LONG:
        return None
    points, others = np.zeros((puzzle.size, 2)), legs[2:]
    row = max(_SHORTEST_ROW, round(0.6 * math.sqrt(puzzle.size)))
    above, below = others[: (len(others) + 1) // 2], others[(len(others) + 1) // 2 :]
    for side, fan in ((-1, above), (1, below)):
        # The longest in the middle, each straight out from a place on an arc round the hub.
        fan = [*fan[1::2][::-1], *fan[0::2]]
        radius = max(1.0, _APART * (len(fan) + 1) / math.pi, 0.5 * len(fan) + 0.25)
        for at, leg in enumerate(fan):
            x = at - (len(fan) - 1) / 2
            y = max(1.0, math.sqrt(max(0.0, radius**2 - x**2)))
            points[leg] = [(x, side * (y + step)) for step in range(len(leg))]
    free = max(len(above), len(below)) // 2 + 1  # columns beside the hub that the fans take
    for side, leg in zip((-1, 1), sorted(legs[:2]), strict=True):
        width = row if len(leg) > _LONGEST_STRAIGHT else len(leg)
        for step, vertex in enumerate(leg):
            line, place = divmod(max(0, step - free), width)
            column = min(step, free) + (width - 1 - place if line % 2 else place)
            points[vertex] = side * (1 + column), -line
    return np.array(points - points.min(axis=0))
