"""Schedules on a tree by peeling: fill one leaf after another, perhaps after parking tokens.

A token that is overtaken loses a step. It can wait in the place of an *idle* token, which starts
at home, but that pays only if many do so at once, and annealing never gets there. So a peeling may
begin by sinking idle tokens into one branch, which parks the branch's tokens in their places.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from tokenswap.algorithms.assignment import destinations
from tokenswap.engines.annealing import peeling_kernel
from tokenswap.engines.annealing.router import adjacency, as_swaps
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_MOST_PENALTY = 30.0
_EXACTLY_IDLE = 0.5  # the share of peelings that sink only tokens that are at home
_FIRST_TRIES = 12  # after which peeling gives up, unless one came near the best schedule
_NEAR = 1.1  # times its cost
_PATIENCE = 60  # tries without a cheaper one


class Choice(NamedTuple):
    """What one peeling depends on, apart from how ties are broken."""

    is_backwards: bool  # from the target to the start
    leaf: int  # that the idle tokens are sunk towards
    slack: int  # tokens this near to home count as idle too
    sunk: int  # how many of them, the nearest first
    penalty: float


class Peeler:
    """The tables for peeling one tree. Threads may share it."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle, size = puzzle, puzzle.size
        self._toward = np.empty((size, size), np.uint16)
        peeling_kernel.fill_toward(*adjacency(puzzle)[:2], np.empty(size, np.int64), self._toward)
        self._homes = np.array(destinations(puzzle))
        self._far = _steps(self._toward, self._homes)
        self._leaves = np.flatnonzero(np.array(puzzle.degrees) == 1)
        self._longest = max(puzzle.distances_from([np.argmax(puzzle.distances_from([0])).item()]))

    def draw(self, random: np.random.Generator) -> Array:
        return self.peel(self.any_choice(random), random)

    def any_choice(self, random: np.random.Generator) -> Choice:
        slack = 0 if random.random() < _EXACTLY_IDLE else random.choice(self._far) // 2
        idle = int(np.count_nonzero(self._far <= slack))
        sunk = min(int(random.integers(2 * idle + 1)), idle)  # all of them, half the time
        odds = self._far[self._leaves] ** 2 + 1e-9  # a branch whose tokens go far gains most
        leaf = random.choice(self._leaves, p=odds / odds.sum())
        penalty = _MOST_PENALTY ** random.random()
        return Choice(random.random() < 0.5, int(leaf), int(slack), sunk, penalty)

    def peel(self, choice: Choice, random: np.random.Generator) -> Array:
        size, ends = self._puzzle.size, [self._homes.copy(), np.argsort(self._homes)]
        held, place = ends[::-1] if choice.is_backwards else ends
        idle = np.flatnonzero(self._far <= choice.slack)
        idle = self._homes[idle] if choice.is_backwards else idle
        distances = np.array(self._puzzle.distances_from([choice.leaf]))[idle]
        sunk = held[idle[np.argsort(distances, kind="stable")[: choice.sunk]]]
        swaps = np.empty(((size + len(sunk)) * self._longest, 2), np.int32)
        board = peeling_kernel.Board(self._toward, held, place, swaps)
        count = peeling_kernel.sink(board, sunk, choice.leaf, np.zeros(size, bool))
        degrees, noise = np.array(self._puzzle.degrees), random.random(size)
        count = peeling_kernel.peel(board, degrees, choice.penalty, noise, count)
        clock.spend(1e-4 + 1e-6 * size + 2e-8 * size**2)
        return swaps[:count][:: -1 if choice.is_backwards else 1].copy()


def _steps(toward: Array, homes: Array) -> Array:
    """Each vertex's distance from its token's home."""
    here, steps = np.arange(len(homes)), np.zeros(len(homes), np.int64)
    while (is_away := here != homes).any():
        here, steps = toward[homes, here], steps + is_away
    return steps


def _near(choice: Choice, random: np.random.Generator) -> Choice:
    sunk = max(0, round(choice.sunk + random.normal() * math.sqrt(choice.sunk)))
    return choice._replace(sunk=sunk, penalty=choice.penalty * 1.4 ** random.normal())


def try_peelings(run: Run) -> None:
    """Offer random peelings, and then variations of the cheapest, while they are any good."""
    peeler, random = Peeler(run.puzzle), np.random.default_rng(clock.seeded())
    best, least, tries, last_gain = peeler.any_choice(random), math.inf, 0, 0
    while not run.finished() and tries < last_gain + _PATIENCE:
        if tries >= _FIRST_TRIES and least > _NEAR * run.cost:
            return
        is_fresh = tries < _FIRST_TRIES or tries % 3 == 0
        choice = peeler.any_choice(random) if is_fresh else _near(best, random)
        tries += 1
        if (cost := run.offer(as_swaps(peeler.peel(choice, random)))) < least:
            best, least, last_gain = choice, cost, tries
