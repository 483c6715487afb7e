"""Arrays laid out for the vectors of `simd_kernel`."""

from __future__ import annotations

import math

import numpy as np

from tokenswap.engines.potentials.lp.simd_kernel import LANES
from tokenswap.problem.arrays import Floats


def padded(length: int) -> int:
    return -(-length // LANES) * LANES


def _zeros(length: int) -> Floats:
    """Aligned to a cache line, so that no vector straddles two."""
    raw = np.zeros(length + 16, np.float32)
    skip = -raw.ctypes.data % 64 // 4
    return raw[skip : skip + length]


class Pack:
    """Several arrays that are views of one flat array."""

    def __init__(self, *shapes: tuple[int, ...]) -> None:
        starts = np.cumsum([0] + [padded(math.prod(shape)) for shape in shapes])
        self.flat = _zeros(int(starts[-1]))
        self.parts = [
            self.flat[start : start + math.prod(shape)].reshape(shape)
            for start, shape in zip(starts, shapes, strict=False)
        ]
