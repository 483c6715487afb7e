"""Schedules for a few movers, found on small parts of the graph."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random

from tokenswap.checker.bounds.few_tokens import Ways
from tokenswap.checker.bounds.steiner import compiled_spread, is_affordable, parts_of, tree_costs
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.annealing.router import Router, as_array, as_swaps
from tokenswap.engines.few_tokens.shortest_paths import along_shortest_ways
from tokenswap.engines.few_tokens.subgraph import connected, run_within
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_TRIES = 12  # along shortest paths; each may meet the counted bound, and spare the LP
_TRIED_VERTICES = 5000  # the most tries times vertices, since each searches the graph many times


def by_shortest_ways(run: Run, ways: Ways) -> None:
    puzzle, random = run.puzzle, Random(clock.seeded())
    count = 0 if puzzle.is_distinct else min(_TRIES, _TRIED_VERTICES // puzzle.size)
    tries = (along_shortest_ways(ways, random) for _ in range(count) if not run.finished())
    swaps = min(filter(None, tries), key=len, default=None)
    if swaps is not None and puzzle.play(swaps).end == puzzle.target:
        run.offer(swaps)


def anneal_within(
    run: Run, vertices: Iterable[int], begun: Swaps, moves: float, seed: int = 0
) -> Swaps | None:
    """Let the router finish these swaps, and anneal with so many moves for each swap.

    Both keep to these vertices, and to those that any schedule needs.
    """
    if run.finished():
        return None
    ends = enumerate(zip(run.puzzle.start, run.puzzle.target, strict=True))
    needed = (vertex for vertex, (held, wanted) in ends if held != wanted)
    kept = connected(run.puzzle, {*vertices, *needed, *vertices_of(begun)})
    part, local = run_within(run, kept), {vertex: at for at, vertex in enumerate(kept)}
    first = as_array([(local[u], local[v]) for u, v in begun]).astype("int32")
    if (swaps := Router(part.puzzle).route(run.finished, first)) is None:
        return None
    part.offer(as_swaps(swaps))
    annealer = Annealer(part, seed)
    seconds = min(annealer.seconds_for(moves), run.limits.seconds_left())
    annealer.cool(seconds, lambda: run.limits.workers, run.finished)
    return [(kept[u], kept[v]) for u, v in part.swaps]


def vertices_of(swaps: Swaps) -> set[int]:
    return {vertex for swap in swaps for vertex in swap}


def around(run: Run, swaps: Swaps) -> set[int]:
    return {v for u in vertices_of(swaps) for v in run.puzzle.neighbours[u]}


def best_tree(ways: Ways) -> set[int]:
    """The vertices of the tree, or forest, on which distinct movers walk least."""
    puzzle, starts = ways.roads.puzzle, [start for start, _ in ways.trips]
    if not is_affordable(puzzle, len(starts)):
        return set()
    bound_for = [starts.index(home) for _, home in ways.trips]

    def crossing(mask: int) -> int:
        return sum(mask >> i & ~mask >> j & 1 for i, j in enumerate(bound_for))

    costs, vertices = tree_costs(puzzle, starts[:-1], crossing, compiled_spread()), set[int]()
    waiting = [(len(costs) - 1, starts[-1])]
    for mask, vertex in waiting:
        own, price = costs[mask], crossing(mask)
        vertices.add(vertex)
        sums = ((part, costs[part] + costs[mask ^ part]) for part in parts_of(mask))
        if price == 0:  # nobody crosses, so these movers have a tree of their own
            part, joined = min(sums, key=lambda pair: pair[1].min())
            waiting += [(side, int(joined.argmin())) for side in (part, mask ^ part)]
        elif nearer := [v for v in puzzle.neighbours[vertex] if own[v] + price == own[vertex]]:
            waiting.append((mask, nearer[0]))
        elif mask.bit_count() > 1:
            part = next(part for part, joined in sums if joined[vertex] == own[vertex])
            waiting += [(part, vertex), (mask ^ part, vertex)]
    return vertices
