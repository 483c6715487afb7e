"""Bidirectional Dijkstra in plain Python, so that tiny instances need no compiler."""

from __future__ import annotations

import heapq
import math

from tokenswap.problem.puzzle import Edge, Swaps
from tokenswap.runtime.evidence import TableEvidence
from tokenswap.runtime.run import Run

_State = tuple[int, ...]
_Reached = dict[_State, tuple[int, Edge | None]]


def dijkstra(run: Run) -> None:
    puzzle, weights = run.puzzle, run.puzzle.weights
    ends = puzzle.start, puzzle.target
    reached: list[_Reached] = [{end: (0, None)} for end in ends]
    heaps = [[(0, end)] for end in ends]
    best, middle = math.inf, puzzle.start
    while all(heaps) and heaps[0][0][0] + heaps[1][0][0] < best:
        if run.limits.expired():
            return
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
    cost = run.offer(_way_back(reached[0], middle)[::-1] + _way_back(reached[1], middle))
    run.prove(cost, TableEvidence(), "exhaustive search")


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
