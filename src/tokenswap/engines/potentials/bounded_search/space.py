"""A search space: one graph under one potential, or a skeleton's phases under theirs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from tokenswap.checker.bounds.live_phases import LivePhases, Part, raise_level, rises
from tokenswap.checker.bounds.potential import Potential, value_at
from tokenswap.engines.common.symmetry import automorphisms_of
from tokenswap.engines.potentials.order_cuts import rebate
from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import hubs_of, pieces
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps


@dataclass(frozen=True)
class SearchSpace:
    puzzle: Puzzle  # with the edges of all phases
    hubs: list[int]
    # For each phase:
    edges: Sequence[Sequence[Edge]]
    displaced: Sequence[Sequence[int]]
    retiring: Sequence[Sequence[list[int]]]  # hubs and chains, which must then be sorted
    potentials: Sequence[Potential]
    fixed: int  # what a schedule costs besides
    schedule: Callable[[list[Swaps]], Swaps]  # for the run, from each phase's swaps
    backwards: bool
    is_reduced: bool = True
    automorphisms: list[list[int]] | None = None  # of a single phase, to prune moves with

    @classmethod
    def whole(cls, puzzle: Puzzle, potential: Potential, *, backwards: bool = False) -> SearchSpace:
        """The space of a puzzle, from the start or `backwards`. The potential faces that way."""
        facing, order = (puzzle.reversed(), -1) if backwards else (puzzle, 1)
        return cls(
            facing,
            hubs_of(puzzle),
            [puzzle.edges],
            [[]],
            [pieces(puzzle, hubs_of(puzzle))],
            [potential],
            0,
            lambda swaps: swaps[0][::order],
            backwards,
            automorphisms=automorphisms_of(facing),
        )

    @classmethod
    def in_every_order(cls, puzzle: Puzzle, potential: Potential) -> SearchSpace:
        """The space without chains, partial-order reduction or symmetry, which drop optima."""
        hubs = list(range(puzzle.size))
        whole = cls.whole(puzzle, potential)
        return replace(
            whole, hubs=hubs, retiring=[pieces(puzzle, hubs)], is_reduced=False, automorphisms=None
        )

    @classmethod
    def by_phases(
        cls, phases: LivePhases, potentials: Sequence[Potential], *, backwards: bool = False
    ) -> SearchSpace:
        """The space of a skeleton. The potentials are those of its parts, and face forwards."""
        whole, colours, parts = list[Potential](), phases.union.colours, phases.parts()
        for part, potential, phi in zip(
            parts, potentials, _levelled(phases, parts, potentials), strict=True
        ):
            turned = [part.places[u] > part.places[v] for u, v in part.puzzle.edges]
            drops = np.zeros((colours, len(part.puzzle.edges), colours), np.int64)
            drops[np.ix_(part.colours, range(drops.shape[1]), part.colours)] = potential.swap_drop
            drops[:, turned] = drops[:, turned].transpose(2, 1, 0)
            whole.append(replace(potential, phi=phi, swap_drop=drops))
        if backwards:
            phases = phases.reversed()
            whole = [
                replace(t, phi=-t.phi, swap_drop=t.swap_drop.transpose(2, 1, 0))
                for t in whole[::-1]
            ]
        return cls(
            phases.union, phases.hubs(), [list(phase.edges) for phase in phases.phases],
            [phase.displaced for phase in phases.phases], phases.retiring(), whole, phases.fixed,
            phases.schedule, backwards,
        )  # fmt: skip

    @property
    def scale(self) -> int:
        return max(potential.scale for potential in self.potentials)

    def height(self) -> int:
        """A schedule's reduced costs add up to `scale` times its cost, less this."""
        first, last = self.potentials[0].phi, self.potentials[-1].phi
        drop = value_at(first, self.puzzle.start) - value_at(last, self.puzzle.target)
        return self.fixed * self.scale + drop - rebate(self.puzzle, self.potentials[0].cuts)


def least_cost(phases: LivePhases, parts: Sequence[Part], potentials: Sequence[Potential]) -> int:
    """The bound that the parts' potentials give for a skeleton, without any search."""
    phis, scale = (
        _levelled(phases, parts, potentials),
        max(potential.scale for potential in potentials),
    )
    drop = value_at(phis[0], phases.start) - value_at(phis[-1], phases.target)
    return phases.fixed - (-drop // scale)


def _levelled(
    phases: LivePhases, parts: Sequence[Part], potentials: Sequence[Potential]
) -> list[Array]:
    """The potentials over all places, each shifted to begin where the one before it ends."""
    phis = [
        phases.spread(part, potential.phi)
        for part, potential in zip(parts, potentials, strict=True)
    ]
    gains = [rises(*own)[1] for own in zip(phases.borders(), phis, phis[1:], strict=False)]
    for phi, gain in zip(phis[1:], accumulate(gains), strict=True):
        raise_level(phi, -gain)
    return phis
