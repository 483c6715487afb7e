"""What is raised when the fault lies with the input."""

from __future__ import annotations

from collections.abc import Sequence

_MOST_LISTED = 10


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place."""


class NotApplicable(InputError):
    """The instance is valid, but the method asked for cannot take it."""


def quoted(value: object) -> str:
    """A user's value as it appears in a message: escaped, and cut short."""
    try:
        text = repr(value) if isinstance(value, str | list | dict | tuple) else str(value)
    except (RecursionError, ValueError):
        text = f"a huge {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def listed(values: Sequence[object]) -> str:
    """The first few, quoted."""
    rest = len(values) - _MOST_LISTED
    return ", ".join(map(quoted, values[:_MOST_LISTED])) + f" and {rest:,} more" * (rest > 0)


def named_vertices(names: Sequence[object]) -> str:
    return f"{'vertex' if len(names) == 1 else 'vertices'} {listed(names)}"
