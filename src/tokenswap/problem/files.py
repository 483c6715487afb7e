"""The one place where files become text, and text becomes files."""

from __future__ import annotations

import codecs
import contextlib
import os
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tokenswap.problem.errors import InputError

PathLike = str | os.PathLike[str]
MOST_BYTES = 1 << 30
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


class Typed(str):
    """Text that is never the name of a file."""


@dataclass(frozen=True)
class Upload(os.PathLike[str]):
    """A file that is not on this machine. Its name is only for messages."""

    name: str
    data: bytes

    def __fspath__(self) -> str:
        return self.name


def is_file(path: PathLike) -> bool:
    """Or else the argument is itself the text."""
    if isinstance(path, Typed | Upload):
        return isinstance(path, Upload)
    return path == "-" or (os.path.exists(path) and not os.path.isdir(path))


def label(path: PathLike) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    if isinstance(path, Upload):
        return path.data
    try:
        if path != "-" and os.path.getsize(path) > MOST_BYTES:
            data = None
        else:
            with open(
                sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-"
            ) as file:
                data = b"".join(_chunks(file))
    except (OSError, ValueError) as error:
        raise InputError(f"{label(path)}: {getattr(error, 'strerror', None) or error}") from None
    if data is None or len(data) > MOST_BYTES:
        raise InputError(f"{label(path)}: larger than the limit of 1 GiB")
    return data


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    for _ in range((MOST_BYTES >> 24) + 1):
        if not (chunk := file.read(1 << 24)):
            return
        yield chunk


def read_text(path: PathLike, encoding: str | None = None) -> str:
    return decode(read_bytes(path), label(path), encoding)


def decode(data: bytes, place: str, encoding: str | None = None) -> str:
    """Text with "\\n" line ends. A byte-order mark decides; then `encoding`; then UTF-8."""
    if data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{place}: an archive or a spreadsheet; unpack it, or save it as CSV")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and 8 * head.count(0) > len(head):
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"encoding: unknown encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding is not None:
            raise InputError(f"{place}, line {line}: not valid {encoding} text") from None
        # Any one-byte code page keeps distinct names distinct, so only their spelling is at risk.
        warnings.warn(
            f"{place}, line {line}: not UTF-8, so read as Windows-1252; "
            "if names look wrong, give the encoding (--encoding)",
            stacklevel=2,
        )
        text = data.decode("latin-1").translate(_WINDOWS_1252)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)}


def require_writable(path: PathLike, inputs: Iterable[str | None] = ()) -> None:
    """Before long work, so that neither its result nor an input is lost to a typing slip."""
    target = Path(path)
    if target.exists() and any(i and os.path.exists(i) and target.samefile(i) for i in inputs):
        raise InputError(f"{label(path)}: this is an input, and would be overwritten")
    if path != "-" and not (
        os.access(target if target.exists() else target.parent, os.W_OK) and not target.is_dir()
    ):
        raise InputError(f"{label(path)}: cannot write a file there")


def make_folder(path: str) -> None:
    try:
        os.makedirs(path, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def write_file(path: PathLike, content: str | bytes) -> None:
    """An existing file is replaced whole, or not at all."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    if path == "-":
        sys.stdout.flush()
        sys.stdout.buffer.write(data)
        return
    try:
        # /dev/stdout may be a link to a file, which its owner still has open.
        is_stream = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
        if is_stream or (os.path.exists(path) and not os.path.isfile(path)):
            Path(path).write_bytes(data)
        else:
            replace_whole(Path(os.path.realpath(path)), [data], f"{os.getpid()}.part")
    except OSError as error:
        raise InputError(f"{label(path)}: not written: {error.strerror}") from None


def replace_whole(target: Path, chunks: Iterable[bytes], suffix: str) -> None:
    """The file is the old one or the new one, even on a full disk or after a power cut."""
    partial = target.with_name(f".{target.name[:200]}.{suffix}")
    try:
        partial.unlink(missing_ok=True)  # of a run that was killed
        with partial.open("xb") as file:
            with contextlib.suppress(OSError):
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
