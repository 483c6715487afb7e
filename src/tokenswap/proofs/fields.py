"""Reading a proof's numbers. Nothing in a proof is trusted to have the right form."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.arrays import Array

SAFE = 1 << 61  # sums below this are exact in int64


def integers(entry: dict[str, Any], key: str, shape: tuple[int, ...] = ()) -> Array:
    """A field of the proof, as Python integers."""
    try:
        values = np.array(entry.get(key), dtype=object)
        if values.shape == shape and all(type(value) is int for value in values.flat):
            return values
    except ValueError:
        pass
    raise CheckFailed(f"the proof's '{key}' is not integers of shape {shape}")


def scale_of(entry: dict[str, Any]) -> int:
    if (scale := int(integers(entry, "scale"))) <= 0:
        raise CheckFailed("the proof's scale is not positive")
    return scale
