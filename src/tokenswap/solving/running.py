"""The one loop that runs a plan."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from tokenswap.runtime import clock
from tokenswap.runtime.compiling import have_kernels
from tokenswap.runtime.run import Run
from tokenswap.runtime.side_by_side import side_by_side
from tokenswap.runtime.stage import Stage


def follow(run: Run, stages: Iterable[Stage]) -> None:
    for stage in stages:
        limits = run.limits
        if run.finished() or not have_kernels(run, stage.kernels):
            return
        run.method = stage.method or run.method
        seconds = min(stage.share * limits.seconds_left(), stage.most_seconds)
        with limits.until(clock.now() + seconds):
            if (beside := stage.beside) is None:
                stage.work(run)
            else:
                own, theirs = partial(stage.work, run), partial(beside.solver, run)
                side_by_side(run, own, theirs, beside.delay)
                run.method = "sat" if run.proved_by == beside.name else run.method
