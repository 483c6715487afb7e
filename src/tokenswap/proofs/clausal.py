"""Check a SAT solver's log of clauses, in the DRAT text format, by unit propagation alone.

A clause is accepted if making it false lets unit propagation falsify an earlier one. So every
accepted clause is true in every solution of the formula, whatever the log deletes. RAT steps,
which may lose solutions, are refused: our solvers write none, and they are sound only if
deletions are handled in just the right way.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from tokenswap.kernels.arrays import Array
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.crew import ALONE, Crew

_DELETION = 1 << 40  # stands for "d" while the text is read as numbers
_SLICE = 20_000  # steps between chances for Ctrl-C
_MOST_NUMBERS = 1 << 31  # the kernel's places are int32
_MOST_READERS = 4  # each holds all the clauses


def require_refutation(
    variables: int, clauses: Sequence[Sequence[int]], log: object, crew: Crew = ALONE
) -> None:
    """Raise unless `log` shows that the clauses, over 1..variables, have no solution."""
    from tokenswap.proofs.clausal_kernel import CLAIMED, DELETED, GIVEN, REFUTED, follow

    logged, is_deletion = _numbers(log, variables)
    given = np.fromiter(itertools.chain.from_iterable((*c, 0) for c in clauses), np.int64)
    arena, places = _laid_out(np.concatenate([given, logged]))
    kinds = np.full(len(places), GIVEN, np.int64)
    kinds[len(clauses) :] = np.where(is_deletion, DELETED, CLAIMED)
    steps = np.stack([kinds, _with_deletions_found(arena, places, kinds == DELETED)], axis=1)

    room = np.bincount(np.delete(arena, places), minlength=2 * variables + 2)
    count = max(1, min(crew.workers, _MOST_READERS, len(is_deletion) // _SLICE))
    readers = [
        (
            arena.copy(),
            np.empty((int(room.sum()), 2), np.int32),
            np.repeat(np.cumsum(room) - room, 2).reshape(-1, 2),
            np.zeros(len(room), np.uint8),
            np.zeros(variables, np.int32),
        )
        for _ in range(count)
    ]
    lengths, checker = [0] * count, np.cumsum(kinds == CLAIMED) % count

    def read(first: int, reader: int) -> None:
        """Each takes the others' claims on trust, and all must get as far as a contradiction."""
        part = steps[first : first + _SLICE].copy()
        part[(part[:, 0] == CLAIMED) & (checker[first : first + _SLICE] != reader), 0] = GIVEN
        taken, lengths[reader] = follow(*readers[reader], lengths[reader], part)
        if taken < len(part):
            step = first + taken - len(clauses) + 1
            raise CheckFailed(f"the log does not refute the CNF: its step {step} does not follow")

    for first in range(0, len(steps), _SLICE):
        list(crew.map(partial(read, first), [r for r in range(count) if lengths[r] != REFUTED]))
        if set(lengths) == {REFUTED}:
            return
        crew.report(f"{100 * max(0, first - len(clauses)) // max(1, len(is_deletion))}% of the log")
    raise CheckFailed("the log does not refute the CNF: it ends too soon")


def _numbers(log: object, variables: int) -> tuple[Array, Array]:
    """The clauses' literals, each clause ended by 0, and which of the clauses are deletions."""
    try:
        if not isinstance(log, str) or log.encode().translate(None, b"0123456789-d \t\r\n"):
            raise ValueError
        numbers = np.fromstring(f"0 {log} d".replace("d", str(_DELETION)), np.int64, sep=" ")
        if numbers[-1] != _DELETION:  # pragma: no cover (before 2.3, NumPy only warns of a fault)
            raise ValueError
        numbers = numbers[:-1]
    except ValueError:
        raise CheckFailed("the log cannot be read: it is not DRAT text") from None
    ends = np.flatnonzero(numbers == 0)
    is_deletion = numbers[ends[:-1] + 1] == _DELETION
    literals = np.delete(numbers, [0, *(ends[:-1][is_deletion] + 1)])
    if numbers[-1] != 0 or ((literals > variables) | (literals < -variables)).any():
        raise CheckFailed("the log cannot be read: it is cut short, or has an unknown variable")
    return literals, is_deletion


def _laid_out(numbers: Array) -> tuple[Array, Array]:
    """The kernel's arena, and each clause's place in it."""
    if len(numbers) >= _MOST_NUMBERS:
        raise CheckFailed("the log is too long to check")
    ends = np.flatnonzero(numbers == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    arena = np.roll(2 * np.abs(numbers) + (numbers < 0), 1).astype(np.int32)
    arena[ends - lengths] = lengths
    return arena, ends - lengths


def _with_deletions_found(arena: Array, places: Array, is_deletion: Array) -> Array:
    """Point each deletion at the clause it means. A wrong match could only fail a good log."""
    salt = np.random.default_rng(0).integers(1 << 62, size=int(arena.max(initial=0)) + 1)
    keys = np.add.reduceat(salt[arena], places).tolist() if len(places) else []  # they may wrap
    found, alive = places.tolist(), dict[int, list[int]]()
    for step, (key, deletes) in enumerate(zip(keys, is_deletion.tolist(), strict=True)):
        if not deletes:
            alive.setdefault(key, []).append(found[step])
        elif alive.get(key):
            found[step] = alive[key].pop()
    return np.array(found, np.int64)
