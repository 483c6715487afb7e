"""What a model's process tells the `Run` that it works for."""

from __future__ import annotations

from dataclasses import dataclass

from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.evidence import Evidence
from tokenswap.runtime.run import Run


@dataclass(frozen=True)
class Found:
    swaps: Swaps

    def apply(self, run: Run) -> None:
        run.offer(self.swaps)


@dataclass(frozen=True)
class Proved:
    bound: int
    evidence: Evidence | None = None

    def apply(self, run: Run) -> None:
        run.prove(self.bound, self.evidence)


@dataclass(frozen=True)
class GaveUp:
    reason: str

    def apply(self, run: Run) -> None:
        run.limits.stop(self.reason)


Message = Found | Proved | GaveUp
