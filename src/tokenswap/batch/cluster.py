"""A batch on Dask distributed."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.runtime.cluster import RETRIES, Call, Cluster


def on_cluster(
    function: Callable[[Any], Any], items: Sequence[Any], address: str
) -> Iterator[tuple[int, Any]]:
    with Cluster(address) as cluster:
        import distributed

        calls = [Call(function, item) for item in items]
        futures = cluster.client.map(Call.run, calls, pure=False, retries=RETRIES)
        index = {future.key: at for at, future in enumerate(futures)}
        try:
            for future in distributed.as_completed(futures, loop=cluster.client.loop):
                yield index[future.key], future.result()
        except cluster.failures as error:
            raise InputError(f"scheduler: {address} gave up on the batch: {error}") from None
