"""Lower bounds that need no table, worked out again without the algorithms' code.

The distance bound is elementary. The path, star and broom values rest on the theorems of
Biniaz et al., the ring on Jerrum's, and the complete graph on those in algorithms/complete.py.
`tokenswap certify` tests them.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.fields import integers


def _require(condition: bool, shape: str) -> None:
    if not condition:
        raise CheckFailed(f"the proof is for {shape}, and the instance is not one")


def heights_in(puzzle: Puzzle, entry: dict[str, Any]) -> dict[int, list[int]]:
    """By colour. No step changes one by more than its edge costs."""
    if not isinstance(rows := entry.get("heights", []), list):
        raise CheckFailed("the proof's 'heights' is not a list")
    rows = integers(entry, "heights", (len(rows), 1 + puzzle.size)).tolist() if rows else []
    heights = {colour: own for colour, *own in rows}
    edges = list(zip(puzzle.edges, puzzle.costs, strict=True))
    if any(abs(own[u] - own[v]) > cost for own in heights.values() for (u, v), cost in edges):
        raise CheckFailed("a height changes across an edge by more than that costs")
    return heights


def distance(puzzle: Puzzle, heights: Mapping[int, list[int]] | None = None) -> int:
    """Each colour's cheapest transport, or else the fall in its heights, times its weight."""
    graph, total, length = nx.Graph(puzzle.edges), 0, None if puzzle.is_even else "weight"
    nx.set_edge_attributes(graph, dict(zip(puzzle.edges, puzzle.costs, strict=True)), "weight")
    places = zip(puzzle.places(puzzle.start), puzzle.places(puzzle.target), strict=True)
    for colour, (weight, (sources, sinks)) in enumerate(zip(puzzle.weights, places, strict=True)):
        if sources == sinks:
            continue
        if heights and (own := heights.get(colour)):
            total += weight * (sum(own[v] for v in sources) - sum(own[v] for v in sinks))
            continue
        demand = dict.fromkeys(graph, 0) if len(sources) > 1 else {}
        if not demand:
            total += weight * nx.shortest_path_length(graph, sources[0], sinks[0], length)
            continue
        for source, sink in zip(sources, sinks, strict=True):
            demand[source] -= 1
            demand[sink] += 1
        if puzzle.is_tree:
            for parent, child in reversed(list(nx.bfs_edges(graph, 0))):
                total += weight * abs(demand[child]) * graph[parent][child]["weight"]
                demand[parent] += demand[child]
        else:
            network = graph.to_directed()
            nx.set_node_attributes(network, demand, "demand")
            total += weight * int(nx.min_cost_flow_cost(network))
    return int(total)


def path(puzzle: Puzzle) -> int:
    """The weights of all inverted pairs, with equal colours kept in order."""
    _require(puzzle.is_tree and max(puzzle.degrees) <= 2, "a path")
    place = puzzle.distances_from([puzzle.degrees.index(1)])
    line = sorted(range(puzzle.size), key=place.__getitem__)
    tokens = sorted(line, key=puzzle.start.__getitem__)
    goal = dict(zip(tokens, sorted(line, key=puzzle.target.__getitem__), strict=True))
    total, sorted_so_far = 0, list[int]()
    for token in line:
        at = len(sorted_so_far)
        while at and place[goal[sorted_so_far[at - 1]]] > place[goal[token]]:
            at -= 1
            total += sum(puzzle.weights[puzzle.start[t]] for t in (token, sorted_so_far[at]))
        sorted_so_far.insert(at, token)
    return total


def star(puzzle: Puzzle) -> int:
    """D_w + 2 w(x) + 2 min(w(a) (l - 1), w(h) (l + 1)), from the colour multigraph."""
    _require(puzzle.is_tree and max(puzzle.degrees) == puzzle.size - 1, "a star")
    centre, weights = puzzle.degrees.index(puzzle.size - 1), puzzle.weights
    leaves = [(puzzle.start[v], puzzle.target[v]) for v in range(puzzle.size) if v != centre]
    unhappy = [(held, wanted) for held, wanted in leaves if held != wanted]
    colours = nx.Graph([*unhappy, (puzzle.start[centre], puzzle.target[centre])])
    locked = nx.number_connected_components(colours) - 1
    unlocked = nx.node_connected_component(colours, puzzle.start[centre])
    unlocking = [weights[held] * (locked + 1) for held, wanted in leaves if held == wanted]
    unlocking += [weights[colour] * (locked - 1) for colour in colours] if locked else []
    extra = min(weights[colour] for colour in unlocked) + min(unlocking) if locked else 0
    return int(sum(weights[held] + weights[wanted] for held, wanted in unhappy) + 2 * extra)


