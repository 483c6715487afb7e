"""What a kind of proof gets besides its entry: threads, a way to report, and a record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from tokenswap.checker.encodings.clauses import Formula
    from tokenswap.problem.puzzle import Puzzle

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Refutation:
    """A formula about a puzzle, and a log that has been found to refute it."""

    puzzle: Puzzle
    formula: Formula
    log: str
    shows: str  # what follows, in words
    leaves: str | None = None  # what else the entry needs, which no DRAT checker sees


@dataclass(frozen=True)
class Context:
    workers: int = 1
    report: Callable[[str], None] = lambda text: None  # hears how far a long check is
    on_refutation: Callable[[Refutation, Context], None] = lambda refutation, context: None
    max_depth: int | None = None  # the claim is only about schedules of so many layers
    step: str = ""  # the key of the inner proof that is being checked, if it is one
    vertices: Sequence[int] = ()  # the puzzle's, as the instance numbers them
    component: int = 0  # its first vertex
    kinds: list[str] = field(default_factory=list)  # that have been checked
    lemmas: list[str] = field(default_factory=list)  # that those rest on

    def relies_on(self, *lemmas: str) -> None:
        """By their headings in docs/lemmas.md."""
        self.lemmas.extend(lemma for lemma in lemmas if lemma not in self.lemmas)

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
