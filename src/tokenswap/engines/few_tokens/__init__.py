"""Bounds and schedules for a few tokens that must move, the *movers*, on a large graph.

As in multi-agent path finding, a SAT model gives each mover a walk, and conflicts in the order of
their steps are excluded lazily. Read `search.py` first. See models/few-tokens.md.
"""
