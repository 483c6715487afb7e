"""Measure the instances that are built to be hard, for docs/benchmarks.md.

python benchmarks/structured.py [SECTION ...]
"""

from __future__ import annotations

import sys
from collections.abc import Callable

import tokenswap
from tokenswap.bench.suites import load_suite
from tokenswap.studies.constructions import rotated_legs_schedule

SEEDS = range(3700, 3710)  # which no tuning has used


def solved(name: str, instance: tokenswap.Instance, seconds: float) -> tokenswap.Result:
    result = tokenswap.solve(instance, time_limit=seconds, workers=2)
    print(f"{name}: [{result.lower_bound}, {result.cost}] in {result.seconds:.1f} s", flush=True)
    return result


def suite() -> None:
    """One seed of each family but the paper's."""
    for case in load_suite("structured"):
        if case.name.endswith("-s1"):
            solved(case.name, case.instance, 10)


def schedules() -> None:
    for k, b in ((18, 2), (55, 2), (100, 2), (25, 5), (60, 4), (100, 3), (100, 9)):
        cost = solved(f"T-{k}-{b}", tokenswap.generate("tkb", k=k, b=b, renumber=True), 10).cost
        print(f"  {cost / len(rotated_legs_schedule(k, b)):.3f} of the paper's schedule")


def proofs() -> None:
    solved("warming up", tokenswap.generate("tree", 14), 60)
    for k, b in ((5, 2), (4, 5), (6, 2)):
        solved(f"T-{k}-{b}", tokenswap.generate("tkb", k=k, b=b, renumber=True), 600)


def family(name: str, size: int, *, far: bool = False) -> None:
    instances = (tokenswap.generate(name, size, seed=s, far=far, renumber=True) for s in SEEDS)
    proved = sum(solved(str(own.name), own, 120).status == "optimal" for own in instances)
    print(f"proved {proved}/{len(SEEDS)}")


SECTIONS: dict[str, Callable[[], None]] = {
    "suite": suite,
    "schedules": schedules,
    "double-stars": lambda: family("double-star", 60),
    "far": lambda: family("tree", 20, far=True),
    "proofs": proofs,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"unknown: {', '.join(unknown)}; the sections are {', '.join(SECTIONS)}")
    for section in sys.argv[1:] or SECTIONS:
        print(f"== {section}", flush=True)
        SECTIONS[section]()
