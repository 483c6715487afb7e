"""Where compiled kernels are kept."""

from __future__ import annotations

import contextlib
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
_PREFIX = "tokenswap-kernels-"
# Numba's settings that change what it compiles, or whether it does.
_SETTINGS = "CPU_NAME", "CPU_FEATURES", "ENABLE_AVX", "DISABLE_JIT", "BOUNDSCHECK", "OPT"


def kernel_sources() -> list[Path]:
    """Every file whose text can end up in a compiled kernel."""
    others = (_PACKAGE / "checker" / name for name in ("jit.py", "automorphism_arrays.py"))
    return sorted([*_PACKAGE.rglob("*_kernel.py"), *others])


@cache
def cache_folder() -> Path | None:
    """A folder named after all that would make its content stale; None if none can be written.

    Numba looks only at a kernel's own file, and misses a change to one that it calls.
    """
    import numba
    from llvmlite import binding

    sources = [(file, file.stat().st_mtime, file.read_bytes()) for file in kernel_sources()]
    host = binding.get_host_cpu_name(), sorted(binding.get_host_cpu_features().items())
    settings = [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
    machine = sys.version, numba.__version__, host, settings
    name = _PREFIX + hashlib.sha256(repr((sources, machine)).encode()).hexdigest()[:16]
    for parent in _parents(numba.config.CACHE_DIR):  # type: ignore[attr-defined]
        with contextlib.suppress(OSError):
            is_new = not (parent / name).exists()
            (parent / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=parent / name).close()
            if is_new and parent.is_relative_to(_PACKAGE):
                _remove_outdated(parent, max(changed for _, changed, _ in sources))
            return parent / name
    return None


def _parents(chosen: str) -> Iterator[Path]:
    if chosen:
        yield Path(chosen)
    yield _PACKAGE / "__pycache__"
    with contextlib.suppress(RuntimeError):  # an account may have no home
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "tokenswap"
    with contextlib.suppress(OSError, AttributeError):
        own = Path(tempfile.gettempdir(), f"tokenswap-{os.getuid()}")
        own.mkdir(mode=0o700, exist_ok=True)
        # Loading a cache runs code, so nobody else may be able to write there.
        if own.lstat().st_uid == os.getuid() and not own.lstat().st_mode & 0o077:
            yield own


def _remove_outdated(parent: Path, last_change: float) -> None:
    for folder in parent.glob(f"{_PREFIX}*"):
        if folder.stat().st_mtime < last_change:
            shutil.rmtree(folder, ignore_errors=True)
