"""The windows that have paid so far: the bound, its evidence, and what a checkpoint keeps."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from tokenswap.models.formulations.local_clock_window import WindowClock
from tokenswap.models.ledger import Step
from tokenswap.models.windows.books import Books, WindowLedger, as_bits
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.evidence import WindowsEvidence


class Window(NamedTuple):
    vertices: list[int]
    steps: list[Step]
    log: Callable[[], str | None]  # a long one is joined only if it is wanted
    is_last: bool = False  # it has no solution within the budget

    def entry(self) -> dict[str, Any]:
        last = {"is_last": True} if self.is_last else {}
        return {"vertices": self.vertices, "steps": self.steps, "log": self.log(), **last}

    @classmethod
    def of(cls, entry: dict[str, Any]) -> Window:
        return cls(entry["vertices"], entry["steps"], lambda: entry["log"])


class _Unbuilt(WindowClock):
    def grow(self, slots: Mapping[int, int]) -> None:
        """The accounts' rungs need no slots."""


class Tally(NamedTuple):
    puzzle: Puzzle
    books: Books
    windows: tuple[Window, ...] = ()

    def after(self, window: Window) -> Tally:
        """Only the arithmetic is repeated, and no slot is built."""
        model = _Unbuilt(self.puzzle, window.vertices)
        numbers = self.books.within(as_bits(model.edges))
        ledger = WindowLedger(model, self.books.page(numbers))
        for word, *arguments in window.steps:
            if word in ("grow", "merge", "pay"):
                getattr(ledger, str(word))(*arguments)
        books = self.books.with_page(numbers, ledger.page())
        return Tally(self.puzzle, books, (*self.windows, window))

    def evidence(self) -> WindowsEvidence:
        return WindowsEvidence(windows=[window.entry() for window in self.windows])
