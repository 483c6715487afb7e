"""Check both directions of the reduction for every q, on one graph or on all small ones."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import networkx as nx

from tokenswap.problem.instance import json_name
from tokenswap.problem.options import checked_count
from tokenswap.reduction.blocks import replay_blocks
from tokenswap.reduction.covers import (
    cover_from_steps,
    is_cover,
    minimum_cover,
    schedule_from_cover,
)
from tokenswap.reduction.lower_bound import lower_bound
from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants
from tokenswap.runtime.batch import Batch

MOST_SWEPT_VERTICES = 10
_SWEPT_KEYS = ("minimum_cover", "holds", "form", "constants", "note", "files")


def verify_reduction(graph: CoverGraph, **choices: Any) -> dict[str, Any]:
    """`choices` are those of `chosen_constants`. With none, sufficient constants are used."""
    spider, note = Spider(graph, chosen_constants(graph, **choices)), None
    size = len(graph.names)
    is_default = spider.constants == chosen_constants(graph) and not any(
        choices.get(key) for key in ("path_length", "gray_weight")
    )
    if is_default and not all(row["holds"] for row in spider.inequalities(size)):
        spider = Spider(graph, chosen_constants(graph, least=True))
        note = f"the paper's constants do not suffice for {size} vertices; using the least that do"
    bound = lower_bound(spider.start(), spider.target(), spider.weights)
    cover = minimum_cover(graph)
    rows = [_row(spider, q, cover, bound.value) for q in range(size + 1)]
    reads_covers = bound.forces_cover and bound.reds + bound.far_green > spider.budget(len(cover))
    return {
        "holds": all(row["agrees"] for row in rows) and reads_covers,
        "every_schedule_gives_a_cover": reads_covers,
        "minimum_cover": len(cover),
        "cover": [json_name(graph.names[vertex]) for vertex in cover],
        "form": spider.constants.form,
        "constants": asdict(spider.constants),
        "note": note,
        "spider_vertices": spider.size,
        "inequalities": spider.inequalities(size),
        "lower_bound": bound.value,
        "lower_bound_parts": asdict(bound),
        "budgets": rows,
    }


def _row(spider: Spider, q: int, cover: list[int], bound: int) -> dict[str, Any]:
    """`solvable` is True with a replayed schedule, False with a bound, and otherwise None."""
    budget = spider.budget(q)
    row: dict[str, Any] = {"q": q, "budget": budget, "solvable": None, "schedule_cost": None}
    row["decided_by"] = "argument"
    others = (vertex for vertex in range(len(spider.graph.names)) if vertex not in cover)
    padded = [*cover, *itertools.islice(others, max(0, q - len(cover)))]
    replay = replay_blocks(spider.start(), spider.target(), schedule_from_cover(spider, padded))
    cost, read = replay.cost(spider.weights), cover_from_steps(spider, replay.steps)
    if cost < bound:
        raise AssertionError(f"the lower bound {bound} passes a schedule of cost {cost}")
    if cost <= budget:
        row |= {"solvable": True, "schedule_cost": cost}
    elif bound > budget:
        row["solvable"] = False
    reads_back = not row["solvable"] or (is_cover(spider.graph, read) and len(read) <= q)
    return row | {"agrees": row["solvable"] == (q >= len(cover)) and reads_back}


def subcubic_graphs(most: int) -> list[nx.Graph]:
    """The connected graphs of maximum degree 3 on 2 to `most` vertices, up to isomorphism.

    Each is a smaller one with a vertex added, since some vertex of it is not a cut vertex.
    """
    checked_count("sweep", most, 2, MOST_SWEPT_VERTICES)
    level, graphs = [nx.empty_graph(1)], []
    for new in range(1, most):
        classes: dict[object, list[nx.Graph]] = {}
        for smaller in level:
            free = [vertex for vertex, degree in smaller.degree if degree < 3]
            for ends in (c for count in (1, 2, 3) for c in itertools.combinations(free, count)):
                graph = nx.Graph([*smaller.edges, *((end, new) for end in ends)])
                profiles = (sorted(d.values()) for _, d in nx.all_pairs_shortest_path_length(graph))
                alike = classes.setdefault(str(sorted(profiles)), [])
                if not any(nx.is_isomorphic(graph, other) for other in alike):
                    alike.append(graph)
        level = [graph for alike in classes.values() for graph in alike]
        graphs += level
    return graphs


def sweep_reduction(
    most: int,
    batch: Batch,
    verify: Callable[..., dict[str, Any]] = verify_reduction,
    **choices: Any,
) -> dict[str, Any]:
    graphs = [CoverGraph.of(graph) for graph in subcubic_graphs(most)]
    reports = batch.map(partial(verify, **choices), graphs)
    rows = [
        {"vertices": len(graph.names), "edges": [list(edge) for edge in graph.edges]}
        | {key: report[key] for key in _SWEPT_KEYS if key in report}
        for graph, report in zip(graphs, reports, strict=True)
    ]
    holds, form = all(row["holds"] for row in rows), rows[0]["form"]
    return {"holds": holds, "form": form, "checked": len(rows), "graphs": rows}
