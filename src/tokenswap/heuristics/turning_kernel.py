"""Send two tokens the other way round a cycle, which no trade can do.

Their swap on one edge of the cycle is replaced by an exchange along all the others. That adds many
swaps, and trades then have to remove more.
"""

from __future__ import annotations

import numpy as np

from tokenswap.heuristics.web_kernel import (
    DEAD,
    NONE,
    NOW,
    TOP,
    Graph,
    Web,
    append,
    arc_to,
    below,
    draw,
    has_room,
    i64,
    remove,
    stay_at,
)
from tokenswap.kernels.arrays import Array
from tokenswap.kernels.jit import helper, kernel

_SHORTEST = 5  # trades get round a shorter cycle by themselves
_MOST_VISITED = 1000  # vertices, in the search for one


@helper
def way_round(graph: Graph, web: Web, u: int, v: int, way: Array) -> int:
    """A shortest path from u to v without their edge. Returns its number of vertices, or 0."""
    came_from, queue, done, count, length = web.marks, web.queue, 0, 1, 0
    queue[0], came_from[v], turn = v, v, below(draw(web), 720)
    while done < count < _MOST_VISITED and came_from[u] == NONE:
        here, done = queue[done], done + 1
        first, degree = (
            i64(graph.first[here]),
            i64(graph.first[here + 1] - graph.first[here]),
        )
        for at in range(degree):
            there = graph.ends[first + (at + turn) % degree]
            if came_from[there] == NONE and (there != u or here != v):
                came_from[there], queue[count], count = here, there, count + 1
    if came_from[u] != NONE:
        way[0], length = u, 1
        while way[length - 1] != v:
            way[length], length = came_from[way[length - 1]], length + 1
    for at in range(count):
        came_from[queue[at]] = NONE
    return length


@helper
def steps_along(web: Web, token: int, length: int) -> int:
    """On the cycle whose places are in `marks`, less those against it."""
    nodes, net, h = web.nodes, 0, web.nodes[token].next
    while h >= 2 * len(web.colour):
        tail, head = i64(web.marks[nodes[h].vertex]), i64(web.marks[nodes[h].far])
        if tail != NONE and head != NONE:
            net += ((tail + 1) % length == head) - ((head + 1) % length == tail)
        h = nodes[h ^ 1].next
    return net


@kernel
def exchange(graph: Graph, web: Web, h: int, way: Array) -> None:
    """In place of the swap h. The tokens end as they did, so no route needs retracing."""
    nodes, time, late, last = web.nodes, web.nodes[h].time, np.inf, len(way) - 1
    web.costs[NOW] -= nodes[h].cost * (web.weight[nodes[h].token] + web.weight[nodes[h ^ 1].token])
    remove(web, h)
    for v in way:
        late = min(late, nodes[nodes[stay_at(web, i64(v), time)].next].time)
    for step in range(2 * last - 1):
        at = min(step, 2 * last - 2 - step)
        u, v, now = (
            i64(way[at]),
            i64(way[at + 1]),
            time + (late - time) * (step + 1) / (2 * last),
        )
        x, y = stay_at(web, u, now), stay_at(web, v, now)
        append(web, x, y, np.float64(graph.costs[arc_to(graph, u, v)]), now)


@kernel
def choose_turn(graph: Graph, web: Web, way: Array, tries: int, detour: int) -> tuple[int, int]:
    """A swap whose tokens would go at most 2 `detour` further, and its way's length; or 0."""
    nodes, base = web.nodes, 2 * len(web.colour)
    for _ in range(tries * (web.counters[TOP] > base)):
        h = base + below(draw(web), web.counters[TOP] - base)
        if nodes[h].far == DEAD:
            continue
        length = way_round(graph, web, i64(nodes[h].vertex), i64(nodes[h].far), way)
        if length >= _SHORTEST and has_room(web, 2 * length):
            for at in range(length):
                web.marks[way[at]] = at
            covered = steps_along(web, i64(nodes[h].token), length)
            covered -= steps_along(web, i64(nodes[h ^ 1].token), length)
            for at in range(length):
                web.marks[way[at]] = NONE
            if covered >= length - detour:
                return h, length
    return 0, 0


@kernel
def stays_near(web: Web, way: Array, time: float, pool: Array) -> int:
    """List those of the tokens that are on the way at this time. Returns their number."""
    nodes, count = web.nodes, 0
    for v in way:
        x = i64(nodes[stay_at(web, i64(v), time)].token)
        while count < len(pool):
            pool[count], count = x, count + 1
            if nodes[x].next < 2 * len(web.colour):
                break
            x = nodes[x].next ^ 1
    return count
