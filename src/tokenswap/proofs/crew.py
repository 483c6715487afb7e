"""How a long check shares out its work, and tells how far it is."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Crew:
    workers: int = 1
    report: Callable[[str], None] = lambda text: None

    def map(self, work: Callable[[Item], Outcome], items: Iterable[Item]) -> Iterator[Outcome]:
        """In order. An error or Ctrl-C drops the items that have not begun, so keep them short."""
        if self.workers == 1:
            yield from map(work, items)
            return
        pool = ThreadPoolExecutor(self.workers)
        try:
            yield from pool.map(work, items)
        finally:
            pool.shutdown(cancel_futures=True)


ALONE = Crew()
