"""A child process that runs our functions, and can always be stopped.

`multiprocessing` would need a `__main__` guard in the user's script, and refuses to start
from a pool's worker. This needs neither.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import Any, Self

import psutil

from tokenswap.limits import Limits
from tokenswap.problem.errors import InputError

Send = Callable[[Any], None]
_PR_SET_PDEATHSIG = 1
_MESSAGE, _RETURNED, _RAISED, _DIED = range(4)

# Set in the child when its parent asks it to wind up early.
cancelled = threading.Event()


class ChildDied(RuntimeError):
    """The process ended without an answer."""


class Child:
    """Use it from the thread that made it: on Linux the process dies with that thread."""

    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from tokenswap.child import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._inbox: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self._writing = threading.Lock()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def _read(self) -> None:
        assert self.process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(self.process.stdout))
        self._inbox.put((_DIED, None))

    def _write(self, request: Any) -> None:
        assert self.process.stdin
        with self._writing, contextlib.suppress(OSError, ValueError):  # the reader reports a death
            self.process.stdin.write(pickle.dumps(request))
            self.process.stdin.flush()

    def call(
        self, function: Callable[[Any, Send], None], argument: Any, limits: Limits
    ) -> Iterator[Any]:
        """Yield what `function(argument, send)` sends, until it returns or `limits` expire."""
        self._write((function, argument))
        with limits.watching(self.process.pid):
            while not limits.expired():
                try:
                    kind, value = self._inbox.get(timeout=0.05)
                except queue.Empty:
                    continue
                if kind == _MESSAGE:
                    yield value
                elif kind == _RETURNED:
                    return
                elif kind == _RAISED:
                    raise value
                else:
                    raise ChildDied(f"the solver's process {_ending(self.process.wait())}")

    def cancel(self) -> None:
        self._write(None)

    def kill(self) -> None:
        """End the process and everything that it started."""
        with contextlib.suppress(psutil.Error):
            if self.process.poll() is None:
                for descendant in psutil.Process(self.process.pid).children(recursive=True):
                    descendant.kill()
        self.process.kill()
        self.process.wait()
        self._reader.join(1)
        for pipe in (self.process.stdin, self.process.stdout):
            with contextlib.suppress(OSError):
                if pipe and not self._reader.is_alive():
                    pipe.close()


def _ending(code: int) -> str:
    return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"


def serve() -> None:
    """The child's main loop."""
    if sys.platform == "linux":
        # A solver that holds the GIL would never notice that its input had closed.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)  # solvers print
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    sending = threading.Lock()

    def reply(kind: int, value: Any) -> None:
        with sending:
            try:
                outbox.write(pickle.dumps((kind, value)))
                outbox.flush()
            except OSError:
                os._exit(0)

    def listen() -> None:
        try:
            while True:
                if (request := pickle.load(inbox)) is None:
                    cancelled.set()
                else:
                    cancelled.clear()
                    requests.put(request)
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, argument = requests.get()
        try:
            function(argument, lambda message: reply(_MESSAGE, message))
        except (InputError, MemoryError) as error:
            reply(_RAISED, error)
        except Exception as error:
            failure = RuntimeError(f"{type(error).__name__}: {error}")
            failure.add_note(traceback.format_exc())
            reply(_RAISED, failure)
        else:
            reply(_RETURNED, None)
