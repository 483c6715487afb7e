"""Why a bound holds: one class for each kind of entry in a proof file (docs/proofs.md)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tokenswap.runtime.arrays import Ints


@dataclass(frozen=True, eq=False)
class Evidence:
    """By itself, a formula that the checker evaluates again: distance, path, star or broom."""

    kind: str

    def entry(self) -> dict[str, Any]:
        """As JSON, without the fields that are None."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        return {key: v.tolist() if hasattr(v, "tolist") else v for key, v in given.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class TableEvidence(Evidence):
    """A potential, or none for zero, and the sweep under it."""

    kind: str = "table"
    scale: int | None = None
    phi: Ints | None = None
    alpha: Ints | None = None
    backwards: bool | None = None
    heavy: list[int] | None = None  # the heaviest light weight, and the outlines settled


@dataclass(frozen=True, eq=False, kw_only=True)
class BranchEvidence(Evidence):
    """The shares under which the now-or-never tree was searched."""

    kind: str = "branch"
    backwards: bool
    alpha: Ints
    beta: Ints
    scale: int


@dataclass(frozen=True, eq=False, kw_only=True)
class DratEvidence(Evidence):
    """A refutation of the layered model, and the table that pruned it if one did."""

    kind: str = "drat"
    cnf: str
    drat: str
    phi: Ints | None = None
    alpha: Ints | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class CoresEvidence(Evidence):
    """The steps that rewrote the local-clock model's cost, and the packed log of the solver."""

    kind: str = "cores"
    steps: list[list[str | int]]
    log: str
    heavy: list[int] | None = None  # the heaviest light weight, and the budget for the epochs
