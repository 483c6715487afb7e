"""The checker of results and proofs. With `problem/`, it is all that a verdict rests on.

Read `verifying.py` first. It reads a result into a claim (`claim.py`), replays the schedule, and
has `components.py` check each entry of the proof with its module in `kinds/`. The verdict
(`verdict.py`) is made from what those return. docs/lemmas.md has the mathematics.

It needs NumPy alone, and Numba only makes it faster.
"""
