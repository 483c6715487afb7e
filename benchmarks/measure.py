"""Measure the figures in docs/benchmarks.md.

    python benchmarks/measure.py [SECTION ...]

With no section it runs all, in about three hours. Solver runs are kept in bench-results/ and
resumed from there; delete that folder after changing the code.
"""

from __future__ import annotations

import itertools
import json
import math
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import tokenswap
from tokenswap.problem.options import BACK_ENDS
from tokenswap.reduction.verification import subcubic_graphs

ROOT = Path(__file__).resolve().parent.parent
HARD = ROOT / "benchmarks" / "suites" / "hard.jsonl"
REFERENCE = ROOT / "tests" / "reference"
HAPPY_LEAF = ROOT / "models" / "instances" / "happy-leaf.json"
Run = dict[str, Any]


def timed(*arguments: object, **environment: str) -> tuple[str, str]:
    """The command's output, and its wall time and peak memory in words."""
    line = [sys.executable, "-m", "tokenswap", *map(str, arguments)]
    began = time.perf_counter()
    with subprocess.Popen(
        line, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    ) as p:
        output = p.stdout.read() if p.stdout else ""
        _, status, usage = os.wait4(p.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(line)}")
    return output, f"{time.perf_counter() - began:.2f} s, {usage.ru_maxrss >> 10} MB"


def bench(folder: str, *arguments: object, seconds: float = 60) -> list[Run]:
    limits = "--time-limit", seconds, "--memory-limit", "8G", "--workers", 2
    report = json.loads(
        timed("bench", *arguments, *limits, "-o", f"bench-results/{folder}", "--json")[0]
    )
    runs: list[Run] = report["runs"]
    families = defaultdict(list)
    for run in runs:
        families[re.sub(r"-s?\d+$", "", run["instance"]), run["solver"]].append(run)
    for (family, solver), group in families.items():
        times = [run["seconds"] for run in group]
        proved = sum(run["status"] == "optimal" for run in group)
        print(
            f"{family:<22}{solver:<18} proved {proved}/{len(group)}, "
            f"median {statistics.median(times):.2f} s, most {max(times):.2f} s, "
            f"total {sum(times):.2f} s, {max(run['peak_memory'] for run in group) >> 20} MB",
            dict(Counter(run["closed_by"] for run in group if "closed_by" in run)),
            *(f"[{run['bound']}, {run['cost']}]" for run in group if run["status"] == "feasible"),
        )
    print("costs above best_known:", sum(row["worse_than_known"] for row in report["summary"]))
    return runs


def exact() -> None:
    bench("exact", "plain", "weighted", "coloured", "grid", "spiders", HARD)


def baselines() -> None:
    methods = "--methods", "auto,exhaustive,textbook-sat"
    runs = bench(
        "baselines", REFERENCE / "medium.jsonl", "--only", "plain-12-*", *methods, seconds=20
    )
    total = {
        name: sum(r["seconds"] for r in runs if r["solver"] == name)
        for name in methods[1].split(",")
    }
    print({name: f"{seconds / total['auto']:.0f} times auto" for name, seconds in total.items()})


def reference() -> None:
    """In this process, since most of these take less time than starting one."""
    files = [REFERENCE / f"{name}.jsonl" for name in ("small", "medium", "paper", "graphs")]
    cases = [json.loads(line) for file in files for line in file.read_text().splitlines()]
    trees = [case for case in cases if not re.match("graph|happy|T-", case["name"])]
    for method, chosen in (
        ("auto", cases),
        ("sat", [*trees, *(case for case in cases if re.match("happy|T-", case["name"]))]),
    ):
        times, proved = [], 0
        for case in chosen:
            instance = tokenswap.Instance.from_dict(case["instance"])
            result = tokenswap.solve(instance, method, 60, method == "auto")
            if not result.lower_bound <= case["optimum"] <= result.cost:
                raise SystemExit(f"{method} is wrong on {case['name']}")
            times.append(result.seconds)
            proved += result.status == "optimal"
        print(
            f"{method}: {proved}/{len(chosen)}, total {sum(times):.1f} s, most {max(times):.2f} s"
        )