def broom(puzzle: Puzzle) -> int:
    """The swaps of Kawahara et al.'s algorithm, which is optimal too."""
    centre = puzzle.degrees.index(max(puzzle.degrees))
    if puzzle.is_tree and puzzle.degrees[centre] <= 2:  # a path is a broom with one star leaf
        centre = puzzle.neighbours[puzzle.degrees.index(1)][0]
    depth = puzzle.distances_from([centre])
    order = sorted(
        range(puzzle.size), key=lambda v: depth[v] * (puzzle.degrees[v] > 1 or depth[v] > 1)
    )
    order.remove(centre)
    leaves = sum(depth[v] == 1 == puzzle.degrees[v] for v in order)
    order.insert(leaves, centre)
    is_line = all(depth[v] == step for step, v in enumerate(order[leaves:]))
    _require(puzzle.is_tree and puzzle.is_plain and is_line, "an unweighted broom")
    home = {puzzle.target[vertex]: place for place, vertex in enumerate(order)}
    token, swaps = [home[puzzle.start[vertex]] for vertex in order], 0
    place = {held: at for at, held in enumerate(token)}

    def swap(left: int) -> int:
        right = max(left + 1, leaves)
        token[left], token[right] = token[right], token[left]
        place[token[left]], place[token[right]] = left, right
        return 1

    for largest in reversed(range(puzzle.size)):
        while place[largest] != largest:
            while token[leaves] < leaves:
                swaps += swap(token[leaves])
            if largest < leaves and place[largest] != largest:
                swaps += swap(place[largest])
            while largest >= leaves and place[largest] != largest:
                swaps += swap(place[largest])
    return 2 * puzzle.weights[0] * swaps


def ring(puzzle: Puzzle) -> int:
    """How often the tokens' ways cross, once no two differ by more than a lap."""
    size, graph = puzzle.size, nx.Graph(puzzle.edges)
    _require(puzzle.is_plain and set(puzzle.degrees) == {2}, "a ring of distinct, equal tokens")
    order = list(nx.dfs_preorder_nodes(graph, 0))
    place = np.argsort([puzzle.target[vertex] for vertex in order])
    starts = np.arange(size, dtype=np.int64)
    ways = place[[puzzle.start[vertex] for vertex in order]] - starts
    while ways[most := ways.argmax()] - ways[least := ways.argmin()] > size:
        ways[most], ways[least] = ways[most] - size, ways[least] + size
    ends = ways + starts
    crossings = sum(
        int(np.abs((ends[at + 1 :] - end) // size).sum()) for at, end in enumerate(ends)
    )
    return 2 * puzzle.weights[0] * crossings


def complete(puzzle: Puzzle) -> int:
    """A swap for each token of its own colour, less one for each cycle that they form alone.

    With weights, each cycle pays for its own lightest token, or borrows the lightest of all.
    """
    repeated, weights = sum(count > 1 for count in puzzle.counts), puzzle.weights
    is_whole = set(puzzle.degrees) == {puzzle.size - 1}
    _require(is_whole and repeated <= puzzle.is_uniform, "a complete graph")
    home = {colour: vertex for vertex, colour in enumerate(puzzle.target)}
    moves = nx.DiGraph((v, home[c]) for v, c in enumerate(puzzle.start) if puzzle.counts[c] == 1)
    cycles = [[weights[puzzle.start[v]] for v in cycle] for cycle in nx.simple_cycles(moves)]
    if repeated:
        return int(2 * weights[0] * (moves.number_of_edges() - len(cycles)))
    least = min(weights)
    return sum(
        sum(own) + min((len(own) - 2) * min(own), min(own) + (len(own) + 1) * least)
        for own in cycles
    )
