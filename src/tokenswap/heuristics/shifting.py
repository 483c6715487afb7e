"""Trades of routes within a fixed number of layers: for fewer layers, or for a lower cost.

The layers are a schedule at every moment. docs/depth.md describes the moves.
"""

from __future__ import annotations

import itertools
import math
from array import array
from collections.abc import Callable, Iterator
from functools import cache
from random import Random
from statistics import median
from typing import Any

from tokenswap.heuristics import shifting_kernel
from tokenswap.heuristics.shifting_kernel import Board, Lattice, Weather
from tokenswap.heuristics.tuning import NEXT_TO_NOTHING, SHIFTING
from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Puzzle, Swaps

_FAINT = 1e-3  # costs are integers, so a charge this small only breaks their ties


@cache
def _compiled() -> Any:
    from tokenswap.kernels.jit import kernel

    return kernel(shifting_kernel.sweep)


@cache
def _chances(count: int) -> array[float]:
    random = Random(0)
    return array("d", [-math.log(1 - random.random()) for _ in range(count)])


class Shifter:
    """For one thread. `is_compiled` chooses between the kernel and plain Python."""

    def __init__(self, puzzle: Puzzle, *, is_compiled: bool = True, seed: int = 0) -> None:
        self.puzzle, self._random = puzzle, Random(seed)
        self._sweep = _compiled() if is_compiled else shifting_kernel.sweep
        self._chances = _chances(SHIFTING.draws if is_compiled else SHIFTING.draws_in_python)
        self._slice = SHIFTING.slice if is_compiled else 0
        arcs = [(u, v) for u, own in enumerate(puzzle.neighbours) for v in own]
        nothing = NEXT_TO_NOTHING * min(puzzle.positive_weights)
        self._board = Board(
            array("i", [0, *itertools.accumulate(puzzle.degrees)]),
            array("i", [v for _, v in arcs]),
            array("d", [puzzle.cost_of(*arc) for arc in arcs]),
            array("i", puzzle.start),
            array("d", [puzzle.weights[colour] or nothing for colour in puzzle.start]),
        )
        self._usual_swap = 2 * max(1, median(self._board.weight)) * median(self._board.costs)

    def flatten(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int = 1
    ) -> Iterator[Swaps]:
        """Ever shallower, at no higher cost: to `least` layers, or until so many sweeps fail."""
        return self._press(swaps, should_stop, patience, least, _FAINT)

    def squeeze(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int = 1
    ) -> Iterator[Swaps]:
        """The same at any cost. Swaps come and go, so it gets much further."""
        crowding = self.puzzle.size / len(self.puzzle.edges)
        heat = self._usual_swap * crowding * SHIFTING.squeezing_heat
        return self._press(swaps, should_stop, patience, least, heat)

    def _press(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int,
        most_heat: float,
    ) -> Iterator[Swaps]:  # fmt: skip
        """The heat gives way while swaps multiply, or they would fill every layer."""
        is_backwards, failures, fewest, heat = False, 0, len(swaps), most_heat / 4
        lattice, depth = self._lattice(swaps, is_backwards)
        while depth > least and failures < patience and not should_stop():
            peak, fall = (self._random.uniform(*own) for own in (SHIFTING.peaks, SHIFTING.falls))
            lift, before = array("d", [heat * peak * fall**at for at in range(depth)]), depth
            weather = self._weather(lift, heat, shrinks=True)
            depth = self._run(lattice, weather, depth, SHIFTING.turning_sweeps, should_stop)
            swaps = self._swaps(lattice, depth, is_backwards)
            lattice, depth = self._lattice(swaps, is_backwards := not is_backwards)
            is_full = len(swaps) > SHIFTING.most_growth * (fewest := min(fewest, len(swaps)))
            heat = min(most_heat, heat * SHIFTING.warming ** (-2 if is_full else 1))
            failures = 0 if depth < before else failures + SHIFTING.turning_sweeps
            if depth < before:
                yield swaps

    def cheapened(
        self, swaps: Swaps, depth: int, sweeps: int, should_stop: Callable[[], bool]
    ) -> Swaps:
        """One cooling within so many layers, which may end dearer than it began."""
        is_backwards = self._random.random() < 0.5
        lattice, _ = self._lattice(swaps, is_backwards, depth)
        lift, last = array("d", bytes(8 * depth)), self._usual_swap * SHIFTING.last_heat
        first = self._usual_swap * self._random.uniform(*SHIFTING.first_heats)
        for stage in range(stages := min(sweeps, SHIFTING.stages) + 1):
            heat = first * (last / first) ** (stage / stages) if stage + 1 < stages else _FAINT
            weather = self._weather(lift, heat, shrinks=False)
            self._run(lattice, weather, depth, 1 + sweeps // stages, should_stop)
        return self._swaps(lattice, depth, is_backwards)

    def _weather(self, lift: array[float], temperature: float, *, shrinks: bool) -> Weather:
        return Weather(lift, self._chances, temperature, SHIFTING.reach, shrinks)

    def _run(
        self, lattice: Lattice, weather: Weather, depth: int, sweeps: int,
        should_stop: Callable[[], bool],
    ) -> int:  # fmt: skip
        stride = 1 + self._slice // (depth * len(self.puzzle.edges) + 1)
        for done in range(0, sweeps, stride):
            if should_stop():
                break
            draw = self._random.randrange(len(self._chances))
            count = min(stride, sweeps - done)
            depth = self._sweep(self._board, lattice, weather, depth, draw, count)[0]
        return depth

    def _lattice(self, swaps: Swaps, is_backwards: bool, least: int = 0) -> tuple[Lattice, int]:
        """Backwards, time runs from the end, and the tokens are still named by their starts."""
        size, cost_of = self.puzzle.size, self.puzzle.cost_of
        idle, held = array("i", range(size)), array("i", range(size))
        for u, v in swaps if is_backwards else ():
            held[u], held[v] = held[v], held[u]
        place = array("i", sorted(idle, key=held.__getitem__))
        layers = layers_of(swaps[::-1] if is_backwards else swaps)
        layers += [[]] * (least - len(layers))
        lattice = Lattice(
            idle * len(layers), array("d", [0]) * (size * len(layers)), array("i"), array("i")
        )
        for time, layer in enumerate(layers):
            lattice.held.extend(held)
            lattice.place.extend(place)
            for u, v in layer:
                lattice.mate[time * size + u], lattice.mate[time * size + v] = v, u
                lattice.toll[time * size + u] = lattice.toll[time * size + v] = cost_of(u, v)
                held[u], held[v] = held[v], held[u]
                place[held[u]], place[held[v]] = u, v
        return lattice, len(layers)

    def _swaps(self, lattice: Lattice, depth: int, is_backwards: bool) -> Swaps:
        pairs = zip(
            itertools.cycle(range(self.puzzle.size)), lattice.mate[: depth * self.puzzle.size]
        )
        swaps = [(u, v) for u, v in pairs if u < v]
        return self.puzzle.play(swaps[::-1] if is_backwards else swaps).useful
