"""What is raised when the fault lies with the input."""

from __future__ import annotations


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
