"""Make this process end with its parent, even while a solver holds the interpreter's lock.

Run as a script, it is the watchdog that does so where the kernel cannot.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time

import psutil

_PR_SET_PDEATHSIG, _PR_GET_PDEATHSIG = 1, 2
_POLL_SECONDS = 0.2


def end_with(parent: int) -> None:
    if not _kernel_does_it():
        line = [sys.executable, "-P", __file__, str(parent), str(os.getpid())]
        nothing = subprocess.DEVNULL
        subprocess.Popen(line, stdin=nothing, stdout=nothing, stderr=nothing)


def _kernel_does_it() -> bool:
    current = ctypes.c_int()
    with contextlib.suppress(OSError, AttributeError):
        if sys.platform == "linux":
            prctl = ctypes.CDLL(None).prctl
            prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            prctl(_PR_GET_PDEATHSIG, ctypes.byref(current))  # a sandbox may refuse or ignore it
    return current.value != 0


def _is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.Error:
        return False


def _watch(parent_id: int, child_id: int) -> None:
    child = psutil.Process(child_id)
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(parent_id)
        while _is_alive(parent) and _is_alive(child):
            time.sleep(_POLL_SECONDS)
    child.kill()


if __name__ == "__main__":
    _watch(*map(int, sys.argv[1:]))
