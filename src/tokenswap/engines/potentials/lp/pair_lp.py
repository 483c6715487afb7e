"""The pair LP of models/pair-bound.md, solved by restarted Halpern PDHG in single precision.

Nothing here is trusted. `PairLP.potential` rounds the iterate to integers, and the checker's
`make_potential` works out exactly what bound it supports.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from tokenswap.checker.bounds.potential import Potential, least_beta, other_tokens, swap_costs
from tokenswap.engines.common.sizes import lp_size
from tokenswap.engines.potentials.lp import pair_lp_kernel
from tokenswap.engines.potentials.lp.aligned_arrays import Pack, padded
from tokenswap.engines.potentials.lp.closed_pairs import ClosedLayer
from tokenswap.engines.potentials.lp.direct_call import checked_once
from tokenswap.engines.potentials.lp.order_lp import OrderLP
from tokenswap.engines.potentials.lp.pair_lp_kernel import (
    ClosedTiles,
    CutShares,
    Dimensions,
    FlatShares,
    Flows,
    Shares,
    StepSizes,
    Tiles,
)
from tokenswap.engines.potentials.lp.tuning import LP, START_SHARE, Round
from tokenswap.engines.potentials.order_cuts import cut_shares, with_cuts
from tokenswap.problem.arrays import Array, Floats, Ints
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock

_FIRST_EPOCH = 80  # iterations before the first restart
_EPOCH_GROWTH = 1.12  # the factor on that, at each restart
_OVER_RELAXATION = 0.9  # nearer 1 is quicker, and noisier
_PLAIN_STEPS = 10  # steps without over-relaxation at the end of a round, to calm it
# Light swaps are priced this much lower, in median weights. That costs a little bound, but their
# rounding errors would else set the scale.
_LIGHT_MARGIN = 0.004
_MOST_MARGIN = 0.01  # that margin's largest share of the swap

_RESOLUTION, _LEAST_SCALE, _LARGEST_STEP = 1 << 16, 1 << 12, 1 << 44
# A beta this large holds a passing flow at zero where its vertex is on the edge or padding.
_CLOSED = 1e6

Blend = tuple[float, float]  # `keep` and `reflect` of the Halpern step


class PairLP:
    """The LP of one puzzle. Call `improve` until `potential` is good enough."""

    def __init__(self, puzzle: Puzzle, links: Array | float = 0.0) -> None:
        """`links` is the usual size of the flows from other phases, by pair of vertices."""
        self.puzzle, self._links = puzzle, links
        self.iterations = 0
        self._epoch: float = _FIRST_EPOCH
        colours, width, arcs = puzzle.colours, padded(puzzle.size), 2 * len(puzzle.edges)
        self._edges = np.array(puzzle.edges, np.uint32).reshape(-1, 2)  # a phase may have none
        self._unit = float(np.median(puzzle.positive_weights) * np.median(puzzle.edge_costs or 1))
        costs = np.ascontiguousarray(swap_costs(puzzle).transpose(0, 2, 1) / self._unit, np.float32)
        shortfall = _LIGHT_MARGIN * np.maximum(0, 1 - costs / 2)
        self._safe_costs = costs - np.minimum(shortfall, _MOST_MARGIN * costs)
        self._others = other_tokens(puzzle).astype(np.float32)
        self._pairs = np.ascontiguousarray(np.argwhere(np.tril(self._others)), np.uint32)
        self._off_edge = np.zeros((arcs, width), np.float32)
        self._off_edge[:, : puzzle.size] = 1
        for end in self._edges.T:
            self._off_edge[np.arange(arcs), end.repeat(2)] = 0

        pairs = len(self._pairs)
        flows = (pairs, 2, arcs, width), (colours, arcs), (pairs, arcs)
        shares = (colours, colours, arcs), (colours, arcs, width), (colours, arcs)
        self._flows, self._flow_anchor = (Pack(*flows) for _ in range(2))
        self._shares, self._share_anchor, self._share_gradient, self._share_rates = (
            Pack(*shares) for _ in range(4)
        )
        self._shape = Dimensions(self._pairs, self._edges, costs, self._others, self._off_edge)
        self._anchored_flows = Flows(*self._flows.parts, *self._flow_anchor.parts)
        self._unanchored_flows = self._anchored_flows._replace(passing_anchor=self._flows.parts[0])
        self._all_shares = Shares(*self._shares.parts, *self._share_gradient.parts)
        tiles = Pack((3, pairs, width, width), (8, width, width), (arcs,))
        self._table, self._scratch, self._spare = tiles.parts
        self.phi, self._phi_anchor, self.objective = self._table
        self.order = OrderLP(puzzle, width)
        self._shares.parts[1][:] = self._share_anchor.parts[1][:] = _CLOSED * (1 - self._off_edge)
        self.closed = ClosedLayer(puzzle, self._pairs, width)
        self.aim(np.array([puzzle.start]))
        self._precondition()
        self._set_balance(LP.first_balance)

    def _precondition(self) -> None:
        """Diagonal step sizes (Pock and Chambolle), weighted by each variable's usual size."""
        puzzle, others = self.puzzle, self._others
        size, colours = puzzle.size, puzzle.colours
        move, swap, alpha, beta, step_sum = LP.moving, LP.swapping, LP.alpha, LP.beta, LP.step_sum
        self._passing_rate = 1 / (2 + alpha + beta)
        self._moving_rate = move / (alpha * (size - 1) + beta * (size - 2) + step_sum)
        self._swapping_rate = swap / (3 + 2 * alpha + 2 * step_sum)
        alpha_rates, beta_rates, step_sum_rates = self._share_rates.parts
        tiles = self.closed.tiles()
        alpha_column = tiles * (size - 2) + others * move + swap
        alpha_rates[:] = (alpha * (others > 0) / alpha_column)[:, :, None]
        beta_rates[:] = beta * self._off_edge / (tiles.sum(axis=1)[:, None, None] + move)
        self.order.tiles = tiles
        step_sum_rates[:] = step_sum / (move + (colours - 1) * swap)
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
        """The Halpern coefficients of each iteration up to the next restart."""
        length = int(self._epoch)
        for turn in range(length):
            if turn == length - 1 or should_stop():
                yield 1.0, 0.0
                return
            yield (turn + 1) / (turn + 2), 1.0

    def stepper(self) -> Callable[[Blend], None]:
        """A function that takes one iteration, valid until the LP is restarted or changed.

        The flows step first, and then the potential under their extrapolation.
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
            (
                self._shape,
                self._tiles,
                closed_tiles,
                own,
                self._all_shares,
                self._flat_shares,
                shares,
            )
            for own in (self._anchored_flows, self._unanchored_flows)
        )
        kernel, seconds = checked_once(pair_lp_kernel.step), 1e-9 * self.iteration_work

        def step(blend: Blend) -> None:
            # Where the anchor counts for nothing, it would only crowd the cache.
            kernel(*(unanchored if blend[0] == 1 else anchored), StepSizes(*rates, *blend))
            order.step(self.balance, blend)
            self.iterations += 1
            clock.spend(seconds)

        return step

    def travel(self) -> tuple[float, float]:
        """The squared distances of the flows and of the potential from their anchors."""
        flows = float(np.square(self._flows.flat - self._flow_anchor.flat).sum())
        return flows, 2 * float(np.square(self.phi - self._phi_anchor).sum())

    def restart(self, flow_travel: float, phi_travel: float) -> None:
        """Anchor at the present point, and even out how far the two sides travel."""
        if flow_travel > 1e-12 and phi_travel > 1e-12:
            wanted = LP.balance_bias * math.sqrt(phi_travel / flow_travel)
            balance = self.balance * (wanted / self.balance) ** LP.balance_smoothing
            self._set_balance(min(max(balance, 1e-2), 1e4))
        self._epoch *= _EPOCH_GROWTH
        self._anchor()

    def follow(self, rounds: Sequence[Round], should_stop: Callable[[], bool]) -> None:
        """Run these rounds by over-relaxed steps, which beat Halpern's while the cuts change."""
        self._shape = self._shape._replace(costs=self._safe_costs)
        for round_ in itertools.takewhile(lambda _: not should_stop(), rounds):
            if round_.revises_cuts:
                self.order.revise()
            self._set_balance(round_.balance)
            step = self.stepper()
            for left in range(round_.iterations, 0, -1):
                step((1.0, _OVER_RELAXATION * (left > _PLAIN_STEPS)))
                if should_stop():
                    break
        self._anchor()

    def _set_balance(self, balance: float) -> None:
        self.balance, factor = balance, np.float32(balance)
        self._tiles = Tiles(self._table, self._phi_rates * factor, self._scratch, self._spare)
        flat = self._shares.flat, self._share_anchor.flat, self._share_gradient.flat
        self._flat_shares = FlatShares(*flat, self._share_rates.flat * factor)

    def _anchor(self) -> None:
        self._flow_anchor.flat[:] = self._flows.flat
        self._share_anchor.flat[:] = self._shares.flat
        self._phi_anchor[:] = self.phi
        self.order.anchor()

    def aim(self, sources: Array) -> None:
        """Maximise the mean bound over `sources`, one arrangement a row.

        Any potential is a bound everywhere. One that is aimed at the states where a search lingers
        is a little weaker at the start, and far stronger where it counts.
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
        self._epoch = _FIRST_EPOCH

    def entries(self, c: Ints, a: Ints, k: Ints, b: Ints) -> Ints:
        """The index in the flat `phi` of a c on a and a k on b."""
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
        sources, starts = sources[rows], int(START_SHARE * len(rows))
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
        for ours, theirs in ((self._flows, mirror._flows), (self._shares, mirror._shares)):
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
        arrays = *self._flows.parts, *self._shares.parts, self.phi
        return dict(zip(names, arrays, strict=True))

    def run(self, iterations: int, should_stop: Callable[[], bool]) -> None:
        goal = self.iterations + iterations
        while self.iterations < goal and not should_stop():
            self.improve(should_stop)

    @property
    def work(self) -> int:
        """Effort so far, in units of about a nanosecond. Unlike a clock it is repeatable."""
        return self.iterations * self.iteration_work

    @property
    def iteration_work(self) -> int:
        return lp_size(self.puzzle) + 15_000

    @property
    def resolution(self) -> int:
        """The scale that `potential` would have if the LP had converged."""
        # Scales are integers, so a small one would lose a large share of the bound to rounding.
        wanted = max(_LEAST_SCALE, _RESOLUTION / self._unit)
        return max(1, round(min(wanted, _LARGEST_STEP / self._unit)))

    def potential(self, least_cut: float = 0.0) -> Potential:
        """The present point as an exact potential, without the cuts that weigh less than
        `least_cut`.
        """
        cuts = self.order.cuts(self._unit * self.resolution, least_cut)
        return with_cuts(self.puzzle, *self.rounded(), cuts)

    def shares(self, least_cut: float) -> tuple[Ints, Ints, Ints]:
        """The cost partition: alpha, the least beta that covers open and closed pairs, and the
        cuts.
        """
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
        return phi, np.ascontiguousarray(rounded(self._shares.parts[0]).transpose(0, 2, 1))
