"""A plot of cost against depth."""

from __future__ import annotations

import itertools
import math

from tokenswap.drawing.shapes import Picture, Shape
from tokenswap.runtime.front import Front

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 520, 360, 84, 30, 56, 56
_FOUND, _BOUND, _GRID, _INK = "#0072B2", "#D55E00", "#DDDDDD", "#222222"
_MOST_TICKS = 7


def plot(front: Front) -> Picture:
    """Each point holds until the next, as a staircase. A bound is shown where it falls short."""
    points = [(p.depth or 0, float(p.cost), float(p.lower_bound)) for p in front.front]
    depths = _ticks(front.depth_lower_bound, points[-1][0] + 1, 1)
    is_whole = all(cost.is_integer() for _, cost, _ in points)
    costs = _ticks(min(bound for *_, bound in points), points[0][1], 1 if is_whole else 0)

    def at(depth: float, cost: float) -> tuple[float, float]:
        across = (depth - depths[0]) / (depths[-1] - depths[0])
        down = (costs[-1] - cost) / (costs[-1] - costs[0])
        return _LEFT + across * (_WIDTH - _LEFT - _RIGHT), _TOP + down * (_HEIGHT - _TOP - _BOTTOM)

    def line(a: tuple[float, float], b: tuple[float, float], width: float, colour: str) -> Shape:
        (x, y), (far_x, far_y) = at(*a), at(*b)
        return Shape("line", x, y, width, colour, dx=far_x - x, dy=far_y - y)

    title = (
        "The least cost at each depth" if front.complete else "The best known cost at each depth"
    )
    shapes = [
        Shape("text", _WIDTH / 2, 18, 15, _INK, title),
        Shape("text", (_WIDTH + _LEFT - _RIGHT) / 2, _HEIGHT - 16, 13, _INK, "depth, in layers"),
        Shape("text", _LEFT / 2, _TOP - 20, 13, _INK, "cost"),
    ]
    for depth in depths:
        shapes.append(line((depth, costs[0]), (depth, costs[-1]), 1, _GRID))
        shapes.append(
            Shape("text", at(depth, 0)[0], _HEIGHT - _BOTTOM + 16, 12, _INK, f"{depth:g}")
        )
    for cost in costs:
        shapes.append(line((depths[0], cost), (depths[-1], cost), 1, _GRID))
        shapes.append(Shape("text", _LEFT / 2, at(0, cost)[1], 12, _INK, f"{cost:.8g}"))
    for (depth, cost, _), (then, less, _) in itertools.pairwise(
        [*points, (depths[-1], points[-1][1], 0)]
    ):
        shapes += [line((depth, cost), (then, cost), 2, _FOUND)]
        shapes += [line((then, cost), (then, less), 2, _FOUND)]
    short = [(depth, bound) for depth, cost, bound in points if bound < cost]
    shapes += [Shape("disc", *at(*own), 3.5, _BOUND) for own in short]
    shapes += [Shape("disc", *at(depth, cost), 5, _FOUND) for depth, cost, _ in points]
    if short:
        shapes.append(Shape("disc", _WIDTH - _RIGHT - 90, _TOP - 14, 3.5, _BOUND))
        shapes.append(Shape("text", _WIDTH - _RIGHT - 42, _TOP - 14, 12, _INK, "lower bound"))
    return Picture(_WIDTH, _HEIGHT, shapes)


def _ticks(low: float, high: float, least_step: float) -> list[float]:
    """Round numbers, from below `low` if it is positive to `high` or above."""
    rough = max((high - low) / _MOST_TICKS, least_step) or high / _MOST_TICKS or 1
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
    first = max(0, math.ceil(low / step) - 1)
    return [step * at for at in range(first, max(math.ceil(high / step), first + 1) + 1)]
