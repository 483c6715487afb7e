"""An improvement pass: two tokens of equal weight need not swap twice.

Delete both swaps, and let the two trade routes in between (Section 7.3 of the paper). The
other swaps keep their edges and their costs.
"""

from __future__ import annotations

from collections.abc import Callable

from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock

_PASSES = 6


def shorten(puzzle: Puzzle, swaps: Swaps, should_stop: Callable[[], bool] = lambda: False) -> Swaps:
    for _ in range(_PASSES):
        if should_stop():
            break
        clock.spend(5e-7 * len(swaps))
        shorter = _drop_repeats(puzzle, swaps)
        if len(shorter) == len(swaps):
            break
        swaps = shorter
    return swaps


def _drop_repeats(puzzle: Puzzle, swaps: Swaps) -> Swaps:
    size, token = puzzle.size, list(range(puzzle.size))
    weight = [puzzle.weights[colour] for colour in puzzle.start]
    met: dict[int, int] = {}
    traded = [-1] * size  # what is known of a token's meetings before this time is stale
    dropped: set[int] = set()
    for time, (u, v) in enumerate(swaps):
        s, t = token[u], token[v]
        token[u], token[v] = t, s
        if weight[s] == weight[t]:
            pair = s * size + t if s < t else t * size + s
            earlier = met.get(pair, -1)
            if earlier > traded[s] and earlier > traded[t]:
                dropped.update((earlier, time))
                traded[s] = traded[t] = time
            met[pair] = time
    return [swap for time, swap in enumerate(swaps) if time not in dropped]
