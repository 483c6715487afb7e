"""From the movers' bounds to an optimum. models/few-tokens.md says why they hold."""

from __future__ import annotations

import itertools

import networkx as nx

from tokenswap.checker.bounds.few_tokens import Ways, cost_bound, movers_of
from tokenswap.checker.bounds.steiner import compiled_spread, is_affordable, steiner_bound
from tokenswap.engines.few_tokens.group import MoverGroup
from tokenswap.engines.few_tokens.schedules import (
    best_tree,
    by_shortest_ways,
    improve_within,
    offer_if_whole,
)
from tokenswap.runtime.certificates import BoundCertificate, WalksCertificate
from tokenswap.runtime.run import Run

_FIRST_MOVES = 2000  # annealing moves for each swap, before the model; a better schedule shrinks it
_MOST_GROWTH = 64  # the largest factor on those moves, in later coolings
_EXCESS = 2  # annealing may use the vertices within this detour of a shortest path


def solve_few(run: Run) -> None:
    """Try cheap bounds and schedules first, since they often meet, and then the walk model."""
    puzzle, cases = run.puzzle, movers_of(run.puzzle)
    ways = min(cases, key=lambda own: sum(own.lengths))
    by_shortest_ways(run, cases)
    _prove(run, cases, [_groups(run, own) for own in cases])
    if puzzle.is_distinct and not puzzle.is_tree and not run.finished():
        improve_within(run, ways, best_tree(ways), _FIRST_MOVES)
        if is_affordable(puzzle, len(ways.trips)) and not run.finished():
            bound = cost_bound(puzzle, cases, steiner_bound(puzzle, ways.trips, compiled_spread()))
            run.prove(bound, BoundCertificate("steiner"), "Steiner bound")
    _anneal(run, ways, _FIRST_MOVES, 0)
    if not run.finished():
        _settle(run, cases)


def first_schedules(run: Run) -> None:
    """Find schedules for a model to start from. The better they are, the smaller its subgraph."""
    cases = movers_of(run.puzzle)
    ways = min(cases, key=lambda own: sum(own.lengths))
    by_shortest_ways(run, cases)
    if run.puzzle.is_distinct:
        improve_within(run, ways, best_tree(ways), _FIRST_MOVES)
    _anneal(run, ways, _FIRST_MOVES, 1)


def keep_annealing(run: Run) -> None:
    ways = min(movers_of(run.puzzle), key=lambda own: sum(own.lengths))
    for turn in itertools.takewhile(lambda _: not run.finished(), itertools.count(1)):
        _anneal(run, ways, _FIRST_MOVES * min(2**turn, _MOST_GROWTH), turn)


def _anneal(run: Run, ways: Ways, moves: float, turn: int) -> None:
    """Anneal around the best schedule, and every other time around all shortest paths too."""
    used = {vertex for swap in run.swaps for vertex in swap}
    around = {v for u in used for v in run.puzzle.neighbours[u]} | used
    improve_within(run, ways, around | (ways.near(_EXCESS) if turn % 2 else set()), moves, turn)


def _groups(run: Run, ways: Ways) -> list[MoverGroup]:
    """The movers in as many groups as are provably apart, each with its part of the swaps."""
    movers = range(len(ways.trips))
    mover_on, moved = {start: i for i, (start, _) in enumerate(ways.trips)}, []
    for u, v in run.swaps:
        ends = {there: mover_on.pop(here) for here, there in ((u, v), (v, u)) if here in mover_on}
        mover_on |= ends
        moved.append(((u, v), set(ends.values())))
    if any(ways.trips[i][1] != vertex for vertex, i in mover_on.items()):
        return [MoverGroup(ways, movers)]
    near = nx.empty_graph(movers)
    while True:
        parts = [sorted(part) for part in nx.connected_components(near)]
        shares = [[swap for swap, own in moved if not own.isdisjoint(part)] for part in parts]
        crowded = [
            part
            for part, share in zip(parts, shares, strict=True)
            if len(parts) > 1 and (ways.bound_with_outsiders(part) or 0) < len(share)
        ]
        if not crowded:
            return [MoverGroup(ways, *each) for each in zip(parts, shares, strict=True)]
        for part in crowded:
            pairs = ((i, j) for i in part for j in movers if j not in part)
            near.add_edge(*min(pairs, key=lambda pair: ways.gaps[pair[0]][pair[1]]))


def _prove(run: Run, cases: list[Ways], groups: list[list[MoverGroup]]) -> None:
    swaps = min(sum(group.bound for group in own) for own in groups)
    listed = [{"groups": [group.entry() for group in own]} for own in groups]
    # Without logs it would prove nothing.
    certificate = WalksCertificate(cases=listed) if run.wants_proof else None
    run.prove(cost_bound(run.puzzle, cases, swaps), certificate, "walk model")


def _settle(run: Run, cases: list[Ways]) -> None:
    groups = [_groups(run, ways) for ways in cases]
    for own in sorted(groups, key=lambda own: sum(group.bound for group in own)):
        for group in sorted(own, key=lambda group: len(group.movers)):
            # Parity may supply the last swap.
            enough = len(run.swaps) - (run.puzzle.is_distinct and len(own) == 1)
            goal = min(enough, len(group.swaps or run.swaps))
            known = (
                run.bound // (2 * run.puzzle.weights[0]) * (len(own) == 1 and run.puzzle.is_uniform)
            )
            group.settle(goal, run, known, lambda: _prove(run, cases, groups))
            if all(each.swaps is not None for each in own):
                offer_if_whole(run, [swap for each in own for swap in each.swaps or ()])
        if run.puzzle.is_distinct and not run.finished():
            used = {vertex for group in own for swap in group.swaps or () for vertex in swap}
            improve_within(run, own[0].ways, used, _FIRST_MOVES)
