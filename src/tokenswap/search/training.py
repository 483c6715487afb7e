"""The pair LP of one direction, aimed at the nodes that its search lingers in."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tokenswap.bounds.closed_layer import packed_pairs
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.table import Table, fits
from tokenswap.bounds.tightening import tightened
from tokenswap.bounds.tuning import Stage
from tokenswap.kernels.arrays import Array
from tokenswap.runtime.run import Run, State
from tokenswap.search.tuning import TRAINING


class Training:
    """From the start, or `backwards` from the target. One search can be far smaller."""

    def __init__(self, run: Run, lp: PairLP, *, backwards: bool) -> None:
        self.run, self.lp, self.backwards = run, lp, backwards
        self.random, self.turns = np.random.default_rng(backwards), 0
        self.draws: list[Array] = []  # of arrangements, one a row
        self.closed: list[Array] = []  # for the now-or-never search: their closed pairs, as bits

    @classmethod
    def both_ways(cls, run: Run, lp: PairLP) -> list[Training]:
        ways = [lp, lp.reversed()] if run.limits.workers > 1 else [lp]
        return [cls(run, own, backwards=bool(at)) for at, own in enumerate(ways)]

    @classmethod
    def recalled(cls, run: Run) -> list[Training]:
        """From a checkpoint."""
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
            self.lp.follow(TRAINING.first_cuts, self.run.finished)
        self._keep()

    def add(self, draw: Array, closed: Array | None = None) -> None:
        self.turns += 1
        kept = min(int(TRAINING.kept_share * self.turns) + 1, TRAINING.most_kept)
        self.draws = [*self.draws, draw.astype(np.uint8)][-kept:]
        self.closed = [] if closed is None else [*self.closed, closed][-kept:]

    def retrain(self, stages: Sequence[Stage]) -> None:
        self.lp.aim_at_samples(self.draws, self.random, self.closed)
        self.lp.follow(stages, self.run.finished)
        self._keep()

    def converge(self, iterations: int) -> None:
        """`retrain` by Halpern's steps, which leave a better table where there are no cuts."""
        self.lp.aim_at_samples(self.draws, self.random)
        self.lp.run(iterations, self.run.finished)
        self._keep()

    def _keep(self) -> None:
        if self.run.is_checkpointed:
            state: State = {"turns": self.turns, "draws": self.draws, "closed": self.closed}
            self.run.keep(f"training {int(self.backwards)}", state | {"lp": self.lp.state()})
            self.run.keep("first lp", {})

    def consistent_table(self) -> Table | None:
        """For a sweep; None if its numbers are too large for that."""
        puzzle, table = self.lp.puzzle, self.lp.table()
        return tightened(puzzle, table) if fits(table, puzzle, 8 * self.run.cost) else None
