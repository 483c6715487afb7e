"""The checkpoint file. docs/long-runs.md has its format. Reading one executes nothing."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from tokenswap.formats.text import label
from tokenswap.problem.errors import InputError, quoted
from tokenswap.runtime.run import State

FORMAT, VERSION = "tokenswap-checkpoint", 2
SAVING_SECONDS = 5.0
_HEAD = re.compile(rb"%b (\d{1,9}) ([0-9a-f]{64})\n" % FORMAT.encode())
_TYPES = ("|u1", "<i4", "<i8", "<f4", "<f8")


class BadCheckpoint(InputError):
    pass


class CheckpointFile:
    """For one `subject`: whatever tells this piece of work from any other."""

    def __init__(self, path: object, subject: dict[str, Any]) -> None:
        if not isinstance(path, str | os.PathLike) or path in ("", "-") or "\0" in str(path):
            raise InputError(f"checkpoint: expected the name of a file, found {quoted(path)}")
        self._name, self._subject = label(path), subject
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
        """None if there is no file yet."""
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
        return state

    @contextlib.contextmanager
    def reading(self) -> Iterator[None]:
        """A right checksum over the wrong content is damage too."""
        try:
            yield
        except (ValueError, LookupError, TypeError, AssertionError, RecursionError):
            raise self.refusal("it is damaged: its content is malformed") from None

    def save(self, state: State) -> None:
        """The file is the old one or the new one, even after a power cut."""
        chunks, digest = _encoded({"subject": self._subject, "state": state}), hashlib.sha256()
        for chunk in chunks:
            digest.update(chunk)
        partial = self._path.with_name(f".{self._path.name}.part")
        try:
            partial.unlink(missing_ok=True)  # of a run that was killed
            with partial.open("xb") as file:
                file.writelines([f"{FORMAT} {VERSION} {digest.hexdigest()}\n".encode(), *chunks])
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._path)
        except OSError:
            partial.unlink(missing_ok=True)
            raise

    @contextlib.contextmanager
    def saving(self, state: Callable[[], State], warn: Callable[[str], None]) -> Iterator[None]:
        """At once, every few seconds, and however the block ends. A full disk stops no work."""
        has_ended, has_failed = threading.Event(), False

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
            save()
            while not has_ended.wait(SAVING_SECONDS):
                save()
            save()

        (thread := threading.Thread(target=keep_saving, daemon=True)).start()
        try:
            yield
        finally:
            has_ended.set()
            thread.join()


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
    end = body.index(b"\n")

    def array(place: dict[str, Any]) -> Any:
        if "array" not in place:
            return place
        import numpy as np

        if place["array"] not in _TYPES:
            raise ValueError
        count, offset = int(np.prod(place["shape"])), end + 1 + place["offset"]
        return np.frombuffer(body, place["array"], count, offset).reshape(place["shape"]).copy()

    return json.loads(body[:end], object_hook=array)
