"""What each variable of a formula stands for. It is recorded only for `verify --extract`.

A *meaning* is a format string and its values. A field's format says what its value is: `vertex`,
`colour`, `pair` for two vertices, or a word that the formula defines in its `vocabulary`.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

Meaning = tuple[Any, ...]
Vocabulary = dict[str, Callable[[Any], Meaning]]

_is_recording = ContextVar("is_recording", default=False)


@contextlib.contextmanager
def recording() -> Iterator[None]:
    token = _is_recording.set(True)
    try:
        yield
    finally:
        _is_recording.reset(token)


def new_record() -> list[Meaning] | None:
    """For a formula that is begun now."""
    return [] if _is_recording.get() else None


def in_words(meaning: Meaning, vocabulary: Vocabulary) -> str:
    template, *values = meaning
    return str(template.format(*(_Value(value, vocabulary) for value in values)))


class _Value:
    def __init__(self, value: object, vocabulary: Vocabulary) -> None:
        self._value, self._vocabulary = value, vocabulary

    def __format__(self, word: str) -> str:
        if not word:
            return str(self._value)
        return in_words(self._vocabulary[word](self._value), self._vocabulary)
