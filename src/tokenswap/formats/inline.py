"""Lists and `key=value` pairs as people type them on a command line."""

from __future__ import annotations

import csv
import re

from tokenswap.formats.tuples import masked, unmasked
from tokenswap.problem.errors import InputError, quoted

_DEEPEST = 8  # brackets around the whole


def items_in(text: str, place: str) -> list[str]:
    text = text.strip()
    for _ in range(_DEEPEST):
        if not (text.startswith(("[", "{")) or (text.startswith("(") and _is_one_group(text))):
            break
        text = text[1:].removesuffix({"[": "]", "{": "}", "(": ")"}[text[0]]).strip()
    text = re.sub(r" ?([=:]) ?", r"\1", masked(re.sub(r"\s+", " ", text)))
    if re.search(r"\) ?\(|\] ?,? ?\[", text):
        raise InputError(f"{place}: expected one list; for cycle notation, give --cycles")
    delimiter = ";" if ";" in text else "," if "," in text else " "
    line = text.strip(" " + delimiter)
    try:
        items = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{place}: {error}") from None
    return [re.sub(r"^'([^']*)'$", r"\1", unmasked(item.strip())) for item in items]


def _is_one_group(text: str) -> bool:
    """Whether the first bracket stays open until the end, unlike that of (0, 1)=(1, 0)."""
    depth = 0
    for character in text[:-1]:
        if (depth := depth + (character == "(") - (character == ")")) == 0:
            return False
    return True


def pairs_in(items: list[str], place: str) -> dict[str, str] | None:
    """None if the items are a plain list."""
    mark = "=" if any("=" in item for item in items) else ":"
    if not any(mark in item for item in items):
        return None
    pairs: dict[str, str] = {}
    for item in items:
        key, found, value = (part.strip("\"'") for part in item.partition(mark))
        if not found or key in pairs:
            fault = "repeats a key" if found else f"is not of the form key{mark}value"
            raise InputError(f"{place}: {quoted(item)} {fault}")
        pairs[key] = value
    return pairs
