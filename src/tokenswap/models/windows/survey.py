"""Which window comes next, and what its news means for the run. Any thread may ask."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from random import Random
from typing import Any

from tokenswap.models.formulations.local_clock import MOST_CLAUSES, LocalClock
from tokenswap.models.formulations.local_clock_slots import first_slots
from tokenswap.models.formulations.local_clock_window import edges_around
from tokenswap.models.log_pieces import LogJoiner
from tokenswap.models.messages import Found
from tokenswap.models.tuning import CORE_SOLVERS, WINDOWS
from tokenswap.models.windows.books import Books, as_bits
from tokenswap.models.windows.paying import Job, News, Paid, pay
from tokenswap.models.windows.repair import Clocks, Repair, repair
from tokenswap.models.windows.tally import Tally, Window
from tokenswap.models.windows.tiling import around, tiles
from tokenswap.runtime.run import Run

NAME = "local-clock model"


@dataclass(eq=False)
class Errand:
    """`function(argument, send)` is to be run, and all that it sends brought to `hear`."""

    function: Callable[[Any, Callable[[News], None]], None]
    argument: Job | Repair
    job: Job
    edges: int = 0  # those whose accounts it may change, if it is a part of the tree
    tally: Tally | None = None  # that it began with, if it is the whole
    log: LogJoiner = field(default_factory=LogJoiner)


class Survey:
    """Passes of ever larger windows, and then the whole tree beside repairs of the schedule."""

    def __init__(self, run: Run) -> None:
        self.run, self.puzzle = run, run.puzzle
        self.refusal: str | None = None
        self._whole, self._random, self._turn = LocalClock(run.puzzle), Random(0), threading.Lock()
        self._slots, self._tally = (
            first_slots(self._whole),
            Tally(run.puzzle, Books.first(run.puzzle)),
        )
        self._errands, self._tiles = list[Errand](), list[list[int]]()
        self._passes = self._misses = self._racers = 0
        self._was_late = self._has_gained = False
        self._fits = self._whole.size_with(self._slots) <= MOST_CLAUSES
        self._patience = WINDOWS.patience + run.puzzle.size // WINDOWS.vertices_per_try
        self._recall()
        run.keep("windows", lambda: self._state(self._tally))

    def _state(self, tally: Tally) -> dict[str, Any]:
        return {"passes": self._passes - bool(self._tiles), "windows": tally.evidence().windows}

    def _recall(self) -> None:
        kept = self.run.recall("windows") or {"passes": 0, "windows": []}
        if not self.run.wants_proof or all(window["log"] for window in kept["windows"]):
            self._passes = kept["passes"]
            for window in kept["windows"]:
                self._tally = self._tally.after(Window.of(window))
            self._report()

    @property
    def is_over(self) -> bool:
        return self.run.is_settled or self.refusal is not None

    def take(self, *, is_remote: bool = False, is_alone: bool = False) -> Errand | None:
        """None if there is nothing to do just now. A cluster gets only the windows of a pass."""
        with self._turn:
            errand = self._next_tile()
            if errand is None and not is_remote and not self._is_passing():
                errand = self._after_passes(is_alone)
            if errand is not None:
                self._errands.append(errand)
            return errand

    def _is_passing(self) -> bool:
        return bool(self._tiles) or any(errand.edges for errand in self._errands)

    def _next_tile(self) -> Errand | None:
        if not self._is_passing() and not self._racers and (size := self._next_size()):
            self._tiles = sorted(tiles(self.puzzle, size, self._random), key=len, reverse=True)
            self._passes, self._was_late, self._has_gained = self._passes + 1, False, False
        busy = sum(errand.edges for errand in self._errands)
        for vertices in self._tiles:
            if not busy & (edges := as_bits(edges_around(self._whole, vertices))):
                self._tiles.remove(vertices)
                again = max(0, self._passes - len(WINDOWS.sizes))
                job = self._job(vertices, WINDOWS.conflicts * len(vertices) * (1 + again))
                books = self._tally.books
                job = job._replace(page=books.page(books.within(edges)))
                return Errand(pay, job, job, edges)
        return None

    def _next_size(self) -> int | None:
        sizes = [size for size in WINDOWS.sizes if WINDOWS.least_tiles * size <= self.puzzle.size]
        if self._passes < min(len(sizes), WINDOWS.sure_passes):
            return sizes[self._passes]
        if self._fits:
            is_hard = self._was_late or self.puzzle.colours >= WINDOWS.many_colours
            return sizes[self._passes] if is_hard and self._passes < len(sizes) else None
        if self._passes >= len(sizes) and not self._wants_repair():
            if self._was_late or self._has_gained:
                self._misses = 0
                return sizes[-1]
            self.refusal = self.refusal or "the whole tree is too large for the local-clock model"
        return sizes[self._passes] if self._passes < len(sizes) else None

    def _after_passes(self, is_alone: bool) -> Errand | None:
        is_repairing = any(errand.function is repair for errand in self._errands)
        may_race = self._fits and self._racers < len(CORE_SOLVERS)
        is_first = may_race and not self._racers and not is_alone
        if not is_first and self._wants_repair() and not (is_repairing and may_race):
            return self._repair()
        if not may_race:
            return None
        job = self._job(list(range(self.puzzle.size)), math.inf, CORE_SOLVERS[self._racers])
        self._racers += 1
        return Errand(pay, job, job, tally=self._tally)

    def _wants_repair(self) -> bool:
        return self._misses < self._patience * len(WINDOWS.repair_sizes)

    def _repair(self) -> Errand:
        """Around an account on which the schedule is still due something."""
        swaps, entries, random = self.run.swaps, self._tally.books.entries, self._random
        debts = Clocks(self.puzzle, swaps).debts(entries)
        (entry,) = random.choices(entries, debts if any(debts) else None)
        cut = random.choice([c for e, c in enumerate(self._whole.cuts) if entry.edges >> e & 1])
        size = WINDOWS.repair_sizes[self._misses // self._patience]
        vertices = around(self.puzzle, cut.inner, min(size, self.puzzle.size * 2 // 3), random)
        job = self._job(vertices, WINDOWS.repair_conflicts * len(vertices))
        job = job._replace(cost=self.puzzle.play(swaps).cost)
        self._misses += 1
        return Errand(repair, Repair(job, swaps), job)

    def _job(self, vertices: list[int], conflicts: float, solver: str = CORE_SOLVERS[0]) -> Job:
        run, books = self.run, self._tally.books
        slots = {edge: self._slots[edge] for edge in edges_around(self._whole, vertices)}
        return Job(run.puzzle, run.cost, vertices, slots, books, conflicts, solver, run.wants_proof)

    def give_back(self, errand: Errand) -> None:
        """One that was not run."""
        with self._turn:
            self._errands.remove(errand)
            self._tiles.append(errand.job.vertices)

    def hear(self, errand: Errand, news: News) -> None:
        if isinstance(news, Found):
            self.run.offer(news.swaps)
        with self._turn:
            if isinstance(news, Paid):
                self._enter(errand, news)
            elif isinstance(news, Found):
                self._misses -= self._misses % self._patience
            else:
                self._errands.remove(errand)
                self._was_late |= news.is_late and bool(errand.edges)
                self._misses += errand.function is repair and news.is_late  # so it counts twice
                if errand.tally is not None:
                    self.refusal = news.refusal

    def _enter(self, errand: Errand, paid: Paid) -> None:
        for word, *numbers in paid.steps:
            if word == "grow":
                self._slots |= zip(map(int, numbers[::2]), map(int, numbers[1::2]), strict=True)
        if paid.refuted is None and not any(step[0] == "pay" for step in paid.steps):
            return
        if paid.log is None and self.run.wants_proof:  # it has reported these steps before
            return
        log = (lambda: None) if paid.log is None else errand.log.up_to(paid.log)
        window = Window(errand.job.vertices, paid.steps, log, paid.refuted is not None)
        tally = (errand.tally or self._tally).after(window)
        if paid.refuted is not None:
            self._prove(paid.refuted + self.run.step, tally)
        elif tally.books.paid > self._tally.books.paid:
            self._tally, self._has_gained = tally, True
            self._report()

    def _report(self) -> None:
        self._prove(self._tally.books.paid, self._tally)

    def _prove(self, bound: int, tally: Tally) -> None:
        """A window's caps hold only for schedules that are cheaper than the run's."""
        grounds = cache(tally.evidence) if self.run.wants_proof else None
        self.run.prove(min(bound, self.run.cost), grounds, NAME)
