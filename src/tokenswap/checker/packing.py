"""Logs and potentials that a proof holds packed: with zlib, and then in base64."""

from __future__ import annotations

import base64
import contextlib
import zlib
from dataclasses import dataclass
from typing import Any

from tokenswap.checker.allowance import charge
from tokenswap.problem.replay import CheckFailed


@dataclass(frozen=True)
class Growth:
    """The format's limit on how far packed bytes unpack. A writer packs less tightly to keep it."""

    free: int
    ratio: int

    def most(self, packed: bytes) -> int:
        return self.free + self.ratio * len(packed)


# Solvers' logs pack to about a quarter. At zlib's level 1, even zeros pack to no less than 1/230.
LOG_GROWTH, TABLE_GROWTH = Growth(1 << 20, 30), Growth(1 << 25, 300)


def unpacked_log(entry: dict[str, Any]) -> str:
    return unpacked(entry, "log", LOG_GROWTH).decode("latin-1")


def unpacked(entry: dict[str, Any], key: str, growth: Growth) -> bytes:
    data, most = b"", 0
    with contextlib.suppress(KeyError, TypeError, ValueError, zlib.error):
        packed, unpacking = base64.b64decode(entry[key], validate=True), zlib.decompressobj()
        data = unpacking.decompress(packed, (most := growth.most(packed)) + 1)
        if unpacking.eof and len(data) <= most:
            charge(len(data))
            return data
    if len(data) > most:
        raise CheckFailed(
            f"the proof's '{key}' unpacks to over {growth.ratio} times its size, past the limit"
        )
    raise CheckFailed(f"the proof's '{key}' cannot be unpacked")
