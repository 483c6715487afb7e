"""A child process that runs our functions, and can always be stopped.

`multiprocessing` would need a `__main__` guard in the user's script, and refuses to start
from a pool's worker. This needs neither.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

import psutil

from tokenswap.problem.errors import InputError
from tokenswap.runtime import clock
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.watchdog import end_with

Argument = TypeVar("Argument")
Message = TypeVar("Message")
Send = Callable[[Message], None]
_GREETING = b"\0tokenswap child\0\n"  # what comes before it was printed while Python started
_POLL_SECONDS, _EXIT_SECONDS = 0.05, 1.0
_START_WORK, _WORK_BETWEEN_REPORTS = 0.25, 0.02
_GO_ON = "go on"
_ENDING = (signal.SIGTERM, signal.SIGHUP) if os.name == "posix" else ()

# Set in the child when its parent asks it to wind up early.
cancelled = threading.Event()
_updates: list[tuple[int, ...]] = []  # for the running function


def latest_update() -> tuple[int, ...] | None:
    """In a child: the last figures that its parent has told the running function."""
    return _updates[-1] if _updates else None


class ChildDied(RuntimeError):
    """The process ended without an answer."""


@dataclass(frozen=True)
class _Ended:
    """The function has returned, or raised this."""

    error: BaseException | None = None


@dataclass(frozen=True)
class _Worked:
    """From a function whose work is counted. It waits after each, so its news is never early."""

    work: float
    messages: tuple[Any, ...]


class _Died:
    pass


@contextlib.contextmanager
def _holding_back_signals() -> Iterator[None]:
    """Block signals in this thread, and so in a process that it starts."""
    with contextlib.ExitStack() as restoring:
        if _ENDING:
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, *_ENDING})
            restoring.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


class Child:
    """Use it from the thread that made it: on Linux the process dies with that thread."""

    def __init__(self) -> None:
        # It shares our process group, so that Ctrl-Z stops it. Requests to end are ours to handle.
        with _holding_back_signals():
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({os.getpid()})"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            )
        self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._unfinished, self._is_waiting = 0, False
        clock.spend(_START_WORK)
        self._outbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        # Both pipes have a thread, so that a stalled child cannot hold up a limit.
        self._threads = [threading.Thread(target=f, daemon=True) for f in (self._read, self._write)]
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def _read(self) -> None:
        assert self.process.stdout
        with contextlib.suppress(Exception), self.process.stdout as pipe:
            any(line.endswith(_GREETING) for line in pipe)
            while True:
                self._inbox.put(pickle.load(pipe))
        self._inbox.put(_Died())

    def _write(self) -> None:
        assert self.process.stdin
        with contextlib.suppress(OSError), self.process.stdin as pipe:  # the reader reports a death
            while request := self._outbox.get():
                pipe.write(request)
                pipe.flush()

    def call(
        self,
        function: Callable[[Argument, Send[Message]], None],
        argument: Argument,
        limits: Limits,
        until: Callable[[], bool] = lambda: False,
    ) -> Iterator[Message]:
        """Yield what `function(argument, send)` sends, until it returns or must stop."""
        work = limits.seconds_left() if clock.counts_work() else None
        self._outbox.put(pickle.dumps([function, argument, clock.current().seed, work]))
        self._unfinished += 1
        with limits.watching(self.process.pid):
            while not until() and not limits.expired():
                if self._is_waiting:
                    self._outbox.put(pickle.dumps(_GO_ON))
                    self._is_waiting = False
                try:
                    reply = self._inbox.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    continue
                if isinstance(reply, _Died):
                    raise ChildDied(f"the solver's process {self._ending()}")
                is_stale = self._unfinished > 1  # from a call that was left before its end
                self._unfinished -= isinstance(reply, _Ended)
                if isinstance(reply, _Worked):
                    clock.spend(reply.work)
                    self._is_waiting = True
                if is_stale:
                    continue
                if isinstance(reply, _Worked):
                    yield from reply.messages
                elif not isinstance(reply, _Ended):
                    yield reply
                elif reply.error is None:
                    return
                else:
                    raise reply.error

    def cancel(self) -> None:
        self._outbox.put(pickle.dumps(None))

    def tell(self, figures: tuple[int, ...]) -> None:
        """The function that is running reads them as `latest_update()`."""
        self._outbox.put(pickle.dumps(figures))

    def kill(self) -> None:
        """End the process and everything that it started."""
        with contextlib.suppress(psutil.Error):
            if self.process.poll() is None:
                for descendant in psutil.Process(self.process.pid).children(recursive=True):
                    descendant.kill()
        self.process.kill()
        self.process.wait()
        self._outbox.put(b"")
        for thread in self._threads:
            thread.join(_EXIT_SECONDS)

    def _ending(self) -> str:
        try:
            code = self.process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.kill()
            return "sent what could not be read"
        return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"


def _in_lockstep(
    function: Callable[[Send[Any]], None], seed: int, limit: float, reply: Send[_Worked],
    wait: Callable[[], object],
) -> None:  # fmt: skip
    """Report the function's work with each message, and often in between."""
    reported = 0.0

    def report(*messages: object) -> None:
        nonlocal reported
        reply(_Worked(own.now() - reported, messages))
        reported = own.now()
        wait()

    def on_spent() -> None:
        if own.now() > reported + _WORK_BETWEEN_REPORTS:
            report()

    with (own := clock.WorkClock(seed, limit, on_spent)).in_force():
        function(report)
    report()


def serve(parent: int) -> None:
    """The child's main loop."""
    global _updates
    end_with(parent)
    # SIGINT stays blocked, since solvers set handlers for it. A program that we start must still
    # be able to end on the others, and it would inherit a block.
    for number in _ENDING:
        signal.signal(number, lambda *_: None)
        signal.siginterrupt(number, False)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)  # solvers print
    outbox.write(_GREETING)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    sending, going_on = threading.Lock(), threading.Semaphore(0)

    def reply(message: object) -> None:
        with sending:
            try:
                outbox.write(pickle.dumps(message))
                outbox.flush()
            except OSError:
                os._exit(0)

    def listen() -> None:
        told: list[tuple[int, ...]] = []
        try:
            while True:
                if (request := pickle.load(inbox)) is None:
                    cancelled.set()
                elif request == _GO_ON:
                    going_on.release()
                elif isinstance(request, tuple):
                    told.append(request)
                else:
                    cancelled.clear()
                    requests.put((*request, told := []))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, argument, seed, work, _updates = requests.get()
        try:
            if work is None:
                with clock.Clock(seed).in_force():
                    function(argument, reply)
            else:
                _in_lockstep(partial(function, argument), seed, work, reply, going_on.acquire)
        except (InputError, MemoryError) as error:
            reply(_Ended(error))
        except Exception as error:
            failure = RuntimeError(f"{type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            reply(_Ended(failure))
        else:
            reply(_Ended())
