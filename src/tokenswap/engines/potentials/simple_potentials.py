"""Potentials that need no linear program, and a potential as a certificate."""

from __future__ import annotations

import numpy as np

from tokenswap.checker.bounds.heights import heights
from tokenswap.checker.bounds.potential import Potential, make_potential
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import TableCertificate


def distance_potential(puzzle: Puzzle) -> Potential:
    """The distance bound as a potential: each token lends its height to all its pairs."""
    lift = np.array(heights(puzzle), np.int64) * np.array(puzzle.weights, np.int64)[:, None]
    tails, heads = np.array(puzzle.edges, np.int64).T
    alpha = np.zeros((puzzle.colours, 2 * len(tails), puzzle.colours), np.int64)
    alpha[:, 0::2] = (lift[:, tails] - lift[:, heads])[:, :, None]
    alpha[:, 1::2] = -alpha[:, 0::2]
    return make_potential(puzzle, lift[:, :, None, None] + lift, alpha)


def mirrored(puzzle: Puzzle, potential: Potential) -> Potential:
    """The same potential for the reversed puzzle. It must have no cuts."""
    opposite = np.arange(2 * len(puzzle.edges), dtype=np.int64) ^ 1
    return make_potential(puzzle.reversed(), -potential.phi, potential.alpha[:, opposite])


def certificate_of(potential: Potential) -> TableCertificate:
    return TableCertificate(
        scale=potential.scale, phi=potential.phi, alpha=potential.alpha, cuts=potential.cuts
    )
