"""A job's name is the first key of its stored request, so a list need not parse the rest."""

from __future__ import annotations

import json
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.service.fields import Request

MOST_LETTERS = 100
_OPENING = '{"name": '
# A column for the store. JSON spells a letter in at most 12 characters.
HEAD = f"substr(request, 1, {len(_OPENING) + 2 + 12 * MOST_LETTERS}) AS head"


def named(request: Request, subject: Any) -> Request:
    """Without a name of its own, it is called after its subject, which is known to be valid."""
    name = request.get("name", "")
    if not isinstance(name, str) or len(name) > MOST_LETTERS:
        raise InputError(f"name: expected up to {MOST_LETTERS} letters, found {quoted(name)}")
    return {"name": None} | request | {"name": name or _described(subject)[:MOST_LETTERS]}


def _described(subject: Any) -> str:
    if isinstance(subject, dict):
        count = len(subject["edges"])
        return str(subject.get("name") or f"an instance with {count:,} edge{'s' * (count != 1)}")
    return " ".join(f"{u}-{v}" for u, v in subject) if isinstance(subject, list) else str(subject)


def with_name(row: dict[str, Any]) -> dict[str, Any]:
    """In place of its `HEAD`. A job that an earlier release stored has none."""
    head = row.pop("head")
    is_named = head.startswith(_OPENING)
    return row | {
        "name": json.JSONDecoder().raw_decode(head, len(_OPENING))[0] if is_named else None
    }
