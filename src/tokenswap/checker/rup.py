"""Check a SAT solver's log, in the DRAT text format, by reverse unit propagation (RUP).

A clause is accepted if making it false lets unit propagation falsify an earlier one. So every
accepted clause is true in every solution of the formula, whatever the log deletes. RAT steps,
which may lose solutions, are refused: our solvers write none, and they are sound only if
deletions are handled in just the right way.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge, spare_memory
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.clauses import NUMBER_SIZE
from tokenswap.problem.arrays import Array
from tokenswap.problem.replay import CheckFailed

_DELETION = 1 << 40  # stands for "d" while the text is read as numbers
_SLICE = 20_000  # steps between chances for Ctrl-C
_MOST_NUMBERS = 1 << 31  # the kernel's places are int32
_MOST_READERS = 4  # each holds all the clauses
_HASHED = 1 << 16  # clauses at a time


def require_refutation(refutation: Refutation, context: Context) -> None:
    """Raise unless its log shows that its formula has no solution."""
    formula = refutation.formula
    follow_log(formula.count, formula.flat(), refutation.log, context)
    context.relies_on("rup")
    context.on_refutation(refutation, context)


def follow_log(variables: int, clauses: Sequence[int], log: object, context: Context) -> None:
    """The clauses are literals over 1..variables, with 0 after each."""
    from tokenswap.checker.rup_kernel import CLAIMED, DELETED, GIVEN, REFUTED, follow

    logged, is_deletion = _numbers(log, variables)
    arena, places = _laid_out(np.concatenate([np.asarray(clauses, np.int32), logged]))
    kinds, given = np.full(len(places), GIVEN, np.int8), len(places) - len(is_deletion)
    kinds[given:] = np.where(is_deletion, DELETED, CLAIMED)
    room = np.bincount(np.delete(arena, places), minlength=2 * variables + 2)
    _find_deleted(arena, places, kinds == DELETED)

    copies = spare_memory() // (NUMBER_SIZE * (len(arena) + len(room)))
    count = max(1, min(context.workers, _MOST_READERS, len(is_deletion) // _SLICE, 1 + copies))
    readers = [_reader(arena.copy() if at else arena, room) for at in range(count)]
    lengths = [0] * count

    def read(first: int, reader: int) -> None:
        """Each takes the others' claims on trust, and all must get as far as a contradiction."""
        steps = np.stack([kinds[first : first + _SLICE], places[first : first + _SLICE]], axis=1)
        claims = np.flatnonzero(steps[:, 0] == CLAIMED)
        steps[np.delete(claims, slice(reader, None, count)), 0] = GIVEN
        taken, lengths[reader] = follow(*readers[reader], lengths[reader], steps)
        if taken < len(steps):
            step = first + taken - given + 1
            raise CheckFailed(f"the log does not refute the CNF: its step {step} does not follow")

    for first in range(0, len(places), _SLICE):
        list(context.map(partial(read, first), [r for r in range(count) if lengths[r] != REFUTED]))
        if set(lengths) == {REFUTED}:
            return
        context.report(f"{100 * max(0, first - given) // max(1, len(is_deletion))}% of the log")
    raise CheckFailed("the log does not refute the CNF: it ends too soon")


def _numbers(log: object, variables: int) -> tuple[Array, Array]:
    """The clauses' literals, each clause ended by 0, and which of the clauses are deletions."""
    try:
        if not isinstance(log, str) or log.encode().translate(None, b"0123456789-d \t\r\n"):
            raise ValueError
        charge(NUMBER_SIZE * len(log) // 2)
        numbers = np.fromstring(f"0 {log} d".replace("d", str(_DELETION)), np.int64, sep=" ")
        if numbers[-1] != _DELETION:  # pragma: no cover (before 2.3, NumPy only warns of a fault)
            raise ValueError
        numbers = numbers[:-1]
    except ValueError:
        raise CheckFailed("the log cannot be read: it is not DRAT text") from None
    ends = np.flatnonzero(numbers == 0)
    is_deletion = numbers[ends[:-1] + 1] == _DELETION
    literals = np.delete(numbers, np.append(ends[:-1][is_deletion] + 1, 0))
    if numbers[-1] != 0 or ((literals > variables) | (literals < -variables)).any():
        raise CheckFailed("the log cannot be read: it is cut short, or has an unknown variable")
    return literals.astype(np.int32), is_deletion


def _laid_out(numbers: Array) -> tuple[Array, Array]:
    """The kernel's arena, and each clause's place in it."""
    if len(numbers) >= _MOST_NUMBERS:
        raise CheckFailed("the log is too long to check")
    ends = np.flatnonzero(numbers == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    arena = np.roll(2 * np.abs(numbers) + (numbers < 0), 1)
    arena[ends - lengths] = lengths
    return arena, ends - lengths


def _find_deleted(arena: Array, places: Array, is_deletion: Array) -> None:
    """Point each deletion at the clause before it that has the same hash.

    A wrong match could only fail a good log, and a missed one only makes the check slower.
    """
    if not is_deletion.any():
        return
    salt = np.random.default_rng(0).integers(1 << 62, size=int(arena.max()) + 1)
    keys, ends = np.empty(len(places), np.int64), np.append(places, len(arena))
    for at in range(0, len(places), _HASHED):
        own = ends[at : at + _HASHED + 1]
        hashed = salt[arena[own[0] : own[-1]]]
        keys[at : at + _HASHED] = np.add.reduceat(hashed, own[:-1] - own[0])  # the sums may wrap
    order = np.argsort(keys, kind="stable")
    ranks = np.flatnonzero(is_deletion[order[1:]])
    earlier, later = order[ranks], order[ranks + 1]
    is_match = keys[earlier] == keys[later]
    places[later[is_match]] = places[earlier[is_match]]


def _reader(arena: Array, room: Array) -> list[Any]:
    """The kernel's state. `room` is how often each literal occurs."""
    from tokenswap.checker.jit import for_kernel

    watches = np.empty((int(room.sum()), 2), np.int32)
    spans = np.repeat(np.cumsum(room) - room, 2).reshape(-1, 2)
    true, trail = np.zeros(len(room), np.uint8), np.zeros(len(room), np.int32)
    return [for_kernel(array) for array in (arena, watches, spans, true, trail)]
