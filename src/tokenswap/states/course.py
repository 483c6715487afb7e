"""What a sweep goes through: one graph under one table, or a skeleton's phases under theirs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from tokenswap.bounds.order_cuts import rebate
from tokenswap.bounds.phases import Phases
from tokenswap.bounds.table import Table, potential
from tokenswap.problem.chains import hubs_of
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps


@dataclass(frozen=True)
class Course:
    puzzle: Puzzle  # with the edges of all phases
    hubs: list[int]
    # For each phase:
    edges: Sequence[Sequence[Edge]]
    displaced: Sequence[Sequence[int]]
    tables: Sequence[Table]
    fixed: int  # what a schedule costs besides
    schedule: Callable[[list[Swaps]], Swaps]  # for the run, from each phase's swaps
    backwards: bool

    @classmethod
    def whole(cls, puzzle: Puzzle, table: Table, *, backwards: bool = False) -> Course:
        """From the start, or `backwards` from the target. `table` faces that way."""
        facing, order = (puzzle.reversed(), -1) if backwards else (puzzle, 1)
        return cls(
            facing,
            hubs_of(puzzle),
            [puzzle.edges],
            [[]],
            [table],
            0,
            lambda swaps: swaps[0][::order],
            backwards,
        )

    @classmethod
    def by_phases(cls, phases: Phases, tables: Sequence[Table]) -> Course:
        edges, displaced = (
            [list(p.edges) for p in phases.phases],
            [p.displaced for p in phases.phases],
        )
        return cls(
            phases.union, phases.hubs(), edges, displaced, tables, phases.fixed, phases.schedule,
            phases.backwards,
        )  # fmt: skip

    @property
    def scale(self) -> int:
        return max(table.scale for table in self.tables)

    def height(self) -> int:
        """A schedule's reduced costs add up to `scale` times its cost, less this."""
        first, last = self.tables[0].phi, self.tables[-1].phi
        drop = potential(first, self.puzzle.start) - potential(last, self.puzzle.target)
        return self.fixed * self.scale + drop - rebate(self.puzzle, self.tables[0].cuts)
