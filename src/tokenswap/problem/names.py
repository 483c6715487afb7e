"""Names of vertices and colours. `1` and `"1"` are one name, under one *key*.

So are the two ways that Unicode has to write an accented letter.
"""

from __future__ import annotations

import contextlib
import numbers
import re
import unicodedata
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from tokenswap.problem.errors import InputError, quoted

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_HAS_INTEGER = re.compile(r"\n-?[0-9]")  # or something else that starts like one
_LONG = 10**18


@dataclass(frozen=True)
class Opaque:
    """A NetworkX node that is neither a string nor an integer."""

    node: Hashable


def key_of(name: object) -> str | int | None:
    """None for what is no name."""
    if type(name) is int:
        return name if -_LONG < name < _LONG else str(name) if name.bit_length() < 10_000 else None
    if isinstance(name, str):
        return int(name) if _INTEGER.fullmatch(name) else unicodedata.normalize("NFC", name)
    if isinstance(name, Opaque):
        return key_of(str(name.node))
    if isinstance(name, numbers.Integral) and not isinstance(name, bool):
        return key_of(int(name))
    return None


def keys_of(
    names: Sequence[Any], place: Callable[[int], str], *, blanks: bool = False
) -> list[Any]:
    """Each name's key. The usual cases are decided in bulk, for lists of millions."""
    kinds = set(map(type, names))
    if kinds == {int} and max(max(names), -min(names)) < _LONG:
        return list(names)
    if kinds == {str}:
        text = "\n".join(["", *names])
        if not _HAS_INTEGER.search(text) and unicodedata.is_normalized("NFC", text):
            return list(names)
        with contextlib.suppress(ValueError):
            keys = list(map(int, names))
            if max(max(keys), -min(keys)) < _LONG and list(map(str, keys)) == list(names):
                return keys
    found = list(map(key_of, names))
    for at, (key, name) in enumerate(zip(found, names, strict=True)):
        if key is None and not (blanks and name is None):
            raise InputError(f"{place(at)}: a name is a string or an integer, not {quoted(name)}")
    return found


def spellings(names: Sequence[Any]) -> list[Hashable]:
    """As results show them: plain strings and integers, and NetworkX's own nodes."""

    def plain(name: Any) -> Hashable:
        if isinstance(name, Opaque):
            return name.node
        return None if name is None else str(name) if isinstance(name, str) else int(name)

    return list(names if set(map(type, names)) <= {int, str} else map(plain, names))


def first_repeat(keys: Sequence[Any]) -> int:
    first: dict[Any, int] = {}
    return next(at for at, key in enumerate(keys) if first.setdefault(key, at) != at)


class Numbering:
    """Gives keys the numbers 0, 1, ... as they come, and keeps each one's first spelling."""

    def __init__(self) -> None:
        self.index: dict[Any, int] = {}
        self.names: list[Hashable] = []

    def add(self, keys: Sequence[Any], names: Sequence[Any]) -> list[int]:
        index, unseen, firsts = self.index, len(self.index), []
        found = [index.setdefault(key, len(index)) for key in keys]
        for number, name in zip(found, names, strict=True) if len(index) > unseen else ():
            if number == unseen:
                firsts.append(name)
                unseen += 1
        self.names += spellings(firsts)
        return found

    def find(self, keys: Sequence[Any]) -> list[int]:
        """Raises KeyError for a key that was never added."""
        return list(map(self.index.__getitem__, keys))
