"""Odd-even sorting of a line, in as many layers as it has vertices (Habermann, 1972)."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Swaps


def odd_even_swaps(line: Sequence[int], goals: Sequence[int], parity: int = 0) -> Swaps:
    """The token at each place of the line goes to the place in `goals`. It takes O(n + swaps)."""
    edges, swaps = list(itertools.pairwise(line)), Swaps()
    held = [-1, *goals, len(goals)]  # so that no swap is due beyond either end
    now, later = (list(range(1 + first, len(goals), 2)) for first in (parity, 1 - parity))
    while now or later:
        for at in now:
            if held[at] > held[at + 1]:
                held[at], held[at + 1] = held[at + 1], held[at]
                swaps.append(edges[at - 1])
                later += at - 1, at + 1
        now, later = later, []
    return swaps


def shallowest_sort(line: Sequence[int], goals: Sequence[int]) -> Swaps:
    """Of both parities, from the start and from the target."""
    sources = sorted(range(len(goals)), key=goals.__getitem__)
    forwards = (odd_even_swaps(line, goals, parity) for parity in (0, 1))
    backwards = (odd_even_swaps(line, sources, parity)[::-1] for parity in (0, 1))
    return min(itertools.chain(forwards, backwards), key=depth_in)
