"""Kernels of the bounded search. The lemmas `chains` and `focus` say why its moves lose nothing.

A move is `way * MOVES_PER_WAY + depth`: the token at that depth of the way goes to its hub. A
*fact* is a colour on a vertex. Rows of `ways`, `pieces` and `lines` are a length and then that many
vertices. With several phases or several focuses, a node's last word says which is its own. `after`
and `lines` are those of `OrderReduction`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.automorphisms_kernel import fixes
from tokenswap.checker.jit import helper, kernel
from tokenswap.engines.common.state_store_kernel import (
    COST,
    EDGE,
    NEVER,
    PARENT,
    PENDING,
    WORDS,
    Nodes,
    Scratch,
    slot_of,
)
from tokenswap.engines.potentials.cut_index_kernel import CutState, place, recount
from tokenswap.problem.arrays import Array, Ints

MOVES_PER_WAY = 256
BEST_COST, BEST_NODE = range(2)
NEXT_PHASE = -2  # the move that swaps nothing
TOKEN, FACT, SEEN = range(3)  # rows of the scratch array


class Moves(NamedTuple):
    layout: Ints
    prices: Ints  # by phase, as `Packed.prices` has them
    floors: Ints  # [phase, e, c, d]: the least reduced cost of that swap
    rises: Ints  # into each next phase
    ways: Ints  # the last row lists all vertices
    pieces: Ints  # those that are sorted at the end of each phase, one phase after another
    first_piece: Ints  # by phase, and one more; a last phase without pieces leads nowhere
    edge_of: Ints  # [phase, u, v], or -1
    target: Ints
    after: Ints
    lines: Ints
    order: CutState
    automorphisms: Automorphisms
    symmetric_ways: Array
    is_needless: Array  # for each way, in the node at hand


@helper
def step(layout: Ints, prices: Ints, order: CutState, e: int, work: Ints, words: Ints) -> int:
    """Swap on edge e, in `work`, `words` and `order`; returns the reduced cost."""
    size, colours = layout[4, 0], layout[4, 2]
    u, v = layout[0, e], layout[1, e]
    c, d = work[TOKEN, u], work[TOKEN, v]
    forwards, backwards = (e * colours + c) * colours * size, (e * colours + d) * colours * size
    price: int = recount(order, c, 2 * e) + recount(order, d, 2 * e + 1)
    for b in range(size):
        price += prices[np.uint64(forwards + work[FACT, b])]
        price -= prices[np.uint64(backwards + work[FACT, b])]
    work[TOKEN, u], work[TOKEN, v] = d, c
    work[FACT, u], work[FACT, v] = d * size + u, c * size + v
    words[layout[2, u]] ^= (c ^ d) << layout[3, u]
    words[layout[2, v]] ^= (c ^ d) << layout[3, v]
    return price


@helper
def unpack(
    layout: Ints, order: CutState, nodes: Ints, node: int, row: Ints, work: Ints, words: Ints
) -> None:
    """Restore `words`, and the tokens of the vertices in `row`, to a node's."""
    for word in range(len(words)):
        words[word] = nodes[node, WORDS + word]
    for at in range(1, row[0] + 1):
        v = row[at]
        token = (words[layout[2, v]] >> layout[3, v]) & layout[4, 3]
        if token != work[TOKEN, v]:
            work[TOKEN, v], work[FACT, v] = token, token * layout[4, 0] + v
            place(order, token, v)


@helper
def least_price(
    layout: Ints, floors: Ints, edge_of: Ints, row: Ints, depth: int, work: Ints
) -> int:
    """At most the reduced cost of a move, or NEVER if it would pass its own colour."""
    colour, total = work[TOKEN, row[depth + 1]], 0
    for at in range(depth, 0, -1):
        e, passed = edge_of[row[at], row[at + 1]], work[TOKEN, row[at]]
        if passed == colour:
            return NEVER
        total += floors[e, passed, colour] if layout[0, e] == row[at] else floors[e, colour, passed]
    return total


@helper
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


@helper
def is_settled(line: Ints, target: Ints, work: Ints) -> bool:
    at = line[0]
    while at and work[TOKEN, line[at]] == target[line[at]]:
        at -= 1
    return bool(at == 0)


@helper
def finish(
    layout: Ints, prices: Ints, order: CutState, pieces: Ints, edge_of: Ints, target: Ints,
    work: Ints, words: Ints,
) -> int:  # fmt: skip
    """Sort every chain within itself; returns the reduced cost."""
    cost = 0
    for piece in range(len(pieces)):
        for at in range(1, pieces[piece, 0]):
            source = at
            while work[TOKEN, pieces[piece, source]] != target[pieces[piece, at]]:
                source += 1
            for spot in range(source, at, -1):
                edge = edge_of[pieces[piece, spot], pieces[piece, spot - 1]]
                cost += step(layout, prices, order, edge, work, words)
    return cost


