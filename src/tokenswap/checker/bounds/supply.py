"""A small puzzle that asks if some homes can still get their tokens; see the lemma `supply`."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from tokenswap.checker.bounds.overtaking import TreeFlows
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.replay import CheckFailed

MOST_VERTICES = 2000  # of the small puzzle
OTHER = -1  # the class of all tokens that do not matter


@dataclass(frozen=True)
class Barrier:
    """No token ends beyond the arc `entrance` if it starts on or behind one of the `sources`."""

    entrance: Edge
    sources: tuple[int, ...]


@dataclass(frozen=True)
class Supply:
    """The heavy tokens must end on their targets, and the `region` must then hold the `demand`."""

    puzzle: Puzzle  # its light colours weigh 1, and their targets mean nothing
    classes: list[int]  # for each of its colours, the original one or OTHER
    vertices: list[int]  # for each of its vertices, an original one that starts with that token
    region: frozenset[int]
    demand: dict[int, int]
    slack: int  # for the heavy tokens' waste


def barred_vertices(flows: TreeFlows, barrier: Barrier, slack: int) -> Array:
    """Those whose tokens cannot end beyond the entrance, within this slack."""
    barred, inside = np.zeros(flows.puzzle.size, bool), flows.beyond(*barrier.entrance)
    for source in barrier.sources:
        path = flows.tree.path(source, barrier.entrance[1])
        if inside[source] or flows.overtaking(path) <= slack:
            raise CheckFailed("within the budget, a token may overtake those that the proof names")
        barred |= flows.beyond(path[1], source)
    return barred


def is_short_of_tokens(flows: TreeFlows, entrance: Edge, barred: Array) -> bool:
    """Whether too few tokens of some colour are left for the homes beyond the entrance."""
    homes = Counter(flows.target[flows.beyond(*entrance)].tolist())
    return bool(homes - Counter(flows.start[~barred].tolist()))


def shrunk(
    flows: TreeFlows, entrance: Edge, barred: Array, colours: list[int], threshold: int, slack: int
) -> Supply:
    """Keep the heavy tokens, the unbarred ones of these colours, and what the heavy can reach."""
    puzzle, inside = flows.puzzle, flows.beyond(*entrance)
    heavy = [c for c, weight in enumerate(puzzle.weights) if weight > threshold]
    is_heavy = np.isin(flows.start, heavy)
    matters = ~is_heavy & ~barred & np.isin(flows.start, colours)
    origins = [*np.flatnonzero(is_heavy).tolist(), *flows.ends_of_flow(heavy)]
    reach = slack // (2 * min(puzzle.weights[c] for c in heavy))
    is_kept = [steps <= reach for steps in puzzle.distances_from(origins)]

    nodes = _nodes(flows, is_kept)
    room, vertices, edges = max(1, int(matters.sum())), list[int](), list[Edge]()
    first, region = dict[int, int](), set[int]()
    for top, members in nodes.items():  # a bin becomes a path, whose first vertex has its edges
        own = sorted(members, key=matters.__getitem__, reverse=True)[:room]
        places = range(len(vertices), len(vertices) + len(own))
        if places.stop > MOST_VERTICES:
            raise TooLarge(f"the shrunk tree would have over {MOST_VERTICES:,} vertices")
        first |= dict.fromkeys(members, places.start)
        edges += [(first[flows.tree.parent[top]], places.start)] if vertices else []
        edges += [(place - 1, place) for place in places[1:]]
        region.update(places if inside[members].any() else ())
        vertices += own

    start = [puzzle.start[v] if is_heavy[v] or matters[v] else OTHER for v in vertices]
    lights = (colour for colour in start if colour not in heavy)
    target = [puzzle.target[v] if puzzle.target[v] in heavy else next(lights) for v in vertices]
    classes = sorted(set(start))
    weights = tuple(puzzle.weights[c] if c in heavy else 1 for c in classes)
    small = Puzzle(
        tuple(edges), tuple(map(classes.index, start)), tuple(map(classes.index, target)), weights
    )
    homes = Counter(flows.target[inside].tolist())
    demand = {at: homes[c] for at, c in enumerate(classes) if c not in heavy and homes[c]}
    return Supply(small, classes, vertices, frozenset(region), demand, slack)


def _nodes(flows: TreeFlows, is_kept: list[bool]) -> dict[int, list[int]]:
    """Each kept vertex, and each connected bin of the others, under its vertex nearest the root."""
    nodes, top = dict[int, list[int]](), list(range(flows.puzzle.size))
    for vertex in flows.tree.order:
        if (parent := flows.tree.parent[vertex]) >= 0 and not (is_kept[vertex] or is_kept[parent]):
            top[vertex] = top[parent]
        nodes.setdefault(top[vertex], []).append(vertex)
    return nodes
