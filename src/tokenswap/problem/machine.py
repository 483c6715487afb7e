"""How much memory there is."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

_UNKNOWN_MEMORY = 8 << 30  # on a system that has no `sysconf`


def machine_memory() -> int:
    """Physical memory, or the share of a container or a cluster job."""
    limits = list(cgroup_limits(Path("/")))
    with contextlib.suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    return min(limits, default=_UNKNOWN_MEMORY)


def cgroup_limits(root: Path) -> Iterator[int]:
    """Of this process's control groups, v1 or v2, and of all that enclose them."""
    groups = ["0::/", "0:memory:/"]  # a container may show its own group only as the top
    with contextlib.suppress(OSError, ValueError):
        groups += Path(root, "proc/self/cgroup").read_text().splitlines()
    for _, controllers, path in (line.split(":", 2) for line in groups if line.count(":") > 1):
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
                yield int(Path(root, "sys/fs/cgroup", controllers, folder, name).read_text())
