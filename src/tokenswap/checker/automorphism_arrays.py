"""Automorphisms as kernels take them. Importing this does not load Numba."""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.problem.arrays import Ints


class Automorphisms(NamedTuple):
    """For kernels. The first index of each array is that of the automorphism."""

    vertex: Ints  # each vertex's image
    colour: Ints  # each colour's image
    moved_first: Ints  # all vertices, those that it moves before the others
    first_edge: Ints  # [g] to [g + 1]: its rows of `moved_edges`
    moved_edges: Ints  # an edge, its two ends, and their images
