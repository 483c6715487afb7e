"""How a solve runs: its limits, its best schedule and bound, its processes and its checkpoints.

Read `run.py` first. Nothing here knows any particular method.
"""
