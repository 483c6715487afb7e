"""One Markov chain: a schedule, or a stretch of one, under a falling temperature.

The temperature is given as a *heat*: the chance of accepting two more swaps of the usual cost.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from tokenswap.engines.annealing import exchange_kernel, linked_schedule_kernel, reroute_kernel
from tokenswap.engines.annealing.exchange_kernel import MoveRates
from tokenswap.engines.annealing.linked_schedule_kernel import (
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
    LinkedSchedule,
)
from tokenswap.engines.annealing.router import as_array
from tokenswap.engines.annealing.tuning import ANNEALING, NEXT_TO_NOTHING
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock

_HEAT_PER_MOVE = 3e-6  # the first heat is this, times the moves for each swap
_LEAST_HEAT = 2e-5  # the lowest first heat
_MOST_HEAT = 0.02  # the highest first heat; a schedule has then forgotten its past
_LAST_HEAT = 2e-4  # lower wastes moves on a frozen schedule
_LEAST_COOLING = 8.0  # the least ratio of the first heat to the last
# With fewer moves for each swap, each exchange also looks for swaps to delete.
_PRUNING_BELOW = 5000
_PRUNING_HEAT = 10.0  # a factor on the heat in that case, since added swaps go much sooner
_CROWDING = 3.0  # the heat falls with this power of the degree, as meetings multiply
_UNEVEN_HEAT = 6.0  # a factor on the heat where swaps differ in cost
_UNEVEN_UPS = 0.05  # the share of meetings that are then offered two more swaps
_ALIKE = 0.1  # times the root of the heat, this is the chance of a swap within one colour
_QUENCH_SHARE = 0.02  # the last part of a cooling has no heat
_REACH = 32  # the swaps along a route that a move looks at; fewer are quicker, and mix less
_REROUTE_MOVES = 100  # moves for each stay near a rerouted swap, to repair the routes
_REROUTE_DETOUR = 1  # rerouting may lengthen the two tokens' routes by twice this

_NO_POOL = np.zeros(0, np.uint32)
_MOST_RATIO = 1e12  # of weights; floats would lose the lighter in a sum
_REROUTE_TRIES, _MOST_POOLED = 100, 2000


class KernelPuzzle:
    """A puzzle's graph and prices, for the kernels. `swaps` show where on it the work is."""

    def __init__(self, puzzle: Puzzle, swaps: Swaps | None = None) -> None:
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
        # The degree where the swaps are made. That is about 3 on a random tree, which counts as 2.
        sample = as_array(swaps[:: 1 + len(swaps) // 1000]) if swaps else edges
        busy = np.diff(self.graph.first)[sample].mean() - 1
        self.degree = max(2.0, 2 * len(edges) / puzzle.size, float(busy))
        self.two_swaps = 4 * _usual(self.weights[list(puzzle.start)]) * _usual(costs)


def _relative(values: Sequence[int]) -> Array:
    least = float(min(filter(None, values), default=1))
    return np.array(np.clip(np.array(values, float) / least, NEXT_TO_NOTHING, _MOST_RATIO))


def _usual(values: Array) -> float:
    """The mean, with outliers cut down, so that a few heavy tokens do not set the temperature."""
    return float(np.minimum(values, 4 * max(1, np.median(values))).mean())


class Cooling:
    """A cooling schedule for about `moves` moves a swap.

    Its first and last heat follow from that length, unless they are given.
    """

    def __init__(
        self, prices: KernelPuzzle, moves: float, heats: tuple[float, float] | None = None
    ) -> None:
        self._prices, self._prunes = prices, bool(moves < _PRUNING_BELOW)
        scale = (2 / prices.degree) ** _CROWDING
        if heats is None:
            first = min(max(_HEAT_PER_MOVE * moves, _LEAST_HEAT), _MOST_HEAT)
            heats = first, min(_LAST_HEAT, first / _LEAST_COOLING)
            scale *= _UNEVEN_HEAT if not prices.is_even else _PRUNING_HEAT**self._prunes
        self._first, self._last = scale * heats[0], scale * heats[1]

    def rates(self, progress: float) -> MoveRates:
        """The rates once this share of the cooling is done."""
        done = progress / (1 - _QUENCH_SHARE)
        chance = self._first * (self._last / self._first) ** done if done < 1 else 1e-30
        temperature = -self._prices.two_swaps / math.log(chance)
        up = (chance, 1e30) if self._prices.is_even else (_UNEVEN_UPS, temperature)
        return MoveRates(temperature, *up, _ALIKE * math.sqrt(chance), self._prunes, _REACH)


def move_seconds(swaps: int, vertices: int) -> float:
    """What a move usually takes."""
    return 1e-9 * (60 + 10 * swaps / vertices)


def _aligned_nodes(count: int) -> Array:
    """An array of nodes in which a swap's two share a cache line."""
    line = 2 * NODE.itemsize
    data = np.empty(count * NODE.itemsize + line, np.uint8)
    first = -data.ctypes.data % line
    return data[first : first + count * NODE.itemsize].view(NODE)


class MarkovChain:
    """A chain for one thread. Its memory is linear in the swaps and the vertices."""

    def __init__(self, prices: KernelPuzzle, colours: Array, swaps: Array, seed: int) -> None:
        size, room = len(colours), len(swaps) + len(swaps) // 2 + 200
        self.length, self._graph, self._given = len(swaps) + size, prices.graph, swaps
        self._linked = LinkedSchedule(
            _aligned_nodes(2 * (size + room)), colours, prices.weights[colours],
            np.zeros(COUNTERS, np.int64), np.full(2, np.inf), np.empty((room, 2), np.int32),
            np.empty(size, np.uint32), np.full(size, NONE, np.uint32), np.empty(size),
            np.empty(size, np.uint32), np.zeros(size, np.int64),
        )  # fmt: skip
        self._linked.counters[SEED] = seed
        self._is_loaded, self._reroute_credit = False, 0.0
        self._move_seconds = move_seconds(len(swaps), size)
        clock.spend(3e-5 + 5e-8 * self.length)

    def advance(self, rates: MoveRates, moves: int) -> int:
        """Make about so many moves, and return how many it made."""
        if not self._is_loaded:  # here, on the worker's own thread
            linked_schedule_kernel.load(self._graph, self._linked, self._given)
            self._is_loaded = True
        exchange_kernel.anneal(self._graph, self._linked, rates, _NO_POOL, moves)
        self._reroute_credit += moves * ANNEALING.reroute_share * (not self._graph.is_tree)
        while self._reroute_credit > 0:
            spent = self._reroute(rates)
            self._reroute_credit, moves = (
                self._reroute_credit - spent if spent else 0,
                moves + spent,
            )
        clock.spend(2e-5 + self._move_seconds * moves)
        return moves

    def _reroute(self, rates: MoveRates) -> int:
        """Send two tokens the other way round a cycle and anneal nearby. Undo it if dearer."""
        graph, linked = self._graph, self._linked
        way = np.empty(len(linked.colour), np.uint32)
        swap, length = reroute_kernel.choose_reroute(
            graph, linked, way, _REROUTE_TRIES, _REROUTE_DETOUR
        )
        if not length:
            return 0
        counters, cost, when = linked.counters.copy(), linked.costs[NOW], linked.nodes[swap]["time"]
        nodes = linked.nodes.view(np.uint8)[: NODE.itemsize * counters[TOP]]
        before, pool = nodes.copy(), np.empty(_MOST_POOLED, np.uint32)
        reroute_kernel.reroute(graph, linked, swap, way[:length])
        pool = pool[: reroute_kernel.stays_near(linked, way[:length], when, pool)]
        exchange_kernel.anneal(graph, linked, rates, pool, moves := _REROUTE_MOVES * len(pool))
        if linked.costs[NOW] > cost:
            nodes[:], linked.costs[NOW] = before, cost
            linked.counters[[TOP, FREE, SWAPS]] = counters[[TOP, FREE, SWAPS]]
            linked.near[:] = np.arange(len(linked.near))
        return moves + len(before) // 1000

    @property
    def cost(self) -> float:
        return float(self._linked.costs[NOW])

    def schedule(self) -> tuple[float, Array]:
        """The present schedule's cost, in units of the lightest weight, and its swaps."""
        swaps = np.empty((self._linked.counters[SWAPS], 2), np.int32)
        linked_schedule_kernel.write(self._linked, swaps)
        return float(self._linked.costs[NOW]), swaps

    def best(self) -> tuple[float, Array]:
        costs, kept = self._linked.costs, self._linked.kept[: self._linked.counters[KEPT]].copy()
        return (float(costs[BEST]), kept) if costs[BEST] < costs[NOW] else self.schedule()
