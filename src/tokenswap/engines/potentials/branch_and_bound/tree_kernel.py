"""Kernels of branch and bound. `tree` drives them.

A *loss* is what a branch takes off the slack. `losses[c, arc, k, b, closed]`, flattened, is the
loss of the pair of c and a k on b when c takes that arc. A node's *options* are its edges with an
open pair, each with the losses of its two branches. A branch changes few of them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.automorphisms_kernel import edge_like_a_closed_one
from tokenswap.checker.jit import helper, kernel
from tokenswap.engines.potentials.cost_partition_kernel import UNREACHED, CostPartition, relax
from tokenswap.engines.potentials.cut_index_kernel import (
    CutState,
    copy_gains,
    cross,
    cut_loss,
    set_to,
)
from tokenswap.problem.arrays import Array, Bytes, Ints

CEILING = 1 << 29  # distances are cut to this to fit int32; a smaller distance is still a bound
FORCED = 1 << 50  # as the loss of a swap, it says that orbital branching rules the swap out
PAUSED, EXHAUSTED, FOUND, MISFIT = range(4)
EDGE, NOW, NEVER, PAIRS, COLUMNS = range(5)  # of an option; NOW is PAIRS and the cuts' loss
SWAPPED, OTHER_SLACK = 1, 2  # of a trail row, after its EDGE
u64 = np.uint64  # as an index, it spares the test for a negative one


class LossTables(NamedTuple):
    edges: Ints
    around: Ints  # for each edge a count, and then the edges that share a vertex with it
    losses: Array
    closing: Ints  # [e, c, d]: the loss of closing that pair without a swap
    target: Bytes
    automorphisms: Automorphisms


class Node(NamedTuple):
    token: Bytes
    closed: Bytes  # [c * size + k]


class Stack(NamedTuple):
    """A row for each depth."""

    trail: Ints
    options: Ints
    counts: Ints  # of the options
    saved_gains: Ints


@kernel
def pair_distances(shares: CostPartition, home: Ints, here: Ints, distance: Array) -> int:
    """Fill `distance[c, a, closed, k, b]`: what two tokens on a and b still have to pay.

    A closed pair may not swap with each other; an open pair may do so once. Returns the
    least distance, which the caller checks against the range of int32.
    """
    edges, swap_share = shares.edges, shares.swap
    size, least = len(home), 0
    for c in range(size):
        for k in range(c):
            for a in range(size):
                for b in range(size):
                    here[a, b] = UNREACHED
            here[home[c], home[k]] = 0
            for closed in range(1, -1, -1):
                if not relax(shares, c, k, False, here):
                    return -UNREACHED
                for a in range(size):
                    for b in range(size):
                        least, cut = min(least, here[a, b]), min(here[a, b], CEILING)
                        distance[c, a, closed, k, b] = distance[k, b, closed, c, a] = cut
                if closed:
                    for e in range(len(edges)):
                        u, v = edges[e, 0], edges[e, 1]
                        here[u, v] = min(here[u, v], distance[c, v, 1, k, u] + swap_share[c, e, k])
                        here[v, u] = min(here[v, u], distance[c, u, 1, k, v] + swap_share[k, e, c])
    return least


@kernel
def fill_losses(edges: Ints, distance: Array, swap_cost: int, losses: Array) -> None:
    """The two tokens' own pair is charged to the edge's first arc."""
    size = len(distance)
    for c in range(size):
        for arc in range(2 * len(edges)):
            u, v = edges[arc >> 1, arc & 1], edges[arc >> 1, 1 - (arc & 1)]
            for k in range(size):
                for b in range(size):
                    for closed in range(2):
                        loss = distance[c, v, closed, k, b] - distance[c, u, closed, k, b]
                        losses[c, arc, k, b, closed] = loss if u != b != v and k != c else 0
                if arc & 1 == 0:
                    own = distance[c, v, 1, k, u] - distance[c, u, 0, k, v]
                    losses[c, arc, k, v, 0] = own + swap_cost


@helper
def add_option(tables: LossTables, node: Node, e: int, options: Ints, count: int) -> int:
    """Work out edge e afresh. Returns the new count."""
    (edges, _, losses, closing), (token, closed) = tables[:4], node
    size = len(token)
    c, d = np.int64(token[u64(edges[e, 0])]), np.int64(token[u64(edges[e, 1])])
    if closed[u64(c * size + d)]:
        return count
    block, loss = 2 * size * size, 0
    of_c, of_d = (c * len(edges) + e) * 2 * block, ((d * len(edges) + e) * 2 + 1) * block
    for b in range(size):
        k = np.int64(token[b])
        fact = 2 * (k * size + b)
        loss += losses[u64(of_c + fact + closed[u64(c * size + k)])]
        loss += losses[u64(of_d + fact + closed[u64(d * size + k)])]
    options[count, EDGE], options[count, PAIRS] = e, loss
    options[count, NEVER] = closing[u64(e), u64(c), u64(d)]
    return count + 1


@helper
def branch(
    tables: LossTables,
    order: CutState,
    node: Node,
    edge: int,
    swapped: int,
    old: Ints,
    count: int,
    new: Ints,
) -> int:
    """Close the pair on `edge`, swap it or not, and update the options. Returns their count."""
    (edges, around, losses), (token, closed) = tables[:3], node
    size, u, v = len(token), edges[edge, 0], edges[edge, 1]
    c, d = np.int64(token[u]), np.int64(token[v])
    closed[u64(c * size + d)] = closed[u64(d * size + c)] = 1
    block, kept = 2 * size * size, 0
    for row in range(count):
        e, loss = old[row, EDGE], old[row, PAIRS]
        x, y = edges[u64(e), 0], edges[u64(e), 1]
        is_beside = (x == u) | (x == v) | (y == u) | (y == v)
        if e == edge or (is_beside and swapped):
            continue
        if is_beside or swapped:
            for end in range(2):
                mover = np.int64(token[u64(edges[u64(e), end])])
                at = ((mover * len(edges) + e) * 2 + end) * block
                with_c, with_d = at + 2 * c * size, at + 2 * d * size
                if swapped:
                    with_c += closed[u64(mover * size + c)]
                    with_d += closed[u64(mover * size + d)]
                    loss += losses[u64(with_c + 2 * v)] - losses[u64(with_c + 2 * u)]
                    loss += losses[u64(with_d + 2 * u)] - losses[u64(with_d + 2 * v)]
                elif mover in (c, d):
                    other = with_d + 2 * v if mover == c else with_c + 2 * u
                    loss += losses[u64(other + 1)] - losses[u64(other)]
        new[kept, EDGE], new[kept, PAIRS], new[kept, NEVER] = e, loss, old[row, NEVER]
        new[kept, NOW] = old[row, NOW] + loss - old[row, PAIRS]
        kept += 1
    if swapped:
        token[u], token[v] = d, c
        for at in range(1, around[edge, 0] + 1):
            kept = add_option(tables, node, around[edge, at], new, kept)
        cross(order, edge, c, d)
        add_cut_losses(edges, order, token, new, kept)
    return kept


@helper
def add_cut_losses(edges: Ints, order: CutState, token: Bytes, options: Ints, count: int) -> None:
    for row in range(count):
        e = options[row, EDGE]
        c, d = token[u64(edges[u64(e), 0])], token[u64(edges[u64(e), 1])]
        options[row, NOW] = options[row, PAIRS] + cut_loss(order, e, c, d)


@helper
def choose(tables: LossTables, node: Node, options: Ints, count: int, slack: int) -> int:
    """The option whose branches lose most, those with only one branch first; -1 if none.

    Orbital branching comes before that: an edge that is symmetric to a closed one may only close.
    """
    edge = edge_like_a_closed_one(tables.automorphisms, node.token, node.closed)
    if edge >= 0:
        for row in range(count):
            if options[row, EDGE] == edge:
                options[row, NOW] = FORCED
                return row
    choice, most = -1, -UNREACHED
    for row in range(count):
        now, never = options[row, NOW], options[row, NEVER]
        score = FORCED + min(now, never) if max(now, never) > slack else now + never
        if score > most:
            choice, most = row, score
    return choice


@kernel
def choose_all(
    tables: LossTables, order: CutState, level: Node, slacks: Ints, options: Ints, out: Ints
) -> None:
    """For each row of `level`, the edge to branch on and the slack of either branch; or -1."""
    edges, (tokens, closed) = tables.edges, level
    for node in range(len(slacks)):
        count = 0
        for e in range(len(edges)):
            count = add_option(tables, Node(tokens[node], closed[node]), e, options, count)
        set_to(order, tokens[node])
        add_cut_losses(edges, order, tokens[node], options, count)
        row = choose(tables, Node(tokens[node], closed[node]), options, count, slacks[node])
        out[EDGE, node] = options[row, EDGE] if row >= 0 else -1
        for column in (NOW, NEVER):
            out[column, node] = slacks[node] - options[row, column] if row >= 0 else -1


@kernel
def explore(
    tables: LossTables,
    order: CutState,
    node: Node,
    stack: Stack,
    most_swaps: int,
    given: int,
    slack: int,
    quota: int,
) -> tuple[int, int, int]:
    """From the root, follow `given` rows of the trail, and go on depth first for `quota` nodes.

    A row's other branch is still to do unless its OTHER_SLACK is negative. Returns the status,
    the trail's length and the nodes visited. On FOUND the trail holds a schedule.
    """
    edges, target, (token, closed) = tables.edges, tables.target, node
    trail, options, counts, saved_gains = stack
    size, depth, counts[0] = len(token), 0, 0
    for e in range(len(edges)):
        counts[0] = add_option(tables, node, e, options[0], counts[0])
    set_to(order, token)
    add_cut_losses(edges, order, token, options[0], counts[0])
    for visited in range(-given, quota):
        here, edge = options[depth], -1
        if depth < given:
            row = counts[depth] - 1
            while row >= 0 and here[row, EDGE] != trail[depth, EDGE]:
                row -= 1
            if row < 0:
                return MISFIT, depth, 0
            swapped, has_other = trail[depth, SWAPPED], trail[depth, OTHER_SLACK] >= 0
        else:
            row, given = choose(tables, node, here, counts[depth], slack), 0
            swapped, has_other = np.int64(here[row, NOW] <= here[row, NEVER]), True
        if row >= 0:
            edge = trail[depth, EDGE] = here[row, EDGE]
            trail[depth, SWAPPED] = swapped
            trail[depth, OTHER_SLACK] = slack - here[row, NOW + swapped] if has_other else -1
            slack -= here[row, NEVER - swapped]
            if trail[depth, OTHER_SLACK] >= 0:
                copy_gains(order.gains_and_done, saved_gains[depth])
        else:
            home, swaps, slack = 0, 0, -1
            while home < size and token[home] == target[home]:
                home += 1
            for step in range(depth if home == size else 0):
                swaps += trail[step, SWAPPED]
            if home == size and swaps <= most_swaps:
                return FOUND, depth, visited + 1

        if slack < 0 and depth < given:
            return MISFIT, depth, 0
        while slack < 0:
            depth, given = depth - 1, 0
            if depth < 0:
                return EXHAUSTED, 0, visited + 1
            edge, slack = trail[depth, EDGE], trail[depth, OTHER_SLACK]
            u, v = edges[edge, 0], edges[edge, 1]
            closed[token[u] * size + token[v]] = closed[token[v] * size + token[u]] = 0
            if trail[depth, SWAPPED]:
                token[u], token[v] = token[v], token[u]
            trail[depth, SWAPPED], trail[depth, OTHER_SLACK] = 1 - trail[depth, SWAPPED], -1
            if slack >= 0:
                copy_gains(saved_gains[depth], order.gains_and_done)
        counts[depth + 1] = branch(
            tables, order, node, edge, trail[depth, SWAPPED], options[depth], counts[depth],
            options[depth + 1],
        )  # fmt: skip
        depth += 1
    return PAUSED, depth, quota
