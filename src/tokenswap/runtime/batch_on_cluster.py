"""A batch on Dask distributed."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.runtime.cluster import Cluster

_POLL_SECONDS, _FIRST_REMINDER_SECONDS = 0.02, 30


def on_cluster(
    function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Iterator[tuple[int, Any]]:
    with Cluster(address) as cluster:
        import distributed

        index = {cluster.submit(function, item): at for at, item in enumerate(items)}
        ended = distributed.as_completed(list(index), loop=cluster.client.loop)
        staffed, patience = time.monotonic(), 0.0
        try:
            while not ended.is_empty():
                if ended.has_ready():
                    future = next(ended)
                    yield index[future], future.result()
                elif cluster.threads():
                    staffed, patience = time.monotonic(), 0.0
                    time.sleep(_POLL_SECONDS)
                elif cluster.client.status == "closed":
                    raise ConnectionError("it is gone")
                else:
                    if (waited := time.monotonic() - staffed) >= patience:
                        since = f", for {waited:.0f} s now" if patience else ""
                        note = f"{address} has no workers; waiting for some{since}"
                        warnings.warn(note, stacklevel=1)
                        patience = max(_FIRST_REMINDER_SECONDS, 2 * waited)
                    time.sleep(_POLL_SECONDS)
        except Exception as error:
            if not cluster.is_to_blame(error):
                raise
            raise InputError(f"scheduler: {address} gave up on the batch: {error}") from None
