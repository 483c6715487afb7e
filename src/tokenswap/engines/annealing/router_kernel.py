"""The router's kernels.

Tokens are named by the vertices that they start on. A token's `home` is -1 if it may end anywhere.
A row of `ways` holds the distances to one vertex modulo 4, four to a byte, which tells nearer from
further.
"""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array, Bytes, Ints

HELD, HOME, FAR, KNOWN, QUEUE, LEVEL, PLACE, ROWS = range(8)  # of `state`


class Adjacency(NamedTuple):
    first: Array  # [v] to [v + 1]: its entries in the next two
    ends: Array
    edge_at: Array
    edges: Array


class Style(NamedTuple):
    strain: Array  # the convex function, by a token's distance from home
    pull: Array  # its factor for each token
    noise: Array


class Tournament(NamedTuple):
    """A tournament tree for the edge of the highest gain. Its leaves end `best`."""

    gains: Array
    best: Array


@kernel
def spread(first: Array, ends: Array, source: int, queue: Array, level: Array) -> None:
    """Breadth-first search of a connected graph."""
    for vertex in range(len(level)):
        level[vertex] = -1
    queue[0], level[source], done, count = source, 0, 0, 1
    while count < len(level):
        u, done = queue[done], done + 1
        for at in range(first[u], first[u + 1]):
            if level[ends[at]] < 0:
                queue[count], level[ends[at]], count = ends[at], level[u] + 1, count + 1


@kernel
def all_distances(first: Array, ends: Array, queue: Array, level: Array, table: Array) -> None:
    for source in range(len(table)):
        spread(first, ends, source, queue, level)
        for vertex in range(len(level)):
            table[source, vertex] = level[vertex]


@kernel
def learn(first: Array, ends: Array, ways: Bytes, state: Array, home: int) -> None:
    """Fill in the row for this home, and leave its distances in `state[LEVEL]`."""
    spread(first, ends, home, state[QUEUE], state[LEVEL])
    level, row = state[LEVEL], ways[home]
    for vertex in range(len(level)):
        row[vertex >> 2] |= (level[vertex] & 3) << 2 * (vertex & 3)
    state[KNOWN, home] = 1


@kernel
def learn_some(
    first: Array, ends: Array, ways: Bytes, state: Array, homes: Ints, tokens: Ints, far: Ints
) -> None:
    for token in tokens:
        learn(first, ends, ways, state, homes[token])
        far[token] = state[LEVEL, token]


@helper
def change(ways: Bytes, state: Array, u: int, v: int) -> int:
    """The change in distance from home for the token on u, if it steps to v."""
    home = state[HOME, state[HELD, u]]
    if home < 0 or home == u:
        return int(home == u)
    after, before = ways[home, v >> 2] >> 2 * (v & 3), ways[home, u >> 2] >> 2 * (u & 3)
    return int(((after - before + 1) & 3) - 1)


@helper
def swap(first: Array, ends: Array, ways: Bytes, state: Array, u: int, v: int) -> None:
    for here, there in ((u, v), (v, u)):
        token = state[HELD, here]
        if state[HOME, token] == here and not state[KNOWN, here]:
            learn(first, ends, ways, state, here)
        state[FAR, token] += change(ways, state, here, there)
    state[HELD, u], state[HELD, v] = state[HELD, v], state[HELD, u]


@kernel
def repeat(first: Array, ends: Array, ways: Bytes, state: Array, swaps: Array) -> None:
    for time in range(len(swaps)):
        swap(first, ends, ways, state, swaps[time, 0], swaps[time, 1])


