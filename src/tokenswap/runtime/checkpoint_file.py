"""The checkpoint file. docs/long-runs.md has its format. Reading one executes nothing."""

from __future__ import annotations

import contextlib
import hashlib
import json
import math
import os
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.files import label, replace_whole
from tokenswap.runtime.run import State

FORMAT, VERSION = "tokenswap-checkpoint", 3
SAVING_SECONDS = 5.0
_HEAD = re.compile(rb"%b (\d{1,9}) ([0-9a-f]{64})\n" % FORMAT.encode())
_TYPES = ("|u1", "<i4", "<i8", "<f4", "<f8")
# What content of the wrong form raises, wherever it is used.
MISFITS = (
    ValueError, LookupError, TypeError, AttributeError, ArithmeticError, AssertionError,
    RecursionError,
)  # fmt: skip


class BadCheckpoint(InputError):
    pass


class CheckpointFile:
    """The checkpoint of one `subject`, which tells this piece of work from any other."""

    def __init__(self, path: object, subject: dict[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike) or path in ("", "-") or "\0" in str(path):
            raise InputError(f"checkpoint: expected the name of a file, found {quoted(path)}")
        self._name, self._subject, self._head = label(path), subject, b""
        self._path = Path(os.path.realpath(path))
        is_plain = not os.path.lexists(self._path) or os.path.isfile(self._path)
        if (
            not is_plain
            or not self._path.parent.is_dir()
            or not os.access(self._path.parent, os.W_OK)
        ):
            raise BadCheckpoint(f"checkpoint: {self._name}: cannot write a file there")

    def refusal(self, cause: str) -> BadCheckpoint:
        return BadCheckpoint(f"checkpoint: {self._name}: {cause}; it was left as it is")

    def load(self) -> State | None:
        """The saved state, or None if there is no file yet."""
        try:
            with self._path.open("rb") as file:
                head = _HEAD.fullmatch(file.readline(200))
                body = file.read() if head else b""
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self.refusal(error.strerror or "it cannot be read") from None
        if head is None:
            raise self.refusal("not a checkpoint, or a damaged one")
        if not 1 <= int(head[1]) <= VERSION:
            raise self.refusal(f"format version {int(head[1])} is unknown to this release")
        if hashlib.sha256(body).hexdigest() != head[2].decode():
            raise self.refusal("it is damaged: its checksum does not match")
        with self.reading():
            document = _decoded(body)
            subject, state = document["subject"], dict(document["state"])
        if subject != self._subject:
            raise self.refusal("it was written for another instance or question")
        self._head = head[0]
        return state

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """A right checksum over the wrong content is damage too."""
        try:
            yield
        except MISFITS:
            raise self.refusal("it is damaged: its content is malformed") from None

    def late_refusal(self, error: Exception) -> BadCheckpoint:
        """The error for a claim in the file that only further work has shown to be false."""
        cause = f"the work saved in it does not fit the instance ({error})"
        return BadCheckpoint(f"checkpoint: {self._name}: {cause}; delete it to start again")

    def save(self, state: State) -> None:
        """Write the state, unless the file holds just that already."""
        chunks, digest = _encoded({"subject": self._subject, "state": state}), hashlib.sha256()
        for chunk in chunks:
            digest.update(chunk)
        head = f"{FORMAT} {VERSION} {digest.hexdigest()}\n".encode()
        if head != self._head or not self._path.exists():
            replace_whole(self._path, [head, *chunks], "part")
            self._head = head

    @contextlib.contextmanager
    def saving(self, state: Callable[[], State], warn: Callable[[str], None]) -> Iterator[None]:
        """Save at once, every few seconds, and at any end. A full disk stops nothing."""
        has_ended, is_saved, has_failed = threading.Event(), threading.Event(), False

        def save() -> None:
            nonlocal has_failed
            try:
                self.save(state())
                has_failed = False
            except OSError as error:
                if not has_failed:
                    warn(f"checkpoint: {self._name} is not up to date: {error.strerror}")
                has_failed = True

        def keep_saving() -> None:
            try:
                save()
                while not has_ended.wait(SAVING_SECONDS):
                    save()
                save()
            finally:
                is_saved.set()

        threading.Thread(target=keep_saving, daemon=True).start()
        try:
            yield
        finally:
            has_ended.set()
            try:
                is_saved.wait()
            except KeyboardInterrupt:  # the last save is what it asks for; a second one aborts
                is_saved.wait()
                raise


def _encoded(document: State) -> list[bytes]:
    """A line of JSON, and then the bytes of the arrays that it points to."""
    chunks: list[bytes] = []

    def pointer(value: Any) -> Any:
        if value.shape == ():
            return value.item()
        kind = value.dtype.newbyteorder("<")
        place = {"array": kind.str, "shape": value.shape, "offset": sum(map(len, chunks))}
        chunks.append(value.astype(kind, copy=False).tobytes())
        return place

    return [json.dumps(document, default=pointer).encode() + b"\n", *chunks]


def _decoded(body: bytes) -> Any:
    end, room = body.index(b"\n"), len(body)

    def array(place: dict[str, Any]) -> Any:
        nonlocal room
        if "array" not in place:
            return place
        import numpy as np

        if place["array"] not in _TYPES or not all(
            type(number) is int and number >= 0 for number in (place["offset"], *place["shape"])
        ):
            raise ValueError
        count, offset = math.prod(place["shape"]), end + 1 + place["offset"]
        if (room := room - count * np.dtype(place["array"]).itemsize) < 0:  # the arrays overlap
            raise ValueError
        return np.frombuffer(body, place["array"], count, offset).reshape(place["shape"]).copy()

    return json.loads(body[:end], object_hook=array)
