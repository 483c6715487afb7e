"""What a plan is made of, and the request that it is made for."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from tokenswap.runtime.child import Child
from tokenswap.runtime.compiling import Kernels
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

# It works in that child process, and returns the reason if its model is too large to go on.
ModelSolver = Callable[[Run, Limits, Child], str | None]


@dataclass(frozen=True)
class Request:
    """What the user asks for, and has to spend."""

    method: str = "auto"
    objective: str = "cost"
    presolve: bool = True
    model: str | None = None
    max_depth: int | None = None
    budget: int | None = None  # in the puzzle's units, less the other components' bounds
    seconds: float = math.inf
    workers: int = 1
    memory: int = 1 << 62


@dataclass(frozen=True)
class ModelBeside:
    """A model that runs beside a stage's own work. It takes one worker after `delay` seconds."""

    name: str
    solver: ModelSolver
    delay: float


@dataclass(frozen=True)
class Stage:
    """One step of a plan. It ends when its work does, the run is finished, or its time is up."""

    name: str
    work: Callable[[Run], None]
    share: float = 1.0  # of the time that is left when it begins
    most_seconds: float = math.inf
    kernels: Kernels = ()  # compiled before its clock starts
    method: str | None = None  # what the result then says
    beside: ModelBeside | None = None

    def __str__(self) -> str:
        limits = [f"{self.share:.0%} of the time left"] * (self.share < 1)
        limits += [f"at most {self.most_seconds:.3g} s"] * (self.most_seconds < math.inf)
        beside = f", beside the {self.beside.name}" if self.beside else ""
        return self.name + beside + (f" ({', '.join(limits)})" if limits else "")
