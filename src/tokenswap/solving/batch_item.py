"""One solve as a batch item."""

from __future__ import annotations

from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance
from tokenswap.problem.result import NoSchedule
from tokenswap.runtime import child
from tokenswap.solving import solve


def solve_or_explain(instance: Instance, **options: Any) -> dict[str, Any]:
    """A method that does not apply to one file must not lose the others' results."""
    try:
        result = solve(instance, **options, cancel=child.cancelled)
    except NoSchedule as refusal:
        return refusal.to_dict()
    except InputError as error:
        return {"error": str(error)}
    return result.to_dict() | ({"stopped": "interrupted"} if result.stopped == "cancelled" else {})
