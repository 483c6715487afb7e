"""Exact search for any colours and weights: a sweep from both ends under the pair bound.

A schedule's reduced costs are never negative, and add up to `scale` times its cost less
the table's height. So if one side holds every arrangement within reduced cost r of the
start, and the other all within s of the target, every schedule of reduced cost up to
r + s + 1 steps from one side straight into the other.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from tokenswap.arrays import Array, Ints
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.table import Table, evidence_of, fits
from tokenswap.run import Run
from tokenswap.search import sweep_kernel
from tokenswap.search.packed import Packed, Store
from tokenswap.search.polish import Improver
from tokenswap.search.sweep_kernel import COST, NEVER, WORDS

T = {"its": 1.0, "grow": 1.5, "start": 0.2, "first": 0.5}
_SLICE = 30_000  # expansions between looks at the limits
_NODE_WORK = 1000  # a stored node, in the units of `PairLP.work`
_SAMPLES = 1000


class _Ball(Store):
    """Every arrangement within `radius` of one end, once `grow` has returned True."""

    def __init__(self, run: Run, table: Table, *, backwards: bool) -> None:
        super().__init__(Packed(run.puzzle, backwards=backwards), run.limits)
        self.prices, self.radius = self.packed.prices(table), -1

    def grow(self, radius: int, quota: float) -> bool:
        packed, scratch = self.packed, self.packed.scratch()
        node, again = 0, NEVER
        while node < self.count:
            if self.count > quota or self.limits.expired() or not self.make_room():
                return False
            self.count, node, reopened = sweep_kernel.grow(
                packed.layout, self.prices, self.nodes, self.slots,
                self.count, node, _SLICE, radius, *scratch,
            )  # fmt: skip
            again = min(again, reopened)
            if node == self.count:
                node, again = again, NEVER
        self.radius = radius
        return True

    def joins(self, far: _Ball, limit: int, first: int, stride: int) -> tuple[int, ...] | None:
        """The cheapest step into `far` from every `stride`-th slice; None if stopped."""
        best, scratch = (NEVER, -1, -1, -1), self.packed.scratch()
        for node in range(first * _SLICE, self.count, stride * _SLICE):
            if self.limits.expired():
                return None
            join = sweep_kernel.meet(
                self.packed.layout, self.prices, self.nodes, node,
                min(node + _SLICE, self.count), far.nodes, far.slots, limit, *scratch,
            )  # fmt: skip
            best = min(best, join)
        return best

    def draw(self, random: np.random.Generator) -> Ints:
        rows = random.integers(self.count, size=_SAMPLES)
        rows[: int(T["start"] * _SAMPLES)] = 0
        return self.packed.arrangements(self.nodes[rows, WORDS:])


def sweep(run: Run, table: Table, quota: float) -> list[_Ball]:
    """Widen both sides until the run is finished, or one holds more than `quota` nodes."""
    balls = [_Ball(run, table, backwards=backwards) for backwards in (False, True)]
    stride = max(1, (run.bound * table.scale - table.height) // 8)
    while not run.finished():
        missing = run.budget * table.scale - table.height - 1 - sum(b.radius for b in balls)
        fewest = min(ball.count for ball in balls)
        growing = [ball for ball in balls if ball.count <= 2 * fewest or ball.radius < 0]
        step = max(1, min(stride, -(-missing // len(growing))))
        before = sum(ball.count for ball in growing)
        tasks = [partial(ball.grow, ball.radius + step, quota) for ball in growing]
        if not all(run.limits.in_parallel(*tasks) if before > 2000 else [do() for do in tasks]):
            break
        growth = sum(ball.count for ball in growing) / before
        stride = stride * 2 if growth < 1.5 else max(1, stride // 2) if growth > 4 else stride
        _join(run, table, *balls)
    return balls


def _join(run: Run, table: Table, forward: _Ball, backward: _Ball) -> None:
    """Find the optimum if the two sides cover it; otherwise raise the bound past them."""
    covered = forward.radius + backward.radius + 1
    beyond = (covered + table.height) // table.scale + 1
    if beyond <= run.bound:
        return
    near, far = (forward, backward) if forward.count <= backward.count else (backward, forward)
    limit = min(covered, run.budget * table.scale - table.height)
    threads = run.limits.workers if near.count > _SLICE else 1
    joins = run.limits.in_parallel(
        *(partial(near.joins, far, limit, first, threads) for first in range(threads))
    )
    if None in joins:
        return
    cost, node, edge, far_node = min(join for join in joins if join)
    inside = near.find(near.packed.puzzle.target)
    swaps = None
    if inside >= 0 and near.nodes[inside, COST] < cost:
        swaps = near.way_to(inside)
    elif node >= 0:
        swaps = [*near.way_to(node), run.puzzle.edges[edge], *far.way_to(far_node)[::-1]]
    if swaps is not None:
        run.offer(swaps if near is forward else swaps[::-1])
    run.prove(min(beyond, run.cost), evidence_of(table) | {"radius": forward.radius})


def sweep_and_retrain(run: Run, lp: PairLP, table: Table) -> None:
    """Sweep with a growing quota; between sweeps, aim the LP at where they got stuck."""
    random = np.random.default_rng(0)
    improver = Improver(run, table)
    samples: list[list[Array]] = [[], []]
    quota = T["first"] * lp.work / _NODE_WORK
    while not run.finished():
        balls = sweep(run, table, quota)
        if T.get("log"):
            print(
                run.bound,
                run.cost,
                "%.2f" % (table.height / table.scale),
                [b.count for b in balls],
                ["%.2f" % (b.radius / table.scale) for b in balls],
                lp.iterations,
                round(run.limits.seconds_left(), 1),
                flush=True,
            )
        if run.finished():
            return
        for drawn, ball in zip(samples, balls, strict=True):
            drawn.append(ball.draw(random))
        del balls, ball
        width = int(min(quota / 200, 20_000)) + 100
        improver.improve(width, quota * _NODE_WORK)
        lp.aim(*(np.concatenate(drawn) for drawn in samples))
        lp.run(
            int(min(max(600, T["its"] * quota * _NODE_WORK * lp.iterations / lp.work), 5000)),
            run.finished,
        )
        if fits(aimed := lp.table(), run.cost):
            table = aimed
        quota *= T["grow"]
