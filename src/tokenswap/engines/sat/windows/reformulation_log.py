"""The reformulated objective, and the log of the windows that made it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from tokenswap.checker.encodings.local_clock_window import WindowClock
from tokenswap.checker.encodings.objective import Step
from tokenswap.checker.encodings.window_objective import Reformulation, WindowObjective, as_bits
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import WindowsCertificate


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
        """The terms' outputs need no slots."""


class ReformulationLog(NamedTuple):
    puzzle: Puzzle
    reformulation: Reformulation
    windows: tuple[Window, ...] = ()

    def after(self, window: Window) -> ReformulationLog:
        """The log with one more window. Only its arithmetic is repeated, and no slot is built."""
        model = _Unbuilt(self.puzzle, window.vertices)
        numbers = self.reformulation.within(as_bits(model.edges))
        objective = WindowObjective(model, self.reformulation.part(numbers))
        steps: dict[str, Callable[..., None]] = {
            "grow": objective.grow,
            "merge": objective.relax,
            "pay": objective.raise_bound,
        }
        for word, *arguments in window.steps:
            if word in steps:
                steps[str(word)](*map(int, arguments))
        reformulation = self.reformulation.with_part(numbers, objective.reformulation())
        return ReformulationLog(self.puzzle, reformulation, (*self.windows, window))

    def certificate(self) -> WindowsCertificate:
        return WindowsCertificate(windows=[window.entry() for window in self.windows])
