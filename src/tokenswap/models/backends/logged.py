"""A PySAT solver whose log of clauses survives a full disk.

PySAT logs to a temporary file, and ignores failed writes. We hand it a socket instead. A solver
holds the interpreter's lock, so the other end is another process: this file, run as a script.
"""

from __future__ import annotations

import contextlib
import os
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pysat.solvers import Solver

_CHUNK, _PAUSE_SECONDS = 1 << 20, 0.002
_borrowing_tempfile = threading.Lock()


def sat_solver(name: str, *, is_logged: bool) -> Solver:
    """Ask it for `get_proof` once, when it has finished."""
    from pysat import solvers

    if not is_logged or os.name != "posix":  # elsewhere a socket is no file
        return solvers.Solver(name=name, with_proof=is_logged)
    with _borrowing_tempfile:
        solvers.tempfile = SimpleNamespace(TemporaryFile=_Log)
        try:
            solver = solvers.Solver(name=name, with_proof=True)
        finally:
            solvers.tempfile = tempfile
    if not isinstance(solver.solver.prfile, _Log):
        raise AssertionError("this version of PySAT opens its log in another way")
    return solver


class _Log:
    """As much of a file as PySAT uses."""

    def __init__(self) -> None:
        self._socket, far_end = socket.socketpair()
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * _CHUNK)
        with far_end:
            line = [sys.executable, "-IS", __file__]
            self._keeper = subprocess.Popen(line, stdin=far_end.fileno())

    def fileno(self) -> int:
        return self._socket.fileno()

    def seek(self, _start: int) -> None:
        with contextlib.suppress(OSError):  # `read` reports a keeper's death
            self._socket.shutdown(socket.SHUT_WR)

    def read(self) -> bytes:
        data = b""
        with contextlib.suppress(OSError), self._socket.makefile("rb") as stream:
            data = stream.read()
        if self._keeper.wait():
            raise MemoryError("neither the disk nor the memory could hold the solver's log")
        return data

    def readlines(self) -> list[bytes]:
        return self.read().splitlines()

    def close(self) -> None:
        self._keeper.kill()
        self._keeper.wait()
        self._socket.close()


def _keep(link: socket.socket) -> None:
    """Store all that comes, on disk for as long as that works, and then send it back."""
    file: Any = None
    spilt, stored = list[bytes](), 0
    with contextlib.suppress(OSError):
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
    while data := link.recv(_CHUNK):
        written = 0
        if file is not None and not spilt:
            with contextlib.suppress(OSError):
                stored += (written := file.write(data))
        if written < len(data):
            spilt.append(data[written:])
        if len(data) < _CHUNK // 8:
            time.sleep(_PAUSE_SECONDS)  # waking up for every line would slow the solver
    if stored:
        file.seek(0)
        while data := file.read(_CHUNK):
            link.sendall(data)
    link.sendall(b"".join(spilt))


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # it ends when the solver's end closes
    with contextlib.suppress(ConnectionError):
        _keep(socket.socket(fileno=0))
