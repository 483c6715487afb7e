"""Schedules that begin along the route model's paths, for annealing to finish."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from random import Random

import numpy as np

from tokenswap.checker.prices.network import Network
from tokenswap.engines.few_tokens.route_lp import RouteLp
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Swaps

_DIVE_ITERATIONS = 96
_USED = 0.01  # the least flow on a step that a dive keeps
_NEAR = 0.3  # swaps; it also keeps the steps with no more excess
_SURE = 0.9  # a path with so much flow is fixed at once
_PASSES = 3  # over the movers; those that are still pushed aside are left to the router


def dive(lp: RouteLp, random: Random, should_stop: Callable[[], bool]) -> list[list[int]]:
    """A path for each mover, as vertices. It fixes a few at a time, and solves the LP again."""
    network, paths = lp.network, dict[int, list[int]]()
    is_kept = (lp.flows_on(network) > _USED) | (lp.bound.excess <= _NEAR * lp.usual_swap)
    count = network.movers.count
    while True:
        flows = lp.flows_on(network)
        drawn = {i: _drawn(network, flows, i, random) for i in range(count) if i not in paths}
        shares = {i: flows[steps].min(initial=1) for i, steps in drawn.items()}
        doubtful = [i for i in drawn if shares[i] < _SURE]
        doubtful.sort(key=lambda i: -shares[i] * (1 + random.random()))
        left = set() if should_stop() else set(doubtful[1 + len(doubtful) // 4 :])
        for i in (i for i in drawn if i not in left):
            is_kept[network.mover == i], is_kept[drawn[i]] = False, True
            paths[i] = network.tail[drawn[i]].tolist()
        if not left:
            return [paths[i] for i in range(count)]
        lp = lp.on(network := network.keeping(is_kept, network.batches()))
        lp.iterate(_DIVE_ITERATIONS, should_stop)
        is_kept = np.ones(len(network), np.bool_)


def _drawn(network: Network, flows: Array, mover: int, random: Random) -> list[int]:
    """The steps of a path to an arrival, by a depth-first search that prefers much flow."""
    own, leaving = np.flatnonzero(network.mover == mover), dict[int, list[tuple[float, int, int]]]()
    columns = own, flows[own], network.tail[own], network.head[own]
    for step, flow, u, v in zip(*(column.tolist() for column in columns), strict=True):
        leaving.setdefault(u, []).append(((flow + 1e-4) / random.expovariate(1), step, v))
    path, seen = [(-1, int(network.movers.starts[mover]))], {int(network.movers.starts[mover])}
    while path and path[-1][1] != network.movers.end:
        if onward := [each for each in leaving.get(path[-1][1], ()) if each[2] not in seen]:
            path.append(max(onward)[1:])
            seen.add(path[-1][1])
        else:
            path.pop()
    return [step for step, _ in path[1:]]


def along_paths(paths: list[list[int]], random: Random) -> Swaps:
    """Each mover in turn walks its path. One that it pushes aside must first walk back."""
    ahead, swaps = [deque(path) for path in paths if path], Swaps()
    mover_on = {path[0]: path for path in ahead}
    for _ in range(_PASSES):
        for path in random.sample(ahead, len(ahead)):
            while len(path) > 1:
                swaps.append((u := path.popleft(), v := path[0]))
                other, mover_on[v] = mover_on.pop(v, None), mover_on.pop(u)
                if other is not None:
                    mover_on[u] = other
                    if len(other) > 1 and other[1] == u:
                        other.popleft()
                    else:
                        other.appendleft(u)
    return swaps
