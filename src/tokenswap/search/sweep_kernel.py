"""Kernels of the two-sided sweep and of the beam. `sweep` and `beam` drive them.

An arrangement is packed into words, `bits` to a vertex. A node is a row of int64: its
reduced cost, the least reduced cost of a child not yet stored, the edge it was reached by,
and then the words. `slots` is an open-addressing table of hash tag and node number.
"""

from __future__ import annotations

import numpy as np

from tokenswap.arrays import Ints
from tokenswap.jit import kernel

COST, PENDING, EDGE, WORDS = range(4)
PARENT, PAID, WASTED = 1, 3, 4  # the beam's columns, beside COST and EDGE
NEVER = 1 << 62
_LOW = (1 << 32) - 1


@kernel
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


@kernel
def price_swaps(layout: Ints, prices: Ints, nodes: Ints, node: int, work: Ints) -> None:
    """Unpack a node into `work[0]` and put the reduced cost of each swap in `work[1]`.

    `layout` rows: tail and head of each edge, word and shift of each vertex, and the sizes.
    `prices[e, c, k, b]`, flattened, is what a c crossing e forwards past a k on b adds;
    the columns of e's own ends hold the cost of the swap itself.
    """
    size, edges, colours, mask = layout[4, 0], layout[4, 1], layout[4, 2], layout[4, 3]
    for v in range(size):
        work[0, v] = (nodes[node, WORDS + layout[2, v]] >> layout[3, v]) & mask
        work[2, v] = work[0, v] * size + v
    for e in range(edges):
        c, d = work[0, layout[0, e]], work[0, layout[1, e]]
        price = NEVER
        if c != d:
            forwards = (e * colours + c) * colours * size
            backwards = (e * colours + d) * colours * size
            price = 0
            for v in range(size):
                price += prices[np.uint64(forwards + work[2, v])]
                price -= prices[np.uint64(backwards + work[2, v])]
        work[1, e] = price


@kernel
def swapped(layout: Ints, nodes: Ints, node: int, work: Ints, e: int, words: Ints) -> None:
    for word in range(len(words)):
        words[word] = nodes[node, WORDS + word]
    u, v = layout[0, e], layout[1, e]
    change = work[0, u] ^ work[0, v]
    words[layout[2, u]] ^= change << layout[3, u]
    words[layout[2, v]] ^= change << layout[3, v]


@kernel
def grow(
    layout: Ints,
    prices: Ints,
    nodes: Ints,
    slots: Ints,
    count: int,
    first: int,
    quota: int,
    radius: int,
    work: Ints,
    words: Ints,
) -> tuple[int, int, int]:
    """Store children within `radius`, scanning nodes from `first`.

    Stops after `quota` expansions, at the last node, or when `nodes` is full. Returns the
    new count, the next node to scan, and the earliest scanned node that became cheaper.
    """
    edges, reopened, node = layout[4, 1], NEVER, first
    while node < count and quota > 0 and count + edges <= len(nodes):
        if nodes[node, PENDING] <= radius:
            quota -= 1
            price_swaps(layout, prices, nodes, node, work)
            pending, done = NEVER, nodes[node, PENDING]
            for e in range(edges):
                cost = nodes[node, COST] + work[1, e]
                if cost > radius:
                    pending = min(pending, cost)
                elif cost >= done and e != nodes[node, EDGE]:
                    swapped(layout, nodes, node, work, e, words)
                    slot, tag, child = slot_of(slots, nodes, words)
                    if child < 0:
                        child, count = count, count + 1
                        slots[slot] = tag | count
                        for word in range(len(words)):
                            nodes[child, WORDS + word] = words[word]
                    elif cost >= nodes[child, COST]:
                        continue
                    elif child < node:
                        reopened = min(reopened, child)
                    nodes[child, COST], nodes[child, PENDING], nodes[child, EDGE] = cost, cost, e
            nodes[node, PENDING] = pending
        node += 1
    return count, node, reopened


@kernel
def meet(
    layout: Ints,
    prices: Ints,
    nodes: Ints,
    first: int,
    last: int,
    far_nodes: Ints,
    far_slots: Ints,
    limit: int,
    work: Ints,
    words: Ints,
) -> tuple[int, int, int, int]:
    """The cheapest join, of reduced cost at most `limit`, from a node to the far side.

    Returns its cost, the node, the edge and the far node.
    """
    best = (NEVER, -1, -1, -1)
    for node in range(first, last):
        if nodes[node, PENDING] > limit:
            continue
        price_swaps(layout, prices, nodes, node, work)
        for e in range(layout[4, 1]):
            cost = nodes[node, COST] + work[1, e]
            if nodes[node, PENDING] <= cost <= limit:
                swapped(layout, nodes, node, work, e, words)
                far = slot_of(far_slots, far_nodes, words)[2]
                if far >= 0 and cost + far_nodes[far, COST] <= limit:
                    best = (cost + far_nodes[far, COST], node, e, far)
                    limit = best[0] - 1
    return best


@kernel
def list_children(
    layout: Ints,
    prices: Ints,
    weights: Ints,
    behind: Ints,
    wanted: Ints,
    nodes: Ints,
    spent: Ints,
    first: int,
    last: int,
    slack: int,
    work: Ints,
    out: Ints,
) -> int:
    """Write a row for each child within `slack`.

    A step along an arc is wasted unless its colour has more than `wanted[arc, colour]`
    tokens on the vertices `behind[arc]`. `spent[node]` is the cost paid and wasted so far.
    """
    count = 0
    for node in range(first, last):
        price_swaps(layout, prices, nodes, node, work)
        for e in range(layout[4, 1]):
            cost = nodes[node, COST] + work[1, e]
            if cost <= slack and e != nodes[node, EDGE]:
                paid, wasted = spent[node, 0], spent[node, 1]
                for end in range(2):
                    colour, tokens = work[0, layout[end, e]], 0
                    for v in range(layout[4, 0]):
                        tokens += behind[2 * e + end, v] * (work[0, v] == colour)
                    paid += weights[colour]
                    wasted += 2 * weights[colour] * (tokens <= wanted[2 * e + end, colour])
                out[count, COST], out[count, PARENT], out[count, EDGE] = cost, node, e
                out[count, PAID], out[count, WASTED] = paid, wasted
                count += 1
    return count


@kernel
def admit(
    layout: Ints,
    nodes: Ints,
    spent: Ints,
    slots: Ints,
    count: int,
    stop: int,
    children: Ints,
    work: Ints,
    words: Ints,
) -> int:
    """Store the new ones among `children`, in order, until there are `stop` nodes."""
    for row in range(len(children)):
        cost, parent, e = children[row, COST], children[row, PARENT], children[row, EDGE]
        for end in range(2):
            v = layout[end, e]
            work[0, v] = (nodes[parent, WORDS + layout[2, v]] >> layout[3, v]) & layout[4, 3]
        swapped(layout, nodes, parent, work, e, words)
        slot, tag, seen = slot_of(slots, nodes, words)
        if count < stop and (seen < 0 or cost < nodes[seen, COST]):
            nodes[count, COST], nodes[count, PARENT], nodes[count, EDGE] = cost, parent, e
            spent[count, 0], spent[count, 1] = children[row, PAID], children[row, WASTED]
            for word in range(len(words)):
                nodes[count, WORDS + word] = words[word]
            count += 1
            slots[slot] = tag | count
        if count == stop:
            break
    return count
