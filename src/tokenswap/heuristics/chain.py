"""One chain of `trading`: a schedule, or a stretch of one, under a falling temperature."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence

import numpy as np

from tokenswap.heuristics import trading_kernel, turning_kernel, web_kernel
from tokenswap.heuristics.routing import as_array
from tokenswap.heuristics.trading_kernel import Heat
from tokenswap.heuristics.tuning import NEXT_TO_NOTHING, TRADING
from tokenswap.heuristics.web_kernel import (
    BEST,
    COUNTERS,
    FREE,
    KEPT,
    NODE,
    NONE,
    NOW,
    SEED,
    SWAPS,
    TOP,
    Graph,
    Web,
)
from tokenswap.kernels.arrays import Array
from tokenswap.problem.puzzle import Puzzle

_NO_POOL = np.zeros(0, np.uint32)
_MOST_RATIO = 1e12  # of weights; floats would lose the lighter in a sum
_TURN_TRIES, _MOST_POOLED = 100, 2000


class Terms:
    """A puzzle's graph and prices, for the kernels."""

    def __init__(self, puzzle: Puzzle) -> None:
        edges = as_array(puzzle.edges)
        costs = _relative(puzzle.costs)
        tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
        order = np.lexsort((heads, tails))
        self.graph = Graph(
            np.searchsorted(tails[order], np.arange(puzzle.size + 1)).astype(np.uint32),
            heads[order].astype(np.uint32), np.tile(costs, 2)[order].astype(np.float32),
            float(costs.min()), puzzle.is_tree,
        )  # fmt: skip
        self.weights = _relative(puzzle.weights)
        self.is_even = puzzle.is_uniform
        self.degree = max(2.0, 2 * len(edges) / puzzle.size)
        self.two_swaps = 4 * _usual(self.weights[list(puzzle.start)]) * _usual(costs)


def _relative(values: Sequence[int]) -> Array:
    least = float(min(filter(None, values), default=1))
    return np.array(np.clip(np.array(values, float) / least, NEXT_TO_NOTHING, _MOST_RATIO))


def _usual(values: Array) -> float:
    """A few far heavier tokens or dearer edges must not keep the others molten."""
    return float(np.minimum(values, 4 * max(1, np.median(values))).mean())


class Cooling:
    """From `began` to `end` on the clock, with about `moves` for each swap."""

    def __init__(self, terms: Terms, moves: float, began: float, end: float) -> None:
        self._terms, self._began, self._seconds = terms, began, max(end - began, 1e-6)
        first = min(max(TRADING.heat_per_move * moves, TRADING.least_heat), TRADING.most_heat)
        last = min(TRADING.last_heat, first / TRADING.least_cooling)
        self._prunes = bool(moves < TRADING.pruning_below)
        scale = (2 / terms.degree) ** TRADING.crowding
        scale *= TRADING.uneven_heat if not terms.is_even else TRADING.pruning_heat**self._prunes
        self._first, self._last = scale * first, scale * last

    def heat(self) -> Heat:
        done = (time.monotonic() - self._began) / self._seconds / (1 - TRADING.quench_share)
        chance = self._first * (self._last / self._first) ** done if done < 1 else 1e-30
        temperature = -self._terms.two_swaps / math.log(chance)
        up = (chance, 1e30) if self._terms.is_even else (TRADING.uneven_ups, temperature)
        return Heat(
            temperature, *up, TRADING.alike * math.sqrt(chance), self._prunes, TRADING.reach
        )


def _aligned_nodes(count: int) -> Array:
    """So that a swap's two nodes share a cache line."""
    line = 2 * NODE.itemsize
    data = np.empty(count * NODE.itemsize + line, np.uint8)
    first = -data.ctypes.data % line
    return data[first : first + count * NODE.itemsize].view(NODE)


class Chain:
    """For one thread. Its memory is linear in the swaps and the vertices."""

    def __init__(self, terms: Terms, colours: Array, swaps: Array, seed: int) -> None:
        size, room = len(colours), len(swaps) + len(swaps) // 2 + 200
        self.length, self._graph, self._given = len(swaps) + size, terms.graph, swaps
        self._web = Web(
            _aligned_nodes(2 * (size + room)), colours, terms.weights[colours],
            np.zeros(COUNTERS, np.int64), np.full(2, np.inf), np.empty((room, 2), np.int32),
            np.empty(size, np.uint32), np.full(size, NONE, np.uint32), np.empty(size),
            np.empty(size, np.uint32), np.zeros(size, np.int64),
        )  # fmt: skip
        self._web.counters[SEED] = seed
        self._is_loaded, self._turn_credit = False, 0.0

    def advance(self, cooling: Cooling, moves: int) -> int:
        """Returns how many it made."""
        if not self._is_loaded:  # here, on the worker's own thread
            web_kernel.load(self._graph, self._web, self._given)
            self._is_loaded = True
        heat = cooling.heat()
        trading_kernel.anneal(self._graph, self._web, heat, _NO_POOL, moves)
        self._turn_credit += moves * TRADING.turn_share * (not self._graph.is_tree)
        while self._turn_credit > 0:
            spent = self._turn(heat)
            self._turn_credit, moves = self._turn_credit - spent if spent else 0, moves + spent
        return moves

    def _turn(self, heat: Heat) -> int:
        """Try one, mend the routes near it, and undo it if that leaves them dearer."""
        graph, web, way = self._graph, self._web, np.empty(len(self._web.colour), np.uint32)
        swap, length = turning_kernel.choose_turn(graph, web, way, _TURN_TRIES, TRADING.turn_detour)
        if not length:
            return 0
        counters, cost, when = web.counters.copy(), web.costs[NOW], web.nodes[swap]["time"]
        nodes = web.nodes.view(np.uint8)[: NODE.itemsize * counters[TOP]]
        before, pool = nodes.copy(), np.empty(_MOST_POOLED, np.uint32)
        turning_kernel.exchange(graph, web, swap, way[:length])
        pool = pool[: turning_kernel.stays_near(web, way[:length], when, pool)]
        trading_kernel.anneal(graph, web, heat, pool, moves := TRADING.turn_moves * len(pool))
        if web.costs[NOW] > cost:
            nodes[:], web.costs[NOW] = before, cost
            web.counters[[TOP, FREE, SWAPS]] = counters[[TOP, FREE, SWAPS]]
            web.near[:] = np.arange(len(web.near))
        return moves + len(before) // 1000

    @property
    def cost(self) -> float:
        return float(self._web.costs[NOW])

    def schedule(self) -> tuple[float, Array]:
        """The present one, and its cost in the lightest weight."""
        swaps = np.empty((self._web.counters[SWAPS], 2), np.int32)
        web_kernel.write(self._web, swaps)
        return float(self._web.costs[NOW]), swaps

    def best(self) -> tuple[float, Array]:
        costs, kept = self._web.costs, self._web.kept[: self._web.counters[KEPT]].copy()
        return (float(costs[BEST]), kept) if costs[BEST] < costs[NOW] else self.schedule()
