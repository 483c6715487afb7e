"""A connection to Dask distributed, which schedules tasks and reruns those of a lost worker."""

from __future__ import annotations

import contextlib
import queue
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any, Self

from tokenswap.problem.errors import InputError
from tokenswap.runtime.release import MISMATCH, guarded_runner

_CONNECT_SECONDS, _POLL_SECONDS, _RECOUNT_SECONDS = 10, 0.05, 1.0
_RETRIES = 2


class ClusterLost(Exception):
    pass


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("scheduler: this needs the 'cluster' extra") from None
        try:
            if not isinstance(address, str):
                raise TypeError("expected an address such as tcp://127.0.0.1:8786")
            self.client = distributed.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"scheduler: cannot connect to {address}: {error}") from None
        self.address, self._threads, self._counted = address, 0, -_RECOUNT_SECONDS
        self._was_idle = False
        self._failures = CancelledError, distributed.CancelledError, distributed.KilledWorker
        self._run = guarded_runner()
        for outcome in self.client.run(self._run, None, on_error="return").values():
            if MISMATCH in str(outcome):
                self.client.close()
                raise InputError(f"scheduler: {address}: {outcome}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.client.close()

    def submit(self, function: Callable[..., Any], item: Any, *shared: Any) -> Any:
        """Submit a task. The item goes as bytes, or Dask would search it for further tasks."""
        import cloudpickle

        payload = cloudpickle.dumps((function, item))
        return self.client.submit(self._run, payload, *shared, pure=False, retries=_RETRIES)

    def is_to_blame(self, error: Exception) -> bool:
        is_mismatch = isinstance(error, ImportError) and MISMATCH in str(error)
        return is_mismatch or self.client.status != "running" or isinstance(error, self._failures)

    def threads(self) -> int:
        """The threads of all workers, which may join and leave."""
        if time.monotonic() > self._counted + _RECOUNT_SECONDS and self.client.status == "running":
            with contextlib.suppress(OSError, AttributeError):  # a task will tell of the loss
                self._threads = sum(self.client.nthreads().values())
            self._counted = time.monotonic()
        return self._threads

    def has_workers(self, announce: Callable[[str], None]) -> bool:
        """Whether it has any. It says so once if not, for work that can go on here meanwhile."""
        was_idle, self._was_idle = self._was_idle, not self.threads()
        if self._was_idle and not was_idle:
            announce(f"{self.address} has no workers; searching here until some join")
        return not self._was_idle

    @contextlib.contextmanager
    def sharing(self, make: Callable[[Any], Any], item: Any) -> Iterator[Tasks]:
        """Tasks that all get `make(item)`. It is made on the cluster, and again if it is lost."""
        tasks = None
        try:
            tasks = Tasks(self, self.submit(make, item))
            yield tasks
        except Exception as error:
            if not self.is_to_blame(error):
                raise
            raise ClusterLost(f"{self.address} gave up: {error or 'it is gone'}") from None
        finally:
            if tasks is not None:
                tasks.release()


class Tasks:
    def __init__(self, cluster: Cluster, shared: Any) -> None:
        self._cluster, self._client, self._shared = cluster, cluster.client, shared
        self._flying: dict[int, Any] = {}
        self._landed: queue.SimpleQueue[int] = queue.SimpleQueue()

    def __len__(self) -> int:
        return len(self._flying)

    def submit(self, ticket: int, function: Callable[[Any, Any], Any], item: Any) -> None:
        self._flying[ticket] = future = self._cluster.submit(function, item, self._shared)
        future.add_done_callback(lambda _: self._landed.put(ticket))

    def ended(self) -> list[tuple[int, Any]]:
        """Tickets and outcomes, after a short wait for the first."""
        try:
            tickets = [self._landed.get(timeout=_POLL_SECONDS)]
        except queue.Empty:
            if self._client.status != "running":
                raise CancelledError from None
            return []
        tickets += [self._landed.get() for _ in range(self._landed.qsize())]
        outcomes = self._client.gather([self._flying.pop(ticket) for ticket in tickets])
        return list(zip(tickets, outcomes, strict=True))

    def release(self) -> None:
        with contextlib.suppress(Exception):  # the connection may be what failed
            self._client.cancel([*self._flying.values(), self._shared])
