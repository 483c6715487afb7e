"""Work on part of the graph, for a run on the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache, partial

from tokenswap.bounds.few_tokens import Ways, movers_of, needed_vertices
from tokenswap.runtime.evidence import WithinEvidence
from tokenswap.runtime.run import Claim, Run, cost_step


def connected(ways: Ways, vertices: Iterable[int]) -> list[int]:
    """These, with the ways that lead from their components to the first mover's start."""
    puzzle, far, chosen = ways.roads.puzzle, ways.behind[0], {*vertices, ways.trips[0][0]}
    joined = set[int]()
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
    """Its schedules are the run's too, and so are its bounds if the part `is_exact`."""

    def pass_on() -> None:
        swaps, *claims = part.standing()
        if part.cost < run.cost:
            run.offer([(vertices[u], vertices[v]) for u, v in swaps])
        for claim in claims[::-1] if is_exact else ():
            is_wanted = run.proves_bound or (run.wants_proof and claim.bound > part.budget)
            grounds = cache(partial(within, claim)) if claim.grounds and is_wanted else None
            run.prove(min(claim.bound, run.cost), grounds, claim.by)

    def within(claim: Claim) -> WithinEvidence:
        assert claim.evidence is not None
        return WithinEvidence(vertices=vertices, inner=claim.evidence.entry())

    part = Run(
        run.puzzle.within(vertices), run.limits, wants_proof=run.wants_proof,
        proves_bound=run.proves_bound, changed=pass_on, announce=run.announce,
    )  # fmt: skip
    return part


def on_needed_part(run: Run, work: Callable[[Run], None]) -> bool:
    """Do the work there instead, if few tokens move and that leaves some of the graph out."""
    if not run.puzzle.is_uniform or not (cases := movers_of(run.puzzle)):
        return False
    used = {vertex for swap in run.swaps for vertex in swap}
    vertices = connected(cases[0], needed_vertices(run.puzzle, cases, run.budget) | used)
    part = run_within(run, vertices, is_exact=True)
    if len(vertices) == run.puzzle.size or cost_step(part.puzzle) != run.step:
        return False
    local = {vertex: at for at, vertex in enumerate(vertices)}
    part.offer([(local[u], local[v]) for u, v in run.swaps])
    work(part)
    return True
