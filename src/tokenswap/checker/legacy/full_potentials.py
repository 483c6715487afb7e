"""A skeleton's potentials in proofs of versions 2 and 3, which have all places in every phase."""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.bounds.phase_potentials import packed_integers, phase_potential
from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.fields import (
    SAFE,
)
from tokenswap.problem.arrays import Array
from tokenswap.problem.replay import CheckFailed


def full_potentials(phases: Phases, listed: dict[str, Any], scale: int) -> Array:
    graphs = [phases.puzzle(phase) for phase in phases.phases]
    size, colours, arcs = graphs[0].size, graphs[0].colours, [len(g.arcs) for g in graphs]
    largest = SAFE // (32 * size**2)
    halves = packed_integers(listed, "phi", (len(graphs), colours, size, colours, size), largest)
    alpha = packed_integers(listed, "alpha", (colours, sum(arcs), colours), largest)
    potentials = zip(graphs, halves, np.split(alpha, np.cumsum(arcs)[:-1], axis=1), strict=True)
    phi = np.stack([phase_potential(*potential, scale) for potential in potentials])
    if (phi[:-1] > phi[1:]).any():
        raise CheckFailed("an entry falls from one phase's potential to the next")
    return np.ascontiguousarray(phi)
