"""Time, memory and cancellation, as every method polls them."""

from __future__ import annotations

import contextlib
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, TypeVar

import psutil

from tokenswap.problem.machine import machine_memory
from tokenswap.problem.options import available_cores
from tokenswap.runtime import clock

T = TypeVar("T")
WAKING_SECONDS = 0.2


def wait_for(futures: Sequence[Future[Any]]) -> None:
    """Wait for all of them, or for the first error.

    The waits are short, since another thread may receive a signal that only this one can act on.
    """
    waiting = set(futures)
    while waiting:
        done, waiting = wait(waiting, WAKING_SECONDS, FIRST_EXCEPTION)
        for future in done:
            future.result()


class Limits:
    """Memory counts what the solve adds to its process, plus its child processes."""

    def __init__(
        self,
        seconds: float | None = None,
        memory: int | None = None,
        workers: int | None = None,
        cancel: threading.Event | None = None,
        work: float | None = None,
    ) -> None:
        """If the clock in force counts work, all deadlines do, and `seconds` only cuts it short."""
        self._clock, self._really_started = clock.current(), time.monotonic()
        self.started, self._cut_off = self._clock.now(), math.inf
        self.deadline_reason = "time limit"
        if self._clock.counts_work:
            self._cut_off = math.inf if seconds is None else self._really_started + seconds
            seconds, workers, self.deadline_reason = work, 1, "work limit"
        self.deadline = math.inf if seconds is None else self.started + seconds
        self.memory = memory or machine_memory() // 2
        self.most_workers = workers or min(available_cores(), 8)
        self.workers = self.most_workers  # fewer while a model beside this work has some
        self.stopped: str | None = None
        self.give_way: Callable[[], object] = bool  # to other work on this core, in `expired`
        # Set once the user's budget is decided; copies share it.
        self.is_decided = threading.Event()
        self._watched: set[psutil.Process] = set()
        self._cancel = cancel
        self._process = psutil.Process()
        self._baseline = int(self._process.memory_info().rss)
        self._next_memory_check = self._really_started

    def stop(self, reason: str) -> None:
        self.stopped = self.stopped or reason

    def expired(self) -> bool:
        self.give_way()
        now = time.monotonic()
        if self.is_decided.is_set():
            self.stop("budget decided")
        elif self._clock.now() >= self.deadline:
            self.stop(self.deadline_reason)
        elif now >= self._cut_off:
            self.stop("time limit")
        elif self._cancel is not None and self._cancel.is_set():
            self.stop("cancelled")
        elif now >= self._next_memory_check:
            self._next_memory_check = now + 0.02
            self.affords(0)
        return self.stopped is not None

    @contextlib.contextmanager
    def until(self, deadline: float) -> Iterator[None]:
        """An earlier deadline for one piece of work. The solve goes on after it."""
        final, self.deadline = self.deadline, min(self.deadline, deadline)
        try:
            yield
        finally:
            self.deadline = final
            if self.stopped == self.deadline_reason and self._clock.now() < final:
                self.stopped = None

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - self._clock.now())

    def real_seconds(self) -> float:
        """Since the start. It is for reports, and no choice may depend on it."""
        return time.monotonic() - self._really_started

    def memory_left(self) -> int:
        used = int(self._process.memory_info().rss) - self._baseline
        for child in list(self._watched):
            with contextlib.suppress(psutil.Error):
                used += child.memory_info().rss
        return self.memory - used

    @contextlib.contextmanager
    def watching(self, pid: int) -> Iterator[None]:
        """Count a child process's memory."""
        child = psutil.Process(pid)
        self._watched.add(child)
        try:
            yield
        finally:
            self._watched.discard(child)

    def affords(self, size: int) -> bool:
        """Whether `size` more bytes fit. If not, the solve stops."""
        if size > self.memory_left():
            self.stop("memory limit")
            return False
        return True

    def in_parallel(self, *tasks: Callable[[], T]) -> list[T]:
        """Run tasks that poll `expired`. No thread outlives the call, even on Ctrl-C."""
        if self.workers == 1 or len(tasks) == 1:
            return [task() for task in tasks]
        with ThreadPoolExecutor(len(tasks)) as pool:
            try:
                futures = [pool.submit(copy_context().run, task) for task in tasks]
                wait_for(futures)
            except BaseException as error:
                self.stop("memory limit" if isinstance(error, MemoryError) else "interrupted")
                raise
            return [future.result() for future in futures]


class ProcessLimits(Limits):
    """For a supervisor: counts all memory of one process and its descendants, and none of ours."""

    def __init__(self, pid: int, seconds: float | None, memory: int) -> None:
        super().__init__(seconds, memory)
        self.peak = 0
        self._family, self._listed = [psutil.Process(pid)], self.started

    def resident(self) -> int:
        used, root = 0, self._family[0]
        with contextlib.suppress(psutil.Error):
            if time.monotonic() > self._listed + 0.25:  # listing them reads all of /proc
                self._family, self._listed = (
                    [root, *root.children(recursive=True)],
                    time.monotonic(),
                )
            for process in self._family:
                used += process.memory_info().rss
        self.peak = max(self.peak, used)
        return used

    def memory_left(self) -> int:
        return self.memory - self.resident()
