"""The pair LP of models/pair-bound.md, solved by restarted Halpern PDHG in single precision.

Nothing here is trusted: `PairLP.table` rounds the iterate to integers and
`table.make_table` works out exactly what bound it supports.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from tokenswap.bounds import lp_kernel
from tokenswap.bounds.closed_layer import ClosedLayer
from tokenswap.bounds.lp_kernel import (
    ClosedTiles,
    CutShares,
    FlatTolls,
    Flows,
    Pace,
    Shape,
    Tiles,
    Tolls,
)
from tokenswap.bounds.order_cuts import cut_shares, with_cuts
from tokenswap.bounds.order_lp import OrderLP
from tokenswap.bounds.packing import Pack, padded
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, least_beta, other_tokens, swap_costs
from tokenswap.bounds.tuning import LP, Stage
from tokenswap.kernels.arrays import Array, Floats, Ints
from tokenswap.kernels.direct import checked_once
from tokenswap.problem.puzzle import Puzzle

_RESOLUTION, _LEAST_SCALE, _LARGEST_STEP = 1 << 16, 1 << 12, 1 << 44
# A beta this large holds a passing flow at zero where its vertex is on the edge or padding.
_CLOSED = 1e6

Blend = tuple[float, float]  # `keep` and `reflect` of the Halpern step


class PairLP:
    """Call `improve` until `table` is good enough."""

    def __init__(self, puzzle: Puzzle, links: Array | float = 0.0) -> None:
        """`links` is the usual size of further flows on the table, by pair of vertices."""
        self.puzzle, self._links = puzzle, links
        self.iterations = 0
        self._epoch: float = LP.first_epoch
        colours, width, arcs = puzzle.colours, padded(puzzle.size), 2 * len(puzzle.edges)
        self._edges = np.array(puzzle.edges, np.uint32).reshape(-1, 2)  # a phase may have none
        self._unit = float(np.median(puzzle.positive_weights) * np.median(puzzle.edge_costs or 1))
        costs = np.ascontiguousarray(swap_costs(puzzle).transpose(0, 2, 1) / self._unit, np.float32)
        shortfall = LP.light_margin * np.maximum(0, 1 - costs / 2)
        self._safe_costs = costs - np.minimum(shortfall, LP.most_margin * costs)
        self._others = other_tokens(puzzle).astype(np.float32)
        self._pairs = np.ascontiguousarray(np.argwhere(np.tril(self._others)), np.uint32)
        self._off_edge = np.zeros((arcs, width), np.float32)
        self._off_edge[:, : puzzle.size] = 1
        for end in self._edges.T:
            self._off_edge[np.arange(arcs), end.repeat(2)] = 0

        pairs = len(self._pairs)
        flows = (pairs, 2, arcs, width), (colours, arcs), (pairs, arcs)
        tolls = (colours, colours, arcs), (colours, arcs, width), (colours, arcs)
        self._flows, self._flow_anchor = (Pack(*flows) for _ in range(2))
        self._tolls, self._toll_anchor, self._toll_gradient, self._toll_rates = (
            Pack(*tolls) for _ in range(4)
        )
        self._shape = Shape(self._pairs, self._edges, costs, self._others, self._off_edge)
        self._anchored_flows = Flows(*self._flows.parts, *self._flow_anchor.parts)
        self._unanchored_flows = self._anchored_flows._replace(passing_anchor=self._flows.parts[0])
        self._all_tolls = Tolls(*self._tolls.parts, *self._toll_gradient.parts)
        tiles = Pack((3, pairs, width, width), (8, width, width), (arcs,))
        self._table, self._scratch, self._spare = tiles.parts
        self.phi, self._phi_anchor, self.objective = self._table
        self.order = OrderLP(puzzle, width)
        self._tolls.parts[1][:] = self._toll_anchor.parts[1][:] = _CLOSED * (1 - self._off_edge)
        self.closed = ClosedLayer(puzzle, self._pairs, width)
        self.aim(np.array([puzzle.start]))
        self._precondition()
        self._set_balance(LP.first_balance)

    def _precondition(self) -> None:
        """Diagonal step sizes (Pock and Chambolle), weighted by each variable's usual size."""
        puzzle, others = self.puzzle, self._others
        size, colours = puzzle.size, puzzle.colours
        move, swap, alpha, beta, toll = LP.moving, LP.swapping, LP.alpha, LP.beta, LP.toll
        self._passing_rate = 1 / (2 + alpha + beta)
        self._moving_rate = move / (alpha * (size - 1) + beta * (size - 2) + toll)
        self._swapping_rate = swap / (3 + 2 * alpha + 2 * toll)
        alpha_rates, beta_rates, toll_rates = self._toll_rates.parts
        tiles = self.closed.tiles()
        alpha_column = tiles * (size - 2) + others * move + swap
        alpha_rates[:] = (alpha * (others > 0) / alpha_column)[:, :, None]
        beta_rates[:] = beta * self._off_edge / (tiles.sum(axis=1)[:, None, None] + move)
        self.order.tiles = tiles
        toll_rates[:] = toll / (move + (colours - 1) * swap)
        degrees = np.array(puzzle.degrees)
        entries = 2.0 * (degrees[:, None] + degrees) + self._links
        for u, v in puzzle.edges:
            entries[u, v] = entries[v, u] = entries[u, v] - 4 + 2 * swap
        self._phi_rates = np.zeros((padded(size), padded(size)), np.float32)
        self._phi_rates[:size, :size] = 1 / entries
        np.fill_diagonal(self._phi_rates, 0)

    def improve(self, should_stop: Callable[[], bool]) -> None:
        """Run from one restart to the next, or until told to stop."""
        step = self.stepper()
        for blend in self.blends(should_stop):
            step(blend)
        self.restart(*self.travel())

    def blends(self, should_stop: Callable[[], bool]) -> Iterator[Blend]:
        """One for each iteration up to the next restart."""
        length = int(self._epoch)
        for turn in range(length):
            if turn == length - 1 or should_stop():
                yield 1.0, 0.0
                return
            yield (turn + 1) / (turn + 2), 1.0

    def stepper(self) -> Callable[[Blend], None]:
        """Takes one iteration a call, until the LP is restarted or changed.

        The flows step, and then the table under their extrapolation.
        """
        primal, closed, order = 1 / self.balance, self.closed, self.order
        rates = (
            primal * self._passing_rate,
            primal * self._moving_rate,
            primal * self._swapping_rate,
        )
        closed_tiles = ClosedTiles(closed.slot_of, closed.homes, closed.table, closed.passing)
        shares = CutShares(order.row_of, order.exchange, order.damping)
        anchored, unanchored = (
            (self._shape, self._tiles, closed_tiles, own, self._all_tolls, self._flat_tolls, shares)
            for own in (self._anchored_flows, self._unanchored_flows)
        )
        kernel = checked_once(lp_kernel.step)

        def step(blend: Blend) -> None:
            # Where the anchor counts for nothing, it would only crowd the cache.
            kernel(*(unanchored if blend[0] == 1 else anchored), Pace(*rates, *blend))
            order.step(self.balance, blend)
            self.iterations += 1

        return step

    def travel(self) -> tuple[float, float]:
        """The squared distances of the flows and of the table from their anchors."""
        flows = float(np.square(self._flows.flat - self._flow_anchor.flat).sum())
        return flows, 2 * float(np.square(self.phi - self._phi_anchor).sum())

    def restart(self, flow_travel: float, phi_travel: float) -> None:
        """Anchor at the present point, and even out how far the two sides travel."""
        if flow_travel > 1e-12 and phi_travel > 1e-12:
            wanted = LP.balance_bias * math.sqrt(phi_travel / flow_travel)
            balance = self.balance * (wanted / self.balance) ** LP.balance_smoothing
            self._set_balance(min(max(balance, 1e-2), 1e4))
        self._epoch *= LP.epoch_growth
        self._anchor()

    def follow(self, stages: Sequence[Stage], should_stop: Callable[[], bool]) -> None:
        """Over-relaxed steps. While the cuts change, they beat Halpern's."""
        self._shape = self._shape._replace(costs=self._safe_costs)
        for stage in itertools.takewhile(lambda _: not should_stop(), stages):
            if stage.revises_cuts:
                self.order.revise()
            self._set_balance(stage.balance)
            step = self.stepper()
            for left in range(stage.iterations, 0, -1):
                step((1.0, LP.over_relaxation * (left > LP.plain_steps)))
                if should_stop():
                    break
        self._anchor()

    def _set_balance(self, balance: float) -> None:
        self.balance, factor = balance, np.float32(balance)
        self._tiles = Tiles(self._table, self._phi_rates * factor, self._scratch, self._spare)
        flat = self._tolls.flat, self._toll_anchor.flat, self._toll_gradient.flat
        self._flat_tolls = FlatTolls(*flat, self._toll_rates.flat * factor)

    def _anchor(self) -> None:
        self._flow_anchor.flat[:] = self._flows.flat
        self._toll_anchor.flat[:] = self._tolls.flat
        self._phi_anchor[:] = self.phi
        self.order.anchor()

    def aim(self, sources: Array) -> None:
        """Maximise the mean bound over `sources`, one arrangement a row.

        Any table is a bound everywhere. One aimed at the states a search lingers in is a
        little weaker at the start, and far stronger where it counts.
        """
        target = np.array([self.puzzle.target])
        self.aim_at_sum([(1 / len(sources), sources), (-1, target)])
        self.order.aim(sources)

    def aim_at_sum(self, terms: Sequence[tuple[float, Array]]) -> None:
        """Maximise the potentials of these arrangements, each times its term's factor.

        A vertex with the colour -1 is left out.
        """
        colours, width = self.puzzle.colours, self.phi.shape[1]
        a, b = np.triu_indices(self.puzzle.size, 1)
        objective = np.zeros((colours * width) ** 2)
        for factor, rows in terms:
            facts = rows.astype(np.int64) * width + np.arange(self.puzzle.size)
            pairs = facts[:, a] * (colours * width) + facts[:, b]
            if rows.min(initial=0) < 0:
                pairs = pairs[(rows[:, a] >= 0) & (rows[:, b] >= 0)]
            objective += np.bincount(pairs.ravel(), minlength=objective.size) * factor
        whole, (c, k) = objective.reshape(colours, width, colours, width), self._pairs.T
        self.objective[:] = whole[c, :, k] + whole[k, :, c].transpose(0, 2, 1)
        self._epoch = LP.first_epoch

    def entries(self, c: Ints, a: Ints, k: Ints, b: Ints) -> Ints:
        """Where in the flat table a c on a and a k on b are."""
        tile_of = np.zeros((self.puzzle.colours,) * 2, np.int64)
        tile_of[*self._pairs.T] = range(len(self._pairs))
        width, tile = self.phi.shape[1], tile_of[np.maximum(c, k), np.minimum(c, k)]
        return np.array((tile * width + np.where(c >= k, a, b)) * width + np.where(c >= k, b, a))

    def aim_at_samples(
        self, samples: Sequence[Array], random: np.random.Generator, closed: Sequence[Array] = ()
    ) -> None:
        """`aim` at a draw from all the searches' samples so far, and a little at the start.

        `closed` has the `packed_pairs` of each draw.
        """
        sources = np.concatenate(samples)
        rows = random.integers(len(sources), size=np.clip(len(sources), *LP.aimed_at))
        sources, starts = sources[rows], int(LP.start_share * len(rows))
        sources[:starts] = self.puzzle.start
        self.aim(sources)
        if closed:
            bits = np.unpackbits(np.concatenate(closed)[rows], axis=1, count=len(self._pairs))
            bits[:starts] = 0
            self.closed.grow(bits, self.phi, self._flows.parts[0])
            self.closed.aim(sources, bits, self.objective)
            self._precondition()

    def reversed(self) -> PairLP:
        """The LP of the reversed puzzle, from the mirror image of the present point."""
        mirror = PairLP(self.puzzle.reversed(), self._links)
        mirror.iterations = self.iterations
        mirror._set_balance(self.balance)
        opposite = np.arange(2 * len(self._edges)) ^ 1
        for ours, theirs in ((self._flows, mirror._flows), (self._tolls, mirror._tolls)):
            for part, image, axis in zip(ours.parts, theirs.parts, (2, 1, 1), strict=True):
                image[:] = part.take(opposite, axis)
        mirror.phi[:] = -self.phi
        mirror._anchor()
        return mirror

    def state(self) -> dict[str, Any]:
        """A copy of the present point, for a checkpoint."""
        state = {name: array.copy() for name, array in self._variables().items()}
        state |= {"iterations": self.iterations, "balance": self.balance}
        state["closed"] = [self.closed.split, self.closed.phi.copy(), self.closed.passing.copy()]
        if (order := self.order).has_begun:
            state["cuts"] = [order.triples, order.weights, order.ties()] if order.is_active else []
        return state

    def restore(self, state: dict[str, Any]) -> None:
        for name, array in self._variables().items():
            array[:] = state[name]
        if "closed" in state:
            self.closed.hold(*state["closed"])
            self._precondition()
        if "cuts" in state and self.order.begin():
            self.order.hold(*state["cuts"])
        self.iterations = state["iterations"]
        self._set_balance(state["balance"])
        self._anchor()

    def _variables(self) -> dict[str, Any]:
        names = "passing", "moving", "swapping", "alpha", "beta", "toll", "phi"
        arrays = *self._flows.parts, *self._tolls.parts, self.phi
        return dict(zip(names, arrays, strict=True))

    def run(self, iterations: int, should_stop: Callable[[], bool]) -> None:
        goal = self.iterations + iterations
        while self.iterations < goal and not should_stop():
            self.improve(should_stop)

    @property
    def work(self) -> int:
        """Effort so far, in units of about a nanosecond. Unlike a clock it is repeatable."""
        return self.iterations * (lp_size(self.puzzle) + 15_000)

    @property
    def resolution(self) -> int:
        """The scale that `table` would have if the LP had converged."""
        # Scales are integers, so a small one would lose a large share of the bound to rounding.
        wanted = max(_LEAST_SCALE, _RESOLUTION / self._unit)
        return max(1, round(min(wanted, _LARGEST_STEP / self._unit)))

    def table(self, least_cut: float = 0.0) -> Table:
        """Without the cuts that weigh less than this, which costs some of the scale."""
        cuts = self.order.cuts(self._unit * self.resolution, least_cut)
        return with_cuts(self.puzzle, *self.rounded(), cuts)

    def shares(self, least_cut: float) -> tuple[Ints, Ints, Ints]:
        """alpha, the least beta that covers open and closed pairs, and the cuts of `table`."""
        cuts = self.order.cuts(self._unit * self.resolution, least_cut)
        (phi, alpha), by_cuts = self.rounded(), cut_shares(self.puzzle, cuts)
        beta = least_beta(self.puzzle, phi, alpha, by_cuts)
        if len(self.closed.split):
            phi = self.rounded(closed=True)[0]
            beta = np.maximum(beta, least_beta(self.puzzle, phi, alpha, by_cuts))
        return alpha, beta, cuts

    def rounded(self, *, closed: bool = False) -> tuple[Ints, Ints]:
        """phi and alpha as integers, at `resolution`."""
        size, colours, (c, k) = self.puzzle.size, self.puzzle.colours, self._pairs.T
        largest = float(1 << 57) / size**2  # sums over all pairs stay far inside int64

        def rounded(values: Floats) -> Ints:
            scaled = np.multiply(values, self._unit * self.resolution, dtype=np.float64)
            return np.array(np.rint(np.clip(np.nan_to_num(scaled), -largest, largest)), np.int64)

        tiles, phi = rounded(self.phi[:, :size, :size]), np.zeros((colours, size) * 2, np.int64)
        if closed:
            tiles[self.closed.split] = rounded(self.closed.phi[:, :size, :size])
        tiles[c == k] = np.minimum(tiles[c == k], tiles[c == k].transpose(0, 2, 1))
        phi[c, :, k], phi[k, :, c] = tiles, tiles.transpose(0, 2, 1)
        return phi, np.ascontiguousarray(rounded(self._tolls.parts[0]).transpose(0, 2, 1))
