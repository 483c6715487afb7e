"""The best schedule and bound so far on one connected puzzle."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Callable, Iterator

from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.evidence import Evidence
from tokenswap.runtime.limits import Limits


def cost_step(puzzle: Puzzle) -> int:
    """A number that divides the difference between any two schedules' costs."""
    common = math.gcd(*puzzle.weights)
    if puzzle.is_plain:
        return 4 * common  # the number of swaps has the permutation's parity
    if puzzle.is_uniform or puzzle.is_tree:
        return 2 * common
    depth = puzzle.distances_from([0])
    # On a bipartite graph the parity of each colour's steps is fixed.
    return 2 * common if all((depth[u] + depth[v]) % 2 for u, v in puzzle.edges) else common


class Run:
    """Methods `offer` schedules and `prove` bounds, from any thread, until `finished`."""

    def __init__(
        self,
        puzzle: Puzzle,
        limits: Limits | None = None,
        *,
        wants_proof: bool = False,
        changed: Callable[[], None] = lambda: None,
        announce: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.puzzle = puzzle
        self.limits = limits or Limits()
        self.wants_proof = wants_proof
        self.announce = announce
        self.step = cost_step(puzzle)
        self.method = ""
        self.evidence: Evidence | None = None
        self.proved_by = ""  # what gave the bound, in words
        self._watchers = [changed]
        self._best: tuple[int, Swaps] | None = None
        self._bound = 0
        self._lock = threading.Lock()

    @property
    def has_schedule(self) -> bool:
        return self._best is not None

    @property
    def cost(self) -> int:
        assert self._best is not None
        return self._best[0]

    @property
    def swaps(self) -> Swaps:
        assert self._best is not None
        return self._best[1]

    @property
    def bound(self) -> int:
        return self.round_up(self._bound)

    @property
    def budget(self) -> int:
        """The most that a better schedule can cost."""
        return self.cost - self.step

    @property
    def is_optimal(self) -> bool:
        return self._bound > self.budget

    @property
    def is_settled(self) -> bool:
        """Optimal, and with the evidence for that if a proof is wanted."""
        return self.is_optimal and (self.evidence is not None or not self.wants_proof)

    @contextlib.contextmanager
    def watched(self, changed: Callable[[], None]) -> Iterator[None]:
        self._watchers.append(changed)
        try:
            yield
        finally:
            self._watchers.remove(changed)

    def _changed(self) -> None:
        for watcher in list(self._watchers):
            watcher()

    def round_up(self, bound: int) -> int:
        """The least cost that a schedule could have, at or above `bound`."""
        return bound + (self.cost - bound) % self.step

    def finished(self) -> bool:
        return self.is_optimal or self.limits.expired()

    def offer(self, swaps: Swaps) -> int:
        """Keep the schedule if it is the best yet, less any swaps of equal colours."""
        end, cost, useful = self.puzzle.play(swaps)
        if end != self.puzzle.target:
            raise AssertionError("a method offered a schedule that does not reach the target")
        with self._lock:
            if cost < self._bound:
                raise AssertionError(f"a schedule of cost {cost} beats the bound {self._bound}")
            if self._best is not None and cost >= self.cost:
                return cost
            self._best = cost, useful
        self._changed()
        return cost

    def prove(self, bound: int, evidence: Evidence | None, by: str) -> None:
        """Record that no schedule costs less than `bound`."""
        with self._lock:
            if self._best is not None and bound > self.cost:
                raise AssertionError(f"the bound {bound} passes a schedule of cost {self.cost}")
            if bound < self._bound or (bound == self._bound and self.evidence is not None):
                return
            if self.has_schedule and self.is_settled:
                return  # by whoever came first
            self.evidence, self._bound, self.proved_by = evidence, bound, by
        if self.has_schedule:
            self._changed()
