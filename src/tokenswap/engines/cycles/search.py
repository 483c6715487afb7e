"""Raise a run's bound by one swap for each level of waste that cannot reach the target."""

from __future__ import annotations

import contextlib
import itertools

from tokenswap.checker.allowance import MOST_FOR_VERTICES, PER_VERTEX
from tokenswap.checker.bounds.cycle_space import CycleSpace, levels
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import BoundCertificate
from tokenswap.runtime.run import Run


class _Stop(Exception):
    pass


def search(run: Run) -> None:
    """It stores no more than the checker will allow itself, to repeat the search."""
    puzzle, space, stored = run.puzzle, CycleSpace(run.puzzle), itertools.count(1)
    room = min(MOST_FOR_VERTICES, PER_VERTEX * puzzle.size, run.limits.memory_left()) // 2

    def on_new() -> None:
        clock.spend(1e-4)
        if next(stored) * space.outline_bytes > room or run.finished():
            raise _Stop

    base = space.base(puzzle.start)
    with contextlib.suppress(_Stop):
        for waste in itertools.chain([-1], levels(space, space.outline(puzzle.start), on_new)):
            bound = 2 * puzzle.weights[0] * (base + waste + 1)
            run.prove(bound, BoundCertificate("cycles"), "cycle abstraction")
