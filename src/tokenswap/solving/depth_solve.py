"""One solve for the least depth, over all components of an instance."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import ClassVar

from tokenswap.engines.depth import stages as depth
from tokenswap.problem.layers import layers_of
from tokenswap.problem.numbers import Number
from tokenswap.problem.replay import replayed
from tokenswap.runtime.depth_run import DepthRun
from tokenswap.runtime.run import Run
from tokenswap.solving.components import Named, Solve, require_writable

_MOST_CHEAPENED = 20  # components; each may take a second


class DepthSolve(Solve):
    """Components swap at once, so the deepest one counts."""

    subject: ClassVar[dict[str, str]] = {"objective": "depth"}
    enough = 0  # a depth at which to stop
    saves_swaps = True

    def begin(self, *, cost_only: bool) -> None:
        depth.require_depth_method(self.method, self.request.model)
        self.saves_swaps &= not cost_only
        for vertices, puzzle in self.parts.puzzle.components():
            if puzzle.start != puzzle.target:
                require_writable(puzzle, None)
                run = self._begin_run(DepthRun, vertices, puzzle)
                run.is_enough = partial(self._is_enough, run)
        self._has_begun = True
        self.report()

    @property
    def bound(self) -> int:
        return self._bound

    def _is_enough(self, run: Run) -> bool:
        is_refuted = self.request.max_depth is not None and self._bound > self.request.max_depth
        return is_refuted or run.cost <= max(self._bound, self.enough)

    def _first_schedule(self, run: Run) -> None:
        depth.begin(run)

    def finish(self) -> None:
        self._follow_plans()
        runs = sorted((run for _, run in self.runs), key=lambda run: -run.puzzle.size)
        for rank, run in enumerate(runs if self.saves_swaps else ()):
            depth.drop_idle_swaps(run)
            if rank < _MOST_CHEAPENED:
                depth.save_swaps(run)

    def _number(self, units: int) -> Number:
        return units

    def _add_change(self, before: tuple[int, int], now: tuple[int, int]) -> None:
        self._bound = max(self._bound, now[1])
        if before[0] == self._cost or now[0] > self._cost:
            self._cost = max(cost for cost, _ in self._figures.values())

    def _total(self, figures: Iterable[int]) -> int:
        return max(figures, default=0)

    def _replayed(self, cost: Number) -> Named:
        swaps = tuple(swap for layer in layers_of(self._named()) for swap in layer)
        if replayed(self.instance, swaps).depth != cost:
            raise AssertionError("the replayed depth differs from the solver's")
        return swaps

    def _witnesses(self) -> list[tuple[Sequence[int], Run]] | None:
        deepest = [
            pair for pair in self.runs if pair[1].bound == self._bound and pair[1].certificate
        ]
        return deepest[:1] if deepest or not self.runs else None