@kernel
def descend(
    graph: Adjacency, ways: Bytes, state: Array, style: Style, tournament: Tournament, swaps: Array,
    count: int, stop: int,
) -> int:  # fmt: skip
    """Make the swap that lowers the strain most, until none does or there are `stop` swaps."""
    (first, ends, edge_at, edges), (strain, pull, noise), (gains, best) = graph, style, tournament
    leaves, u, v = len(best) // 2, -1, -1
    while True:
        for side in range(1 + (u >= 0)):
            vertex = v if side else u
            low, high = (first[vertex], first[vertex + 1]) if u >= 0 else (0, 0)
            for at in range(low, high if u >= 0 else len(edges)):
                e, gain = edge_at[at] if u >= 0 else at, 0.0
                for end in range(2):
                    token = state[HELD, edges[e, end]]
                    far, step = (
                        state[FAR, token],
                        change(ways, state, edges[e, end], edges[e, 1 - end]),
                    )
                    gain += pull[token] * (strain[far] - strain[far + step])
                gains[e], node = gain * noise[(e + count) % len(noise)], (leaves + e) >> 1
                while node:
                    old, left, right = best[node], best[2 * node], best[2 * node + 1]
                    best[node] = left if gains[left] >= gains[right] else right
                    if u >= 0 and best[node] == old != e:
                        break
                    node >>= 1
        if count >= stop or gains[best[1]] <= 1e-6:
            return count
        u, v = edges[best[1], 0], edges[best[1], 1]
        swap(first, ends, ways, state, u, v)
        swaps[count, 0], swaps[count, 1], count = u, v, count + 1


@kernel
def finish(
    first: Array, ends: Array, ways: Bytes, state: Array, walk: Array, turn: int, swaps: Array,
    count: int,
) -> int:  # fmt: skip
    """Follow where tokens want to go, and rotate the cycles, as in `algorithms/happy_swap`.

    It needs room for two swaps for each step that is left. `state[PLACE]` is -1 off the walk.
    """
    size, length, origin, settled = state.shape[1], 0, turn % state.shape[1], 0
    while length or settled < size:
        if length == 0:
            if state[FAR, state[HELD, origin]] == 0:
                origin, settled = (origin + 1) % size, settled + 1
                continue
            walk[0], state[PLACE, origin], length, settled = origin, 0, 1, 0
        u, v, rank = walk[length - 1], -1, -2 * size
        degree = first[u + 1] - first[u]
        for at in range(degree):
            w = ends[first[u] + (at + turn + count) % degree]
            if change(ways, state, u, w) < 0:
                token = state[HELD, w]
                own = state[PLACE, w] if state[FAR, token] else -2 + (state[HOME, token] < 0) * 2
                own = 2 * size if change(ways, state, w, u) < 0 else own
                v, rank = (w, own) if own > rank else (v, rank)
        if state[PLACE, v] < 0:
            walk[length], state[PLACE, v], length = v, length, length + 1
            if state[FAR, state[HELD, v]] and rank < 2 * size:
                continue
            last = length - 2
        else:
            last = state[PLACE, v]
        is_shove = state[HOME, state[HELD, v]] == v
        while length - 1 > last:
            length -= 1
            swap(first, ends, ways, state, walk[length - 1], walk[length])
            swaps[count, 0], swaps[count, 1], count = walk[length - 1], walk[length], count + 1
            state[PLACE, walk[length]] = -1
        if is_shove:  # the shoved token wants back, so the walk goes on from the shover
            walk[length], state[PLACE, v], length = v, length, length + 1
        else:
            length -= 1
            state[PLACE, walk[length]] = -1
    return count


@kernel
def drop_repeats(swaps: Array, count: int, kind: Ints, state: Array, met: Ints) -> int:
    """One pass of `algorithms/shorten`, among tokens of one `kind`. `met` is a lossy hash table."""
    size, token, traded, kept = state.shape[1], state[QUEUE], state[LEVEL], 0
    for vertex in range(size):
        token[vertex], traded[vertex] = vertex, -1
    for slot in range(len(met)):
        met[slot, 0] = -1
    for time in range(count):
        u, v = swaps[time, 0], swaps[time, 1]
        s, t = token[u], token[v]
        token[u], token[v] = t, s
        if kind[s] == kind[t]:
            pair = min(s, t) * size + max(s, t)
            slot = (pair * 0x9E3779B1 >> 16) & (len(met) - 1)
            if met[slot, 0] == pair and met[slot, 1] > max(traded[s], traded[t]):
                swaps[met[slot, 1], 0] = swaps[time, 0] = -1
                traded[s] = traded[t] = time
            met[slot, 0], met[slot, 1] = pair, time
    for time in range(count):
        if swaps[time, 0] >= 0:
            swaps[kept, 0], swaps[kept, 1], kept = swaps[time, 0], swaps[time, 1], kept + 1
    return kept
