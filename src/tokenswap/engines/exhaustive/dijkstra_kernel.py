"""The kernel of the bound-free reference. `dijkstra` drives it."""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import kernel
from tokenswap.engines.common.state_store_kernel import (
    COST,
    EDGE,
    PARENT,
    WORDS,
    Nodes,
    Scratch,
    slot_of,
    swapped,
)
from tokenswap.problem.arrays import Ints

BEST, NEAR, FAR = range(3)


class Side(NamedTuple):
    held: Nodes
    heap: Ints  # rows of cost and node
    waiting: int  # in the heap
    least: int  # of their costs


@kernel
def settle(
    layout: Ints,
    costs: Ints,
    near: Side,
    other: Side,
    scratch: Scratch,
    meeting: Ints,
    quota: int,
) -> tuple[int, int]:
    """Settle up to `quota` nodes of one side; returns its node and heap counts.

    `meeting` holds the cheapest way found through both sides.
    """
    (nodes, slots, count), heap, waiting, _ = near
    (far_nodes, far_slots, _), far_least, (work, words) = other.held, other.least, scratch
    edges = layout[4, 1]
    for _ in range(quota):
        if waiting == 0 or heap[0, 0] + far_least >= meeting[BEST]:
            break
        if count + edges > len(nodes) or waiting + edges > len(heap):
            break
        cost, node = heap[0, 0], heap[0, 1]
        waiting, at = waiting - 1, 0
        while 2 * at + 1 < waiting:
            below = 2 * at + 1
            below += below + 1 < waiting and heap[below + 1, 0] < heap[below, 0]
            if heap[below, 0] >= heap[waiting, 0]:
                break
            heap[at, 0], heap[at, 1], at = heap[below, 0], heap[below, 1], below
        heap[at, 0], heap[at, 1] = heap[waiting, 0], heap[waiting, 1]
        if cost > nodes[node, COST]:
            continue

        for v in range(layout[4, 0]):
            work[0, v] = (nodes[node, WORDS + layout[2, v]] >> layout[3, v]) & layout[4, 3]
        for e in range(edges):
            c, d = work[0, layout[0, e]], work[0, layout[1, e]]
            if c == d or e == nodes[node, EDGE]:
                continue
            further = cost + costs[c, e, d]
            swapped(layout, nodes, node, work, e, words)
            slot, tag, child = slot_of(slots, nodes, words)
            if child < 0:
                child, count = count, count + 1
                slots[slot] = tag | count
                for word in range(len(words)):
                    nodes[child, WORDS + word] = words[word]
            elif further >= nodes[child, COST]:
                continue
            nodes[child, COST], nodes[child, PARENT], nodes[child, EDGE] = further, node, e
            at, waiting = waiting, waiting + 1
            while at > 0 and heap[(at - 1) >> 1, 0] > further:
                above = (at - 1) >> 1
                heap[at, 0], heap[at, 1], at = heap[above, 0], heap[above, 1], above
            heap[at, 0], heap[at, 1] = further, child
            far = slot_of(far_slots, far_nodes, words)[2]
            if far >= 0 and further + far_nodes[far, COST] < meeting[BEST]:
                meeting[BEST] = further + far_nodes[far, COST]
                meeting[NEAR], meeting[FAR] = child, far
    return count, waiting
