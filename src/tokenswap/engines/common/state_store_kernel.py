"""A hash table of arrangements, for all the search kernels. `state_store` sets it up.

An arrangement is packed into words. A node is a row of int64: its cost, its parent, the move that
it was reached by, the least cost of a child not yet stored, and then the words. `slots` is an
open-addressing table of hash tag and node number.

Rows of `layout`: each edge's tail and head, each vertex's word and shift, and the sizes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Ints

COST, PARENT, EDGE, PENDING, WORDS = range(5)
NEVER = 1 << 62
_LOW = (1 << 32) - 1


class Nodes(NamedTuple):
    rows: Ints
    slots: Ints
    used: int  # of the rows


class Scratch(NamedTuple):
    """One arrangement, unpacked and packed."""

    work: Ints
    words: Ints


@helper
def hash_of(words: Ints, start: int, length: int) -> int:
    mixed = np.uint64(0)
    for at in range(start, start + length):
        mixed = (mixed ^ np.uint64(words[at])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return np.int64((mixed * np.uint64(0xBF58476D1CE4E5B9)) >> np.uint64(1))  # type: ignore[return-value]


@kernel
def slot_of(slots: Ints, nodes: Ints, words: Ints) -> tuple[int, int, int]:
    """The slot for these words, its tag, and the node there (-1 if the slot is free)."""
    mixed = hash_of(words, 0, len(words))
    tag, mask = mixed & ~_LOW, len(slots) - 1
    slot = (mixed >> 32) & mask
    while slots[slot] != 0:
        if slots[slot] & ~_LOW == tag:
            node, same = (slots[slot] & _LOW) - 1, True
            for word in range(len(words)):
                same &= nodes[node, WORDS + word] == words[word]
            if same:
                return slot, tag, node
        slot = (slot + 1) & mask
    return slot, tag, -1


@kernel
def rehash(old: Ints, new: Ints) -> None:
    mask = len(new) - 1
    for entry in old:
        if entry != 0:
            slot = (entry >> 32) & mask
            while new[slot] != 0:
                slot = (slot + 1) & mask
            new[slot] = entry


@helper
def swapped(layout: Ints, nodes: Ints, node: int, work: Ints, e: int, words: Ints) -> None:
    for word in range(len(words)):
        words[word] = nodes[node, WORDS + word]
    u, v = layout[0, e], layout[1, e]
    change = work[0, u] ^ work[0, v]
    words[layout[2, u]] ^= change << layout[3, u]
    words[layout[2, v]] ^= change << layout[3, v]
