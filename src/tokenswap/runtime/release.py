"""Tell this release from any other, also on a machine that runs another."""

from __future__ import annotations

import hashlib
import importlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

MISMATCH = "a worker has another version"


@cache
def _source_digest() -> str:
    files = sorted(Path(__file__).parent.parent.rglob("*.py"))
    return hashlib.sha256("".join(file.read_text("utf-8") for file in files).encode()).hexdigest()


def release() -> str:
    """The version number alone does not tell two commits apart."""
    return f"tokenswap {importlib.import_module('tokenswap').__version__} ({_source_digest()[:8]})"


def guarded_runner() -> Callable[..., Any]:
    """For a worker: it runs a pickled function and its item, if the worker has this release.

    A nested function travels by value, so it needs nothing of ours at the other end.
    """
    ours, module, mismatch = release(), __name__, MISMATCH

    def run(payload: bytes | None, *shared: Any) -> Any:
        import importlib
        import pickle

        try:
            theirs = importlib.import_module(module).release()
        except ImportError:
            theirs = "an earlier tokenswap, or none"
        if theirs != ours:
            raise ImportError(f"{mismatch}: it has {theirs}, and this is {ours}")
        if payload is None:
            return None
        function, item = pickle.loads(payload)
        return function(*shared, item)

    return run
