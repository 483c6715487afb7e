"""Why a bound holds: one class for each kind of entry in a proof file (docs/proofs.md)."""

from __future__ import annotations

import base64
import zlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tokenswap.kernels.arrays import Ints


@dataclass(frozen=True, eq=False)
class Evidence:
    """By itself, a formula that the checker evaluates again, such as that of a path."""

    kind: str

    def entry(self) -> dict[str, Any]:
        """As JSON, without the fields that are None."""
        given = {key: value for key, value in vars(self).items() if value is not None}
        return {key: v.tolist() if hasattr(v, "tolist") else v for key, v in given.items()}


@dataclass(frozen=True, eq=False, kw_only=True)
class DistanceEvidence(Evidence):
    """With heights for the colours whose transport would take the checker long."""

    kind: str = "distance"
    heights: list[list[int]] | None = None  # rows of a colour, and then one for each vertex


@dataclass(frozen=True, eq=False, kw_only=True)
class TableEvidence(Evidence):
    """A potential, or none for zero, and the sweep under it."""

    kind: str = "table"
    scale: int | None = None
    phi: Ints | None = None
    alpha: Ints | None = None
    cuts: Ints | None = None
    backwards: bool | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class BranchEvidence(Evidence):
    """The shares under which the now-or-never tree was searched."""

    kind: str = "branch"
    backwards: bool
    alpha: Ints
    beta: Ints
    scale: int
    cuts: Ints | None = None
    nodes: int | None = None  # only for the checker to tell how far it is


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


@dataclass(frozen=True, eq=False, kw_only=True)
class CappedEvidence(Evidence):
    """As for `cores`, on the capped model. It speaks only of schedules within `depth` layers."""

    kind: str = "capped"
    depth: int
    steps: list[list[str | int]]
    log: str


@dataclass(frozen=True, eq=False, kw_only=True)
class WindowsEvidence(Evidence):
    """Parts of the tree, each with its vertices, and with steps and a log as for `cores`."""

    kind: str = "windows"
    windows: list[dict[str, Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class EpochsEvidence(Evidence):
    """Every skeleton that the epoch model allows, and the packed log that there is no other."""

    kind: str = "epochs"
    heavy: list[int]
    skeletons: list[dict[str, Any]]  # entries of `SkeletonEvidence`
    log: str


@dataclass(frozen=True, eq=False, kw_only=True)
class SkeletonEvidence(Evidence):
    """The heavy steps, and packed tables for their live phases, or none for zero."""

    kind: str = "skeleton"
    steps: list[list[int]]
    backwards: bool | None = None
    scale: int | None = None
    tables: list[dict[str, str]] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class WalksEvidence(Evidence):
    """For each assignment of homes: groups of movers, each with its swaps and perhaps a log."""

    kind: str = "walks"
    cases: list[dict[str, Any]]


@dataclass(frozen=True, eq=False, kw_only=True)
class WithinEvidence(Evidence):
    """Another kind's entry, for the part of the graph that a cheaper schedule could use."""

    kind: str = "within"
    vertices: list[int]
    inner: dict[str, Any]


@dataclass(frozen=True, eq=False, kw_only=True)
class DepthBoundEvidence(Evidence):
    """The vertex at which the depth's bound is found."""

    kind: str = "depth-bound"
    at: int


@dataclass(frozen=True, eq=False, kw_only=True)
class DepthLogEvidence(Evidence):
    """The packed log of a refutation of the depth model."""

    kind: str = "depth-log"
    log: str


KINDS: dict[str, type[Evidence]] = {vars(kind)["kind"]: kind for kind in Evidence.__subclasses__()}


@dataclass(frozen=True)
class Growth:
    """How far the checker lets packed bytes unpack, so that a small proof cannot fill memory."""

    free: int
    ratio: int

    def most(self, packed: bytes) -> int:
        return self.free + self.ratio * len(packed)


# Solvers' logs pack to about a quarter. At zlib's level 1, even zeros pack to no less than 1/230.
LOG_GROWTH, TABLE_GROWTH = Growth(1 << 20, 30), Growth(1 << 25, 300)


def packed_log(lines: list[str]) -> str:
    """Glucose logs the empty clause whenever assumptions fail, and only the last one is meant."""
    text = "\n".join([*(line for line in lines if line != "0"), "0\n"])
    return _packed(text.encode(), LOG_GROWTH)


def packed_table(phi: Ints, alpha: Ints) -> dict[str, str]:
    """phi goes without its symmetric half."""
    import numpy as np

    half = phi * np.triu(np.ones((phi.shape[1],) * 2, np.int64), 1)[:, None, :]
    arrays = {"phi": half, "alpha": alpha}
    return {key: _packed(own.astype("<i8").tobytes(), TABLE_GROWTH) for key, own in arrays.items()}


def _packed(data: bytes, growth: Growth) -> str:
    if len(data) > growth.most(packed := zlib.compress(data, level=1)):
        packed = zlib.compress(data, level=0)
    return base64.b64encode(packed).decode()
