"""What `reduction build` and `reduction cover` say about one spider."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from tokenswap.problem.build import MOST_VERTICES
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import json_name
from tokenswap.problem.options import checked_count
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.reduction.covers import (
    block_steps_of,
    cover_from_steps,
    is_cover,
    minimum_cover,
    schedule_from_cover,
    steps_of,
)
from tokenswap.reduction.spider import Spider, least_constants
from tokenswap.solving.components import MOST_SWAPS

_MOST_EMBEDDED = 200_000


def describe(spider: Spider, q: int | None, *, with_instance: bool) -> dict[str, Any]:
    size = len(spider.graph.names)
    q = len(minimum_cover(spider.graph)) if q is None else checked_count("q", q, 0, size)
    least = asdict(least_constants(spider.graph, valve=spider.constants.valve_weight is not None))
    start, target, inequalities = spider.start(), spider.target(), spider.inequalities(q)
    note = None
    if spider.size > MOST_VERTICES:
        note = f"too large to write out, past {MOST_VERTICES:,} vertices; it is held in runs"
    elif with_instance and spider.size > _MOST_EMBEDDED:
        note = "too large to include here; write it with --output"
    return {
        "q": q,
        "budget": spider.budget(q),
        "alpha": spider.alpha(q),
        "beta": spider.beta,
        "gamma": spider.gamma,
        "form": spider.constants.form,
        "constants": asdict(spider.constants),
        "inequalities": inequalities,
        "inequalities_hold": all(row["holds"] for row in inequalities),
        "least_constants": {key: n for key, n in least.items() if n and key != "copies"},
        "spider_vertices": spider.size,
        "graph_vertices": [json_name(name) for name in spider.graph.names],
        "runs": {"start": vars(start), "target": vars(target), "weights": spider.weights},
        "instance": spider.instance().to_dict() if with_instance and not note else None,
        "note": note,
    }


def written_schedule(spider: Spider) -> dict[str, Any]:
    """The paper's schedule for a minimum cover, swap by swap."""
    moves = schedule_from_cover(spider, minimum_cover(spider.graph))
    if (count := sum(move.first * move.second for move in moves)) > MOST_SWAPS:
        raise InputError(f"the schedule has {count:,} swaps, past the limit of {MOST_SWAPS:,}")
    swaps = [swap for move in moves for swap in move.swaps()]
    return {"cost": replay(spider.instance(), swaps), "swaps": swaps}


def read_cover(spider: Spider, swaps: list[Any], *, in_blocks: bool = False) -> dict[str, Any]:
    """With `in_blocks`, the schedule is a list of block moves."""
    instance = spider.instance()
    try:
        steps = block_steps_of(instance, swaps) if in_blocks else steps_of(instance, swaps)
    except CheckFailed as failure:
        raise InputError(f"result: not a schedule for this spider: {failure}") from None
    cost = sum(spider.weights[colour] * count for colour, count in steps.items())
    cover, sizes = cover_from_steps(spider, steps), range(len(spider.graph.names) + 1)
    return {
        "cover": [json_name(spider.graph.names[vertex]) for vertex in cover],
        "is_cover": is_cover(spider.graph, cover),
        "cost": cost,
        "form": spider.constants.form,
        "constants": asdict(spider.constants),
        "within_budget_for": next((q for q in sizes if cost <= spider.budget(q)), None),
    }
