"""The annealer: it runs coolings of Markov chains on all workers, and offers what they find."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from tokenswap.engines.annealing import linked_schedule_kernel
from tokenswap.engines.annealing.exchange_kernel import MoveRates
from tokenswap.engines.annealing.markov_chain import (
    Cooling,
    KernelPuzzle,
    MarkovChain,
    move_seconds,
)
from tokenswap.engines.annealing.restarts import FEWEST_RESTART_MOVES, Restarts
from tokenswap.engines.annealing.router import as_array, as_swaps
from tokenswap.engines.annealing.tuning import ANNEALING, MOST_PEELED_VERTICES
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_GROWTH = 8.0  # each cooling is this many times as long as the last
_GROWTH_IN_PAUSES = 1.5  # the same factor beside a search, whose end cannot be foreseen
_SPARE_SECONDS = 0.2  # the longest cooling on an idle worker, which may soon be needed
_FEWEST_MOVES = 300  # for each swap, in a cooling that is not the last
_MOST_MOVES = 300_000  # for each swap, in one cooling; more gain less than a fresh cooling
_WINNERS_SHARE = 0.85  # of the time, for restarts, once they have gained more than coolings
_ROUNDS = 16  # in a cooling; after each, the workers take up the best schedules
_ROUND_MOVES = 8  # the fewest for each swap in a round, so that its overhead stays small
_ROUND_SECONDS = 0.01  # the shortest round, so that starting the threads costs little
_SLICE_SECONDS = 0.006  # between looks at the limits and the temperature

_OFFER_SECONDS = 5e-7  # for each swap, to replay a schedule in Python
_BYTES_PER_SWAP = 300
_FEWEST_TIMED = 5000  # moves; the time of fewer is mostly Python's


class Annealer:
    """An annealer for one run. Each cooling starts from the run's best schedule."""

    def __init__(self, run: Run, seed: int = 0) -> None:
        self.run, self.prices = run, KernelPuzzle(run.puzzle, run.swaps)
        self.moves = 0  # so far, by all workers
        self._random = np.random.default_rng(clock.seeded(seed))
        self._start = np.array(run.puzzle.start, np.uint32)
        self._rate = 1 / move_seconds(len(run.swaps), run.puzzle.size)  # moves a second; a guess
        self._next_moves = float(_FEWEST_MOVES)
        self._credit = 0.0  # seconds
        self._restarts = Restarts(run, self.prices)
        # Loading the kernels would take the first cooling's time.
        empty = self._chain(self._start, np.zeros((0, 2), np.int32))
        empty.advance(Cooling(self.prices, 1).rates(1), 0)

    def improve(self, seconds: float) -> None:
        """Anneal on all workers. The coolings grow, so that the first one ends soon.

        Each is followed by restarts for as long. If those gain more, they get most of the time.
        """
        run, end = self.run, clock.now() + seconds
        lead = 0  # what restarts have gained beyond the coolings just before them
        while (left := end - clock.now()) > self._handing_in() and not run.finished():
            per_move = self.seconds_for(1)
            length = left / math.ceil(left / (_MOST_MOVES * per_move))
            while length > _GROWTH * self._next_moves * per_move:
                length /= _GROWTH
            self._next_moves = max(self._next_moves, 2 * length / per_move)
            before, share = run.cost, _WINNERS_SHARE * (lead > 0)
            self.cool((1 - share) * length, lambda: run.limits.workers)
            if length == left and not share:
                return
            cooled, allowed = run.cost, min((share or 1) * length, end - clock.now())
            if self._restart(allowed, run.limits.workers):
                lead = max(0, lead) + (cooled - run.cost) - (before - cooled)

    def spend(self, seconds: float) -> None:
        """Anneal on all workers in a pause of other work. Time is saved up until a cooling fits."""
        run = self.run
        self._credit += seconds
        while self._credit >= (length := self.seconds_for(self._next_moves)) and not run.finished():
            self._credit -= length
            self._next_moves = min(_GROWTH_IN_PAUSES * self._next_moves, _MOST_MOVES)
            self.cool(min(length, run.limits.seconds_left()), lambda: run.limits.workers)
            self._credit -= self._restart(2 * length, run.limits.workers)

    def until(self, is_over: Callable[[], bool]) -> None:
        """Anneal on this thread until other work is over."""
        length = self.seconds_for(self._next_moves)
        while not is_over() and not self.run.finished():
            self.cool(min(length, _SPARE_SECONDS), lambda: 1, is_over)
            self._restart(min(length, _SPARE_SECONDS), 1, is_over)
            length *= _GROWTH_IN_PAUSES

    def _restart(self, seconds: float, workers: int, is_over: Callable[[], bool] = bool) -> float:
        """Make restarts for so long, if that is enough for one. Returns the time spent."""
        run, began = self.run, clock.now()
        is_brief = seconds < self.seconds_for(FEWEST_RESTART_MOVES)
        if is_brief or run.puzzle.size > MOST_PEELED_VERTICES or run.finished():
            return 0

        def work(random: np.random.Generator) -> None:
            while (left := began + seconds - clock.now()) > 0 and not must_stop():
                self._restarts.make(left / self.seconds_for(1), must_stop, random)

        def must_stop() -> bool:
            return is_over() or run.finished()

        run.limits.in_parallel(*(partial(work, own) for own in self._random.spawn(workers)))
        return clock.now() - began

    def seconds_for(self, moves: float) -> float:
        """The time that so many moves for each swap would take."""
        return moves * len(self.run.swaps) / self._rate

    def _handing_in(self) -> float:
        return _OFFER_SECONDS * len(self.run.swaps)

    def cool(
        self, seconds: float, workers: Callable[[], int], is_over: Callable[[], bool] = bool,
        swaps: Swaps | None = None,
    ) -> None:  # fmt: skip
        """Cool once, from these swaps or else the best. The result is offered however it ends."""
        run, began = self.run, clock.now()
        given = as_array(run.swaps if swaps is None else swaps).astype(np.int32)
        if _BYTES_PER_SWAP * len(given) * workers() > run.limits.memory_left():
            run.limits.stop("memory limit")
            return
        moves = seconds * self._rate / len(given)
        is_shared = moves < ANNEALING.shared_below
        end = began + seconds - self._handing_in()
        cooling = Cooling(self.prices, moves * (workers() if is_shared else 1))
        rounds = int(min(_ROUNDS, 1 + min(moves / _ROUND_MOVES, seconds / _ROUND_SECONDS)))
        chains, best, offered = list[MarkovChain](), (math.inf, given), given
        offers_often = 50 * self._handing_in() < seconds / rounds

        def must_stop() -> bool:
            return is_over() or run.finished()

        def rates() -> MoveRates:
            return cooling.rates((clock.now() - began) / max(end - began, 1e-6))

        try:
            for deadline in np.linspace(began, end, rounds + 1)[1:].tolist():
                if must_stop():
                    break
                if deadline < min(end, clock.now()):
                    continue
                if (count := workers()) > 1 and is_shared:
                    best, chains = self._shared(best[1], count, rates, deadline, must_stop), []
                else:
                    chains = self._next_chains(chains, best[1], count)
                    self._work([[chain] for chain in chains], rates, deadline, must_stop)
                    best = min(
                        best, *(chain.best() for chain in chains), key=lambda found: found[0]
                    )
                if offers_often and best[1] is not offered:
                    run.offer(as_swaps(offered := best[1]))
        finally:
            if best[1] is not offered:
                run.offer(as_swaps(best[1]))

    def _next_chains(
        self, chains: list[MarkovChain], first: Array, count: int
    ) -> list[MarkovChain]:
        """The better half of the chains go on. Each other worker copies one of their schedules."""
        better = sorted(chains, key=lambda chain: chain.cost)[: (count + 1) // 2]
        sources = itertools.cycle([chain.schedule()[1] for chain in better if count > 1] or [first])
        return better + [
            self._chain(self._start, next(sources)) for _ in range(count - len(better))
        ]

    def _chain(self, colours: Array, swaps: Array) -> MarkovChain:
        return MarkovChain(self.prices, colours, swaps, int(self._random.integers(1 << 62)))

    def _shared(
        self, swaps: Array, workers: int, rates: Callable[[], MoveRates], deadline: float,
        must_stop: Callable[[], bool],
    ) -> tuple[float, Array]:  # fmt: skip
        """Split one schedule into a stretch for each worker. The first worker gets both ends."""
        inner = (np.arange(workers) + self._random.random()) * len(swaps) / workers
        colours, chains = self._start.copy(), []
        for piece in np.split(swaps, inner.astype(int)):
            chains.append(self._chain(colours.copy(), piece))
            linked_schedule_kernel.play(colours, piece)
        by_worker = [[chains[0], chains[-1]], *([chain] for chain in chains[1:-1])]
        self._work(by_worker, rates, deadline, must_stop)
        costs, pieces = zip(*(chain.schedule() for chain in chains), strict=True)
        return sum(costs), np.concatenate(pieces)

    def _work(
        self, by_worker: list[list[MarkovChain]], rates: Callable[[], MoveRates], deadline: float,
        must_stop: Callable[[], bool],
    ) -> None:  # fmt: skip
        began = clock.now()
        size = self._rate * min(_SLICE_SECONDS, max(0, deadline - began) / 4)

        def work(chains: list[MarkovChain]) -> int:
            moves, total = 0, sum(chain.length for chain in chains)
            while not moves or (clock.now() < deadline and not must_stop()):
                for chain in chains:
                    moves += chain.advance(rates(), 100 + int(size * chain.length / total))
            return moves

        moves = sum(self.run.limits.in_parallel(*(partial(work, own) for own in by_worker)))
        self.moves += moves
        if moves > _FEWEST_TIMED:
            self._rate = (self._rate + moves / len(by_worker) / (clock.now() - began)) / 2
