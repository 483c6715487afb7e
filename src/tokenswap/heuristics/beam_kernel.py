"""Kernels of the beam under the pair bound. `beam` drives them."""

from __future__ import annotations

import numpy as np

from tokenswap.kernels.arrays import Ints
from tokenswap.kernels.jit import kernel
from tokenswap.states.store_kernel import COST, EDGE, NEVER, PARENT, WORDS, slot_of, swapped

PAID, WASTED = 3, 4  # a child's columns, beside COST, PARENT and EDGE


@kernel
def price_swaps(layout: Ints, prices: Ints, nodes: Ints, node: int, work: Ints) -> None:
    """Unpack a node into `work[0]` and put the reduced cost of each swap in `work[1]`.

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
