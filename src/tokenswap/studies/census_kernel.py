"""Breadth-first search of a whole Cayley graph. A placement packs four bits to a vertex."""

from __future__ import annotations

import numpy as np

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Bytes, Ints

UNSEEN = 255


@helper
def rank(placement: int, size: int, popcount: Bytes) -> int:
    """The placement's number among all permutations, by its Lehmer code."""
    number, unused = 0, (1 << size) - 1
    for vertex in range(size - 1):
        bit = 1 << ((placement >> 4 * vertex) & 15)
        number = number * (size - vertex) + popcount[unused & (bit - 1)]
        unused ^= bit
    return number


@helper
def _rank_all(placements: Ints, count: int, size: int, numbers: Ints, smaller: Ints) -> None:
    """As `rank`, a vertex at a time. `smaller` counts, for each token, the unused ones below it.

    The casts let the loop use vector instructions.
    """
    for at in range(count):
        numbers[at], smaller[at] = 0, 0xBA9876543210
    for vertex in range(size - 1):
        for at in range(count):
            shift = 4 * ((placements[at] >> 4 * vertex) & 15)
            digit = np.int64(np.uint64(smaller[at]) >> np.uint64(shift)) & 15
            numbers[at] = (
                np.int64(np.uint32(numbers[at])) * np.int64(np.uint32(size - vertex)) + digit
            )
            smaller[at] -= 0x111111111110 << shift


@kernel
def spread(
    edges: Ints, size: int, distance: Bytes, parents: Ints, queue: Ints, tail: int, further: int,
    work: Ints,
) -> int:  # fmt: skip
    """Add the unseen children to the queue, which needs one spare place; returns its new tail."""
    children, numbers, spare = work[0], work[1], work[2]
    head, end = 0, len(parents)
    while head < end:
        count = 0
        while head < end and count + len(edges) <= len(children):
            placement, head = parents[head], head + 1
            for e in range(len(edges)):
                u, v = 4 * edges[e, 0], 4 * edges[e, 1]
                change = ((placement >> u) ^ (placement >> v)) & 15
                children[count], count = placement ^ (change << u) ^ (change << v), count + 1
        _rank_all(children, count, size, numbers, spare)
        for at in range(count):  # only fetches them, so that the waits for memory overlap
            spare[at] = distance[np.uint64(numbers[at])]
        for at in range(count):
            number = np.uint64(numbers[at])
            old, queue[np.uint64(tail)] = distance[number], children[at]
            distance[number] = min(old, further)
            tail += old == UNSEEN
    return tail


@kernel
def compare(
    size: int, popcount: Bytes, free: Bytes, fixed: Bytes, queue: Ints, tail: int, others: Ints,
    found: Ints,
) -> int:  # fmt: skip
    """Count the queued placements that fixing makes dearer and whose `others` are unhappy.

    The first few go to `found` with both distances. `fixed` is cleared for the next search.
    """
    count = 0
    for at in range(tail):
        number = rank(queue[at], size, popcount)
        is_counterexample = fixed[number] > free[number]
        for leaf in range(len(others)):
            is_counterexample &= (queue[at] >> 4 * others[leaf]) & 15 != others[leaf]
        if is_counterexample and count < len(found):
            found[count, 0], found[count, 1], found[count, 2] = (
                queue[at],
                free[number],
                fixed[number],
            )
        count += is_counterexample
        fixed[number] = UNSEEN
    return count


@kernel
def placement_of(number: int, size: int) -> int:
    """The inverse of `rank`."""
    placement = 0
    for count in range(2, size + 1):  # each new first token makes room among the later ones
        number, first = number // count, number % count
        ones = 0x111111111111 >> 4 * (13 - count)
        for place in range(count - 1):
            ones ^= ((placement >> 4 * place) & 15 < first) << 4 * place
        placement = (placement + ones) << 4 | first
    return placement


@kernel
def next_level(
    edges: Ints, size: int, popcount: Bytes, distance: Bytes, level: int, looks_back: bool,
    first: int, end: int,
) -> None:  # fmt: skip
    """From those at this level among these numbers, or else from the unseen among them.

    Threads may share `distance`, since they only ever write one value.
    """
    for number in range(first, end):
        if distance[number] != (UNSEEN if looks_back else level):
            continue
        placement = placement_of(number, size)
        for e in range(len(edges)):
            u, v = 4 * edges[e, 0], 4 * edges[e, 1]
            change = ((placement >> u) ^ (placement >> v)) & 15
            other = rank(placement ^ (change << u) ^ (change << v), size, popcount)
            if looks_back and distance[other] == level:
                distance[number] = level + 1
                break
            if not looks_back and distance[other] == UNSEEN:
                distance[other] = level + 1
