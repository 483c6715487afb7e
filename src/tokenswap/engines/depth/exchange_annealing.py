"""Annealing by exchanges of routes within a fixed number of layers.

It seeks fewer layers, or a lower cost. The layers are a valid schedule at every moment.
docs/depth.md describes the moves.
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

from tokenswap.engines.annealing.tuning import NEXT_TO_NOTHING
from tokenswap.engines.depth import exchange_annealing_kernel
from tokenswap.engines.depth.exchange_annealing_kernel import FlatPuzzle, Layers, SweepParameters
from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock

_SLICE = 100_000  # edges times layers, between looks at the limits
_DRAWS = 4099  # random numbers, which are used again and again
_DRAWS_IN_PYTHON = 211
_REACH = 24  # layers between two meetings; more find more, and each move takes longer
_TURNING_SWEEPS = 16  # sweeps before time is reversed, which packs the swaps at the other end
_PEAKS = (2.0, 4.0)  # the range of the charge on a swap in the last layer, over the temperature
_FALLS = (0.65, 0.85)  # the range of that charge's factor from each layer to the one before
_SQUEEZING_HEAT = 3.0  # the highest temperature, in usual swap costs, times vertices over edges
_MOST_GROWTH = 1.3  # once the swaps have grown by this factor, the temperature falls
_WARMING = 1.1  # the temperature's factor at each reversal of time
_FIRST_HEATS = (0.25, 0.5)  # the range of a cooling's first temperature, in usual swap costs
_LAST_HEAT = 0.15  # its last; lower wastes sweeps on a frozen schedule
_TEMPERATURES = 30  # temperatures in one cooling

_FAINT = 1e-3  # costs are integers, so a charge this small only breaks their ties


@cache
def _compiled() -> Any:
    from tokenswap.checker.jit import kernel

    return kernel(exchange_annealing_kernel.sweep)


@cache
def _chances(count: int) -> array[float]:
    random = Random(0)
    return array("d", [-math.log(1 - random.random()) for _ in range(count)])


class ExchangeAnnealer:
    """An annealer for one thread. `is_compiled` chooses between the kernel and plain Python."""

    def __init__(self, puzzle: Puzzle, *, is_compiled: bool = True, seed: int = 0) -> None:
        self.puzzle, self._random = puzzle, Random(clock.seeded(seed))
        self._sweep = _compiled() if is_compiled else exchange_annealing_kernel.sweep
        self._chances = _chances(_DRAWS if is_compiled else _DRAWS_IN_PYTHON)
        self._slice, self._cell_seconds = (_SLICE, 5e-8) if is_compiled else (0, 3e-6)
        arcs = [(u, v) for u, own in enumerate(puzzle.neighbours) for v in own]
        nothing = NEXT_TO_NOTHING * min(puzzle.positive_weights)
        self._arrays = FlatPuzzle(
            array("i", [0, *itertools.accumulate(puzzle.degrees)]),
            array("i", [v for _, v in arcs]),
            array("d", [puzzle.cost_of(*arc) for arc in arcs]),
            array("i", puzzle.start),
            array("d", [puzzle.weights[colour] or nothing for colour in puzzle.start]),
        )
        self._usual_swap = 2 * max(1, median(self._arrays.weight)) * median(self._arrays.costs)

    def flatten(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int = 1
    ) -> Iterator[Swaps]:
        """Yield ever shallower schedules of no higher cost, down to `least` layers."""
        return self._press(swaps, should_stop, patience, least, _FAINT)

    def squeeze(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int = 1
    ) -> Iterator[Swaps]:
        """Yield ever shallower schedules at any cost. That gets much further."""
        crowding = self.puzzle.size / len(self.puzzle.edges)
        heat = self._usual_swap * crowding * _SQUEEZING_HEAT
        return self._press(swaps, should_stop, patience, least, heat)

    def _press(
        self, swaps: Swaps, should_stop: Callable[[], bool], patience: float, least: int,
        most_heat: float,
    ) -> Iterator[Swaps]:  # fmt: skip
        """Push swaps out of the last layers.

        It cools while swaps multiply, or they would fill all layers.
        """
        is_backwards, failures, fewest, heat = False, 0, len(swaps), most_heat / 4
        lattice, depth = self._lattice(swaps, is_backwards)
        while depth > least and failures < patience and not should_stop():
            peak, fall = (self._random.uniform(*own) for own in (_PEAKS, _FALLS))
            lift, before = array("d", [heat * peak * fall**at for at in range(depth)]), depth
            parameters = self._parameters(lift, heat, shrinks=True)
            depth = self._run(lattice, parameters, depth, _TURNING_SWEEPS, should_stop)
            swaps = self._swaps(lattice, depth, is_backwards)
            lattice, depth = self._lattice(swaps, is_backwards := not is_backwards)
            is_full = len(swaps) > _MOST_GROWTH * (fewest := min(fewest, len(swaps)))
            heat = min(most_heat, heat * _WARMING ** (-2 if is_full else 1))
            failures = 0 if depth < before else failures + _TURNING_SWEEPS
            if depth < before:
                yield swaps

    def cheapened(
        self, swaps: Swaps, depth: int, sweeps: int, should_stop: Callable[[], bool]
    ) -> Swaps:
        """Cool once within so many layers. The result may be dearer than the start."""
        is_backwards = self._random.random() < 0.5
        lattice, _ = self._lattice(swaps, is_backwards, depth)
        lift, last = array("d", bytes(8 * depth)), self._usual_swap * _LAST_HEAT
        first = self._usual_swap * self._random.uniform(*_FIRST_HEATS)
        for level in range(levels := min(sweeps, _TEMPERATURES) + 1):
            heat = first * (last / first) ** (level / levels) if level + 1 < levels else _FAINT
            parameters = self._parameters(lift, heat, shrinks=False)
            self._run(lattice, parameters, depth, 1 + sweeps // levels, should_stop)
        return self._swaps(lattice, depth, is_backwards)

    def _parameters(
        self, lift: array[float], temperature: float, *, shrinks: bool
    ) -> SweepParameters:
        return SweepParameters(lift, self._chances, temperature, _REACH, shrinks)

    def _run(
        self, lattice: Layers, parameters: SweepParameters, depth: int, sweeps: int,
        should_stop: Callable[[], bool],
    ) -> int:  # fmt: skip
        stride = 1 + self._slice // (depth * len(self.puzzle.edges) + 1)
        for done in range(0, sweeps, stride):
            if should_stop():
                break
            draw = self._random.randrange(len(self._chances))
            count = min(stride, sweeps - done)
            clock.spend(2e-5 + self._cell_seconds * count * depth * len(self.puzzle.edges))
            depth = self._sweep(self._arrays, lattice, parameters, depth, draw, count)[0]
        return depth

    def _lattice(self, swaps: Swaps, is_backwards: bool, least: int = 0) -> tuple[Layers, int]:
        """Lay the swaps out in layers. Backwards, tokens are still named by their starts."""
        size, cost_of = self.puzzle.size, self.puzzle.cost_of
        idle, held = array("i", range(size)), array("i", range(size))
        for u, v in swaps if is_backwards else ():
            held[u], held[v] = held[v], held[u]
        place = array("i", sorted(idle, key=held.__getitem__))
        layers = layers_of(swaps[::-1] if is_backwards else swaps)
        layers += [[]] * (least - len(layers))
        lattice = Layers(
            idle * len(layers), array("d", [0]) * (size * len(layers)), array("i"), array("i")
        )
        for time, layer in enumerate(layers):
            lattice.held.extend(held)
            lattice.place.extend(place)
            for u, v in layer:
                lattice.mate[time * size + u], lattice.mate[time * size + v] = v, u
                lattice.edge_cost[time * size + u] = lattice.edge_cost[time * size + v] = cost_of(
                    u, v
                )
                held[u], held[v] = held[v], held[u]
                place[held[u]], place[held[v]] = u, v
        clock.spend(3e-5 + 2e-6 * len(swaps) + 1e-7 * size * len(layers))
        return lattice, len(layers)

    def _swaps(self, lattice: Layers, depth: int, is_backwards: bool) -> Swaps:
        pairs = zip(
            itertools.cycle(range(self.puzzle.size)), lattice.mate[: depth * self.puzzle.size]
        )
        swaps = [(u, v) for u, v in pairs if u < v]
        return self.puzzle.play(swaps[::-1] if is_backwards else swaps).useful
