"""One pair LP for each phase of a skeleton, tied so that no entry falls from one to the next."""

from __future__ import annotations

import copy
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from tokenswap.bounds import lp_kernel
from tokenswap.bounds.lp_kernel import Link
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.phases import Phases
from tokenswap.bounds.table import Table, make_table
from tokenswap.bounds.tuning import LP
from tokenswap.kernels.arrays import Array


class PhaseLP:
    """Maximises the first phase's potential at the start, less the last one's at the target."""

    def __init__(self, phases: Phases) -> None:
        self.phases, last = phases, len(phases.phases) - 1
        self.parts = [
            PairLP(phases.puzzle(phase), links=LP.link * max(1, (at > 0) + (at < last)))
            for at, phase in enumerate(phases.phases)
        ]
        self._links, self._anchors = np.zeros((2, last, self.parts[0].phi.size), np.float32)
        self.aim([])

    def aim(self, samples: Sequence[Array]) -> None:
        """At the start, or mostly at these arrangements, which are listed by phase."""
        count = sum(map(len, samples))
        terms = [[((1 - LP.start_share) / count, rows)] for rows in samples if count]
        terms = terms or [[] for _ in self.parts]
        terms[0].append((LP.start_share if count else 1, np.array([self.phases.start])))
        terms[-1].append((-1, np.array([self.phases.target])))
        for part, own in zip(self.parts, terms, strict=True):
            part.aim_at_sum(own)
        self._objectives = [part.objective.copy() for part in self.parts]  # the links add to theirs

    def run(self, iterations: int, should_stop: Callable[[], bool]) -> None:
        first = self.parts[0]
        goal = first.iterations + iterations
        ties = [
            Link(
                a.phi.ravel(), b.phi.ravel(), link, anchor, a.objective.ravel(), b.objective.ravel()
            )
            for (a, b), link, anchor in zip(
                itertools.pairwise(self.parts), self._links, self._anchors, strict=True
            )
        ]
        while first.iterations < goal and not should_stop():
            steps = [part.stepper() for part in self.parts]
            for blend in first.blends(should_stop):
                for tie in ties:
                    lp_kernel.step_link(tie, LP.link / 2 / first.balance, *blend)
                for step, part, objective in zip(steps, self.parts, self._objectives, strict=True):
                    step(blend)
                    part.objective[:] = objective
            flows, table = np.sum([part.travel() for part in self.parts], axis=0).tolist()
            flows += float(np.square(self._links - self._anchors).sum())
            self._anchors[:] = self._links
            for part in self.parts:
                part.restart(flows, table)

    def reversed(self) -> PhaseLP:
        """The LP of the reversed phases, from the mirror image of the present point."""
        mirror = copy.copy(self)
        mirror.phases = self.phases.reversed()
        mirror.parts = [part.reversed() for part in self.parts[::-1]]
        mirror._links, mirror._anchors = (self._links[::-1].copy() for _ in range(2))
        mirror.aim([])
        return mirror

    @property
    def work(self) -> int:
        return sum(part.work for part in self.parts)

    def tables(self) -> list[Table]:
        """Each holds at its own scale, and so all do at the largest."""
        tables: list[Table] = []
        for part in self.parts:
            phi, alpha = part.rounded()
            phi = np.maximum(phi, tables[-1].phi) if tables else phi
            tables.append(make_table(part.puzzle, phi, alpha))
        return tables
