"""Run one function on many items, in local processes or on a Dask cluster."""

from __future__ import annotations

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from tokenswap.problem.errors import InputError
from tokenswap.problem.options import available_cores, checked_workers
from tokenswap.runtime.child import Child, ChildDied, Send
from tokenswap.runtime.cluster import Cluster
from tokenswap.runtime.limits import WAKING_SECONDS, Limits

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
Counter = Callable[[int, int], None]
_WINDING_UP_SECONDS = 3


@dataclass(frozen=True)
class Batch:
    """Where the work runs. One worker and no scheduler means in this process."""

    workers: int | None = 1
    scheduler: str | None = None
    on_count: Counter = lambda done, total: None
    is_anytime: bool = False  # on Ctrl-C, the running items are cancelled and have an outcome

    def _processes(self, items: int) -> int:
        return min(checked_workers(self.workers) or available_cores(), items)

    def capacity(self, most: int) -> int:
        """How many items can run at once."""
        if self.scheduler is None:
            return self._processes(most)
        with Cluster(self.scheduler) as cluster:
            return max(1, min(cluster.threads(), most))

    def is_here(self, items: int) -> bool:
        return self._processes(items) <= 1 and self.scheduler is None

    def map(self, function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
        """The outcomes in the items' order."""
        outcomes = dict(self.as_completed(function, items))
        return [outcomes[index] for index in range(len(items))]

    def as_completed(
        self, function: Callable[[Item], Outcome], items: Sequence[Item]
    ) -> Iterator[tuple[int, Outcome]]:
        """Each item's index and outcome, exactly once."""
        if self.is_here(len(items)):
            outcomes: Iterator[tuple[int, Outcome]] = enumerate(map(function, items))
        elif self.scheduler is not None:
            from tokenswap.runtime.batch_on_cluster import on_cluster

            outcomes = on_cluster(function, items, self.scheduler)
        else:
            outcomes = _in_processes(function, items, self._processes(len(items)), self.is_anytime)
        self.on_count(0, len(items))
        for done, outcome in enumerate(outcomes, 1):
            self.on_count(done, len(items))
            yield outcome


def _apply(task: tuple[Callable[[Any], Any], Any], send: Send[Any]) -> None:
    send(task[0](task[1]))


def _in_processes(
    function: Callable[[Item], Outcome], items: Sequence[Item], workers: int, is_anytime: bool
) -> Iterator[tuple[int, Outcome]]:
    tasks = iter(list(enumerate(items)))
    outcomes: queue.SimpleQueue[tuple[int, Outcome] | Exception] = queue.SimpleQueue()
    limits, children, is_ending = Limits(memory=1 << 62), list[Child](), threading.Event()

    def work() -> None:
        try:
            with Child() as child:
                children.append(child)
                for index, item in tasks:
                    for outcome in child.call(_apply, (function, item), limits):
                        outcomes.put((index, outcome))
                    if limits.stopped or is_ending.is_set():
                        return
        except ChildDied as error:
            outcomes.put(InputError(f"{error}; try fewer workers, or smaller instances"))
        except Exception as error:
            outcomes.put(error)

    threads = [threading.Thread(target=work, daemon=True) for _ in range(workers)]
    try:
        for thread in threads:
            thread.start()
        for _ in items:
            outcome = None
            while outcome is None:
                with contextlib.suppress(queue.Empty):
                    outcome = outcomes.get(timeout=WAKING_SECONDS)
            if isinstance(outcome, Exception):
                raise outcome
            yield outcome
    except KeyboardInterrupt:
        is_ending.set()
        limits.deadline = time.monotonic() + _WINDING_UP_SECONDS * is_anytime
        for child in children:
            child.cancel()
        for thread in threads:
            thread.join()
        while not outcomes.empty():
            if not isinstance(outcome := outcomes.get(), Exception):
                yield outcome
        raise
    finally:
        limits.stop("finished")
        for thread in threads:
            thread.join()
