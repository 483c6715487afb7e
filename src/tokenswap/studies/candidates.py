"""The algorithm that `certify` or `hunt` examines: one of ours, or a user's function."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from tokenswap.problem.errors import InputError, NotApplicable, quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.options import EXAMINED, checked_choice, checked_workers
from tokenswap.problem.replay import CheckFailed
from tokenswap.problem.result import Result
from tokenswap.runtime.batch import Batch, Counter
from tokenswap.runtime.user_functions import imported
from tokenswap.solving import solve
from tokenswap.solving.methods import METHODS

Algorithm = Callable[[Instance], Iterable[Any] | Result]


@dataclass(frozen=True)
class Examined:
    """A function is given itself, or as module:function or file.py:function."""

    given: str | Algorithm

    def __post_init__(self) -> None:
        if not callable(self.given) and ":" in str(self.given):
            function_named("algorithm", self.given)
        elif not callable(self.given):
            checked_choice("algorithm", self.given, EXAMINED)

    @property
    def name(self) -> str:
        return name_of(self.given)

    @property
    def ours(self) -> str | None:
        return self.given if isinstance(self.given, str) and self.given in EXAMINED else None

    def swaps(self, instance: Instance) -> list[Any]:
        """The instance's vertices are 0, 1, 2 and so on."""
        if self.ours is not None:
            return self._our_swaps(instance)
        function = self.given if callable(self.given) else imported(self.given)
        try:
            answer = function(instance)
            return list((answer.swaps or ()) if isinstance(answer, Result) else answer)
        except (Exception, SystemExit) as error:
            raise CheckFailed(f"the algorithm raised {error!r}") from error

    def _our_swaps(self, instance: Instance) -> list[Any]:
        method, puzzle = METHODS[self.name], parts_of(instance).puzzle
        if reason := method.refusal(puzzle):
            raise NotApplicable(f"{self.name} does not apply to every case: {reason}")
        if method.swaps is None:
            return list(solve(instance, self.name).swaps or ())
        return method.swaps(puzzle)


def name_of(given: object) -> str:
    return given if isinstance(given, str) else getattr(given, "__name__", type(given).__name__)


def function_named(option: str, name: str) -> Callable[[Any], Any]:
    try:
        if not callable(function := imported(name)):
            raise TypeError("it is no function")
    except (Exception, SystemExit) as error:
        raise InputError(f"{option}: {quoted(name)}: {error}") from None
    return function


def batch_for(
    sent: Iterable[object], workers: int | None, scheduler: str | None, on_count: Counter | None
) -> Batch:
    """Functions among what is `sent` keep the work in this process, unless workers are named."""
    functions = [own for own in sent if callable(own)]
    workers = 1 if workers is None and functions else checked_workers(workers)
    for function in functions if scheduler is None and workers != 1 else ():
        try:
            is_sendable = b"__main__" not in pickle.dumps(function)
        except (pickle.PicklingError, AttributeError, TypeError):
            is_sendable = False
        if not is_sendable:
            raise InputError(
                f"workers: other processes cannot import {quoted(name_of(function))}; put it in a "
                "module, or name it as file.py:function"
            )
    return Batch(workers, scheduler, on_count or (lambda *_: None))
