"""What a sweep goes through: one graph under one table, or a skeleton's phases under theirs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from tokenswap.bounds.live_phases import LivePhases, Part, raise_level, rises
from tokenswap.bounds.order_cuts import rebate
from tokenswap.bounds.table import Table, potential
from tokenswap.kernels.arrays import Array
from tokenswap.problem.chains import hubs_of, pieces
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps


@dataclass(frozen=True)
class Course:
    puzzle: Puzzle  # with the edges of all phases
    hubs: list[int]
    # For each phase:
    edges: Sequence[Sequence[Edge]]
    displaced: Sequence[Sequence[int]]
    retiring: Sequence[Sequence[list[int]]]  # hubs and chains, which must then be sorted
    tables: Sequence[Table]
    fixed: int  # what a schedule costs besides
    schedule: Callable[[list[Swaps]], Swaps]  # for the run, from each phase's swaps
    backwards: bool
    is_focused: bool = True

    @classmethod
    def whole(cls, puzzle: Puzzle, table: Table, *, backwards: bool = False) -> Course:
        """From the start, or `backwards` from the target. `table` faces that way."""
        facing, order = (puzzle.reversed(), -1) if backwards else (puzzle, 1)
        return cls(
            facing,
            hubs_of(puzzle),
            [puzzle.edges],
            [[]],
            [pieces(puzzle, hubs_of(puzzle))],
            [table],
            0,
            lambda swaps: swaps[0][::order],
            backwards,
        )

    @classmethod
    def in_every_order(cls, puzzle: Puzzle, table: Table) -> Course:
        """Without chains and focus, each of which keeps only some of the cheapest schedules."""
        hubs = list(range(puzzle.size))
        whole = cls.whole(puzzle, table)
        return replace(whole, hubs=hubs, retiring=[pieces(puzzle, hubs)], is_focused=False)

    @classmethod
    def by_phases(
        cls, phases: LivePhases, tables: Sequence[Table], *, backwards: bool = False
    ) -> Course:
        """`tables` are those of the parts, and face forwards."""
        whole, colours, parts = list[Table](), phases.union.colours, phases.parts()
        for part, table, phi in zip(parts, tables, _levelled(phases, parts, tables), strict=True):
            turned = [part.places[u] > part.places[v] for u, v in part.puzzle.edges]
            drops = np.zeros((colours, len(part.puzzle.edges), colours), np.int64)
            drops[np.ix_(part.colours, range(drops.shape[1]), part.colours)] = table.swap_drop
            drops[:, turned] = drops[:, turned].transpose(2, 1, 0)
            whole.append(replace(table, phi=phi, swap_drop=drops))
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
        return max(table.scale for table in self.tables)

    def height(self) -> int:
        """A schedule's reduced costs add up to `scale` times its cost, less this."""
        first, last = self.tables[0].phi, self.tables[-1].phi
        drop = potential(first, self.puzzle.start) - potential(last, self.puzzle.target)
        return self.fixed * self.scale + drop - rebate(self.puzzle, self.tables[0].cuts)


def least_cost(phases: LivePhases, parts: Sequence[Part], tables: Sequence[Table]) -> int:
    """What the parts' tables show of a skeleton, without a sweep."""
    phis, scale = _levelled(phases, parts, tables), max(table.scale for table in tables)
    drop = potential(phis[0], phases.start) - potential(phis[-1], phases.target)
    return phases.fixed - (-drop // scale)


def _levelled(phases: LivePhases, parts: Sequence[Part], tables: Sequence[Table]) -> list[Array]:
    """Over all places, each raised or lowered to begin where the one before it ends."""
    phis = [phases.spread(part, table.phi) for part, table in zip(parts, tables, strict=True)]
    gains = [rises(*own)[1] for own in zip(phases.borders(), phis, phis[1:], strict=False)]
    for phi, gain in zip(phis[1:], accumulate(gains), strict=True):
        raise_level(phi, -gain)
    return phis
