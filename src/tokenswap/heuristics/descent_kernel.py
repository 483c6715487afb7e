"""The kernel of the large-scale beam. `descent` drives it."""

from __future__ import annotations

from tokenswap.kernels.arrays import Array, Floats, Ints
from tokenswap.kernels.jit import kernel

LEVEL, COUNT, BEST_LEVEL, BEST_ROW = range(4)


@kernel
def descend(
    edges: Ints,
    strain: Floats,
    swap_cost: Floats,
    colour: Ints,
    salt: Ints,
    tokens: Array,
    scores: Array,
    keys: Ints,
    seen: Ints,
    history: Array,
    heap: Array,
    cursor: Ints,
    least_strain: Array,
    levels: int,
) -> None:
    """Advance the beam by up to `levels` swaps.

    `tokens`, `scores` (strain, cost paid) and `keys` hold two levels, used in turn.
    `heap` rows are rank, parent and edge, the worst rank on top. `seen` forgets freely.
    """
    width, size = tokens.shape[1], tokens.shape[2]
    for _ in range(levels):
        level = cursor[LEVEL]
        now, then, filled = level & 1, 1 - (level & 1), 0
        for row in range(cursor[COUNT]):
            base = scores[now, row, 0] + scores[now, row, 1]
            for e in range(len(edges)):
                u, v = edges[e, 0], edges[e, 1]
                s, t = tokens[now, row, u], tokens[now, row, v]
                rank = base + (strain[v, s] - strain[u, s] + strain[u, t] - strain[v, t])
                if colour[s] != colour[t]:
                    rank += swap_cost[s] + swap_cost[t]
                if filled == width and rank >= heap[0, 0]:
                    continue
                key = keys[now, row] + (salt[0, s] - salt[0, t]) * (salt[1, v] - salt[1, u])
                slot = (key >> 24) & (len(seen) - 1)
                if seen[slot] == key:
                    continue
                seen[slot] = key
                if filled < width:
                    at, filled = filled, filled + 1
                    while at > 0 and heap[(at - 1) >> 1, 0] < rank:
                        for column in range(3):
                            heap[at, column] = heap[(at - 1) >> 1, column]
                        at = (at - 1) >> 1
                else:
                    # An evicted state may come back later, by another way.
                    parent, edge = int(heap[0, 1]), int(heap[0, 2])
                    a, b = edges[edge, 0], edges[edge, 1]
                    change = salt[0, tokens[now, parent, a]] - salt[0, tokens[now, parent, b]]
                    lost = keys[now, parent] + change * (salt[1, b] - salt[1, a])
                    seen[(lost >> 24) & (len(seen) - 1)] = 0
                    at = 0
                    while 2 * at + 1 < width:
                        below = 2 * at + 1
                        if below + 1 < width and heap[below + 1, 0] > heap[below, 0]:
                            below += 1
                        if heap[below, 0] <= rank:
                            break
                        for column in range(3):
                            heap[at, column] = heap[below, column]
                        at = below
                heap[at, 0], heap[at, 1], heap[at, 2] = rank, row, e

        for row in range(filled):
            parent, e = int(heap[row, 1]), int(heap[row, 2])
            u, v = edges[e, 0], edges[e, 1]
            source, copy = tokens[now, parent], tokens[then, row]
            for vertex in range(size):
                copy[vertex] = source[vertex]
            s, t = source[u], source[v]
            copy[u], copy[v] = t, s
            paid = scores[now, parent, 1] + (colour[s] != colour[t]) * (swap_cost[s] + swap_cost[t])
            scores[then, row, 0], scores[then, row, 1] = heap[row, 0] - paid, paid
            change = (salt[0, s] - salt[0, t]) * (salt[1, v] - salt[1, u])
            keys[then, row] = keys[now, parent] + change
            history[level, row, 0], history[level, row, 1] = parent, e
            if scores[then, row, 0] < least_strain[0] - 1e-3:
                least_strain[0] = scores[then, row, 0]
                cursor[BEST_LEVEL], cursor[BEST_ROW] = level, row
        cursor[LEVEL], cursor[COUNT] = level + 1, filled
        if least_strain[0] < 0.25:
            return
