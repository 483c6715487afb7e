"""Work on part of the graph, for a run on the whole."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

from tokenswap.checker.bounds.few_tokens import movers_of, needed_vertices
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import WithinCertificate
from tokenswap.runtime.run import ProvenBound, Run, cost_step


def connected(puzzle: Puzzle, chosen: set[int]) -> list[int]:
    """These vertices, and shortest paths that join their components to the first of them."""
    far, joined = puzzle.distances_from([min(chosen)]), set[int]()
    for vertex in sorted(chosen, key=far.__getitem__):
        reached = [vertex] * (vertex not in joined)
        while vertex not in joined and far[vertex]:
            vertex = next(v for v in puzzle.neighbours[vertex] if far[v] < far[vertex])
            reached.append(vertex)
        joined.update(reached)
        for u in reached:
            fresh = [v for v in puzzle.neighbours[u] if v in chosen and v not in joined]
            joined.update(fresh)
            reached += fresh
    return sorted(joined)


def run_within(run: Run, vertices: list[int], *, is_exact: bool = False) -> Run:
    """A run on a subgraph. It passes on its schedules, and its bounds too if it `is_exact`."""

    def pass_on() -> None:
        swaps, *proven_bounds = part.snapshot()
        if part.cost < run.cost:
            run.offer([(vertices[u], vertices[v]) for u, v in swaps])
        for proven in proven_bounds[::-1] if is_exact else ():
            is_wanted = run.proves_bound or (run.wants_proof and proven.bound > part.budget)
            certificate = (
                cache(partial(within, proven)) if proven.is_certified and is_wanted else None
            )
            run.prove(min(proven.bound, run.cost), certificate, proven.by)

    def within(proven: ProvenBound) -> WithinCertificate:
        assert proven.certificate is not None
        return WithinCertificate(vertices=vertices, inner=proven.certificate.entry())

    part = Run(
        run.puzzle.within(vertices), run.limits, wants_proof=run.wants_proof,
        proves_bound=run.proves_bound, changed=pass_on, announce=run.announce,
    )  # fmt: skip
    return part


def on_needed_part(run: Run, work: Callable[[Run], None]) -> bool:
    """Do the work on the subgraph that a cheaper schedule could use. False if that is all."""
    if not run.puzzle.is_uniform or not (cases := movers_of(run.puzzle)):
        return False
    used = {vertex for swap in run.swaps for vertex in swap}
    vertices = connected(run.puzzle, needed_vertices(run.puzzle, cases, run.budget) | used)
    part = run_within(run, vertices, is_exact=True)
    if len(vertices) == run.puzzle.size or cost_step(part.puzzle) != run.step:
        return False
    local = {vertex: at for at, vertex in enumerate(vertices)}
    part.offer([(local[u], local[v]) for u, v in run.swaps])
    work(part)
    return True
