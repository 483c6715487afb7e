"""Two methods on one run at once, within its workers, time and memory."""

from __future__ import annotations

import contextlib
import copy
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial

import psutil

from tokenswap.runtime import clock
from tokenswap.runtime.child import Child, ChildDied
from tokenswap.runtime.limits import Limits, wait_for
from tokenswap.runtime.run import Run
from tokenswap.runtime.turns import TurnsByWork

_TURN_SECONDS = 0.25  # where the two share one core


def side_by_side(
    run: Run, own: Callable[[], None], beside: Callable[[Limits, Child], object], head_start: float
) -> None:
    """Run `own` here. After `head_start` seconds, `beside` gets a child process and one worker.

    If one of them stops short, as at the memory limit, the other goes on. Once `own` has ended, the
    other may have all the workers.
    """
    whole = run.limits
    ours, theirs = copy.copy(whole), copy.copy(whole)
    has_ended, theirs.workers = threading.Event(), 1

    turns = TurnsByWork(head_start, _TURN_SECONDS)
    if is_counted := clock.counts_work():
        ours.give_way, theirs.give_way = partial(turns.give_way, 0), partial(turns.give_way, 1)

    def host() -> None:
        try:
            turns.wait(1) if is_counted else has_ended.wait(head_start)
            if run.is_optimal or theirs.expired():
                return
            ours.workers, shares_core = max(1, whole.workers - 1), whole.workers == 1
            with Child() as child, _taking_turns(child, ours, has_ended, shares_core > is_counted):
                beside(theirs, child)
        except (ChildDied, MemoryError, OSError) as error:
            run.announce(f"going on without the model: {error or 'out of memory'}")
        except BaseException:
            ours.stop("interrupted")
            raise
        finally:
            ours.workers = whole.workers
            turns.leave(1)

    with ThreadPoolExecutor(1) as pool:
        hosting, run.limits = pool.submit(copy_context().run, host), ours
        try:
            own()
            theirs.workers = whole.workers
            has_ended.set()
            turns.leave(0)
            wait_for([hosting])
            ours.stopped = ours.stopped or theirs.stopped
        finally:
            run.limits = whole
            theirs.stop("interrupted")
            has_ended.set()
            turns.leave(0)
    if ours.stopped and not whole.expired() and not run.is_optimal:
        whole.stop(ours.stopped)


@contextlib.contextmanager
def _taking_turns(
    child: Child, limits: Limits, has_ended: threading.Event, is_needed: bool
) -> Iterator[None]:
    """Suspend the child, and hold up whoever polls `limits`, by turns."""
    is_over = threading.Event()

    def alternate() -> None:
        turn = threading.Event()
        limits.give_way = lambda: turn.wait(min(limits.seconds_left(), threading.TIMEOUT_MAX))
        try:
            process = psutil.Process(child.process.pid)
            while not is_over.wait(_TURN_SECONDS) and not has_ended.is_set():
                process.suspend()
                turn.set()
                is_over.wait(_TURN_SECONDS)
                turn.clear()
                process.resume()
        except psutil.Error:  # the child has died, and its reader will say so
            pass
        finally:
            turn.set()

    thread = threading.Thread(target=alternate if is_needed else None, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()
