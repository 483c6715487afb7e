"""The pair LP of one direction, aimed at the nodes that its search lingers in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tokenswap.checker.bounds.potential import Potential, fits
from tokenswap.engines.potentials.cost_partition import tightened
from tokenswap.engines.potentials.lp.closed_pairs import packed_pairs
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.problem.arrays import Array
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run, State

# Rounds that gather order cuts. The last ones restore feasibility.
_FIRST_CUTS = (
    *[Round(3, 100)] * 4,
    Round(1, 100),
    Round(0.3, 150, revises_cuts=False),
)
_KEPT_SHARE = 0.85  # of the samples so far; the early ones came from poor potentials
_MOST_KEPT = 30  # draws; more are steadier, and slower to follow the search


class Training:
    """The LP and its samples, from the start or `backwards`. One direction can be far easier."""

    def __init__(self, run: Run, lp: PairLP, *, backwards: bool) -> None:
        self.run, self.lp, self.backwards = run, lp, backwards
        self.random, self.turns = np.random.default_rng(clock.seeded(backwards)), 0
        self.draws: list[Array] = []  # of arrangements, one a row
        self.closed: list[Array] = []  # for branch and bound: their closed pairs, as bits
        self._is_kept = run.is_checkpointed

    def copied(self, draws: int) -> Training:
        """A copy with only the last `draws`, to aim elsewhere. No checkpoint holds it."""
        copy = Training(self.run, PairLP(self.lp.puzzle), backwards=self.backwards)
        copy.lp.restore(self.lp.state())
        copy.draws, copy.closed = self.draws[-draws:], self.closed[-draws:]
        copy.turns, copy._is_kept = self.turns, False
        return copy

    @classmethod
    def both_ways(cls, run: Run, lp: PairLP) -> list[Training]:
        ways = [lp, lp.reversed()] if run.limits.workers > 1 else [lp]
        return [cls(run, own, backwards=bool(at)) for at, own in enumerate(ways)]

    @classmethod
    def recalled(cls, run: Run) -> list[Training]:
        """The trainings that a checkpoint holds."""
        found = []
        for backwards, puzzle in enumerate((run.puzzle, run.puzzle.reversed())):
            if state := run.recall(f"training {backwards}"):
                own = cls(run, PairLP(puzzle), backwards=bool(backwards))
                own.lp.restore(state["lp"])
                own.turns, own.draws = state["turns"], state["draws"]
                own.random = np.random.default_rng([backwards, own.turns])
                own.closed = [
                    closed if closed.ndim == 2 else own._closed_at_random(closed, len(draw))
                    for closed, draw in zip(state["closed"], own.draws, strict=False)
                ]
                found.append(own)
        return found

    def _closed_at_random(self, frequencies: Array, samples: int) -> Array:
        """A checkpoint of version 1 has only how often each pair was closed in a draw."""
        return packed_pairs(self.random.random((samples, len(frequencies))) < frequencies)

    def gather_cuts(self) -> None:
        if self.lp.order.begin():
            self.lp.follow(_FIRST_CUTS, self.run.finished)
        self._keep()

    def add(self, draw: Array, closed: Array | None = None) -> None:
        self.turns += 1
        kept = min(int(_KEPT_SHARE * self.turns) + 1, _MOST_KEPT)
        self.draws = [*self.draws, draw.astype(np.uint8)][-kept:]
        self.closed = [] if closed is None else [*self.closed, closed][-kept:]

    def retrain(self, rounds: Sequence[Round]) -> None:
        self.lp.aim_at_samples(self.draws, self.random, self.closed)
        self.lp.follow(rounds, self.run.finished)
        self._keep()

    def converge(self, iterations: int) -> None:
        """Retrain by Halpern's steps, which leave a better potential where there are no cuts."""
        self.lp.aim_at_samples(self.draws, self.random)
        self.lp.run(iterations, self.run.finished)
        self._keep()

    def _keep(self) -> None:
        if self._is_kept:
            state: State = {"turns": self.turns, "draws": self.draws, "closed": self.closed}
            self.run.keep(f"training {int(self.backwards)}", state | {"lp": self.lp.state()})
            self.run.keep("first lp", {})

    def consistent_potential(self) -> Potential | None:
        """The potential for a bounded search, or None if its numbers are too large for that."""
        puzzle, potential = self.lp.puzzle, self.lp.potential()
        return tightened(puzzle, potential) if fits(potential, puzzle, 8 * self.run.cost) else None
