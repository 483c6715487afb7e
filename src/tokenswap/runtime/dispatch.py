"""The one dispatcher: it hands a queue's tasks to threads, and to Dask if the run has a cluster."""

from __future__ import annotations

import contextlib
import itertools
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import Any, Generic, TypeVar

from tokenswap.runtime.cluster import Cluster
from tokenswap.runtime.limits import Limits, wait_for
from tokenswap.runtime.run import Run

Task = TypeVar("Task")
_IDLE_SECONDS = 0.01


class TaskQueue(ABC, Generic[Task]):
    """Work that comes in tasks. Several threads call these methods at once."""

    tasks_per_thread = 1  # of a cluster; with 2, the next task is there when one ends
    keeps_threads_busy = False  # whether our threads go on working while a cluster has workers

    @abstractmethod
    def is_over(self) -> bool: ...

    @abstractmethod
    def take(self, workers: int, *, is_remote: bool) -> Task | None:
        """The next task, or None just now. `workers` is how many are asking for tasks."""

    @abstractmethod
    def give_back(self, task: Task) -> None:
        """Put back a task that the cluster did not finish."""

    @abstractmethod
    def run_here(self, task: Task, rank: int, must_stop: Callable[[], bool]) -> None:
        """Do a task on our thread of that rank, and record its outcome."""

    def thread_context(self, rank: int) -> contextlib.AbstractContextManager[object]:
        """Entered by each of our threads before its first task."""
        return contextlib.nullcontext()

    @abstractmethod
    def shared(self) -> tuple[Callable[[Any], Any], Any]:
        """A function and its argument. Every task on the cluster gets the function's value."""

    @abstractmethod
    def remote_call(self, task: Task, workers: int) -> tuple[Callable[[Any, Any], Any], Any]:
        """A function of the shared value and an argument, and that argument.

        It must keep no state, so that Dask can repeat the task of a lost worker.
        """

    @abstractmethod
    def record(self, task: Task, outcome: Any) -> None:
        """Take in what the remote call returned."""


def dispatch(queue: TaskQueue[Any], run: Run, limits: Limits, threads: int | None = None) -> None:
    """Work until the queue is over or the limits expire. It follows changes to `limits.workers`."""
    dispatcher = _Dispatcher(queue, run, limits, threads or limits.most_workers)
    loops = [partial(dispatcher.on_thread, rank) for rank in range(dispatcher.threads)]
    loops += [partial(dispatcher.on_cluster)] * (run.cluster is not None)
    if len(loops) == 1:
        dispatcher.on_thread(0)
        return
    with ThreadPoolExecutor(len(loops)) as pool:
        try:
            wait_for([pool.submit(copy_context().run, loop) for loop in loops])
        except KeyboardInterrupt:
            limits.stop("interrupted")
            raise
        finally:
            dispatcher.has_ended = True


class _Dispatcher:
    def __init__(self, queue: TaskQueue[Any], run: Run, limits: Limits, threads: int) -> None:
        self.queue, self.run, self.limits, self.threads = queue, run, limits, threads
        self.has_ended, self._task_ended = False, threading.Condition()
        self._is_on_cluster = run.cluster is not None

    def must_stop(self) -> bool:
        return self.has_ended or self.queue.is_over() or self.limits.expired()

    def _wait(self) -> None:
        with self._task_ended:
            self._task_ended.wait(_IDLE_SECONDS)

    def _wake_all(self) -> None:
        with self._task_ended:
            self._task_ended.notify_all()

    def _tasks_for(self, rank: int) -> Iterator[Any]:
        while not self.must_stop():
            workers = min(self.limits.workers, self.threads)
            is_idle = rank >= workers or (self._is_on_cluster and not self.queue.keeps_threads_busy)
            if is_idle or (task := self.queue.take(workers, is_remote=False)) is None:
                self._wait()
            else:
                yield task

    def on_thread(self, rank: int) -> None:
        with contextlib.ExitStack() as stack:
            stack.callback(self._wake_all)
            for count, task in enumerate(self._tasks_for(rank)):
                if not count:
                    stack.enter_context(self.queue.thread_context(rank))
                self.queue.run_here(task, rank, self.must_stop)
                self._wake_all()

    def on_cluster(self) -> None:
        while (cluster := self.run.cluster) is not None and not self.must_stop():
            self._is_on_cluster = cluster.has_workers(self.run.announce)
            if self._is_on_cluster:
                with self.run.outliving_cluster():
                    self._keep_busy(cluster)
            else:
                self._wait()
        self._is_on_cluster = False

    def _keep_busy(self, cluster: Cluster) -> None:
        queue, tickets, sent = self.queue, itertools.count(), dict[int, Any]()
        try:
            with cluster.sharing(*queue.shared()) as calls:
                while not self.must_stop() and (most := queue.tasks_per_thread * cluster.threads()):
                    while len(sent) < most and (task := queue.take(most, is_remote=True)):
                        sent[ticket := next(tickets)] = task
                        calls.submit(ticket, *queue.remote_call(task, most))
                    for ticket, outcome in calls.ended():
                        queue.record(sent.pop(ticket), outcome)
        finally:
            for task in sent.values():
                queue.give_back(task)