def back_ends() -> None:
    """Each with its default model, and without presolve."""
    cases = [json.loads(line) for line in (REFERENCE / "medium.jsonl").read_text().splitlines()]
    for backend in os.environ.get("BACK_ENDS", " ".join(BACK_ENDS)).split():
        times = defaultdict(list)
        for case in cases:
            instance = tokenswap.Instance.from_dict(case["instance"])
            result = tokenswap.solve(instance, backend, 60, presolve=False, workers=2)
            if not result.lower_bound <= case["optimum"] <= result.cost:
                raise SystemExit(f"{backend} is wrong on {case['name']}")
            seconds = round(result.seconds, 1) if result.status == "optimal" else math.inf
            times[case["name"].rsplit("-", 2)[0]].append(seconds)
        for family, own in times.items():
            print(backend, family, sorted(own), flush=True)


def windows() -> None:
    """WINDOWS in the environment may name other families, as vertices and colours."""
    for family in os.environ.get("WINDOWS", "40-8 50-8 60-8 100-8 400-4 1000-4").split():
        (size, colours), cells = map(int, family.split("-")), []
        for seed in range(7000, 7010):
            instance = tokenswap.generate("tree", size, seed=seed, colours=colours, weights=9)
            result = tokenswap.solve(instance, time_limit=60, workers=2)
            gap = float(result.cost / result.lower_bound) - 1
            cells.append(f"{gap:.2%}" if gap else f"{result.seconds:.1f} s")
        print(family, *cells, sep=" | ", flush=True)


def fresh_trees(folder: str, families: dict[str, tuple[int, ...]], first_seed: int = 500) -> Path:
    """Ten seeds a size, from `first_seed` on."""
    (suite := Path("bench-results", folder, "suite.jsonl")).parent.mkdir(
        parents=True, exist_ok=True
    )
    with suite.open("w") as file:
        for family, sizes in families.items():
            options = {"weights": 9} if "weighted" in family else {}
            options |= {"colours": 4} if "coloured" in family else {}
            for size, seed in itertools.product(sizes, range(10)):
                instance = tokenswap.generate(
                    "tree", size, seed=1000 * size + first_seed + seed, **options
                )
                name = f"{family}-{size}-s{seed}"
                print(json.dumps({"name": name, "instance": instance.to_dict()}), file=file)
    return suite


def models() -> None:
    suite = fresh_trees("models", {"plain": (16,), "weighted": (14,), "weighted-coloured": (28,)})
    bench("models", suite, "--methods", "sat-no-presolve,search")
    # It seldom finishes and uses one core, so it gets four seeds and runs two at a time.
    bench(
        "models", suite, "--methods", "sat-layered-no-presolve", "--only", "*-s[0-3]", "--jobs", 2
    )


def colours() -> None:
    suite = fresh_trees(
        "colours", {"weighted-coloured": (32, 40, 50, 60, 80), "coloured": (50, 80)}
    )
    bench("colours", suite)
    bench("colours", suite, "--methods", "search", "--only", "weighted-coloured-[45]0-s[0-2]")


def reach() -> None:
    """The sizes in REACH, such as "plain-28 weighted-22", or all."""
    sizes = {"plain": (28, 30, 32), "weighted": (22, 24)}
    suite = fresh_trees("reach", sizes, first_seed=700)  # the search was tuned on 500 to 609
    every = " ".join(f"{family}-{size}" for family in sizes for size in sizes[family])
    for family in os.environ.get("REACH", every).split():
        bench("reach", suite, "--only", f"{family}-*")


def picture() -> None:
    """Writes docs/images/scaling.png, from the plain trees that `exact` and `reach` have run."""
    from tokenswap.bench.plots import write_plots

    logs = (Path("bench-results", name, "runs.jsonl").read_text() for name in ("exact", "reach"))
    runs = [json.loads(line) for log in logs for line in log.splitlines()]
    with tempfile.TemporaryDirectory() as folder:
        write_plots([run for run in runs if run["instance"].startswith("plain-")], Path(folder))
        shutil.copy(Path(folder, "scaling.png"), ROOT / "docs" / "images")


