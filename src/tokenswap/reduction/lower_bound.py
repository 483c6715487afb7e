"""A lower bound on every schedule of a spider, read from its tokens and not from its graph.

docs/reduction.md says which steps are computed here and which rest on argument. The cost
splits into parts that share no step: swaps that advance a red along the path, other swaps
on the path, light tokens' steps off it, and heavy tokens' weight beyond 1.
"""

from __future__ import annotations

import heapq
from collections import Counter
from dataclasses import dataclass
from functools import cache

from ortools.sat.python import cp_model

from tokenswap.reduction.spider import LEFT, RED, RIGHT, Arrangement, Block


@dataclass(frozen=True)
class LowerBound:
    reds: int  # every schedule pays this
    far_green: int  # the least extra if some green comes from the right end
    through_legs: int  # the least extra if none does
    gray_steps: int  # the least in that case
    forces_cover: bool  # and then every colour has a leg whose gray token takes four steps

    @property
    def value(self) -> int:
        return self.reds + min(self.far_green, self.through_legs)


def _path(arrangement: Arrangement) -> list[tuple[int, Block]]:
    """The blocks of the path from left to right, each with its first place; the root is 0."""
    left = arrangement.legs[LEFT]
    place, placed = -sum(block.length for block in left), []
    for block in (*reversed(left), Block(arrangement.root, 1), *arrangement.legs[RIGHT]):
        placed.append((place, block))
        place += block.length
    return placed


def _displacement(start: Arrangement, target: Arrangement, colour: str) -> int:
    """How far the colour's tokens on the path move to the right, in all."""
    before, after = (
        sum(n * place + n * (n - 1) // 2 for place, (c, n) in _path(end) if c == colour)
        for end in (start, target)
    )
    return after - before


def lower_bound(start: Arrangement, target: Arrangement, weights: dict[str, int]) -> LowerBound:
    gated = {leg: run for leg, run in start.legs.items() if leg not in (LEFT, RIGHT) and run[1:]}
    greens = {colour for run in gated.values() for colour, _ in run[1:]}
    valves = [colour for _, (colour, _) in _path(start) if weights[colour] > 1]
    reds = 2 * _displacement(start, target, RED)
    reds += sum((weights[v] - 1) * abs(_displacement(start, target, v)) for v in valves)

    needed = Counter[str]()
    for colour, length in target.legs[LEFT]:
        needed[colour] += length * (colour in greens)
    ahead = min(place for place, block in _path(start) if block.colour in greens)
    hiding = sum(
        b.length for leg, run in start.legs.items() if leg not in (LEFT, RIGHT) for b in run
    )
    far_green = 2 * max(0, ahead - hiding - (needed.total() - 1))
    far_green += sum(2 * (weights[valve] - 1) for valve in valves)

    gray_steps, green_steps, uncovered = _through_legs(gated, +needed)
    lightest_gray = min(weights[run[0].colour] for run in gated.values())
    return LowerBound(
        reds, far_green, (lightest_gray - 1) * gray_steps + green_steps, gray_steps, not uncovered
    )


def _through_legs(legs: dict[str, list[Block]], needed: Counter[str]) -> tuple[int, int, int]:
    """Over all ways to supply `needed` from the legs: the least gray steps, the least green
    steps off the path, and the most colours whose gray tokens all take under four steps.

    Each is optimised apart and weighed by the caller, which keeps large weights out of CP-SAT.
    """
    model = cp_model.CpModel()
    supply: dict[str, list[cp_model.IntVar]] = {colour: [] for colour in needed}
    uncovered = {colour: model.new_bool_var("") for colour in needed}
    gray_steps, green_steps = [], []
    for run in legs.values():
        taken, depth = [], 2
        for colour, length in run[1:]:
            taken.append(model.new_int_var(0, length, ""))
            supply[colour].append(taken[-1])
            green_steps.append((depth + 2) * taken[-1])  # out, and one back in past a V-vertex
            depth += length
        table = gray_steps_to_release(depth - 2)
        released, steps = model.new_int_var(0, depth - 2, ""), model.new_int_var(0, max(table), "")
        model.add(released == sum(taken))
        model.add_element(released, table, steps)
        gray_steps.append(steps)
        for colour, _ in run[1:]:
            model.add(steps < 4).only_enforce_if(uncovered[colour])
    for colour, count in needed.items():
        model.add(sum(supply[colour]) == count)
    most_uncovered = -_minimum(model, -sum(uncovered.values()))
    return _minimum(model, sum(gray_steps)), _minimum(model, sum(green_steps)), most_uncovered


def _minimum(model: cp_model.CpModel, objective: cp_model.LinearExprT) -> int:
    model.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    if (status := solver.solve(model)) != cp_model.OPTIMAL:
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
    return round(solver.objective_value)


@cache
def gray_steps_to_release(tokens: int) -> tuple[int, ...]:
    """For each k, the least steps of a leg's gray token, home to home, that let k tokens out.

    The search is exhaustive. Other tokens move for free, so a state is the gray token's
    depth (0 is the root, -1 is beyond it) and how many of the leg's own tokens are below it.
    """
    least: dict[tuple[int, int], int] = {}
    heap = [(0, 1, tokens)]
    while heap:
        steps, depth, own = heapq.heappop(heap)
        if (depth, own) in least:
            continue
        least[depth, own] = steps
        below = tokens + 1 - max(depth, 0)
        moves = [(depth - 1, own), (depth - 1, own + 1)] if depth > 0 else []
        if depth == 0:
            moves += [(-1, inside) for inside in range(tokens + 1)]  # the leg lies open
        if depth < 0:
            moves.append((0, own))
        else:
            moves += [(depth + 1, own)] * (own < below) + [(depth + 1, own - 1)] * (own > 0)
        for move in moves:
            if move[1] <= tokens:
                heapq.heappush(heap, (steps + 1, *move))
    return tuple(min(least[1, own] for own in range(tokens - k + 1)) for k in range(tokens + 1))
