"""The instances that the web page offers."""

from __future__ import annotations

import random
from functools import cache

from tokenswap.formats.documents import dump_json
from tokenswap.formats.graphs.named import named_graph
from tokenswap.problem.instance import Instance
from tokenswap.studies.generators import generate


@cache
def examples() -> dict[str, str]:
    """Titles and JSON text."""
    grid = Instance.from_networkx(named_graph("grid:3x4"), random.Random(1).sample(range(12), 12))
    instances = {
        "The happy-leaf tree": generate("happy-leaf"),
        "Four weighted colours on a spider": generate("spider", 14, colours=4, weights=9, legs=4),
        "A 3 x 4 grid of qubits": grid,
        "A random tree of 20 vertices": generate("tree", 20, seed=3),
        "A random tree of 36 vertices (too hard to prove)": generate("tree", 36, seed=1),
    }
    return {title: dump_json(instance.to_dict()) for title, instance in instances.items()}
