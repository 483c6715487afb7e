"""Lower bounds on the depth, each found at one vertex. models/depth.md explains them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

from tokenswap.problem.puzzle import Puzzle

_MOST_WORK = 300_000  # vertices looked at, times the graph's size


def depth_bound(
    puzzle: Puzzle, should_stop: Callable[[], bool], furthest: int | None = None
) -> tuple[int, int]:
    """The bound and its vertex. `furthest` holds the furthest token with a colour of its own."""
    at_start, at_end, best = puzzle.places(puzzle.start), puzzle.places(puzzle.target), (0, 0)
    colours: Iterable[int] = range(puzzle.colours)
    if furthest is not None:
        colours = [puzzle.start[furthest], *(c for c in colours if puzzle.counts[c] > 1)]
    for sources, sinks in ((at_start[colour], at_end[colour]) for colour in colours):
        for ours, theirs in ((sources, sinks), (sinks, sources))[: 1 + (len(sinks) > 1)]:
            distance = puzzle.distances_from(theirs)
            best = max(best, *((distance[vertex], vertex) for vertex in ours))
        if should_stop():
            return best
    for hub in _hubs(puzzle)[: max(1, _MOST_WORK // (puzzle.size + len(puzzle.edges)))]:
        if not should_stop():
            best = max(best, (_through(puzzle, hub, at_start, at_end), hub))
    return best


def _hubs(puzzle: Puzzle) -> list[int]:
    """The cut vertices, the most central first."""
    number, low, below = [-1] * puzzle.size, [0] * puzzle.size, [1] * puzzle.size
    sides: list[list[int]] = [[] for _ in number]
    number[0], count, stack = 0, 1, [(0, iter(puzzle.neighbours[0]))]
    while stack:
        u, onward = stack[-1]
        if (v := next(onward, None)) is None:
            stack.pop()
            if stack:
                parent = stack[-1][0]
                low[parent], below[parent] = min(low[parent], low[u]), below[parent] + below[u]
                sides[parent] += [below[u]] * (low[u] >= number[parent])
        elif number[v] < 0:
            number[v], low[v], count = count, count, count + 1
            stack.append((v, iter(puzzle.neighbours[v])))
        else:
            low[u] = min(low[u], number[v])
    largest = [max([puzzle.size - 1 - sum(own), *own]) for own in sides]
    return sorted(
        (v for v, most in enumerate(largest) if most < puzzle.size - 1), key=largest.__getitem__
    )


def _through(puzzle: Puzzle, hub: int, at_start: list[list[int]], at_end: list[list[int]]) -> int:
    """The bound at a cut vertex: one token a layer can enter it, and each needs time before and
    after.
    """
    rest = tuple(edge for edge in puzzle.edges if hub not in edge)
    side, distance = Puzzle(rest, puzzle.start, (), ()).component_of, puzzle.distances_from([hub])
    visits = []
    for sources, sinks in zip(at_start, at_end, strict=True):
        surplus = Counter(side[v] for v in sources if v != hub) - Counter(side[v] for v in sinks)
        earliest = min((distance[v] for v in sources if side[v] in surplus), default=0)
        visits += [(earliest, min(distance[v] for v in sinks))] * surplus.total()
    visits.sort(reverse=True)
    bound = 0
    for least in {onward for _, onward in visits}:
        arrivals = (earliest for earliest, onward in visits if onward >= least)
        bound = max(bound, *(time + later + least for later, time in enumerate(arrivals)))
    return bound
