"""Bidirectional Dijkstra in plain Python, so that tiny instances need no compiler."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from functools import cache

from tokenswap.problem.puzzle import Edge, Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import TableCertificate
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

_LEAST_WORK = 20_000  # steps, on top of the search's own, to find the shallowest cheapest schedule
_State = tuple[int, ...]
_Reached = dict[_State, tuple[int, Edge | None]]


def dijkstra(run: Run) -> None:
    if (searched := _from_both_ends(puzzle := run.puzzle, run.limits)) is None:
        return
    reached, middle = searched
    cost = run.offer(_way_back(reached[0], middle)[::-1] + _way_back(reached[1], middle))
    work = _LEAST_WORK + sum(map(len, reached))
    if swaps := _shallowest(puzzle, _on_cheapest_ways(puzzle, reached, cost), work):
        run.offer(swaps, wins_ties=True)
    run.prove(cost, TableCertificate(), "exhaustive search")


def cheapest_steps(puzzle: Puzzle, best: int, limits: Limits) -> list[list[int]] | None:
    """For each arrangement on a cheapest schedule, from the start: where each edge leads, or -1."""
    if (searched := _from_both_ends(puzzle, limits)) is None:
        return None
    paid = {puzzle.start: 0} | _on_cheapest_ways(puzzle, searched[0], best)
    number, rows = {state: at for at, state in enumerate(paid)}, []
    for state, cost in paid.items():
        steps = _steps(puzzle, state)
        tight = {e: number[child] for e, price, child in steps if paid.get(child) == cost + price}
        rows.append([tight.get(edge, -1) for edge in puzzle.edges])
    return rows


def _from_both_ends(puzzle: Puzzle, limits: Limits) -> tuple[list[_Reached], _State] | None:
    """What each side has reached, and where a cheapest schedule passes from one to the other."""
    weights = puzzle.weights
    ends = puzzle.start, puzzle.target
    reached: list[_Reached] = [{end: (0, None)} for end in ends]
    heaps = [[(0, end)] for end in ends]
    best, middle = math.inf, puzzle.start
    while all(heaps) and heaps[0][0][0] + heaps[1][0][0] < best:
        if limits.expired():
            return None
        clock.spend(1e-6 * len(puzzle.edges))
        side = len(heaps[1]) < len(heaps[0])
        near, far = reached[side], reached[not side]
        cost, state = heapq.heappop(heaps[side])
        if cost > near[state][0]:
            continue
        for edge, price in zip(puzzle.edges, puzzle.costs, strict=True):
            if state[edge[0]] == state[edge[1]]:
                continue
            further = cost + price * (weights[state[edge[0]]] + weights[state[edge[1]]])
            child = _swapped(state, edge)
            if child not in near or further < near[child][0]:
                near[child] = further, edge
                heapq.heappush(heaps[side], (further, child))
                if child in far and further + far[child][0] < best:
                    best, middle = further + far[child][0], child
    return reached, middle


def _steps(puzzle: Puzzle, state: _State) -> Iterator[tuple[Edge, int, _State]]:
    for (u, v), cost in zip(puzzle.edges, puzzle.costs, strict=True):
        if state[u] != state[v]:
            price = cost * (puzzle.weights[state[u]] + puzzle.weights[state[v]])
            yield (u, v), price, _swapped(state, (u, v))


def _on_cheapest_ways(puzzle: Puzzle, reached: list[_Reached], best: int) -> dict[_State, int]:
    """Each arrangement of a cheapest schedule, with what has been paid by then."""
    near, far = reached
    middles = [s for s, (paid, _) in near.items() if s in far and paid + far[s][0] == best]
    found = {}
    for side, labels in enumerate(reached):
        waiting, seen = list(middles), set(middles)
        for state in waiting:
            found[state] = best - labels[state][0] if side else labels[state][0]
            for _, price, other in _steps(puzzle, state):
                is_tight = other in labels and labels[other][0] + price == labels[state][0]
                if is_tight and other not in seen:
                    seen.add(other)
                    waiting.append(other)
    return found


def _shallowest(puzzle: Puzzle, paid: dict[_State, int], work: int) -> Swaps | None:
    """The shallowest of those schedules, by breadth-first search, if that is quick."""

    @cache
    def onward(state: _State) -> list[tuple[Edge, _State]]:
        steps = _steps(puzzle, state)
        return [(e, child) for e, price, child in steps if paid.get(child) == paid[state] + price]

    ways, order = {puzzle.start: Swaps()}, [puzzle.start]
    for first in order:
        matchings = [(first, Swaps(), 0)]
        for state, layer, busy in matchings:
            if state not in ways:
                ways[state] = ways[first] + layer
                order.append(state)
            for (u, v), child in onward(state):
                if not busy & (ends := 1 << u | 1 << v) and (not layer or layer[-1] < (u, v)):
                    matchings.append((child, [*layer, (u, v)], busy | ends))
        if puzzle.target in ways or (work := work - len(matchings)) < 0:
            break
    return ways.get(puzzle.target)


def _swapped(state: _State, edge: Edge) -> _State:
    colours = list(state)
    colours[edge[0]], colours[edge[1]] = colours[edge[1]], colours[edge[0]]
    return tuple(colours)


def _way_back(reached: _Reached, state: _State) -> Swaps:
    swaps = []
    while (edge := reached[state][1]) is not None:
        swaps.append(edge)
        state = _swapped(state, edge)
    return swaps
