"""A schedule as linked lists: for each vertex, its swaps in order.

A swap is two nodes, h and h ^ 1, one on each of its vertices. A node also names the *stay* that
follows it: a token on that vertex until the next swap there. Node v is the first stay on vertex v,
and node size + v ends its list. Tokens are named by the vertices that they start on.

Two stays on adjacent vertices *meet* if a swap could be put between them. On a tree they do if they
lie in the same gap between their edge's swaps. On other graphs each swap has a time.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array

NODE = np.dtype(
    [
        *((name, "u4") for name in ("prev", "next", "token", "vertex", "far")),
        ("cost", "f4"),
        ("time", "f8"),
    ]
)
NONE, DEAD = (1 << 32) - 1, (1 << 32) - 2  # for `far`: of a list's ends, and of a free node
TOP, FREE, SWAPS, CURSOR, SEED, KEPT, CREDIT, WALKS, COUNTERS = range(9)
NOW, BEST = range(2)
u64: Any = np.uint64  # as an index, it spares the test for a negative one
i64: Any = np.int64


class Graph(NamedTuple):
    first: Array  # [v] to [v + 1]: its arcs
    ends: Array
    costs: Array
    least_cost: float
    is_tree: bool


class LinkedSchedule(NamedTuple):
    nodes: Array
    colour: Array  # of each token
    weight: Array
    counters: Array
    costs: Array  # NOW, and that of `kept`
    kept: Array  # the best schedule met: rows of two vertices
    near: Array  # for each vertex, the stay that was last looked up there
    marks: Array  # for each vertex; NONE between uses
    lengths: Array
    queue: Array
    met: Array  # for each token: the number of a walk, and its swap with the token that walked


@helper
def draw(linked: LinkedSchedule) -> Any:
    """63 random bits, by SplitMix."""
    linked.counters[SEED] += 0x1E3779B97F4A7C15
    bits = u64(linked.counters[SEED])
    bits = (bits ^ bits >> u64(30)) * u64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> u64(27)) * u64(0x94D049BB133111EB)
    return i64((bits ^ bits >> u64(31)) >> u64(1))


@helper
def below(bits: int, count: int) -> int:
    """A number below `count`, from the lowest 24 bits."""
    return (bits & 0xFFFFFF) * count >> 24


@helper
def unit(bits: int) -> float:
    return ((bits & 0xFFFFFF) + 0.5) / (1 << 24)


@helper
def new_swap(linked: LinkedSchedule) -> Any:
    counters = linked.counters
    counters[SWAPS] += 1
    if counters[FREE]:
        h = counters[FREE]
        counters[FREE] = linked.nodes[h].next
        return h
    counters[TOP] += 2
    return counters[TOP] - 2


@helper
def has_room(linked: LinkedSchedule, swaps: int) -> Any:
    return 2 * (len(linked.colour) + linked.counters[SWAPS] + swaps) <= len(linked.nodes)


@helper
def splice(nodes: Array, h: int, x: int, y: int, cost: float, time: float) -> None:
    """Put the swap h after the stays x and y. Its own stays keep their tokens, until retraced."""
    for own, before, other in ((h, x, y), (h ^ 1, y, x)):
        node, earlier = nodes[u64(own)], nodes[u64(before)]
        node.prev, node.next, node.token = before, earlier.next, earlier.token
        node.vertex, node.far = earlier.vertex, nodes[u64(other)].vertex
        node.cost, node.time = cost, time
        nodes[earlier.next].prev = own
        earlier.next = own


@helper
def unlink(nodes: Array, h: int) -> None:
    for own in (h, h ^ 1):
        node = nodes[u64(own)]
        nodes[node.prev].next, nodes[node.next].prev = node.next, node.prev


@helper
def remove(linked: LinkedSchedule, h: int) -> None:
    nodes, counters = linked.nodes, linked.counters
    unlink(nodes, h)
    nodes[h].far = nodes[h ^ 1].far = DEAD
    nodes[h].next, counters[FREE] = counters[FREE], h
    counters[SWAPS] -= 1


@helper
def append(linked: LinkedSchedule, x: int, y: int, cost: float, time: float) -> Any:
    """A new swap after these stays, whose tokens it exchanges for its own stays only."""
    nodes, h = linked.nodes, new_swap(linked)
    splice(nodes, h, x, y, cost, time)
    nodes[h].token, nodes[h ^ 1].token = nodes[y].token, nodes[x].token
    linked.costs[NOW] += cost * (linked.weight[nodes[x].token] + linked.weight[nodes[y].token])
    return h


@helper
def retrace(nodes: Array, base: int, x: int) -> None:
    """Carry the token of this stay forwards, up to a stay that already has it."""
    token, h = nodes[u64(x)].token, nodes[u64(x)].next
    while h >= base and nodes[h ^ 1].token != token:
        nodes[h ^ 1].token = token
        h = nodes[h ^ 1].next


@helper
def span(nodes: Array, first: int, last: int) -> float:
    """The edge costs along a route, from one stay to a later one."""
    length = 0.0
    while first != last:
        first = nodes[u64(first)].next ^ 1
        length += nodes[first].cost
    return length


@helper
def gap(nodes: Array, base: int, x: int, v: int) -> int:
    """The last swap with vertex v up to this stay, or else the first stay of its vertex."""
    while x >= base and nodes[u64(x)].far != v:
        x = nodes[u64(x)].prev
    return x


@helper
def overlap(nodes: Array, x: int, y: int) -> tuple[float, float]:
    a, b = nodes[u64(x)], nodes[u64(y)]
    return max(a.time, b.time), min(nodes[a.next].time, nodes[b.next].time)


@helper
def meet(graph: Graph, nodes: Array, base: int, x: int, y: int) -> Any:
    if graph.is_tree:
        g, k = gap(nodes, base, x, nodes[y].vertex), gap(nodes, base, y, nodes[x].vertex)
        return k < base if g < base else g == k ^ 1
    early, late = overlap(nodes, x, y)
    return early + 1e-7 < late


@helper
def stay_at(linked: LinkedSchedule, v: int, time: float) -> Any:
    nodes, y = linked.nodes, i64(linked.near[u64(v)])
    if nodes[y].far == DEAD or nodes[y].vertex != v:
        y = v
    while nodes[u64(y)].time > time:
        y = nodes[u64(y)].prev
    while nodes[nodes[u64(y)].next].time < time:
        y = nodes[u64(y)].next
    linked.near[u64(v)] = y
    return y


@helper
def arc_to(graph: Graph, u: int, v: int) -> Any:
    """The arc from u to v, by binary search."""
    low, high = graph.first[u], graph.first[u + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if graph.ends[middle] < v else (low, middle)
    return low


@kernel
def load(graph: Graph, linked: LinkedSchedule, swaps: Array) -> None:
    """Link these swaps. Each one's time is about its layer, counted from the start."""
    nodes, counters, size, level = linked.nodes, linked.counters, len(linked.colour), linked.lengths
    counters[TOP], counters[FREE], counters[SWAPS], counters[CURSOR] = 2 * size, 0, 0, 0
    linked.costs[NOW], deepest = 0.0, 0.0
    for v in range(size):
        first, last = nodes[v], nodes[size + v]
        first.next, first.token, first.vertex, first.far, first.time = size + v, v, v, NONE, 0.0
        last.prev, last.token, last.vertex, last.far = v, NONE, v, NONE
        linked.near[v], level[v] = v, 0.0
    for row in range(len(swaps)):
        u, v = swaps[row, 0], swaps[row, 1]
        level[u] = level[v] = 1 + max(level[u], level[v])
        deepest, time = max(deepest, level[u]), level[u] + 0.9 * (unit(draw(linked)) - 0.5)
        x, y = i64(nodes[size + u].prev), i64(nodes[size + v].prev)
        append(linked, x, y, graph.costs[arc_to(graph, u, v)], time)
    for v in range(size):
        nodes[size + v].time = deepest + 1


@kernel
def write(linked: LinkedSchedule, swaps: Array) -> int:
    """List the swaps, roughly layer by layer. Returns their number."""
    nodes, size, ahead, count, done = linked.nodes, len(linked.colour), linked.queue, 0, 0
    for v in range(size):
        ahead[v] = nodes[v].next
    while done < size + 2 * count:
        u = done if done < size else swaps[(done - size) >> 1, (done - size) & 1]
        h, done = ahead[u], done + 1
        if h >= 2 * size and ahead[nodes[h].far] == h ^ 1:
            v = nodes[h].far
            swaps[count, 0], swaps[count, 1], count = u, v, count + 1
            ahead[u], ahead[v] = nodes[h].next, nodes[h ^ 1].next
    return count


@kernel
def play(tokens: Array, swaps: Array) -> None:
    for row in range(len(swaps)):
        u, v = swaps[row, 0], swaps[row, 1]
        tokens[u], tokens[v] = tokens[v], tokens[u]
