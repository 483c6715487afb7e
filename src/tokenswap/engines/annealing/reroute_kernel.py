"""Send two tokens the other way round a cycle, which no exchange of routes can do.

Their swap on one edge of the cycle is replaced by swaps along all its other edges. That adds many
swaps, so annealing then has to remove more.
"""

from __future__ import annotations

import numpy as np

from tokenswap.checker.jit import helper, kernel
from tokenswap.engines.annealing.linked_schedule_kernel import (
    DEAD,
    NONE,
    NOW,
    TOP,
    Graph,
    LinkedSchedule,
    append,
    arc_to,
    below,
    draw,
    has_room,
    i64,
    remove,
    stay_at,
)
from tokenswap.problem.arrays import Array

_SHORTEST = 5  # vertices; the usual moves get round a shorter cycle
_MOST_VISITED = 1000  # vertices, in the search for a cycle


@helper
def way_round(graph: Graph, linked: LinkedSchedule, u: int, v: int, way: Array) -> int:
    """A shortest path from u to v without their edge. Returns its number of vertices, or 0."""
    came_from, queue, done, count, length = linked.marks, linked.queue, 0, 1, 0
    queue[0], came_from[v], turn = v, v, below(draw(linked), 720)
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
def steps_along(linked: LinkedSchedule, token: int, length: int) -> int:
    """The token's net steps round the cycle whose positions are in `marks`."""
    nodes, net, h = linked.nodes, 0, linked.nodes[token].next
    while h >= 2 * len(linked.colour):
        tail, head = i64(linked.marks[nodes[h].vertex]), i64(linked.marks[nodes[h].far])
        if tail != NONE and head != NONE:
            net += ((tail + 1) % length == head) - ((head + 1) % length == tail)
        h = nodes[h ^ 1].next
    return net


@kernel
def reroute(graph: Graph, linked: LinkedSchedule, h: int, way: Array) -> None:
    """Replace the swap h by swaps along this path. The tokens end as they did."""
    nodes, time, late, last = linked.nodes, linked.nodes[h].time, np.inf, len(way) - 1
    linked.costs[NOW] -= nodes[h].cost * (
        linked.weight[nodes[h].token] + linked.weight[nodes[h ^ 1].token]
    )
    remove(linked, h)
    for v in way:
        late = min(late, nodes[nodes[stay_at(linked, i64(v), time)].next].time)
    for step in range(2 * last - 1):
        at = min(step, 2 * last - 2 - step)
        u, v, now = (
            i64(way[at]),
            i64(way[at + 1]),
            time + (late - time) * (step + 1) / (2 * last),
        )
        x, y = stay_at(linked, u, now), stay_at(linked, v, now)
        append(linked, x, y, np.float64(graph.costs[arc_to(graph, u, v)]), now)


@kernel
def choose_reroute(
    graph: Graph, linked: LinkedSchedule, way: Array, tries: int, detour: int
) -> tuple[int, int]:
    """A swap worth rerouting, and the length of its other path; 0 if none is found."""
    nodes, base = linked.nodes, 2 * len(linked.colour)
    for _ in range(tries * (linked.counters[TOP] > base)):
        h = base + below(draw(linked), linked.counters[TOP] - base)
        if nodes[h].far == DEAD:
            continue
        length = way_round(graph, linked, i64(nodes[h].vertex), i64(nodes[h].far), way)
        if length >= _SHORTEST and has_room(linked, 2 * length):
            for at in range(length):
                linked.marks[way[at]] = at
            covered = steps_along(linked, i64(nodes[h].token), length)
            covered -= steps_along(linked, i64(nodes[h ^ 1].token), length)
            for at in range(length):
                linked.marks[way[at]] = NONE
            if covered >= length - detour:
                return h, length
    return 0, 0


@kernel
def stays_near(linked: LinkedSchedule, way: Array, time: float, pool: Array) -> int:
    """List the stays of the tokens that are on the path at this time. Returns their number."""
    nodes, count = linked.nodes, 0
    for v in way:
        x = i64(nodes[stay_at(linked, i64(v), time)].token)
        while count < len(pool):
            pool[count], count = x, count + 1
            if nodes[x].next < 2 * len(linked.colour):
                break
            x = nodes[x].next ^ 1
    return count
