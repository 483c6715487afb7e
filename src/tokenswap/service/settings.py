"""How a server is set up, and its caps."""

from __future__ import annotations

import ipaddress
from dataclasses import dataclass
from pathlib import Path

MOST_BODY_BYTES = 4 << 20
MOST_VERTICES = 1000
MOST_EDGES = 5000
DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Settings:
    data: Path
    workers: int
    memory_limit: int  # of one job
    max_time_limit: float = 86_400
    max_queue: int = 2000
    token: str | None = None


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
