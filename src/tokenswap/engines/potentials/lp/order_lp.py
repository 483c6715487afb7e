"""The order cuts' part of the pair LP: their weights, and which of them are worth having.

For crossings i and j, `lead[i, j]` counts the times that i is made while j is not done, less the
times that i is undone. It is a sum of their tokens' flows, and a variable of its own, tied to that
sum by a multiplier `price[i, j]`. A cut limits three leads in a circle.
"""

from __future__ import annotations

import numpy as np

from tokenswap.engines.potentials.lp import order_lp_kernel
from tokenswap.engines.potentials.lp.order_lp_kernel import Circles, Leads
from tokenswap.engines.potentials.lp.tuning import LP
from tokenswap.engines.potentials.order_cuts import far_sides
from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.puzzle import Puzzle

_LEAST_VIOLATION = 0.02  # of a new cut; less gives more cuts, and slower steps
_LEAST_WEIGHT = 1e-4  # of a cut that is kept
_MOST_WEIGHT = 100.0  # of a cut in a potential; more risks overflow
_NEW_CUTS_PER_CROSSING = 20  # in one revision; more converge in fewer, slower rounds

MOST_CROSSINGS = 700  # looking for cuts takes their number cubed


class OrderLP:
    """Idle until `begin`. A move that is no crossing has row 0 of `exchange` and `damping`."""

    def __init__(self, puzzle: Puzzle, width: int) -> None:
        self.puzzle, self._width, self.is_active = puzzle, width, False
        self.has_begun = False
        self.tiles = np.ones((puzzle.colours,) * 2)  # of each pair; a lead sums the flows of all
        self.row_of = np.zeros((puzzle.colours, len(puzzle.arcs)), np.uint32)
        self.exchange = np.zeros((2, puzzle.colours, 1, width), np.float32)
        self.damping = np.ones((puzzle.colours, 1), np.float32)

    def begin(self) -> bool:
        """Start using cuts. Returns whether they apply: on a tree of modest size with distinct
        tokens.
        """
        puzzle, self.has_begun = self.puzzle, True
        if not (puzzle.is_tree and puzzle.is_distinct):
            return False
        beyond = far_sides(puzzle)
        at_start, at_end = (beyond[:, np.argsort(end)].T for end in (puzzle.start, puzzle.target))
        self._tokens, self._arcs = map(np.ascontiguousarray, np.nonzero(at_end & ~at_start))
        if not 3 <= (count := len(self._tokens)) <= MOST_CROSSINGS:
            return False
        self.is_active, self._beyond = True, beyond[self._arcs]
        self.row_of[self._tokens, self._arcs] = rows = 2 * np.arange(1, count + 1)
        self.row_of[self._tokens, self._arcs ^ 1] = rows + 1
        self.exchange = np.zeros((2, puzzle.size, 2 * count + 2, self._width), np.float32)
        self.damping = np.ones((puzzle.size, 2 * count + 2), np.float32)
        self._before = np.zeros((count, self._width), np.float32)
        self._before[:, : puzzle.size] = ~self._beyond
        self._has_flows, self.triples = False, np.zeros((0, 3), np.int64)
        self.aim(np.array([puzzle.start]))
        self.hold(self.triples, np.zeros(0), np.zeros((2, count, count)))
        return True

    def aim(self, sources: Array) -> None:
        """A cut's limit is its mean over the arrangements that the flows start from."""
        if self.is_active:
            places = np.argsort(sources, axis=1)[:, self._tokens]
            done = self._beyond[np.arange(len(self._tokens)), places].T
            self._done, self._sources = np.packbits(done, axis=1), len(sources)
            counts = [np.bitwise_count(row & self._done).sum(axis=1) for row in self._done]
            self._both_done = (np.array(counts) / len(sources)).astype(np.float32)
            self._limits = self._limits_of(self.triples)

    def _limits_of(self, triples: Ints) -> Array:
        i, j, k = (self._done[column] for column in triples.T)
        all_done = np.bitwise_count(i & j & k).sum(axis=1) / self._sources
        return np.array(2 - self._both_done.diagonal()[triples].sum(axis=1) + all_done, np.float32)

    def hold(self, triples: Ints, weights: Array, ties: Array) -> None:
        """Work on these cuts. `ties` is the matrices of leads and of prices."""
        count = len(self._tokens)
        self.triples, self._limits = triples, self._limits_of(triples)
        used, links, uses = np.unique(
            triples + count * np.roll(triples, -1, axis=1), return_inverse=True, return_counts=True
        )
        self._links, self._used = (
            links.reshape(-1, 3).astype(np.uint32),
            np.column_stack([used % count, used // count]).astype(np.uint32),
        )
        i, j = self._used.T
        self._weights = np.array([weights, weights], np.float32)  # and their anchors
        self._ties = np.zeros((order_lp_kernel.ROWS, len(used)), np.float32)
        self._ties[order_lp_kernel.LEAD], self._ties[order_lp_kernel.PRICE] = ties[:, i, j]
        self._ties[order_lp_kernel.LEAD_RATE] = LP.lead / (LP.price + LP.weight * uses)
        flows = self._before[j].sum(axis=1) + self.puzzle.size / 4
        reach = flows * self.tiles[self._tokens[i], self._tokens[j]] + LP.lead
        self._ties[order_lp_kernel.PRICE_RATE] = LP.price / reach
        prices = np.zeros(self.damping.shape)
        np.add.at(prices, (self._tokens[j], 2 * i + 2), 1)
        prices[:, 1::2] = prices[:, 0::2]
        self.damping[:] = LP.passing / (LP.passing + LP.price * prices)
        self.exchange[0] = 0
        self._leads = Leads(self._used, self._tokens, self._before, self._ties, self.exchange)
        order_lp_kernel.spread(self._leads)

    def step(self, balance: float, blend: tuple[float, float]) -> None:
        if self.is_active:
            self._has_flows = True
            circles = Circles(self._links, self._limits, self._weights)
            order_lp_kernel.step(self._leads, circles, balance, LP.weight / (3 * LP.lead), *blend)

    def anchor(self) -> None:
        if self.is_active:
            self._weights[1] = self._weights[0]
            self._ties[order_lp_kernel.LEAD_ANCHOR] = self._ties[order_lp_kernel.LEAD]
            self._ties[order_lp_kernel.PRICE_ANCHOR] = self._ties[order_lp_kernel.PRICE]

    @property
    def weights(self) -> Array:
        return np.array(self._weights[0])

    def ties(self) -> Array:
        """All leads and prices. A lead that is in no cut is read off the flows."""
        count, (i, j) = len(self._tokens), self._used.T
        ties = np.zeros((2, count, count), np.float32)
        made, undone = self.exchange[1, :, 2::2], self.exchange[1, :, 3::2].sum(axis=2)
        ties[0] = np.einsum("jib,jb->ij", made[self._tokens], self._before)
        ties[0] -= undone[self._tokens].T
        ties[:, i, j] = self._ties[[order_lp_kernel.LEAD, order_lp_kernel.PRICE]]
        return ties

    def revise(self) -> None:
        """Drop the cuts without weight, and add those that the flows violate most."""
        if not self.is_active or not self._has_flows:
            return
        ties, kept = self.ties(), self.weights > _LEAST_WEIGHT
        triples = np.concatenate([self.triples[kept], self._violated(ties[0])])
        weights = np.pad(self.weights[kept], (0, len(triples) - kept.sum()))
        rows = np.unique(triples @ len(self._tokens) ** np.arange(3), return_index=True)[1]
        self.hold(triples[rows], weights[rows], ties)

    def _violated(self, leads: Array) -> Ints:
        """For each lead, the worst circle through it; each begins at its least crossing."""
        count, both = len(self._tokens), self._both_done
        gains = leads + both.diagonal()[:, None]
        gains[self._tokens[:, None] == self._tokens] = -9
        third, excess = np.zeros((count, count), np.int64), np.zeros((count, count), np.float32)
        order_lp_kernel.worst_circles(gains, np.ascontiguousarray(gains.T), both, third, excess)
        worst = np.argsort(-excess.ravel())[: 3 * _NEW_CUTS_PER_CROSSING * count]
        worst = worst[excess.ravel()[worst] > 2 + _LEAST_VIOLATION]
        triples = np.column_stack([*np.divmod(worst, count), third.ravel()[worst]])
        return np.take_along_axis(triples, (triples.argmin(axis=1)[:, None] + np.arange(3)) % 3, 1)

    def cuts(self, scale: float, least_weight: float) -> Ints:
        """The cuts in integers, in the rows that `order_cuts` describes."""
        if not self.is_active:
            return np.zeros((0, 7), np.int64)
        weights = np.clip(np.nan_to_num(self.weights), 0, _MOST_WEIGHT).astype(np.float64)
        crossings = np.stack([self._tokens[self.triples], self._arcs[self.triples]], axis=2)
        rows = np.column_stack(
            [crossings.reshape(-1, 6), np.rint(weights * scale).astype(np.int64)]
        )
        return np.array(rows[(weights > least_weight) & (rows[:, -1] > 0)])
