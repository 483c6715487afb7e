"""A solver's log, packed and sent as it grows, so that stopping the solver loses none of it."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from tokenswap.checker.packing import LOG_GROWTH


@dataclass(frozen=True)
class LogPiece:
    body: bytes  # of one zlib stream
    ending: bytes  # of that stream, if no piece follows
    size: int  # of all the text so far


class LogPacker:
    def __init__(self) -> None:
        self._packing, self._size = zlib.compressobj(1), len(b"0\n")

    def piece(self, lines: Sequence[str]) -> LogPiece:
        """As in `packed_log`, only the last line is the empty clause."""
        text = "".join(f"{line}\n" for line in lines if line != "0").encode()
        body, self._size = self._packing.compress(text), self._size + len(text)
        last = self._packing.copy()
        return LogPiece(body, last.compress(b"0\n") + last.flush(), self._size)


class LogJoiner:
    def __init__(self) -> None:
        self._bodies: list[bytes] = []

    def up_to(self, piece: LogPiece) -> Callable[[], str]:
        """Take the next piece. The log that ends with it is joined only if it is asked for."""
        self._bodies.append(piece.body)
        return cache(partial(self._joined, len(self._bodies), piece))

    def _joined(self, count: int, last: LogPiece) -> str:
        packed = b"".join([*self._bodies[:count], last.ending])
        if last.size > LOG_GROWTH.most(packed):
            packed = zlib.compress(zlib.decompress(packed), level=0)
        return base64.b64encode(packed).decode()
