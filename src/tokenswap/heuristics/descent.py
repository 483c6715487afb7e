"""Good schedules beyond exact reach: a beam that lowers a convex strain.

A token's strain grows faster than its distance from home, so far tokens push past near
ones. (On a path, the swaps that lower the sum of squared distances are exactly the
inversions.) The best curvature depends on the graph, so narrow beams try several and wider
ones use the best.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tokenswap.algorithms.assignment import destinations
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.heuristics import descent_kernel
from tokenswap.heuristics.descent_kernel import BEST_LEVEL, BEST_ROW, COUNT, LEVEL
from tokenswap.heuristics.routing import Router, as_swaps, distance_matrix
from tokenswap.kernels.arrays import Ints
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.run import Run

_POWERS = (1.5, 2.0, 1.25, 1.1, 2.5)
_SECONDS_PER_EDGE = 0.005  # that assigning tokens is worth
_COMPILED_FROM = 40  # vertices, for completing a beam's schedule
_PATIENCE = 60  # levels without a new least strain
_SLICE = 5_000_000  # edges looked at between looks at the limits
_WIDEST = 20_000
_FIRST_WIDTH, _LARGE = 4, 300  # from this many vertices on, the first beam is greedy
_KEPT_STYLES = 2 / 3  # of each round's, for the next and wider one
# A round is this much wider than the last, and plans for this share of the time that is left.
_LEAST_WIDENING, _MOST_WIDENING, _PLANNED_SHARE = 1.2, 4, 0.9
# Ranges that `rework` draws from: a stretch's share of the schedule, the power, log2 of the width.
_STRETCH_SHARES, _REWORK_POWERS, _REWORK_WIDTHS = (0.1, 0.8), (1.1, 2.2), (3, 7)


@dataclass(frozen=True)
class _Style:
    power: float
    backwards: bool
    ignore_commonest: bool  # once all other colours are home, so is that one


class Descent:
    def __init__(self, run: Run) -> None:
        self.run = run
        puzzle = run.puzzle
        self._distance = distance_matrix(puzzle)
        # Assigning equal tokens afresh is better, but can take longer than the beams.
        is_hurried = run.limits.seconds_left() < _SECONDS_PER_EDGE * len(puzzle.edges)
        self._destination = _ends_of(puzzle, run.swaps) if is_hurried else destinations(puzzle)

    def improve(self, seconds: float) -> None:
        """Widen the beam for about this long."""
        run, deadline = self.run, time.monotonic() + seconds
        ignoring = (False,) if run.puzzle.is_distinct else (False, True)
        styles = [
            _Style(power, backwards, ignore)
            for power in _POWERS
            for ignore in ignoring
            for backwards in (False, True)
        ]
        width = _FIRST_WIDTH if run.puzzle.size < _LARGE else 1
        while width <= _WIDEST and not run.finished():
            began, costs = time.monotonic(), dict[_Style, float]()
            while len(costs) < len(styles):  # a model beside us may take a worker at any time
                batch = styles[len(costs) : len(costs) + run.limits.workers]
                tasks = (partial(self._attempt, style, width) for style in batch)
                costs.update(zip(batch, run.limits.in_parallel(*tasks), strict=True))
                if time.monotonic() > deadline:
                    return
            each = (time.monotonic() - began) / len(styles)
            styles = sorted(styles, key=costs.__getitem__)[
                : max(2, int(len(styles) * _KEPT_STYLES))
            ]
            room = (deadline - time.monotonic()) / (each * len(styles))
            if room < _LEAST_WIDENING:
                return
            width = int(width * min(_MOST_WIDENING, _PLANNED_SHARE * room)) + 1

    def _attempt(self, style: _Style, width: int) -> float:
        run = self.run
        swaps = self._beam(run.puzzle, np.array(self._destination), len(run.swaps), style, width)
        return np.inf if swaps is None else run.offer(swaps)

    def rework(
        self, random: np.random.Generator, is_over: Callable[[], bool] = lambda: False
    ) -> None:
        """Until the run is finished, redo random stretches of its schedule in random styles.

        A stretch that costs the same is kept too, so that the schedule keeps drifting.
        """
        run, puzzle = self.run, self.run.puzzle
        swaps, cost = run.swaps, run.cost
        while not run.finished() and not is_over():
            swaps = _reordered(puzzle, swaps if cost == run.cost else run.swaps, random)
            length = int(len(swaps) * random.uniform(*_STRETCH_SHARES)) + 1
            first = min(max(0, int(random.integers(len(swaps))) - length // 2), len(swaps) - length)
            before, after = swaps[:first], swaps[first + length :]
            stretch = replace(puzzle, start=puzzle.play(before).end)
            target, old_cost, _ = stretch.play(old := swaps[first : first + length])
            stretch = replace(stretch, target=target)
            backwards, ignore = random.random(2) < 0.5
            style = _Style(
                random.uniform(*_REWORK_POWERS), backwards, ignore and not puzzle.is_distinct
            )
            width = int(2 ** random.uniform(*_REWORK_WIDTHS))
            new = self._beam(stretch, np.array(_ends_of(puzzle, old)), length, style, width)
            if new is not None and stretch.play(new).cost <= old_cost:
                swaps = before + new + after
            cost = run.offer(swaps)

    def _beam(
        self, puzzle: Puzzle, home: Ints, length: int, style: _Style, width: int
    ) -> Swaps | None:
        """A schedule that sends each vertex's token `home`; one of `length` swaps is known."""
        run, size = self.run, puzzle.size
        if style.backwards:
            puzzle, home = puzzle.reversed(), np.argsort(home)
        levels = 2 * length + size + _PATIENCE
        if run.finished() or width * (8 * levels + 1000) > run.limits.memory_left() // 4:
            return None
        colour = np.array(puzzle.start)
        weight = np.minimum(np.array(puzzle.weights, float) / float(min(puzzle.weights)), 1e6)[
            colour
        ]
        pull = weight.copy()
        if style.ignore_commonest:
            ignored = colour == np.argmax(puzzle.counts)
            pull = np.where(ignored, 0, weight + weight[ignored][0] / 2)
        # Eighths of a unit, which float32 adds without rounding at ordinary weights.
        curve = (8 * np.arange(size) ** style.power).astype(np.float32)
        strain = np.ascontiguousarray(curve[self._distance[:, home]] * pull.astype(np.float32))
        strain = np.rint(strain) / 8

        edges = np.array(puzzle.edges)
        tokens = np.zeros((2, width, size), np.int16)
        tokens[0, 0] = np.arange(size)
        scores, keys = np.zeros((2, width, 2)), np.ones((2, width), np.int64)
        scores[0, 0, 0] = np.trace(strain, dtype=np.float64)
        least_strain, cursor = scores[0, 0, :1].copy(), np.array([0, 1, -1, 0])
        salt = np.random.default_rng(width).integers(1 << 62, size=(2, size))
        seen = np.zeros(1 << (64 * width + 1024).bit_length(), np.int64)
        history, heap = np.zeros((levels, width, 2), np.int32), np.zeros((width, 3))
        stride = max(1, min(_SLICE // (width * len(edges)), levels // 20))
        while least_strain[0] >= 0.25 and cursor[COUNT] and cursor[LEVEL] + stride <= levels:
            if run.finished():
                return None
            if cursor[LEVEL] - cursor[BEST_LEVEL] > _PATIENCE:
                break
            descent_kernel.descend(
                edges, strain, weight.astype(np.float32), colour, salt, tokens, scores, keys,
                seen, history, heap, cursor, least_strain, stride,
            )  # fmt: skip

        swaps, row = [], cursor[BEST_ROW]
        for level in range(cursor[BEST_LEVEL], -1, -1):
            row, edge = history[level, row]
            swaps.append(puzzle.edges[edge])
        swaps = _completed(puzzle, swaps[::-1])
        return swaps[::-1] if style.backwards else swaps


def _ends_of(puzzle: Puzzle, swaps: Swaps) -> list[int]:
    """Where these swaps take each vertex's token."""
    ends = list(range(puzzle.size))
    for u, v in reversed(swaps):
        ends[u], ends[v] = ends[v], ends[u]
    return ends


def _completed(puzzle: Puzzle, swaps: Swaps) -> Swaps:
    if (reached := puzzle.play(swaps).end) != puzzle.target:
        rest = replace(puzzle, start=reached)
        routed = Router(rest).route() if puzzle.size >= _COMPILED_FROM else None
        swaps = swaps + (happy_swaps(rest) if routed is None else as_swaps(routed))
    return shorten(puzzle, swaps)


def _reordered(puzzle: Puzzle, swaps: Swaps, random: np.random.Generator) -> Swaps:
    """The same swaps with commuting ones shuffled, as if each vertex had its own pace."""
    pace = random.random(puzzle.size) * random.choice([1, 4])
    delays = 0.2 + pace[[u for u, _ in swaps]] * random.random(len(swaps))
    free, times = [0.0] * puzzle.size, []
    for (u, v), delay in zip(swaps, delays.tolist(), strict=True):
        free[u] = free[v] = max(free[u], free[v]) + delay
        times.append(free[u])
    return [swaps[at] for at in np.argsort(times).tolist()]
