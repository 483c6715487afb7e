"""Good schedules at any size: simulated annealing by trading routes, on all the workers."""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from tokenswap.heuristics import web_kernel
from tokenswap.heuristics.chain import Chain, Cooling, Terms
from tokenswap.heuristics.routing import as_array, as_swaps
from tokenswap.heuristics.tuning import TRADING
from tokenswap.kernels.arrays import Array
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.run import Run

_OFFER_SECONDS = 5e-7  # for each swap, to replay a schedule in Python
_BYTES_PER_SWAP = 300
_FEWEST_TIMED = 5000  # moves; the time of fewer is mostly Python's


class Trader:
    """Each cooling starts from the run's best schedule, whoever found it."""

    def __init__(self, run: Run, seed: int = 0) -> None:
        self.run, self.terms = run, Terms(run.puzzle)
        self.moves = 0  # so far, by all workers
        self._random = np.random.default_rng(seed)
        self._start = np.array(run.puzzle.start, np.uint32)
        self._rate = 1e9 / (60 + 10 * len(run.swaps) / run.puzzle.size)  # moves a second; a guess
        self._next_moves = float(TRADING.fewest_moves)
        self._credit = 0.0  # seconds
        # Loading the kernels would take the first cooling's time.
        self._chain(self._start, np.zeros((0, 2), np.int32)).advance(
            Cooling(self.terms, 1, 0, 1), 0
        )

    def improve(self, seconds: float) -> None:
        """On all workers, in coolings that grow, so that the first ends soon."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > self._handing_in() and not self.run.finished():
            per_move = self.seconds_for(1)
            length = left / math.ceil(left / (TRADING.most_moves * per_move))
            while length > TRADING.growth * self._next_moves * per_move:
                length /= TRADING.growth
            self._next_moves = max(self._next_moves, 2 * length / per_move)
            self.cool(length, lambda: self.run.limits.workers)
            if length == left:
                return

    def spend(self, seconds: float) -> None:
        """On all workers, in the pauses of other work. The time is saved up for a whole cooling."""
        self._credit += seconds
        while (
            self._credit >= (length := self.seconds_for(self._next_moves))
            and not self.run.finished()
        ):
            self._credit -= length
            self._next_moves = min(TRADING.growth_in_pauses * self._next_moves, TRADING.most_moves)
            self.cool(min(length, self.run.limits.seconds_left()), lambda: self.run.limits.workers)

    def until(self, is_over: Callable[[], bool]) -> None:
        """On this thread, while other work has the rest."""
        length = self.seconds_for(self._next_moves)
        while not is_over() and not self.run.finished():
            self.cool(min(length, TRADING.spare_seconds), lambda: 1, is_over)
            length *= TRADING.growth_in_pauses

    def seconds_for(self, moves: float) -> float:
        """That many for each swap."""
        return moves * len(self.run.swaps) / self._rate

    def _handing_in(self) -> float:
        return _OFFER_SECONDS * len(self.run.swaps)

    def cool(
        self, seconds: float, workers: Callable[[], int], is_over: Callable[[], bool] = bool,
        swaps: Swaps | None = None,
    ) -> None:  # fmt: skip
        """Once, from these swaps or else the best. What it finds is offered, however it ends."""
        run, began = self.run, time.monotonic()
        given = as_array(run.swaps if swaps is None else swaps).astype(np.int32)
        if _BYTES_PER_SWAP * len(given) * workers() > run.limits.memory_left():
            run.limits.stop("memory limit")
            return
        moves = seconds * self._rate / len(given)
        is_shared = moves < TRADING.shared_below
        end = began + seconds - self._handing_in()
        cooling = Cooling(self.terms, moves * (workers() if is_shared else 1), began, end)
        rounds = int(
            min(
                TRADING.rounds,
                1 + min(moves / TRADING.round_moves, seconds / TRADING.round_seconds),
            )
        )
        chains, best, offered = list[Chain](), (math.inf, given), given
        offers_often = 50 * self._handing_in() < seconds / rounds

        def must_stop() -> bool:
            return is_over() or run.finished()

        try:
            for deadline in np.linspace(began, end, rounds + 1)[1:].tolist():
                if must_stop():
                    break
                if deadline < min(end, time.monotonic()):
                    continue
                if (count := workers()) > 1 and is_shared:
                    best, chains = self._shared(best[1], count, cooling, deadline, must_stop), []
                else:
                    chains = self._next_chains(chains, best[1], count)
                    self._work([[chain] for chain in chains], cooling, deadline, must_stop)
                    best = min(
                        best, *(chain.best() for chain in chains), key=lambda found: found[0]
                    )
                if offers_often and best[1] is not offered:
                    run.offer(as_swaps(offered := best[1]))
        finally:
            if best[1] is not offered:
                run.offer(as_swaps(best[1]))

    def _next_chains(self, chains: list[Chain], first: Array, count: int) -> list[Chain]:
        """The better half go on, and each other worker takes up one of their schedules."""
        better = sorted(chains, key=lambda chain: chain.cost)[: (count + 1) // 2]
        sources = itertools.cycle([chain.schedule()[1] for chain in better if count > 1] or [first])
        return better + [
            self._chain(self._start, next(sources)) for _ in range(count - len(better))
        ]

    def _chain(self, colours: Array, swaps: Array) -> Chain:
        return Chain(self.terms, colours, swaps, int(self._random.integers(1 << 62)))

    def _shared(
        self, swaps: Array, workers: int, cooling: Cooling, deadline: float,
        must_stop: Callable[[], bool],
    ) -> tuple[float, Array]:  # fmt: skip
        """Each worker has a stretch of the schedule; the first has its two ends."""
        inner = (np.arange(workers) + self._random.random()) * len(swaps) / workers
        colours, chains = self._start.copy(), []
        for piece in np.split(swaps, inner.astype(int)):
            chains.append(self._chain(colours.copy(), piece))
            web_kernel.play(colours, piece)
        hands = [[chains[0], chains[-1]], *([chain] for chain in chains[1:-1])]
        self._work(hands, cooling, deadline, must_stop)
        costs, pieces = zip(*(chain.schedule() for chain in chains), strict=True)
        return sum(costs), np.concatenate(pieces)

    def _work(
        self, hands: list[list[Chain]], cooling: Cooling, deadline: float,
        must_stop: Callable[[], bool],
    ) -> None:  # fmt: skip
        began = time.monotonic()
        size = self._rate * min(TRADING.slice_seconds, max(0, deadline - began) / 4)

        def work(chains: list[Chain]) -> int:
            moves, total = 0, sum(chain.length for chain in chains)
            while not moves or (time.monotonic() < deadline and not must_stop()):
                for chain in chains:
                    moves += chain.advance(cooling, 100 + int(size * chain.length / total))
            return moves

        moves = sum(self.run.limits.in_parallel(*(partial(work, own) for own in hands)))
        self.moves += moves
        if moves > _FEWEST_TIMED:
            self._rate = (self._rate + moves / len(hands) / (time.monotonic() - began)) / 2
