"""Moves that two or three tokens on a tree cannot all do without. See models/counted.md."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from tokenswap.problem.puzzle import Puzzle

# Of tokens times vertices, for groups of two and of three. Beyond, the search takes seconds.
_MOST_WORK = {2: 900, 3: 260}
_Places = tuple[int, ...]


class TokenMove(NamedTuple):
    """A token steps from u to v, past `other`, or past one that is not in its group."""

    token: int
    u: int
    v: int
    other: int | None = None


def deadlocks(puzzle: Puzzle) -> Iterator[tuple[tuple[int, ...], list[TokenMove]]]:
    """Groups of tokens with colours of their own, and moves of which every schedule makes one."""
    tokens = [colour for colour, count in enumerate(puzzle.counts) if count == 1]
    stuck = set[tuple[int, ...]]()
    for size, most in _MOST_WORK.items():
        for group in itertools.combinations(
            tokens if len(tokens) * puzzle.size <= most else [], size
        ):
            if stuck.isdisjoint(itertools.combinations(group, 2)) and (
                moves := _cut(puzzle, group)
            ):
                stuck.add(group)
                yield group, moves


def _cut(puzzle: Puzzle, group: tuple[int, ...]) -> list[TokenMove]:
    """Allow the steps home, and then each other move unless that would let the group through."""
    start, target = (tuple(map(end.index, group)) for end in (puzzle.start, puzzle.target))
    allowed, cut, seen = set[TokenMove](), list[TokenMove](), set[_Places]()
    for token, source, home in zip(group, start, target, strict=True):
        distance, u = puzzle.distances_from([home]), source
        while u != home:
            allowed.add(
                TokenMove(token, u, v := min(puzzle.neighbours[u], key=distance.__getitem__))
            )
            u = v
    waiting: dict[TokenMove, list[_Places]] = {}

    def admit(fresh: list[_Places], moves: set[TokenMove]) -> bool:
        """Explore from these places, unless that reaches the target."""
        reached, barred = set(fresh := [own for own in fresh if own not in seen]), defaultdict(list)
        for places in fresh:
            for move, after in _moves(puzzle, group, places):
                if move not in moves:
                    barred[move].append(after)
                elif after not in seen and after not in reached:
                    reached.add(after)
                    fresh.append(after)
            if target in reached:
                return False
        seen.update(reached)
        for move, ends in barred.items():
            waiting.setdefault(move, []).extend(ends)
        return True

    if not admit([start], allowed):
        return []
    while untried := [move for move in waiting if move not in allowed and move not in cut]:
        move = min(untried, key=lambda own: own.other is not None)  # a step aside costs more
        if admit(waiting[move], allowed | {move}):
            allowed.add(move)
        else:
            cut.append(move)
    return cut


def _moves(
    puzzle: Puzzle, group: tuple[int, ...], places: _Places
) -> Iterator[tuple[TokenMove, _Places]]:
    for at, u in enumerate(places):
        for v in puzzle.neighbours[u]:
            after = tuple({u: v, v: u}.get(place, place) for place in places)
            if v not in places:
                yield TokenMove(group[at], u, v), after
            elif at < places.index(v):
                yield TokenMove(group[at], u, v, group[places.index(v)]), after
