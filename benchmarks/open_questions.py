"""The hunts with colours and weights in docs/open-questions.md.

python benchmarks/open_questions.py [SECONDS]
"""

from __future__ import annotations

import json
import sys
from pathlib import Path

import tokenswap


def fixing_happy_leaves(instance: tokenswap.Instance) -> tokenswap.Result:
    """The best that any algorithm can do if it never moves a leaf's token that starts right."""
    return tokenswap.solve(instance.with_happy_leaves_fixed(), workers=1)


FIXING = f"{Path(__file__)}:fixing_happy_leaves"
HUNTS = (
    *((name, "tree", 10, {"colours": 3}) for name in ("happy-swap", "vaughan-portier")),
    *((name, "tree", 10, {"weights": 100}) for name in ("happy-swap", "vaughan-portier")),
    (FIXING, "star", 6, {"weights": 100}),
    (FIXING, "broom", 6, {"colours": 2}),
)

if __name__ == "__main__":
    seconds = float(sys.argv[1]) if sys.argv[1:] else 6
    for name, on, size, variant in HUNTS:
        found = tokenswap.hunt(name, size, on=on, time_limit=seconds, **variant)
        ratio = f"{found.cost}/{found.optimum}, {'proved' if found.is_proved else 'or more'}"
        print(name.rpartition(":")[2], on, size, variant, ratio, f"of {found.tried:,} cases")
        print("   ", json.dumps(found.worst_instance), flush=True)