@helper
def rise(rises: Ints, size: int, work: Ints) -> int:
    """The reduced cost of entering the next phase: a sum over facts and pairs of facts."""
    total = 0
    for a in range(size):
        for b in range(a, size):
            total += rises[work[FACT, a], work[FACT, b]]
    return total


@helper
def mark_needless(moves: Moves, focus: int, work: Ints) -> None:
    """Mark the ways that an automorphism of this arrangement maps to earlier ones."""
    is_needless, symmetric = moves.is_needless, moves.symmetric_ways
    for way in range(len(is_needless)):
        is_needless[way] = False
    for g in range(symmetric.shape[1]):
        if fixes(moves.automorphisms, g, work[TOKEN]):
            for way in range(len(is_needless)):
                is_needless[way] |= symmetric[focus, g, way]


@helper
def keep(
    nodes: Ints, slots: Ints, count: int, words: Ints, cost: int, parent: int, move: int
) -> int:
    """Store a child unless it is known at no higher cost. Returns its node, or else -1."""
    slot, tag, child = slot_of(slots, nodes, words)
    if child < 0:
        child, slots[slot] = count, tag | (count + 1)
        for word in range(len(words)):
            nodes[child, WORDS + word] = words[word]
    elif cost >= nodes[child, COST]:
        return -1
    nodes[child, COST], nodes[child, PARENT] = cost, parent
    nodes[child, EDGE], nodes[child, PENDING] = move, -1
    return int(child)


@kernel
def grow(
    moves: Moves, held: Nodes, scratch: Scratch, first: int, quota: int, radius: int, best: Ints
) -> tuple[int, int, int]:
    """Store the children within `radius`, scanning nodes from `first`.

    A node's PENDING is the least that a child not yet stored can need, or -1 at first. Stops after
    `quota` expansions, at the last node, or when the store is full. Returns the new count, the next
    node to scan, and the earliest scanned node that became cheaper.
    """
    layout, phase_prices, phase_floors, rises, ways, all_pieces, first_piece = moves[:7]
    target, after, lines, order = moves.target, moves.after, moves.lines, moves.order
    (nodes, slots, count), (work, words) = held, scratch
    size, everything, reopened, node = layout[4, 0], ways[len(ways) - 1], NEVER, first
    for v in range(size):
        work[TOKEN, v] = -1
    while node < count and quota > 0 and count + 2 * layout[4, 1] < len(nodes):
        done, node = nodes[node, PENDING], node + 1
        if done > radius:
            continue
        parent, pending, quota = node - 1, NEVER, quota - 1
        unpack(layout, order, nodes, parent, everything, work, words)
        last = len(words) - 1
        phase = words[last] if len(rises) else 0
        focus = words[last] if len(after) > 1 else 0
        prices, floors, edge_of = phase_prices[phase], phase_floors[phase], moves.edge_of[phase]
        pieces, is_last = (
            all_pieces[first_piece[phase] : first_piece[phase + 1]],
            phase == len(rises),
        )
        if (not is_last or (done < 0 and len(pieces))) and can_finish(pieces, target, work):
            cost = nodes[parent, COST] + finish(
                layout, prices, order, pieces, edge_of, target, work, words
            )
            if is_last:
                if cost < best[BEST_COST]:
                    best[BEST_COST], best[BEST_NODE] = cost, parent
            elif (cost := cost + rise(rises[phase], size, work)) > radius:
                pending = cost
            elif cost >= done:
                words[last] += 1
                child = keep(nodes, slots, count, words, cost, parent, NEXT_PHASE)
                count += child == count
                if 0 <= child < node:
                    reopened = min(reopened, child)
            unpack(layout, order, nodes, parent, everything, work, words)

        mark_needless(moves, focus, work)
        for way in range(len(ways) - 1):
            row = ways[way]
            if edge_of[row[1], row[2]] < 0 or moves.is_needless[way]:
                continue
            for depth in range(1, row[0]):
                then = after[focus, way, depth]
                if then < 0:
                    continue
                cost = nodes[parent, COST]
                least = cost + least_price(layout, floors, edge_of, row, depth, work)
                if least > radius:
                    pending = min(pending, least)
                    continue
                for at in range(depth, 0, -1):
                    cost += step(layout, prices, order, edge_of[row[at], row[at + 1]], work, words)
                    if cost > radius:
                        pending = min(pending, cost)
                        break
                if done <= cost <= radius:
                    move = way * MOVES_PER_WAY + depth
                    if len(after) > 1:
                        words[last] = then * (not is_settled(lines[then], target, work))
                    child = keep(nodes, slots, count, words, cost, parent, move)
                    count += child == count
                    if 0 <= child < node:
                        reopened = min(reopened, child)
                unpack(layout, order, nodes, parent, row, work, words)
        nodes[parent, PENDING] = pending
    return count, node, reopened
