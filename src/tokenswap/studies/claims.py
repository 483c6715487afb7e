"""The paper's checkable claims, each beside a result that is computed here."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import networkx as nx

from tokenswap.algorithms.star import star_cost
from tokenswap.problem.instance import Instance
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import replay
from tokenswap.reduction.covers import minimum_cover, schedule_from_cover
from tokenswap.reduction.spider import CoverGraph, Spider, paper_constants
from tokenswap.reduction.verification import sweep_reduction
from tokenswap.runtime.batch import Batch
from tokenswap.solving import solve
from tokenswap.studies.census import diameter_of, happy_leaf_census
from tokenswap.studies.certification import CertificationPlan
from tokenswap.studies.constructions import happy_leaf_schedule, rotated_legs_schedule
from tokenswap.studies.generators import generate
from tokenswap.studies.tree_shapes import spider_edges

_HEAD = """\
# The paper's claims beside our results

The paper is Biniaz et al., "Token Swapping on Trees", DMTCS 24:2 (2022). Every figure under
"ours" is computed, and every schedule replayed, by the command that writes this page:

```sh
tokenswap claims --output docs/paper.md
```
"""
_SOLVER_SECONDS = 10


def claims_page(batch: Batch, quick: bool) -> str:
    sections = (_happy_leaves, _four_thirds, _best_known, _factor_two, _formulas, _reduction)
    return "\n".join([_HEAD, *(line for section in sections for line in section(batch, quick))])


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def _claims(rows: Iterable[tuple[str, object, object]]) -> str:
    judged = ((*row, "agrees" if row[1] == row[2] else "**differs**") for row in rows)
    return _table(("claim", "paper", "ours", "verdict"), judged)


def _optimum(instance: Instance) -> object:
    result = solve(instance, time_limit=60)
    return result.cost if result.status == "optimal" else f"{result.lower_bound} to {result.cost}"


def _happy_leaves(batch: Batch, quick: bool) -> Iterator[str]:
    tree, below = generate("happy-leaf"), 8 if quick else 10
    censuses = [happy_leaf_census(size, batch) for size in range(1, below)]
    trees = sum(census["trees"] for census in censuses)
    yield "## Happy leaves (Section 3)\n"
    yield _claims(
        [
            ("swaps with the happy leaf fixed", 36, _optimum(tree.with_happy_leaves_fixed())),
            ("swaps in the paper's schedule", 34, replay(tree, happy_leaf_schedule())),
            (
                f"trees with a counterexample, of the {trees} below {below} vertices",
                0,
                sum(len(census["counterexamples"]) for census in censuses),
            ),
        ]
    )
    yield f"The optimum on the happy-leaf tree is {_optimum(tree)}.\n"
    if not quick:
        census = happy_leaf_census(10, batch)
        found, trees = census["counterexamples"], census["trees"]
        yield f"With 10 vertices, counterexamples lie on {len(found)} of the {trees} trees:\n"
        rows = (
            (" ".join(f"{u}-{v}" for u, v in tree["edges"]), tree["placements"], *example.values())
            for tree in found
            for example in tree["examples"][:1]
        )
        yield _table(("edges", "placements", "one start", "its optimum", "leaves fixed"), rows)


def _four_thirds(_batch: Batch, quick: bool) -> Iterator[str]:
    rows, off = [], []
    for k in (2, 3) if quick else (2, 3, 4, 5, 20, 21, 100):
        tree = generate("tk", k=k)
        fixed = solve(tree.with_happy_leaves_fixed(), cost_only=True).cost
        swaps, claimed = replay(tree, rotated_legs_schedule(k, 2)), Fraction(3 * k * k, 2) + 9 * k
        best = _optimum(tree) if k <= 5 else "not sought"
        ratio = f"{float(fixed) / swaps:.3f}"
        rows.append((k, 2 * k * k + k, fixed, f"{float(claimed):g}", swaps, ratio, best))
        off += [(k, float(claimed - swaps))] * (swaps != claimed)
    yield "## The 4/3 family T_k (Section 4)\n"
    yield "The paper counts 2k² + k with happy leaves fixed, and 3k²/2 + 9k for its schedule.\n"
    yield _table(("k", "fixed: paper", "ours", "schedule: paper", "ours", "ratio", "optimum"), rows)
    if off:
        yield (
            f"**The schedule's count is off** for k = {', '.join(str(k) for k, _ in off)}: it is "
            f"{off[0][1]:g} too high on `tokenswap generate tk -k {off[0][0]}`. The last step has "
            "k/2 cycles only for even k. The ratio still tends to 4/3.\n"
        )


def _best_known(_batch: Batch, quick: bool) -> Iterator[str]:
    rows = []
    for k in (2, 3) if quick else (5, 6, 7, 8, 10, 16, 24, 40, 100):
        found = solve(generate("tk", k=k), time_limit=_SOLVER_SECONDS)
        by_hand = len(rotated_legs_schedule(k, 2))
        rows.append((f"T_{k}", 2 * k * k + k, by_hand, found.cost, found.lower_bound))
    yield "### What the solver finds on T_k\n"
    yield (
        f"`solve` gets {_SOLVER_SECONDS} s for each, and knows nothing of the family.\n"
        "[Longer runs](benchmarks.md#instances-that-are-built-to-be-hard) prove more.\n"
    )
    yield _table(("tree", "leaves fixed", "the paper's schedule", "our cost", "our bound"), rows)
    if paying := [name for name, fixed, _, cost, _ in rows if cost < fixed]:
        yield f"The least on which it is known to pay to move the happy leaves is {paying[0]}.\n"


def _factor_two(_batch: Batch, quick: bool) -> Iterator[str]:
    rows, off = [], []
    for k, b in [(2, 3), (3, 3)] + [(5, 5), (15, 15), (41, 41)] * (not quick):
        tree = generate("tkb", k=k, b=b)
        swaps = replay(tree, rotated_legs_schedule(k, b))
        happy, cycle, both_ends = (
            int(solve(tree, method).cost) for method in ("happy-swap", "cycle", "vaughan-portier")
        )
        claimed = (b + 1) * (math.comb(k + 1, 2) + 2 * k)
        counts = claimed, swaps, f"≥ {b * k * k}", happy, b * k * k + k, cycle, both_ends
        rows.append((f"{k}, {b}", *counts, f"{min(happy, cycle) / swaps:.3f}"))
        if claimed != swaps or happy < b * k * k or cycle != b * k * k + k:
            off.append(f"`tokenswap generate tkb -k {k} -b {b}`")
    yield "## The factor-2 family T_{k,b} (Section 4)\n"
    yield "The ratio is the better of the happy swap and cycle algorithms over the schedule.\n"
    head = ("k, b", "schedule: paper", "ours", "happy swap: paper", "ours", "cycle: paper", "ours")
    yield _table((*head, "Vaughan-Portier", "ratio"), rows)
    yield f"**A count is off** on {', '.join(off)}.\n" if off else "All counts agree.\n"


def _formulas(batch: Batch, quick: bool) -> Iterator[str]:
    size, rows = 4 if quick else 12, list[tuple[str, object, object]]()
    for shape, formula in (
        ("path", "weighted inversions"),
        ("star", "D_w + 2w(x) + 2 min(w(a)(l - 1), w(h)(l + 1))"),
        ("broom", "the swap-count formula, and the Vaughan and Kawahara variants"),
    ):
        report = CertificationPlan(shape, max_vertices=size, samples=4 if quick else 60).run(batch)
        reached = "".join(f"; {name} in {count}" for name, count in report.reached.items())
        claim = f"{shape} algorithm and {formula}: failures in {report.checked:,} cases{reached}"
        rows.append((claim, 0, len(report.mismatches) + len(report.undecided)))
    star, path, ones = tuple(spider_edges([1] * 7)), spider_edges([7]), (1,) * 8
    starts = itertools.permutations(range(8))
    worst = max(star_cost(Puzzle(star, start, tuple(range(8)), ones)) for start in starts) // 2
    rows.append(("diameter for the star of 8, by its formula", worst, diameter_of(list(star))))
    rows.append(("diameter for the path of 8", math.comb(8, 2), diameter_of(path)))
    yield "## Paths, stars and brooms (Sections 2, 6 and 7)\n"
    yield (
        f"`certify` to {size} vertices: every case up to symmetry on the smallest trees, and "
        "seeded samples\nbeyond. The ground truth is the [local-clock model]"
        "(../models/local-clock.md) on `sat`, with no presolve.\nUp to nine distinct tokens, "
        "exhaustive search must agree too.\n"
    )
    yield _claims(rows)


def _reduction(batch: Batch, quick: bool) -> Iterator[str]:
    size = 3 if quick else 7
    sweep = sweep_reduction(size, batch)
    claw = CoverGraph.of(nx.star_graph(3))
    orange = schedule_from_cover(Spider(claw, paper_constants(claw)), minimum_cover(claw))[1].second

    def holds(n: int) -> bool:
        beta = 16 * (3 * n) ** 2 + 92 * 3 * n
        allowance = 2 * beta + 48 * n
        return bool(n**7 > allowance + 4 * n * (1 + n**5) and 4 * (1 + n**5) > allowance)

    yield "## The reduction (Section 5)\n"
    yield (
        "These rows are about the paper's own spider. In the first, each schedule is computed and\n"
        "replayed, and each refutation is [partly argued](reduction.md#verifying-it-by-argument).\n"
        "For graphs of up to 5 vertices, the [solver](reduction.md#verifying-it-by-the-solver) "
        "also refutes\nthat spider, with a proof that `verify` checks. The [optima]"
        "(reduction.md#the-spiders-optima) that we\nlist are those of the valve form only.\n"
    )
    yield _claims(
        [
            (
                f"graphs on which it fails, of the {sweep['checked']} up to {size} vertices",
                0,
                sum(not row["holds"] for row in sweep["graphs"]),
            ),
            ("least n for both inequalities, with m = 3n", 5, next(filter(holds, range(1, 99)))),
            ("swaps that take the orange token down a leg, at most", 12, orange),
        ]
    )
    yield (
        f"The orange token takes {orange} swaps in `tokenswap reduction build claw`: a leg of "
        "degree 3 has its V-vertex and 12 E-vertices. The slack in beta covers the difference. "
        "Below 5 vertices the sweep uses the least constants that suffice.\n"
    )
