"""Tests of the values in a checkpoint. Each raises `ValueError`."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import State

_LARGEST_FLOAT, LARGEST_SHARE = 1e12, 1 << 45
# By the name under which an engine keeps its state: a test that raises if the state is malformed.
Checks = dict[str, Callable[[Puzzle, State], None]]


def require(condition: object) -> None:
    if not condition:
        raise ValueError


def require_array(value: Any, kinds: str, *shape: int | None, within: Any = None) -> None:
    """`None` in the shape is any length. `within` has the least value and one past the largest."""
    require(value.dtype.kind in kinds and value.ndim == len(shape))
    require(all(wanted in (None, found) for wanted, found in zip(shape, value.shape, strict=True)))
    largest = _LARGEST_FLOAT if kinds == "f" else LARGEST_SHARE
    low, high = within or (-largest, largest)
    require(((value >= low) & (value < high)).all())


def require_whole(*values: object) -> None:
    require(all(type(value) is int and 0 <= value < 1 << 62 for value in values))


def require_certificate(certificate: State) -> None:
    """Test that it can be written into a proof. Whether it holds is for `verify` to say."""
    require(isinstance(certificate["kind"], str))
    for holder in (certificate | {"partitions": None}, *certificate.get("partitions", [])):
        for value in holder.values():
            require(hasattr(value, "dtype") or json.dumps(value, allow_nan=False))
    require(all(isinstance(skeleton, dict) for skeleton in certificate.get("skeletons", [])))
