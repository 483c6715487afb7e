"""Reading a proof's numbers. Nothing in a proof is trusted to have the right form."""

from __future__ import annotations

import base64
import contextlib
import math
import zlib
from typing import Any

import numpy as np

from tokenswap.kernels.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.evidence import LOG_GROWTH, TABLE_GROWTH, Growth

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


def heavy_in(entry: dict[str, Any], puzzle: Puzzle, budget: int) -> tuple[int, int]:
    """The heaviest light weight, and the budget that the epoch model was built for."""
    threshold, most = integers(entry, "heavy", (2,))
    if most < budget or not min(puzzle.weights) <= threshold < max(puzzle.weights):
        raise CheckFailed("the epoch model is for a smaller budget, or has no heavy or light token")
    return threshold, most


def unpacked_log(entry: dict[str, Any]) -> str:
    return _unpacked(entry, "log", LOG_GROWTH).decode("latin-1")


def packed_integers(entry: dict[str, Any], key: str, shape: tuple[int, ...]) -> Array:
    if len(data := _unpacked(entry, key, TABLE_GROWTH)) != 8 * math.prod(shape):
        raise CheckFailed(f"the proof's '{key}' is not integers of shape {shape}")
    return np.frombuffer(data, "<i8").reshape(shape)


def _unpacked(entry: dict[str, Any], key: str, growth: Growth) -> bytes:
    data, most = b"", 0
    with contextlib.suppress(KeyError, TypeError, ValueError, zlib.error):
        packed, unpacking = base64.b64decode(entry[key], validate=True), zlib.decompressobj()
        data = unpacking.decompress(packed, (most := growth.most(packed)) + 1)
        if unpacking.eof and len(data) <= most:
            return data
    if len(data) > most:
        raise CheckFailed(
            f"the proof's '{key}' unpacks to over {growth.ratio} times its size, past the limit"
        )
    raise CheckFailed(f"the proof's '{key}' cannot be unpacked")