def proofs() -> None:
    """Whole commands. With OTHER_SOURCE, the `src` of another checkout checks each proof too."""
    with tempfile.TemporaryDirectory() as folder:
        tree, result, proof = (Path(folder, name) for name in ("tree", "result", "proof"))
        for options, method in (
            ("tree -n 28 --colours 4 --weights 9 --seed 1", "sat"),
            ("tree -n 60 --colours 4 --weights 9 --seed 1", "sat"),
            ("tree -n 14 --weights 9 --seed 14004", "sat"),
            ("tkb -k 3 -b 3", "sat"),
            ("tree -n 24 --seed 2", "search"),
            ("tree -n 28 --seed 3", "search"),
            ("tree -n 20 --weights 9 --seed 1", "search"),
        ):
            timed("generate", *options.split(), "-o", tree)
            alone = "--method", method, "--no-presolve", "--proof", proof, "--json"
            output, solving = timed("solve", tree, *alone)
            result.write_text(output)
            verdict, checking = timed("verify", tree, result, "--proof", proof)
            size = f"{proof.stat().st_size / 1e6:.1f} MB"
            print(f"{options}: {solving}; {size}; {verdict.splitlines()[0]} in {checking}")
            if other := os.environ.get("OTHER_SOURCE"):
                line = "verify", tree, result, "--proof", proof
                print("  the other checkout:", timed(*line, PYTHONPATH=other)[1])


def certify() -> None:
    for shape in ("path", "star", "broom"):
        output, usage = timed("certify", shape, "--max-vertices", 12)
        print(f"{shape}: {usage}; {output.splitlines()[-1]}")


SPIDERS = {
    "edge": "0 1", "path": "0 1,1 2", "triangle": "0 1,1 2,0 2", "long-path": "0 1,1 2,2 3",
    "claw": "0 1,0 2,0 3", "paw": "0 1,1 2,0 2,2 3", "square": "0 1,1 2,2 3,0 3",
}  # fmt: skip


def spider_files() -> Iterator[tuple[str, Path]]:
    """Each graph that SPIDERS in the environment names, or all, with its edge list."""
    with tempfile.TemporaryDirectory() as folder:
        for name in os.environ.get("SPIDERS", " ".join(SPIDERS)).split():
            (graph := Path(folder, name)).write_text(SPIDERS[name].replace(",", "\n"))
            yield name, graph


