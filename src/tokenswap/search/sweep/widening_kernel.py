"""Kernels of the sweep. `widening` drives them and says why they are exact.

A move is `way * MOVES_PER_WAY + depth`: the token at that depth of the way goes to its hub.
Rows of `ways` and `pieces` are a length and then that many vertices.
"""

from __future__ import annotations

import numpy as np

from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.jit import kernel
from tokenswap.states.store_kernel import COST, EDGE, NEVER, PARENT, PENDING, WORDS, slot_of

MOVES_PER_WAY = 256
BEST_COST, BEST_NODE = range(2)
# Rows of `heavy`, and of the scratch array.
EXCESS, ORDER, ABOVE, FRONTIER, SALT = range(5)
TOKEN, FACT, REGION, SEEN, BALANCE = range(5)


@kernel
def outline_key(heavy: Ints, size: int, work: Ints) -> int:
    """A hash of the outline of `work[TOKEN]`: the same under any order within the regions."""
    key = 0
    for rank in range(size):
        v, parent = heavy[ORDER, rank], heavy[ABOVE, rank]
        colour = work[TOKEN, v]
        is_top = parent < 0 or heavy[EXCESS, colour] > 0 or heavy[EXCESS, work[TOKEN, parent]] > 0
        work[REGION, v] = v if is_top else work[REGION, parent]
        key += heavy[SALT + colour, work[REGION, v]]
    return key


@kernel
def heavy_value(heavy: Ints, behind: Ints, outlines: Ints, size: int, work: Ints) -> int:
    """`HeavyBound.value`, scaled. `outlines` is an open table of key, value and outline."""
    if len(outlines) == 0:
        return 0
    key = outline_key(heavy, size, work)
    slot = key & (len(outlines) - 1)
    while outlines[slot, 1] >= 0:
        if outlines[slot, 0] == key:  # a hash is no proof: compare each region's colours
            same = True
            for v in range(size):
                work[BALANCE + work[TOKEN, v], work[REGION, v]] += 1
                work[BALANCE + outlines[slot, 2 + v], work[REGION, v]] -= 1
            for v in range(size):
                same &= work[BALANCE + work[TOKEN, v], work[REGION, v]] == 0
                work[BALANCE + work[TOKEN, v], work[REGION, v]] = 0
            for v in range(size):
                work[BALANCE + outlines[slot, 2 + v], work[REGION, v]] = 0
            if same:
                return int(outlines[slot, 1])
        slot = (slot + 1) & (len(outlines) - 1)
    value = heavy[FRONTIER, 0]
    for v in range(size):
        value -= behind[work[TOKEN, v], v]
    return max(0, int(value))


@kernel
def step(layout: Ints, prices: Ints, e: int, work: Ints, words: Ints) -> int:
    """Swap on edge e, in `work` and in `words`; returns the reduced cost."""
    size, colours = layout[4, 0], layout[4, 2]
    u, v = layout[0, e], layout[1, e]
    c, d = work[TOKEN, u], work[TOKEN, v]
    forwards, backwards = (e * colours + c) * colours * size, (e * colours + d) * colours * size
    price = 0
    for b in range(size):
        price += prices[np.uint64(forwards + work[FACT, b])]
        price -= prices[np.uint64(backwards + work[FACT, b])]
    work[TOKEN, u], work[TOKEN, v] = d, c
    work[FACT, u], work[FACT, v] = d * size + u, c * size + v
    words[layout[2, u]] ^= (c ^ d) << layout[3, u]
    words[layout[2, v]] ^= (c ^ d) << layout[3, v]
    return price


@kernel
def unpack(layout: Ints, nodes: Ints, node: int, row: Ints, work: Ints, words: Ints) -> None:
    """Restore `words`, and the tokens of the vertices in `row`, to a node's."""
    for word in range(len(words)):
        words[word] = nodes[node, WORDS + word]
    for at in range(1, row[0] + 1):
        v = row[at]
        work[TOKEN, v] = (words[layout[2, v]] >> layout[3, v]) & layout[4, 3]
        work[FACT, v] = work[TOKEN, v] * layout[4, 0] + v


