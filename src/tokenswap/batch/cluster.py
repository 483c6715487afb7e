"""A batch on Dask distributed, which schedules the items and reruns those of a lost worker."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from tokenswap.problem.errors import InputError

_CONNECT_SECONDS = 10


class _Call:
    """Opaque to Dask, which would otherwise search our lists and dicts for tasks."""

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.function, self.item = function, item

    def run(self) -> Any:
        return self.function(self.item)


def on_cluster(
    function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError:
        raise InputError("scheduler: this needs the 'cluster' extra") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler: cannot connect to {address}: {error}") from None
    with client:
        if not client.nthreads():
            warnings.warn(f"{address} has no workers yet; waiting for some", stacklevel=2)
        calls = [_Call(function, item) for item in items]
        futures = client.map(_Call.run, calls, pure=False, retries=2)
        index = {future.key: at for at, future in enumerate(futures)}
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield index[future.key], future.result()
        except (CancelledError, distributed.CancelledError, distributed.KilledWorker) as error:
            raise InputError(f"scheduler: {address} gave up on the batch: {error}") from None
