"""SIGTERM and SIGHUP act as Ctrl-C, and Ctrl-Z stops the child processes too."""

from __future__ import annotations

import _thread
import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

_AGAIN_SECONDS = 0.05
_ECHO_SECONDS = 3  # `timeout` signals both the process and its group, and systemd sends both kinds


class _Handlers:
    def __init__(self) -> None:
        self.is_answering = False
        self._deaf_until = 0.0
        self.again = threading.Timer(0, bool)

    def interrupt(self, *_: object) -> None:
        if not self.is_answering:
            raise KeyboardInterrupt
        self.is_answering = False

    def terminate(self, *_: object) -> None:
        if time.monotonic() >= self._deaf_until:
            self._deaf_until = time.monotonic() + _ECHO_SECONDS
            self.interrupt()

    def unraisable(self, usual: Callable[[Any], object], details: Any) -> None:
        """Python drops a request to stop that comes inside a callback, as of an import's lock."""
        if not isinstance(details.exc_value, KeyboardInterrupt):
            usual(details)
            return
        self._deaf_until = 0.0
        self.again = threading.Timer(_AGAIN_SECONDS, _thread.interrupt_main, [signal.SIGTERM])
        self.again.daemon = True
        self.again.start()

    def hang_up(self, *_: object) -> None:
        signal.raise_signal(signal.SIGTERM)  # the web server has its own handler for that

    def suspend(self, *_: object) -> None:
        import psutil

        children = psutil.Process().children(recursive=True)
        for child in children:
            with contextlib.suppress(psutil.Error):
                child.suspend()
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        try:
            signal.raise_signal(signal.SIGTSTP)
        finally:
            signal.signal(signal.SIGTSTP, self.suspend)
            for child in children:
                with contextlib.suppress(psutil.Error):
                    child.resume()


_handlers = _Handlers()


@contextlib.contextmanager
def handling_signals() -> Iterator[None]:
    """A signal that was set to be ignored, as by `nohup`, stays so."""
    global _handlers
    _handlers = own = _Handlers()
    wanted = {"SIGINT": own.interrupt, "SIGTERM": own.terminate}
    wanted |= {"SIGHUP": own.hang_up, "SIGTSTP": own.suspend}
    with contextlib.ExitStack() as restoring:
        for name, handler in wanted.items():
            number = getattr(signal, name, None)
            if number is None or threading.current_thread() is not threading.main_thread():
                continue
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        if threading.current_thread() is threading.main_thread():
            restoring.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
            restoring.callback(lambda: own.again.cancel())
            sys.unraisablehook = partial(own.unraisable, sys.unraisablehook)
        yield


def answer_is_ready() -> None:
    """Only writing is left, so the next request to stop is as good as met."""
    _handlers.is_answering = True
