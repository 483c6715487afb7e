"""The `exhaustive` method in a kernel: bidirectional Dijkstra, no bounds, no pruning."""

from __future__ import annotations

import numpy as np

from tokenswap.checker.bounds.potential import swap_costs
from tokenswap.engines.common.state_store import Packed, StateStore
from tokenswap.engines.common.state_store_kernel import NEVER
from tokenswap.engines.exhaustive import dijkstra_kernel
from tokenswap.engines.exhaustive.dijkstra_kernel import BEST, FAR, NEAR, Side
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import TableCertificate
from tokenswap.runtime.run import Run

_SLICE = 20_000


class _Side(StateStore):
    def __init__(self, run: Run, *, backwards: bool) -> None:
        super().__init__(Packed(run.puzzle, backwards=backwards), run.limits)
        self.heap, self.waiting = np.zeros((len(self.nodes), 2), np.int64), 1

    @property
    def least(self) -> int:
        return int(self.heap[0, 0]) if self.waiting else NEVER // 2

    def side(self) -> Side:
        return Side(self.held(), self.heap, self.waiting, self.least)

    def way_to(self, node: int) -> Swaps:
        return [self.packed.puzzle.edges[edge] for edge in self.moves_to(node)]

    def make_room(self) -> bool:
        if self.waiting + len(self.packed.puzzle.edges) > len(self.heap):
            if not self.limits.affords(4 * self.heap.nbytes):
                return False
            self.heap = np.concatenate([self.heap, self.heap])
        return super().make_room()


def exhaustive(run: Run) -> None:
    forward, backward = _Side(run, backwards=False), _Side(run, backwards=True)
    costs, scratch = swap_costs(run.puzzle), forward.packed.scratch()
    best = NEVER // 2
    while forward.least + backward.least < best:
        near, far = sorted((forward, backward), key=lambda side: side.waiting)
        if run.limits.expired() or not near.make_room():
            break
        clock.spend(2e-5 + 2e-7 * min(near.waiting, _SLICE) * len(run.puzzle.edges))
        meeting = np.array([best, -1, -1])
        near.count, near.waiting = dijkstra_kernel.settle(
            near.packed.layout, costs, near.side(), far.side(), scratch, meeting,
            min(near.waiting, _SLICE),
        )  # fmt: skip
        if meeting[BEST] < best:
            best = int(meeting[BEST])
            swaps = near.way_to(meeting[NEAR]) + far.way_to(meeting[FAR])[::-1]
            run.offer(swaps if near is forward else swaps[::-1])
        bound = min(best, forward.least + backward.least)
        # The checker would have to search as much again, so only free swaps get this certificate.
        certificate = TableCertificate() if run.puzzle.weightless > 1 else None
        run.prove(bound, certificate, "exhaustive search")