@kernel
def can_finish(pieces: Ints, target: Ints, work: Ints) -> bool:
    """Whether every hub and chain holds its target's colours. `work[SEEN]` is left zero."""
    for piece in range(len(pieces)):
        length, is_right = pieces[piece, 0], True
        for at in range(1, length + 1):
            work[SEEN, work[TOKEN, pieces[piece, at]]] += 1
            work[SEEN, target[pieces[piece, at]]] -= 1
        for at in range(1, length + 1):
            is_right &= work[SEEN, target[pieces[piece, at]]] == 0
        for at in range(1, length + 1):
            work[SEEN, work[TOKEN, pieces[piece, at]]] = work[SEEN, target[pieces[piece, at]]] = 0
        if not is_right:
            return False
    return True


@kernel
def finish(
    layout: Ints, prices: Ints, pieces: Ints, edge_of: Ints, target: Ints, work: Ints, words: Ints
) -> int:
    """Sort every chain within itself; returns the reduced cost."""
    cost = 0
    for piece in range(len(pieces)):
        for at in range(1, pieces[piece, 0]):
            source = at
            while work[TOKEN, pieces[piece, source]] != target[pieces[piece, at]]:
                source += 1
            for place in range(source, at, -1):
                edge = edge_of[pieces[piece, place], pieces[piece, place - 1]]
                cost += step(layout, prices, edge, work, words)
    return cost


@kernel
def grow(
    layout: Ints,
    prices: Ints,
    ways: Ints,
    pieces: Ints,
    edge_of: Ints,
    target: Ints,
    heavy: Ints,
    behind: Ints,
    outlines: Ints,
    nodes: Ints,
    slots: Ints,
    count: int,
    first: int,
    quota: int,
    radius: int,
    best: Ints,
    work: Ints,
    words: Ints,
) -> tuple[int, int, int]:
    """Store the children within `radius`, scanning nodes from `first`.

    A node's PENDING is the least that a child not yet stored can need, or -1 at first. The
    last row of `ways` lists all vertices. Stops after `quota` expansions, at the last node,
    or when `nodes` is full. Returns the new count, the next node to scan, and the earliest
    scanned node that became cheaper.
    """
    size, everything, reopened, node = layout[4, 0], ways[len(ways) - 1], NEVER, first
    while node < count and quota > 0 and count + 2 * layout[4, 1] <= len(nodes):
        done, node = nodes[node, PENDING], node + 1
        if done > radius:
            continue
        parent, pending, quota = node - 1, NEVER, quota - 1
        unpack(layout, nodes, parent, everything, work, words)
        if done < 0 and can_finish(pieces, target, work):
            cost = nodes[parent, COST] + finish(
                layout, prices, pieces, edge_of, target, work, words
            )
            if cost < best[BEST_COST]:
                best[BEST_COST], best[BEST_NODE] = cost, parent
            unpack(layout, nodes, parent, everything, work, words)
        owed_before = heavy_value(heavy, behind, outlines, size, work)

        for way in range(len(ways) - 1):
            row = ways[way]
            for depth in range(1, row[0]):
                colour, passed = work[TOKEN, row[depth + 1]], depth
                while passed > 0 and work[TOKEN, row[passed]] != colour:
                    passed -= 1
                if passed > 0:  # it would swap with its own colour
                    continue
                cost, owed, need = nodes[parent, COST], owed_before, 0
                for at in range(depth, 0, -1):
                    is_heavy = heavy[EXCESS, colour] + heavy[EXCESS, work[TOKEN, row[at]]] > 0
                    cost += step(layout, prices, edge_of[row[at], row[at + 1]], work, words)
                    if is_heavy:
                        owed = heavy_value(heavy, behind, outlines, size, work)
                    need = max(need, cost + owed)
                    if need > radius:
                        pending = min(pending, need)
                        break
                if done <= need <= radius:
                    slot, tag, child = slot_of(slots, nodes, words)
                    if child < 0:
                        child, count = count, count + 1
                        slots[slot], nodes[child, COST] = tag | count, NEVER
                        for word in range(len(words)):
                            nodes[child, WORDS + word] = words[word]
                    if cost < nodes[child, COST]:
                        nodes[child, COST], nodes[child, PARENT] = cost, parent
                        nodes[child, EDGE], nodes[child, PENDING] = way * MOVES_PER_WAY + depth, -1
                        if child < node:
                            reopened = min(reopened, child)
                unpack(layout, nodes, parent, row, work, words)
        nodes[parent, PENDING] = pending
    return count, node, reopened
