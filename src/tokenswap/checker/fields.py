"""Reading an entry's fields. Nothing in a proof is trusted to have the right form."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

SAFE = 1 << 61  # sums below this are exact in int64


def integers(entry: dict[str, Any], key: str, shape: tuple[int, ...] = ()) -> Array:
    """A field of the proof, as Python integers."""
    try:
        values = np.array(entry.get(key), dtype=object)
        if values.shape == shape and set(map(type, values.flat)) <= {int}:
            return values
    except ValueError:
        pass
    raise CheckFailed(f"the proof's '{key}' is not integers of shape {shape}")


def list_in(holder: object, key: str) -> list[Any]:
    if not isinstance(holder, dict) or not isinstance(found := holder.get(key), list):
        raise CheckFailed(f"the proof's '{key}' is not a list")
    return found


def rows_in(holder: Any, key: str, *width: int) -> list[Any]:
    """A list of any length: of integers, or of rows of so many."""
    count = len(list_in(holder, key))
    return integers(holder, key, (count, *width)).tolist() if count else []


def scale_of(entry: dict[str, Any]) -> int:
    if (scale := int(integers(entry, "scale"))) <= 0:
        raise CheckFailed("the proof's scale is not positive")
    return scale


def heavy_in(entry: dict[str, Any], puzzle: Puzzle, budget: int) -> tuple[int, int]:
    """The heaviest light weight, and the budget that the epoch model was built for."""
    threshold, most = integers(entry, "heavy", (2,))
    if most < budget or not min(puzzle.weights) <= threshold < max(puzzle.weights):
        raise CheckFailed("the epoch model is for a smaller budget, or has no heavy or light token")
    return threshold, most


def facing(puzzle: Puzzle, entry: dict[str, Any]) -> Puzzle:
    """A schedule read backwards costs the same, so a search may start from either end."""
    if puzzle.size > 255:  # an arrangement is kept as bytes
        raise CheckFailed("a search over arrangements takes at most 255 vertices")
    return puzzle.reversed() if entry.get("backwards") else puzzle


def require_shape(condition: bool, shape: str) -> None:
    if not condition:
        raise CheckFailed(f"the proof is for {shape}, and the instance is not one")


def require_above(bound: int, budget: int, name: str) -> None:
    if bound <= budget:
        raise CheckFailed(f"the {name} bound leaves room for a cheaper schedule")
