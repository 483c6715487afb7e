"""Unit propagation with two watched literals. `rup.py` drives it and says why it is sound.

Literal v is coded as 2v and its negation as 2v + 1. A clause is its length and then its
literals, somewhere in `arena`; a length of 0 marks it as deleted. Each literal has a stretch
of `watches`, whose rows are a clause's place and another of its literals.
"""

from __future__ import annotations

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array

GIVEN, CLAIMED, DELETED = range(3)  # what a step does with its clause
REFUTED = -1  # in place of the trail's length, once the clauses contradict each other


@helper
def propagate(
    arena: Array, watches: Array, spans: Array, true: Array, trail: Array, done: int, length: int
) -> tuple[int, bool]:
    """Follow up `trail[done:length]`. Returns its new length, and whether a clause is false."""
    while done < length:
        false = trail[done] ^ 1
        done += 1
        kept, end, is_conflict = spans[false, 0], spans[false, 1], False
        for row in range(spans[false, 0], end):
            at, other = watches[row, 0], watches[row, 1]
            if not true[other] and not is_conflict:
                if arena[at] == 0:
                    continue
                other = arena[at + 1] ^ arena[at + 2] ^ false
                if not true[other]:
                    free, last = at + 3, at + arena[at]
                    while free <= last and true[arena[free] ^ 1]:
                        free += 1
                    if free <= last:
                        literal = arena[free]
                        arena[at + 1], arena[at + 2], arena[free] = other, literal, false
                        watches[spans[literal, 1], 0], watches[spans[literal, 1], 1] = at, other
                        spans[literal, 1] += 1
                        continue
                    if true[other ^ 1]:
                        is_conflict = True
                    else:
                        true[other], trail[length] = 1, other
                        length += 1
            watches[kept, 0], watches[kept, 1] = at, other
            kept += 1
        spans[false, 1] = kept
        if is_conflict:
            return length, True
    return length, False


@kernel
def follow(
    arena: Array, watches: Array, spans: Array, true: Array, trail: Array, length: int, steps: Array
) -> tuple[int, int]:
    """Take the steps, rows of a kind and a clause's place, up to a claim that does not follow.

    Returns how many were taken, and the length of the trail of literals that must be true.
    """
    for step in range(len(steps)):
        kind, at = steps[step, 0], steps[step, 1]
        if kind == DELETED:
            arena[at] = 0
            continue
        first, end = at + 1, at + 1 + arena[at]
        if kind == CLAIMED:
            reach, follows = length, False
            for place in range(first, end):
                if true[arena[place]]:
                    follows = True
                elif not true[arena[place] ^ 1]:
                    true[arena[place] ^ 1], trail[reach] = 1, arena[place] ^ 1
                    reach += 1
            if not follows:
                reach, follows = propagate(arena, watches, spans, true, trail, length, reach)
            for place in range(length, reach):
                true[trail[place]] = 0
            if not follows:
                return step, length
        possible = 0  # up to two different literals that are not false go to the front
        for place in range(first, end):
            literal = arena[place]
            if not true[literal ^ 1] and (
                possible == 0 or (possible == 1 and literal != arena[first])
            ):
                arena[place], arena[first + possible] = arena[first + possible], literal
                possible += 1
        if possible == 0:
            return len(steps), REFUTED
        if possible == 2:
            for side in range(2):
                literal, other = arena[first + side], arena[first + 1 - side]
                watches[spans[literal, 1], 0], watches[spans[literal, 1], 1] = at, other
                spans[literal, 1] += 1
        elif not true[arena[first]]:
            true[arena[first]], trail[length] = 1, arena[first]
            length, is_conflict = propagate(arena, watches, spans, true, trail, length, length + 1)
            if is_conflict:
                return len(steps), REFUTED
    return len(steps), length
