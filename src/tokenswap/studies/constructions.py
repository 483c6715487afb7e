"""The schedules that Sections 3 and 4 of the paper describe, on the trees of `generators`."""

from __future__ import annotations

import itertools

from tokenswap.problem.puzzle import Swaps


def _along(*vertices: int) -> Swaps:
    return list(itertools.pairwise(vertices))


def happy_leaf_schedule() -> Swaps:
    """Park the happy token at the path's end, home six tokens through its leaf, and tidy up."""
    swaps = _along(9, 2, 1, 0)
    for home, source in zip(range(8, 2, -1), (1, 1, 9, 1, 9, 1), strict=True):
        swaps += _along(source, *range(2, home + 1))
    return swaps + _along(0, 1, 2, 9) + _along(1, 0)


def _exchange(k: int, leg: int, leaves: list[int]) -> Swaps:
    """Trade a leg's tokens for those on `leaves`, of which the first goes furthest."""
    line = [0, *range(leg * k + 1, leg * k + k + 1)]
    swaps = _along(*line)
    for done, leaf in enumerate(leaves):
        swaps += _along(leaf, *line[: k - done])
    return swaps + _along(*reversed(line))


def rotated_legs_schedule(k: int, b: int) -> Swaps:
    """Pass each leg's tokens to the next through the happy leaves; b = 2 is T_k."""
    leaves, swaps = list(range(b * k + 1, b * k + k + 1)), []
    for turn in range(b + 1):
        swaps += _exchange(k, turn % b, leaves if turn % 2 else leaves[::-1])
    if b % 2 == 0:  # the leaves' own tokens come back in reverse
        for left, right in zip(leaves[: k // 2], reversed(leaves), strict=False):
            swaps += [(0, left), (0, right), (0, left)]
    return swaps
