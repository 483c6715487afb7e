"""One solve as a batch item."""

from __future__ import annotations

from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance
from tokenswap.solving import solve


def solve_or_explain(instance: Instance, **options: Any) -> dict[str, Any]:
    """A method that does not apply to one file must not lose the others' results."""
    try:
        result = solve(instance, **options)
    except InputError as error:
        return {"error": str(error)}
    if result.stopped == "interrupted":
        raise KeyboardInterrupt
    return result.to_dict()
