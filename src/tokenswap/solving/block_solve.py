"""A solve on a tree whose schedules are too long to write out. It answers in block moves."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from tokenswap.algorithms.block_peeling import block_moves
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.long_chains.stages import NAME, has_long_run
from tokenswap.problem.block_moves import block_cost
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.numbers import Number, as_number
from tokenswap.problem.result import Result
from tokenswap.runtime.certificates import DistanceCertificate
from tokenswap.runtime.checkpoint_run import Kept
from tokenswap.runtime.run import Run
from tokenswap.solving.components import Named, Solve, unwritable_swaps
from tokenswap.solving.methods import exact_formula


def needs_blocks(instance: Instance) -> bool:
    parts = parts_of(instance)
    is_suited = parts.edge_costs is None and has_long_run(parts.puzzle)
    return is_suited and not exact_formula(parts.puzzle) and bool(unwritable_swaps(parts.puzzle))


class _BlockRun(Run):
    """It has a cost to beat, and no swaps."""

    def begin_at(self, cost: int) -> None:
        self._best = (cost, 0), []
        self._changed()


class BlockSolve(Solve):
    """The first schedule stays, and only the bound is worked on."""

    heavy_steps: Counter[int] | None = None  # of each colour, if the epoch model has a solution

    def begin(self, *, cost_only: bool) -> None:
        self._begin_run(_BlockRun, range(self.parts.puzzle.size), self.parts.puzzle)
        self._has_begun = True
        self.report()

    def _first_schedule(self, run: Run) -> None:
        assert isinstance(run, _BlockRun)
        if (moves := block_moves(run.puzzle)) is None:
            raise NotApplicable("every schedule is too long to write, even in block moves")
        names, run.method = self.parts.vertices, "blocks"
        self._moves = tuple((names[u], names[v], count) for u, v, count in moves)
        self._replayed_cost = block_cost(self.instance, self._moves)
        run.begin_at(self._replayed_cost // self.parts.unit)
        run.prove(distance_bound(run.puzzle), DistanceCertificate(), "distance bound")

    def adopt(self, swaps: list[Any]) -> None:
        raise InputError("initial: every schedule of this instance is too long to be given")

    def kept(self) -> dict[str, Kept]:
        return {}

    def finish(self) -> None:
        from tokenswap.engines.long_chains.search import raise_bound

        ((_, run),) = self.runs
        if self.explain is not None:
            self.explain(f"plan in block moves: {NAME}")
        if not run.finished():
            self.heavy_steps = raise_bound(run, self._budget_of(run))
        self.limits.expired()

    def _replayed(self, cost: Number) -> Named:
        if as_number(self._replayed_cost) != cost:
            raise AssertionError("the replayed cost differs from the solver's")
        return ()

    def result(self, *, cost_only: bool, as_bound: bool = False) -> Result:
        result = super().result(cost_only=True, as_bound=as_bound)
        return result if cost_only else replace(result, block_moves=self._moves)
