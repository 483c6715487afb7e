"""Bounds and schedules for tokens that must move, the *movers*, where they are sparse.

A multi-commodity flow gives a Lagrangian bound, and branch and bound fixes the movers' paths. As in
multi-agent path finding, a SAT model then gives each mover a walk, and conflicts in the order of
their steps are excluded lazily. Read `search.py` first. See models/few-tokens.md.
"""
