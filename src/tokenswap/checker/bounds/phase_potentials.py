"""Read the packed potentials of a skeleton's phases, and test each on its own phase."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.consistency import require_consistent
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.packing import TABLE_GROWTH, unpacked
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def packed_integers(entry: Any, key: str, shape: tuple[int, ...], largest: int) -> Array:
    """Little-endian int64, of at most this size."""
    if len(data := unpacked(entry, key, TABLE_GROWTH)) != 8 * math.prod(shape):
        raise CheckFailed(f"the proof's '{key}' is not integers of shape {shape}")
    values = np.frombuffer(data, "<i8").reshape(shape)
    if ((values > largest) | (values < -largest)).any():
        raise CheckFailed("its potentials are too large")
    return values


def phase_potential(graph: Puzzle, half: Array, alpha: Array, scale: int) -> Array:
    """The symmetric phi of which this is a half, if it is consistent on the phase's graph."""
    charge(3 * half.nbytes)
    phi: Array = half + half.transpose(2, 3, 0, 1)
    costs = np.array([scale * weight for weight in graph.weights], np.int64)
    require_consistent(graph, phi, alpha, costs, Cuts(graph, {}))
    return phi
