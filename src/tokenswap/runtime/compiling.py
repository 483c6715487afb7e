"""Compile the kernels once, in child processes, while the solve does what it can without them.

A compile that a solve's limit outlasts goes on for as long as this process lives.
"""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path

from tokenswap.checker.jit_cache import cache_folder
from tokenswap.problem.options import available_cores
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

# A function that calls some kernels once, on a tiny puzzle. Each compiles in a process of its own.
WarmUp = Callable[[], None]
Kernels = tuple[WarmUp, ...]
_POLL_SECONDS = 0.02
_COMPILING = "compiling the kernels, which happens once and takes 10 to 40 s"
_ADVICE = "; until then a solve is slower or weaker, and `tokenswap compile` does it ahead of time"
_ready: set[WarmUp] = set()
_conditions: dict[WarmUp, Callable[[Puzzle], bool]] = {}


class Notice(str):
    """A message that is a warning if nobody listens to the progress."""


class _Compile(threading.Thread):
    """`causes` tells why its kernels were not kept, if some were not."""

    def __init__(self, call: WarmUp, folder: Path, cores: threading.Semaphore) -> None:
        super().__init__(daemon=True)
        self._call, self._folder, self._cores = call, folder, cores
        self.causes: list[str] = []
        self.error: Exception | None = None
        self.start()

    def run(self) -> None:
        try:
            with self._cores, Child() as child:
                self.causes = list(child.call(_compile, self._call, Limits(memory=1 << 62)))
        except Exception as error:
            self.error = error
        if not self.causes and self.error is None:
            with contextlib.suppress(OSError):
                _mark(self._folder, self._call).touch()


_compiles: dict[WarmUp, _Compile] = {}


@cache
def _cores(workers: int) -> threading.Semaphore:
    return threading.Semaphore(workers)


def _forget_compiles() -> None:
    """A forked process has none of the threads."""
    _compiles.clear()
    _cores.cache_clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_compiles)


def only_for(condition: Callable[[Puzzle], bool]) -> Callable[[WarmUp], WarmUp]:
    """Marks a warm-up whose kernels other puzzles never use."""

    def mark(call: WarmUp) -> WarmUp:
        _conditions[call] = condition
        return call

    return mark


def is_in_use(kernels: Kernels) -> bool:
    """Whether this process has used them, and so has paid for importing Numba."""
    return _ready.issuperset(kernels)


def is_compiled(kernels: Kernels) -> bool:
    return not _missing(kernels)


def is_at_hand(kernels: Kernels, puzzle: Puzzle) -> bool:
    """For a puzzle that can do without them. A repeatable solve must not depend on the cache."""
    return not clock.counts_work() and is_compiled(_needed(kernels, puzzle))


def _needed(kernels: Kernels, puzzle: Puzzle) -> Kernels:
    return tuple(call for call in kernels if call not in _conditions or _conditions[call](puzzle))


def _missing(kernels: Kernels) -> list[WarmUp]:
    folder = None if is_in_use(kernels) else cache_folder()
    return [
        own for own in kernels if own not in _ready and not (folder and _mark(folder, own).exists())
    ]


def _mark(folder: Path, call: WarmUp) -> Path:
    """An empty file, which says that the call's kernels are in the folder."""
    return folder / f"{call.__module__}.{call.__name__}"


def have_kernels(run: Run, kernels: Kernels) -> bool:
    """Compile those that its puzzle needs. Returns False if the run has finished meanwhile."""

    def meanwhile(is_ready: Callable[[], bool]) -> bool:
        if run.while_compiling is not None and run.has_schedule and not clock.counts_work():
            run.while_compiling(run, is_ready)
            return run.is_settled
        return False

    def announce(message: str) -> None:
        run.announce(Notice(message + _ADVICE) if message == _COMPILING else message)

    return ensure_compiled(run.limits, announce, _needed(kernels, run.puzzle), meanwhile)


def ensure_compiled(
    limits: Limits, announce: Callable[[str], None], kernels: Kernels,
    meanwhile: Callable[[Callable[[], bool]], bool] = lambda _: False,
) -> bool:  # fmt: skip
    """Returns False if a limit came first, or if `meanwhile` says that it has done the work."""
    if (missing := _missing(kernels)) and (folder := cache_folder()) is not None:
        if not _compiles:
            announce(Notice(_COMPILING))
        cores = _cores(available_cores() if clock.counts_work() else limits.most_workers)
        for call in (call for call in missing if call not in _compiles):
            _compiles[call] = _Compile(call, folder, cores)
        own = [_compiles[call] for call in missing]
        if meanwhile(lambda: not any(each.is_alive() for each in own)):
            return False
        for call, each in zip(missing, own, strict=True):
            while each.is_alive() and not limits.expired():
                each.join(_POLL_SECONDS)
            if each.is_alive():
                return False
            if each.error is not None:
                _compiles.pop(call, None)  # so that the next solve tries again
                raise each.error
        if causes := [cause for each in own for cause in each.causes]:
            announce(f"the kernels were not kept in {folder}, so each run compiles: {causes[0]}")
    elif missing and not _ready:
        announce(
            Notice(
                "no cache folder can be written, so every run compiles the kernels, which no "
                "limit interrupts; set NUMBA_CACHE_DIR to a writable folder"
            )
        )
    _ready.update(kernels)
    return not limits.expired()


@cache
def load_kernels(kernels: Kernels, announce: Callable[[str], None] = lambda _: None) -> None:
    """Bring the kernels into this process, for workers and for timing."""
    with clock.Clock().in_force():
        ensure_compiled(Limits(), announce, kernels)
        for call in kernels:
            call()


def _compile(call: WarmUp, send: Send[str]) -> None:
    from tokenswap.checker.jit import unsaved

    call()
    for cause in unsaved[:1]:
        send(cause)
