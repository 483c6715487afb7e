"""What a plan is made of."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

from tokenswap.processes.child import Child
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.warm_up.compiling import Group


@dataclass(frozen=True)
class Request:
    """What the user asks for, and has to spend."""

    method: str = "auto"
    objective: str = "cost"
    presolve: bool = True
    model: str | None = None
    max_depth: int | None = None
    seconds: float = math.inf
    workers: int = 1
    memory: int = 1 << 62


@dataclass(frozen=True)
class Guest:
    """A model in a child process. It takes one worker, after `head_start` seconds."""

    name: str
    work: Callable[[Run, Limits, Child], object]
    head_start: float


@dataclass(frozen=True)
class Stage:
    """It ends when its work does, or the run is finished, or its time is up."""

    name: str
    work: Callable[[Run], None]
    share: float = 1.0  # of the time that is left when it begins
    most_seconds: float = math.inf
    kernels: Group = ()  # compiled before its clock starts
    method: str | None = None  # what the result then says
    guest: Guest | None = None

    def __str__(self) -> str:
        limits = [f"{self.share:.0%} of the time left"] * (self.share < 1)
        limits += [f"at most {self.most_seconds:.3g} s"] * (self.most_seconds < math.inf)
        beside = f", beside the {self.guest.name}" if self.guest else ""
        return self.name + beside + (f" ({', '.join(limits)})" if limits else "")


@dataclass(frozen=True)
class Route:
    """`when` and `does` are for the manual and for `--explain`."""

    name: str
    when: str
    does: str
    applies: Callable[[Features, Request], bool]
    stages: Callable[[Features, Request], list[Stage]] = lambda features, request: []


@dataclass(frozen=True)
class Plan:
    route: Route
    stages: tuple[Stage, ...]

    def explained(self, features: Features) -> str:
        steps = (f"\n  {number}. {stage}" for number, stage in enumerate(self.stages, 1))
        reason = f"route '{self.route.name}', which is for {self.route.when}"
        return f"plan for {features}: {reason}" + ("".join(steps) or f"\n  {self.route.does}")
