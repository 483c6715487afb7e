"""Kernels of the now-or-never search. `tree` drives them, and `retraining` says why it is exact."""

from __future__ import annotations

import numpy as np

from tokenswap.runtime.arrays import Array, Bytes, Ints
from tokenswap.runtime.jit import kernel

CEILING = 1 << 30  # distances are cut to this to fit int32; a smaller distance is still a bound
_UNREACHED = 1 << 61
PAUSED, EXHAUSTED, FOUND = 0, 1, 2
# Columns of a trail row, and places in the cursor that makes a search resumable.
EDGE, SWAPPED, OTHER_SLACK, FORKS = range(4)
DEPTH, SLACK, FORK, SUBTREE = range(4)


@kernel
def pair_distances(
    edges: Ints, home: Ints, alpha: Ints, beta: Ints, swap_share: Ints, here: Ints, distance: Array
) -> int:
    """Fill `distance[c, a, closed, k, b]`: what two tokens on a and b still have to pay.

    A closed pair may not swap with each other; an open pair may do so once. Returns the
    least distance, which the caller checks against the range of int32.
    """
    size, least = len(home), 0
    for c in range(size):
        for k in range(c):
            for a in range(size):
                for b in range(size):
                    here[a, b] = _UNREACHED
            here[home[c], home[k]] = 0
            for closed in range(1, -1, -1):
                changed = True
                while changed:
                    changed = False
                    for arc in range(2 * len(edges)):
                        u, v = edges[arc >> 1, arc & 1], edges[arc >> 1, 1 - (arc & 1)]
                        for b in range(size):
                            if u != b != v:
                                through = here[v, b] + alpha[c, arc, k] + beta[c, arc, b]
                                if here[v, b] < _UNREACHED and through < here[u, b]:
                                    here[u, b], changed = through, True
                                through = here[b, v] + alpha[k, arc, c] + beta[k, arc, b]
                                if here[b, v] < _UNREACHED and through < here[b, u]:
                                    here[b, u], changed = through, True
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
def choose(
    edges: Ints, distance: Array, swap_cost: int, token: Bytes, closed: Bytes, slack: int
) -> tuple[int, int, int]:
    """The open edge to branch on (-1 if none), and the slack if it is swapped or not.

    It is the edge whose two branches have the least slack, forced edges first. `distance`
    is the table of `pair_distances` and `closed` a square matrix, both flattened.
    """
    size = len(token)
    square = size * size
    choice, least, swap_slack, close_slack = -1, _UNREACHED, -1, -1
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        c, d = np.int64(token[u]), np.int64(token[v])
        if closed[np.uint64(c * size + d)]:
            continue
        c_on_u, c_on_v = (c * size + u) * 2 * square, (c * size + v) * 2 * square
        d_on_u, d_on_v = (d * size + u) * 2 * square, (d * size + v) * 2 * square
        spare = slack + distance[np.uint64(c_on_u + d * size + v)]
        if_closed = spare - distance[np.uint64(c_on_u + square + d * size + v)]
        if_swapped = spare - distance[np.uint64(c_on_v + square + d * size + u)] - swap_cost
        for b in range(size):
            if u != b != v:
                k = np.int64(token[b])
                with_c = closed[np.uint64(c * size + k)] * square + k * size + b
                with_d = closed[np.uint64(d * size + k)] * square + k * size + b
                if_swapped += distance[np.uint64(c_on_u + with_c)]
                if_swapped -= distance[np.uint64(c_on_v + with_c)]
                if_swapped += distance[np.uint64(d_on_v + with_d)]
                if_swapped -= distance[np.uint64(d_on_u + with_d)]
        if min(if_closed, if_swapped) < 0:
            return e, if_swapped, if_closed
        if if_closed + if_swapped < least:
            choice, least = e, if_closed + if_swapped
            swap_slack, close_slack = if_swapped, if_closed
    return choice, swap_slack, close_slack


@kernel
def choose_all(
    edges: Ints, distance: Array, swap_cost: int, tokens: Bytes, closed: Bytes, slacks: Ints,
    out: Ints,
) -> None:  # fmt: skip
    for row in range(len(slacks)):
        out[0, row], out[1, row], out[2, row] = choose(
            edges, distance, swap_cost, tokens[row], closed[row], slacks[row]
        )


@kernel
def explore(
    edges: Ints,
    distance: Array,
    swap_cost: int,
    token: Bytes,
    closed: Bytes,
    target: Bytes,
    most_swaps: int,
    trail: Ints,
    cursor: Ints,
    taken: Bytes,
    split: int,
    quota: int,
) -> int:
    """Go on depth first for `quota` nodes. On FOUND the trail holds a schedule.

    Threads walk the same tree and claim the subtrees below `split` forks in `taken`. A race
    can make two of them search one subtree, but never neither.
    """
    size = len(token)
    depth, slack, forks = cursor[DEPTH], cursor[SLACK], cursor[FORK]
    status = PAUSED
    for _ in range(quota):
        edge, swap_slack, close_slack = choose(edges, distance, swap_cost, token, closed, slack)
        slack, other_slack = max(swap_slack, close_slack), min(swap_slack, close_slack)
        if edge < 0:
            home = 0
            while home < size and token[home] == target[home]:
                home += 1
            if home == size:
                swaps = 0
                for step in range(depth):
                    swaps += trail[step, SWAPPED]
                if swaps <= most_swaps:
                    status = FOUND
                    break
        elif other_slack >= 0:
            forks += 1
            if forks == split:
                if taken[cursor[SUBTREE]]:
                    slack = -1
                taken[cursor[SUBTREE]] = 1
                cursor[SUBTREE] += 1

        if slack >= 0:
            trail[depth, EDGE], trail[depth, SWAPPED] = edge, swap_slack >= close_slack
            trail[depth, OTHER_SLACK], trail[depth, FORKS] = other_slack, forks
        while slack < 0:
            depth -= 1
            if depth < 0:
                return EXHAUSTED
            edge, slack, forks = trail[depth, EDGE], trail[depth, OTHER_SLACK], trail[depth, FORKS]
            u, v = edges[edge, 0], edges[edge, 1]
            closed[token[u] * size + token[v]] = closed[token[v] * size + token[u]] = 0
            if trail[depth, SWAPPED]:
                token[u], token[v] = token[v], token[u]
            trail[depth, SWAPPED], trail[depth, OTHER_SLACK] = 1 - trail[depth, SWAPPED], -1

        u, v = edges[edge, 0], edges[edge, 1]
        closed[token[u] * size + token[v]] = closed[token[v] * size + token[u]] = 1
        if trail[depth, SWAPPED]:
            token[u], token[v] = token[v], token[u]
        depth += 1
    cursor[DEPTH], cursor[SLACK], cursor[FORK] = depth, slack, forks
    return status