def _decided(graph: str, options: list[str]) -> str:
    """A row of the report, and the time to check the refutation and the schedule."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "graph")).write_text(graph.replace(",", "\n").replace("-", " "))
        line = "reduction", "verify", file, "--by-solver", *options, "--proofs", folder, "--json"
        output, usage = timed(*line)
        report, cells = json.loads(output), []
        for row in report["budgets"][report["minimum_cover"] - 1 :][:2]:
            instance, result, proof = (
                Path(folder, f"q{row['q']}.{part}.json") for part in ("instance", "result", "proof")
            )
            given = ["--proof", proof] * proof.exists()
            checked = timed("verify", instance, result, *given, "--workers", 1)[1]
            cells += [f"q = {row['q']}, {row['decided_by']}: {row['seconds']} s", checked]
    holds = "holds" if report["holds"] else "DOES NOT HOLD"
    return " | ".join([graph, f"{report['spider_vertices']} vertices", holds, usage, *cells])


def _graphs(least: int, most: int) -> list[str]:
    """All that the reduction takes, with so many vertices."""
    graphs = (own for own in subcubic_graphs(most) if len(own) >= least)
    return [",".join(f"{u}-{v}" for u, v in own.edges) for own in graphs]


def _decide_all(graphs: list[str], *options: str) -> None:
    with ThreadPoolExecutor(2) as pool:
        for line in pool.map(lambda graph: _decided(graph, list(options)), graphs):
            print(line, flush=True)


def budgets() -> None:
    _decide_all(_graphs(2, 5))


def paper_budgets() -> None:
    _decide_all(_graphs(2, 5), "--form", "paper", "--least")
    _decide_all(_graphs(5, 5), "--form", "paper")


def six_vertices() -> None:
    prism, k33 = "0-1,1-2,0-2,3-4,4-5,3-5,0-3,1-4,2-5", "0-3,0-4,0-5,1-3,1-4,1-5,2-3,2-4,2-5"
    _decide_all(_graphs(6, 6), "--form", "paper", "--least")
    _decide_all([prism, k33], "--form", "paper")


def spiders() -> None:
    """With shuffled numbers for names, so that only weights and shape can guide the solver."""
    for name, graph in spider_files():
        spider, paper, best, proof = (
            graph.with_name(n) for n in ("spider", "paper", "best", "proof")
        )
        timed("reduction", "build", graph, "--valve", "-o", spider, "--schedule", paper)
        instance = tokenswap.read(spider)
        names = random.Random(0).sample(instance.vertices, len(instance.vertices))
        colours = random.Random(0).sample(list(instance.weights), len(instance.weights))
        shuffled = {
            "edges": sorted([names.index(u), names.index(v)] for u, v in instance.edges),
            "start": [colours.index(instance.start[v]) for v in names],
            "target": [colours.index(instance.target[v]) for v in names],
            "weights": {at: instance.weights[colour] for at, colour in enumerate(colours)},
        }
        spider.write_text(json.dumps(shuffled))
        limits = "--time-limit", os.environ.get("SPIDER_SECONDS", "120"), "--memory-limit", "8G"
        output, usage = timed("solve", spider, *limits, "--proof", proof, "--json")
        result, checked = json.loads(output), ""
        if result["status"] == "optimal":
            best.write_text(output)
            checked = timed("verify", spider, best, "--proof", proof)
        best.write_text(json.dumps({"swaps": [[names[u], names[v]] for u, v in result["swaps"]]}))
        cover = timed("reduction", "cover", graph, best, "--valve")[0].partition(";")[0]
        print(
            f"{name}: {len(names)} vertices, the paper's {json.loads(paper.read_text())['cost']}, "
            f"[{result['lower_bound']}, {result['cost']}]; {cover}; {usage}", *checked, flush=True,
        )  # fmt: skip


def scaling() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "instance.json")
        for family, sizes, options in (
            ("path", (10**5, 10**6), ["--cost-only"]),
            ("star", (10**5, 10**6), ["--cost-only"]),
            ("star", (10**5, 10**6), []),
            ("path", (632, 2000), []),  # ten times the swaps
            ("tree", (10**4,), ["--time-limit", "10"]),
        ):
            for size in sizes:
                weights = ["--weights", "9"] * (family != "tree")
                timed("generate", family, "-n", size, *weights, "-o", file)
                output, usage = timed("solve", file, *options)
                print(family, size, *options, "-", usage, "-", output[-200:].splitlines()[-1])


def startup() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small, result, proof = (Path(folder, name) for name in ("small", "result", "proof"))
        timed("generate", "spider", "-n", 6, "--weights", 9, "-o", small)
        print("--help:", timed("--help")[1])
        print("6 vertices, first run:", timed("solve", small, NUMBA_CACHE_DIR=folder)[1])
        for label in ("first run", "compiled"):
            output, usage = timed(
                "solve", HAPPY_LEAF, "--json", "--proof", proof, NUMBA_CACHE_DIR=folder
            )
            print(f"happy-leaf, {label}:", usage)
        result.write_text(output)
        print("its proof:", timed("verify", HAPPY_LEAF, result, "--proof", proof)[1])


def optima() -> None:
    for size in (12, 14, 16):
        cells = []
        for seed in range(900, 910):
            began = time.perf_counter()
            try:
                found = tokenswap.optima(tokenswap.generate("tree", size, seed=seed), time_limit=60)
                cells.append(f"{found.count:.0e} in {time.perf_counter() - began:.1f} s")
            except tokenswap.InputError:
                cells.append("not counted")
        print(size, *cells, sep=" | ", flush=True)


def studies() -> None:
    for line in (
        "diameter grid:3x4",
        "hunt happy-swap --vertices 8",
        "census happy-leaf --vertices 10",
        "reduction verify petersen",
        "reduction verify --sweep 7",
    ):
        output, usage = timed(*line.split())
        print(f"{line}: {usage}; {output.splitlines()[-1]}")


SECTIONS: dict[str, Callable[[], None]] = {
    section.__name__.replace("_", "-"): section
    for section in (
        startup, scaling, reference, baselines, models, studies, exact,
        colours, windows, back_ends, reach, picture, proofs, certify, budgets, paper_budgets,
        six_vertices, spiders, optima,
    )
}  # fmt: skip

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        raise SystemExit(f"unknown: {', '.join(unknown)}; the sections are {', '.join(SECTIONS)}")
    if len(sys.argv) == 2:
        print(f"== {sys.argv[1]}", flush=True)
        timed("compile")
        SECTIONS[sys.argv[1]]()
    else:  # a process each, since a command's peak memory starts from its parent's
        for name in sys.argv[1:] or SECTIONS:
            subprocess.run([sys.executable, __file__, name], check=True)
