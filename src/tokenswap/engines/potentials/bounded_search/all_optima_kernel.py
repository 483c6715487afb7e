"""The kernel of `all_optima`."""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import kernel
from tokenswap.engines.common.state_store_kernel import COST, Nodes, Scratch, slot_of
from tokenswap.engines.potentials.bounded_search.chain_moves_kernel import (
    TOKEN,
    Moves,
    step,
    unpack,
)
from tokenswap.problem.arrays import Array, Ints

DONE, FOUND = range(2)


class Trace(NamedTuple):
    number: Array  # of each node, if it is on a cheapest schedule, or else -1
    members: Array  # those nodes, by number
    counters: Ints  # DONE and FOUND, of the members
    arcs: Array  # rows of a number, an edge, and the number that it leads to


@kernel
def trace_back(moves: Moves, held: Nodes, scratch: Scratch, costs: Ints, trace: Trace) -> int:
    """Add each member's cheapest predecessors, until `arcs` is full. Returns the rows used.

    `costs[c, e, d]` are scaled. A swap's reduced costs both ways add up to twice that.
    """
    (nodes, slots, _), (work, words), (number, members, counters, arcs) = held, scratch, trace
    layout, prices, order, count = moves.layout, moves.prices[0], moves.order, 0
    for v in range(layout[4, 0]):
        work[TOKEN, v] = -1
    while counters[DONE] < counters[FOUND] and count + layout[4, 1] <= len(arcs):
        node = members[counters[DONE]]
        unpack(layout, order, nodes, node, moves.ways[len(moves.ways) - 1], work, words)
        for e in range(layout[4, 1]):
            c, d = work[TOKEN, layout[0, e]], work[TOKEN, layout[1, e]]
            if c == d:
                continue
            onwards = 2 * costs[c, e, d] - step(layout, prices, order, e, work, words)
            before = slot_of(slots, nodes, words)[2]
            step(layout, prices, order, e, work, words)
            if before >= 0 and nodes[before, COST] + onwards == nodes[node, COST]:
                if number[before] < 0:
                    number[before], members[counters[FOUND]] = counters[FOUND], before
                    counters[FOUND] += 1
                arcs[count, 0], arcs[count, 1], arcs[count, 2] = number[before], e, counters[DONE]
                count += 1
        counters[DONE] += 1
    return count
