"""A PySAT solver whose log of clauses survives a full disk.

PySAT logs to a temporary file, and ignores failed writes. We hand it a socket instead. A solver
holds the interpreter's lock, so the other end is another process: this file, run as a script.
That relies on PySAT's insides. Should they change, it logs to its own file again.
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
_HEAD = 8  # bytes that give the length of what is sent back
# No log has this, not even CaDiCaL's binary one. It comes back as blank lines.
_ASKING = b"\n" * 64
_borrowing_tempfile = threading.Lock()


def sat_solver(name: str, *, is_logged: bool) -> Solver:
    """A solver. Ask it for `get_proof` once, when it has finished, or else only for `new_lines`."""
    from pysat import solvers

    if not is_logged or os.name != "posix":  # elsewhere a socket is no file
        return solvers.Solver(name=name, with_proof=is_logged)
    with _borrowing_tempfile:
        solvers.tempfile = SimpleNamespace(TemporaryFile=_Log)
        try:
            return solvers.Solver(name=name, with_proof=True)
        finally:
            solvers.tempfile = tempfile


def new_lines(solver: Solver) -> list[str]:
    """What a Glucose solver has logged since the last call."""
    if isinstance(log := getattr(solver.solver, "prfile", None), _Log):
        log.stays_open = True
        return list(filter(None, solver.get_proof()))
    lines, seen = solver.get_proof(), getattr(solver, "lines_seen", 0)
    solver.lines_seen = len(lines)
    return list(lines[seen:])


class _Log:
    """As much of a file as PySAT uses."""

    def __init__(self) -> None:
        self._socket, far_end = socket.socketpair()
        self.stays_open = False
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 * _CHUNK)
        with far_end:
            line = [sys.executable, "-IS", __file__]
            self._keeper = subprocess.Popen(line, stdin=far_end.fileno())

    def fileno(self) -> int:
        return self._socket.fileno()

    def seek(self, _start: int) -> None:
        with contextlib.suppress(OSError):  # `read` reports a keeper's death
            if self.stays_open:
                self._socket.sendall(_ASKING)
            else:
                self._socket.shutdown(socket.SHUT_WR)

    def read(self) -> bytes:
        with contextlib.suppress(OSError), self._socket.makefile("rb") as stream:
            size = int.from_bytes(head := stream.read(_HEAD))
            if len(head) == _HEAD and len(data := stream.read(size)) == size:
                return data
        raise MemoryError("neither the disk nor the memory could hold the solver's log")

    def readlines(self) -> list[bytes]:
        return self.read().splitlines()

    def close(self) -> None:
        self._keeper.kill()
        self._keeper.wait()
        self._socket.close()


def _keep(link: socket.socket) -> bool:
    """Store all that comes, on disk for as long as that works, and then send it back.

    Returns whether more may come.
    """
    file: Any = None
    spilt, stored, last = list[bytes](), 0, b""
    with contextlib.suppress(OSError):
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
    while last != _ASKING and (data := link.recv(_CHUNK)):
        written, last = 0, (last + data[-len(_ASKING) :])[-len(_ASKING) :]
        if file is not None and not spilt:
            with contextlib.suppress(OSError):
                stored += (written := file.write(data))
        if written < len(data):
            spilt.append(data[written:])
        if len(data) < _CHUNK // 8 and last != _ASKING:
            time.sleep(_PAUSE_SECONDS)  # waking up for every line would slow the solver
    link.sendall((stored + sum(map(len, spilt))).to_bytes(_HEAD))
    if stored:
        file.seek(0)
        while data := file.read(_CHUNK):
            link.sendall(data)
    link.sendall(b"".join(spilt))
    return last == _ASKING


if __name__ == "__main__":
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)  # it ends when the solver's end closes
    with contextlib.suppress(ConnectionError):
        solver_end = socket.socket(fileno=0)
        while _keep(solver_end):
            pass
