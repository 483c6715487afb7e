"""Schedules for a few movers, found on small parts of the graph."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random

from tokenswap.checker.bounds.few_tokens import Ways
from tokenswap.checker.bounds.steiner import compiled_spread, is_affordable, parts_of, tree_costs
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.annealing.router import Router, as_swaps
from tokenswap.engines.few_tokens.shortest_paths import along_shortest_ways
from tokenswap.engines.few_tokens.subgraph import connected, run_within
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.run import Run

_TRIES = 12  # along shortest paths; each may meet the counted bound, and spare the model
_TRIED_VERTICES = 5000  # the most tries times vertices, since each searches the graph many times


def offer_if_whole(run: Run, swaps: Swaps | None) -> None:
    """Offer swaps that bring the movers home, unless they leave others displaced."""
    if swaps is not None and run.puzzle.play(swaps).end == run.puzzle.target:
        run.offer(swaps)


def by_shortest_ways(run: Run, cases: list[Ways]) -> None:
    ways, random = min(cases, key=lambda ways: sum(ways.lengths)), Random(0)
    count = 0 if run.puzzle.is_distinct else min(_TRIES, _TRIED_VERTICES // run.puzzle.size)
    tries = (along_shortest_ways(ways, random) for _ in range(count) if not run.finished())
    offer_if_whole(run, min(filter(None, tries), key=len, default=None))


def improve_within(
    run: Run, ways: Ways, vertices: Iterable[int], moves: float, seed: int = 0
) -> None:
    """Route afresh on these vertices, and anneal with so many moves for each swap."""
    if run.finished():
        return
    ends = (vertex for trip in ways.trips for vertex in trip)
    part = run_within(run, kept := connected(ways, {*vertices, *ends}))
    part.offer(as_swaps(Router(part.puzzle).first_route()))
    local = {vertex: at for at, vertex in enumerate(kept)}
    if all(u in local and v in local for u, v in run.swaps):
        part.offer([(local[u], local[v]) for u, v in run.swaps])
    annealer = Annealer(part, seed)
    seconds = min(annealer.seconds_for(moves), run.limits.seconds_left())
    annealer.cool(seconds, lambda: run.limits.workers, run.finished)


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
