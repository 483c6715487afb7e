"""Order cuts: what three tokens know and no pair does. models/pair-bound.md explains them.

A *crossing* is a token and an arc of its way home on a tree. It is *done* while the token is on
the far side. A *cut* is a row: three crossings of different tokens, as token and arc, and a weight.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from tokenswap.checker.bounds.potential import Potential, make_potential
from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.puzzle import Puzzle

WEIGHT = 6  # the column of a cut's weight


def far_sides(puzzle: Puzzle) -> Array:
    """`[arc, vertex]`: whether the vertex is beyond the arc."""
    distance = np.array([puzzle.distances_from([vertex]) for vertex in range(puzzle.size)])
    tails, heads = np.array(puzzle.arcs).T
    return np.array(distance[heads] < distance[tails])


def cut_shares(puzzle: Puzzle, cuts: Ints | None) -> Ints:
    """`[c, arc, k, b]`: what the cuts add to the share of a c on that arc and a k on b."""
    shares = np.zeros((puzzle.colours, len(puzzle.arcs), puzzle.colours, puzzle.size), np.int64)
    if cuts is not None:
        beyond, weights = far_sides(puzzle), cuts[:, WEIGHT:]
        for at in (0, 2, 4):
            c, arc, k, other_arc = cuts[:, np.arange(at, at + 4) % 6].T
            np.add.at(shares, (c, arc, k), weights * ~beyond[other_arc])
            np.add.at(shares, (c, arc ^ 1, k), -weights)
    return shares


def with_cuts(puzzle: Puzzle, phi: Ints, alpha: Ints, cuts: Ints | None) -> Potential:
    if cuts is None or not len(cuts):
        return make_potential(puzzle, phi, alpha)
    potential = make_potential(puzzle, phi, alpha, cut_shares(puzzle, cuts))
    return replace(potential, height=potential.height - rebate(puzzle, cuts), cuts=cuts)


def rebate(puzzle: Puzzle, cuts: Ints | None) -> int:
    return int(rebates(puzzle, cuts, np.array([puzzle.start]))[0])


def rebates(puzzle: Puzzle, cuts: Ints | None, arrangements: Array) -> Ints:
    """The most that the cuts' shares can add up to, from each arrangement."""
    if cuts is None:
        return np.zeros(len(arrangements), np.int64)
    places = np.argsort(arrangements, axis=1)[:, cuts[:, 0:6:2]]
    done = far_sides(puzzle)[cuts[:, 1:6:2], places]
    return np.array(np.maximum(0, 2 - done.sum(axis=2)) @ cuts[:, WEIGHT])
